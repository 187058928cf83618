"""The plots of a plan for several stops."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from maintopt.common.chances import Floats
from maintopt.condition.state import aged
from maintopt.horizons.results import Horizon, StopPlan
from maintopt.reporting.formats import chance, printable
from maintopt.reporting.pages.plotting import BLUE, INK, RUST, add_legend, new_axes
from maintopt.selection.plans import job_numbers
from maintopt.system import System

# Each point of a curve evaluates the whole system, so a large one gets fewer.
_COMPONENTS_EVALUATED, _MOST_STEPS = 4000, 6
_MOST_NAMED, _LONGEST_NAME = 5, 11


def risk_curve(system: System, stops: Sequence[StopPlan]) -> tuple[Floats, Floats]:
    """At each time, the chance of failing a mission like the first if it started then.

    So the curve rises as the components age, and falls at a stop only by what is done there.
    """
    size = len(system.description.components) * len(stops) * (1 + 9 * bool(system.layout.rules))
    steps = min(_MOST_STEPS, 1 + _COMPONENTS_EVALUATED // size)

    def risk(state: System) -> float:
        return float(state.circuit.evaluate(state.now).fails)

    points = [(0.0, risk(system))]
    for stop in stops:
        left = system.after_work(job_numbers(system, stop))
        for time in np.linspace(0, stop.mission_duration, steps + 1).tolist():
            system = left.with_components(aged(c, time) for c in left.description.components)
            points.append((stop.time_before + time, risk(system)))
    times, risks = np.array(points).T
    return times, risks


def risk_figure(system: System, horizon: Horizon) -> Figure:
    assert horizon.each_stop_alone
    figure, axes = new_axes(f"Running time from now ({horizon.time_unit})", "Chance of failure")
    axes.plot(*risk_curve(system, horizon.stops), color=BLUE, label="Looking ahead")
    alone = risk_curve(system, horizon.each_stop_alone.stops)
    axes.plot(*alone, color=RUST, linestyle="--", linewidth=1.3, label="Each stop alone")
    for stop in horizon.stops:
        axes.axvline(stop.time_before, color="#cfd6dd", linewidth=0.8, zorder=0)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: chance(value) if value <= 1 else "")
    )
    add_legend(axes)
    return figure


def spend_figure(horizon: Horizon) -> Figure:
    stops, currency = horizon.stops, horizon.currency
    figure, axes = new_axes("Stop", f"Cost ({currency})" if currency else "Cost")
    numbers = np.arange(1, len(stops) + 1)
    axes.bar(numbers, [stop.cost or 0 for stop in stops], 0.6, color=BLUE, label="Spend")
    if limited := [(stop.stop, stop.budget) for stop in stops if stop.budget is not None]:
        at, budgets = np.array(limited).T
        axes.hlines(budgets, at - 0.42, at + 0.42, color=INK, linewidth=1.5, label="Budget")
    if len(stops) <= _MOST_NAMED and all(len(stop.name) <= _LONGEST_NAME for stop in stops):
        axes.set_xticks(numbers, [printable(stop.name) for stop in stops])
    else:
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
    axes.set_xlim(0.4, len(stops) + 0.6)
    add_legend(axes)
    return figure
