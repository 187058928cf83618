"""Plots of the data behind the models: readings with their forecast, and each fit."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maintopt.common.chances import Floats
from maintopt.condition.levels import LevelForecast
from maintopt.condition.outlook import Outlook
from maintopt.condition.survival_curve import survival_curve
from maintopt.reporting.pages.plotting import BLUE, INK, MUTED, PALE, RUST, add_legend, new_axes
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.evidence import FittedModel

_MOST_PATHS, _MOST_POINTS = 25, 150


def readings_figure(component: Component, description: Description) -> Figure:
    assert component.reading
    figure, axes = new_axes(f"Age ({description.time_unit})", "Level")
    history, reading = component.history, component.reading
    ages, levels = (history.age, history.level) if history else ([reading.age], [reading.level])
    step = 1 + len(ages) // _MOST_POINTS
    axes.plot(ages[::-step], levels[::-step], "o", color=INK, markersize=3.5, label="Readings")
    end = component.age + description.mission.duration
    _add_band(axes, component, np.linspace(reading.age, end, 30), "Forecast")
    axes.axhline(
        component.parameters["threshold"],
        color=RUST,
        linestyle="--",
        linewidth=1.3,
        label="Fails at",
    )
    axes.axvspan(component.age, end, color=MUTED, alpha=0.1, linewidth=0)
    add_legend(axes)
    return figure


def fit_figure(fit: FittedModel, user: Component, time_unit: str) -> Figure:
    """`user` is a component that has the fitted model."""
    new = replace(user, age=0.0, reading=None, state="new")
    figure, axes = new_axes(
        f"Age ({time_unit})", "Level" if fit.evidence.histories else "Still working"
    )
    if histories := fit.evidence.histories:
        shown = histories[:: 1 + len(histories) // _MOST_PATHS]
        for number, history in enumerate(shown):
            step, label = 1 + len(history.age) // 40, None if number else "Units"
            axes.plot(
                history.age[::step],
                history.level[::step],
                color=MUTED,
                linewidth=0.8,
                marker="." if len(history.age) < 3 else "",
                label=label,
            )
        _add_band(axes, new, np.linspace(0, max(history.age[-1] for history in shown), 40), "Model")
    elif records := fit.evidence.lifetimes:
        times, shares = survival_curve(records)
        if records.found_failed.any():
            # Inspections say nothing of the curve between them.
            step = 1 + len(times) // _MOST_POINTS
            points = times[:-1:step], shares[:-1:step]
            axes.plot(*points, "o", color=INK, markersize=3.5, label="Records")
        else:
            axes.step(times, shares, where="post", color=INK, linewidth=1.1, label="Records")
        ages = np.linspace(0, records.time.max(), 80)
        # Records that begin late say only how those who had lasted so long went on.
        first = records.entry.min()
        hazard = Outlook([new]).hazard(
            np.maximum(ages - first, 0), np.zeros(80, dtype=np.intp), first
        )
        axes.plot(ages, np.exp(-np.nan_to_num(hazard)), color=BLUE, linestyle="--", label="Model")
        axes.yaxis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%")
    add_legend(axes)
    return figure


def _add_band(axes: Axes, component: Component, ages: Floats, label: str) -> None:
    forecast = LevelForecast(component)
    low, middle, high = (forecast.at(ages, -np.log(share)) for share in (0.05, 0.5, 0.95))
    axes.fill_between(ages, low, high, color=PALE, linewidth=0)
    axes.plot(ages, middle, color=BLUE, label=label)
