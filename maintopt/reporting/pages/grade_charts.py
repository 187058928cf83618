"""Plots of condition grades: one unit's with its forecast, and a type's against its model."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from maintopt.condition.fitting.grade_steps import expected_grades, steps_between
from maintopt.condition.grading import grades_today
from maintopt.condition.models.grades import chances_over, stays_in
from maintopt.reporting.pages.plotting import BLUE, INK, MUTED, PALE, RUST, add_legend, new_axes
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.evidence import FittedModel

_AGES, _MOST_BANDS, _INSPECTIONS_A_BAND = 120, 12, 8


def grades_figure(component: Component, description: Description) -> Figure:
    """Of its worst point. The forecast is from today, given that it has worked until now."""
    figure, axes = _grade_axes(component.grades, description.time_unit)
    point, last = component.worst_point, len(component.grades) - 1
    assert point.reading
    seen = point.history
    ages, positions = (seen.age, seen.level) if seen else (point.reading.age, point.reading.level)
    axes.plot(ages, positions, "o", color=INK, markersize=3.5, label="Inspections", zorder=3)
    shares, today = grades_today(component)[component.points.index(point)], component.age
    times = np.linspace(0, description.mission.duration, _AGES)
    chances = chances_over(times, stays_in(component.parameters))
    so_far = np.cumsum(np.append(shares, 0) @ chances, axis=1)
    low, middle, high = ((so_far < share).sum(axis=1) for share in (0.05, 0.5, 0.95))
    axes.fill_between(today + times, low - 0.12, high + 0.12, color=PALE, linewidth=0, step="post")
    axes.step(today + times, middle, where="post", color=BLUE, label="Forecast")
    axes.axhline(last, color=RUST, linestyle="--", linewidth=1.3, label="Failed")
    axes.axvspan(component.age, component.age + times[-1], color=MUTED, alpha=0.1, linewidth=0)
    axes.set_xlim(left=0)
    add_legend(axes)
    return figure


def grade_fit_figure(fit: FittedModel, user: Component, time_unit: str) -> Figure:
    """The mean grade that was found in each band of age, beside the mean that is expected there.

    Each inspection is forecast from the one before. So units that are no longer inspected once
    they have failed, or whose age is not known, do not make the model look wrong.
    """
    figure, axes = _grade_axes(user.grades, time_unit)
    steps = steps_between(fit.evidence.histories)
    age, end = steps[:, 0], steps[:, 3]
    expected, variance = expected_grades(steps, stays_in(fit.parameters))
    count = int(np.clip(len(age) // _INSPECTIONS_A_BAND, 1, _MOST_BANDS))
    edges = np.unique(np.quantile(age, np.arange(1, count) / count, method="lower"))
    _, band = np.unique(np.searchsorted(edges, age), return_inverse=True)
    size = np.bincount(band)
    ages, found, mean = (np.bincount(band, values) / size for values in (age, end, expected))
    reach = 1.645 * np.sqrt(np.bincount(band, variance)) / size
    axes.plot(ages, found, "o", color=INK, markersize=3.5, label="Mean grade found", zorder=3)
    axes.fill_between(ages, mean - reach, mean + reach, color=PALE, linewidth=0)
    axes.plot(ages, mean, color=BLUE, label="Model")
    axes.set_xlim(left=0)
    add_legend(axes)
    return figure


def _grade_axes(grades: tuple[str, ...], time_unit: str) -> tuple[Figure, Axes]:
    figure, axes = new_axes(f"Age ({time_unit})", "Grade")
    axes.set_yticks(range(len(grades)), [name[:16] for name in grades])
    axes.set_ylim(-0.4, len(grades) - 0.6)
    return figure, axes
