"""Plots of the data behind the models: readings with their forecast, and each fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maintopt.common.chances import Floats
from maintopt.condition.levels import Forecast
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import restored
from maintopt.condition.survival_curve import survival_curve
from maintopt.condition.wear import Wear
from maintopt.reporting.pages.plotting import BLUE, INK, MUTED, PALE, RUST, add_legend, new_axes
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.evidence import FittedModel

_MOST_PATHS, _MOST_POINTS = 25, 150


def readings_figure(component: Component, description: Description) -> Figure:
    """The point that is most likely to fail is drawn in full, and the others' paths behind it."""
    duration, points = description.mission.duration, component.points
    figure, axes = new_axes(f"Age ({description.time_unit})", "Level", legend_rows=2)
    wear, numbers = Wear([component]), np.arange(len(points))
    hazards = wear.added_at_points(numbers, wear.age, np.full(len(points), duration))
    read = [int(n) for n in np.lexsort((wear.distance, -hazards)) if points[n].history]
    for rank, number in enumerate(read[:_MOST_PATHS]):
        history, belief = points[number].history, points[number].belief
        assert history
        step = 1 + len(history.age) // (_MOST_POINTS // 4 if rank else _MOST_POINTS)
        ages, levels = history.age[::-step], history.level[::-step]
        path = belief.path[-len(history.age) :][::-step] if belief else levels
        if rank:
            label = "Other points" if rank == 1 else None
            axes.plot(ages, levels, ".", color=MUTED, markersize=3, alpha=0.6)
            axes.plot(ages, path, color=MUTED, linewidth=0.8, alpha=0.6, label=label)
        else:
            label = f"Readings: {history.point}" if history.point else "Readings"
            axes.plot(ages, levels, "o", color=INK, markersize=3.5, label=label, zorder=4)
            axes.plot(ages, path, color=INK, linewidth=1.1, label="Estimated path", zorder=3)
    end = component.age + duration
    _add_band(axes, wear, read[0], np.linspace(wear.read_at[read[0]], end, 30), "Forecast")
    threshold = component.parameters["threshold"]
    axes.axhline(threshold, color=RUST, linestyle="--", linewidth=1.3, label="Fails at")
    axes.axvspan(component.age, end, color=MUTED, alpha=0.1, linewidth=0)
    add_legend(axes)
    return figure


def fit_figure(fit: FittedModel, user: Component, time_unit: str) -> Figure:
    """`user` is a component that has the fitted model."""
    new = restored(user, 1.0)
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
        _add_band(
            axes,
            Wear([new]),
            0,
            np.linspace(0, max(history.age[-1] for history in shown), 40),
            "Model",
        )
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


def _add_band(axes: Axes, wear: Wear, point: int, ages: Floats, label: str) -> None:
    forecast = Forecast(wear, np.full(len(ages), point), ages, 0.9, still_working=False)
    low, middle, high = forecast.level()
    axes.fill_between(ages, low, high, color=PALE, linewidth=0)
    axes.plot(ages, middle, color=BLUE, label=label)
