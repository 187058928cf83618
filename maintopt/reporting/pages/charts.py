"""Which plots a report has, and those of its results."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.figure import Figure

from maintopt.analyses.groups.groups import Group, Groups
from maintopt.analyses.importance.curves import Curve
from maintopt.common.chances import Chances, Floats
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import information
from maintopt.reporting.contents import ReportContents
from maintopt.reporting.formats import amount
from maintopt.reporting.pages import plotting
from maintopt.reporting.pages.data_charts import fit_figure, readings_figure
from maintopt.reporting.pages.grade_charts import grade_fit_figure, grades_figure
from maintopt.reporting.pages.horizon_charts import risk_figure, spend_figure
from maintopt.reporting.pages.plotting import (
    BLUE,
    INK,
    MUTED,
    RUST,
    SERIES,
    Chart,
    add_legend,
    new_axes,
)
from maintopt.reporting.terminal.importance import CURVE_TITLES
from maintopt.selection.plans import Plan, job_numbers
from maintopt.system import System

MOST_READINGS, MOST_FITS = 6, 24


def all_charts(report: ReportContents, marks_stops: bool = False) -> list[Chart]:
    """`marks_stops` adds a ring at each stop of the slider, for the page to show one at a time."""
    with plotting.styled():
        return list(_charts(report, marks_stops))


def stops_of(report: ReportContents) -> list[Plan]:
    """The plans along the slider: the frontier, with the recommended plan in its place."""
    plan = report.cases[0].plan
    own = [plan] if plan.cause is None else []
    others = [point for point in report.frontier.points if point.cost != plan.cost]
    return sorted([*own, *others], key=lambda stop: stop.cost or 0)


def leading_groups(groups: Groups) -> list[Group]:
    """The non-dominated groups that can be plotted, by falling RIM."""
    finite = [group for group in groups.non_dominated if np.isfinite(group.rim_c or np.nan)]
    return sorted(finite, key=lambda group: -group.rim)[:9]


def _charts(report: ReportContents, marks_stops: bool) -> Iterator[Chart]:
    system, plan = report.cases[0]._system, report.cases[0].plan
    description, stops = system.description, stops_of(report)
    if len(stops) > 1:
        yield Chart(
            "budget", "Reliability against budget", _frontier(stops, plan, system, marks_stops)
        )
    if (horizon := report.horizon) and horizon.stops:
        mission = amount(description.mission.duration, description.time_unit)
        yield Chart("horizon:risk", f"Risk within the next {mission}", risk_figure(system, horizon))
        yield Chart("horizon:spend", "Spend against each budget", spend_figure(horizon))
    has_time = not Outlook(description.components).is_fixed.all()
    if has_time:
        yield Chart("mission", "Reliability over the mission", _mission(system, plan))
    worth = [abs(c.improvement_potential) for c in report.importance.components]
    by_worth = [
        c for _, c in sorted(zip(worth, description.components, strict=False), key=lambda p: -p[0])
    ]
    for component in [c for c in by_worth if information(c) == "measured"][:MOST_READINGS]:
        title = f"{component.id}: {component.name}" if component.name else component.id
        draw = grades_figure if component.grades else readings_figure
        yield Chart(f"readings:{component.id}", title, draw(component, description))
    users = {c.fit: c for c in description.components if c.fit}
    for number, (fit, user) in enumerate([*users.items()][:MOST_FITS], start=1):
        twin = sum(other.type == fit.type for other in users) > 1
        title = f"{fit.type}: {fit.model}"
        yield Chart(
            f"fit:{fit.type}{f' {number}' * twin}",
            title,
            (grade_fit_figure if fit.grades else fit_figure)(fit, user, description.time_unit),
        )
    if report.groups and leading_groups(report.groups):
        yield Chart("groups", "RIM against RIM_c", _groups(report.groups))
    for name, curve in (report.importance.curves or {}).items() if has_time else ():
        yield Chart(
            f"importance:{name}", CURVE_TITLES[name], _curves(name, curve, description.time_unit)
        )


def _chances(plans: Sequence[Plan]) -> Chances:
    return Chances(*np.array([(p.reliability, p.failure_probability) for p in plans], float).T)


def _frontier(stops: list[Plan], plan: Plan, system: System, marks_stops: bool) -> Figure:
    figure, axes = new_axes(f"Cost ({plan.currency})" if plan.currency else "Cost", "")
    costs, (heights,) = (
        np.array([stop.cost for stop in stops], float),
        plotting.on_a_risk_axis(axes, [_chances(stops)]),
    )
    axes.step(
        costs,
        heights,
        "o-",
        where="post",
        color=BLUE,
        markersize=3.5,
        linewidth=1.3,
        label="Best plans",
    )
    budget = system.description.limits.budget
    if budget is not None and budget <= 1.2 * costs[-1]:
        axes.axvline(budget, color=MUTED, linestyle="--", linewidth=1, label="Budget")
    for number, stop in enumerate(stops):
        spot = costs[number], heights[number]
        if stop is plan:
            axes.plot(*spot, "D", color=RUST, markersize=6, label="This plan")
        if marks_stops:
            axes.plot(*spot, "o", markersize=13, fillstyle="none", color=INK, gid=f"stop-{number}")
    add_legend(axes)
    return figure


def _mission(system: System, plan: Plan) -> Figure:
    description = system.description
    figure, axes = new_axes(f"Time into the mission ({description.time_unit})", "")
    times = np.linspace(0, description.mission.duration, 61)
    done = job_numbers(system, plan)
    series = [
        system.circuit.evaluate(each.over_time(times)) for each in (system.after_work(done), system)
    ]
    with_plan, without = plotting.on_a_risk_axis(axes, series)
    if done:
        axes.plot(times, with_plan, color=BLUE, label="With the plan")
    axes.plot(times, without, color=RUST, linestyle="--", label="With nothing done")
    add_legend(axes)
    return figure


def _groups(groups: Groups) -> Figure:
    figure, axes = new_axes("RIM: reliability gained", "RIM_c: benefit over cost")
    leading = leading_groups(groups)
    others = [g for g in groups.groups if g not in leading and np.isfinite(g.rim_c or np.nan)]
    for listed, mark, colour, label in (
        (others, ".", "#9aa5b1", "Groups"),
        (leading, "D", BLUE, "Unbeaten"),
    ):
        ratios = np.array([group.rim_c for group in listed], float)
        axes.plot(
            [group.rim for group in listed], ratios, mark, color=colour, markersize=5.5, label=label
        )
    axes.axhline(1, color=RUST, linestyle="--", linewidth=1, label="Breaks even")
    axes.margins(0.08, 0.1)
    axes.autoscale_view()
    taken: list[Floats] = []
    for number, group in enumerate(leading, start=1):
        spot = group.rim, group.rim_c or 0.0
        pixels = axes.transData.transform(spot)
        if all(np.abs(pixels - other).max() > 12 for other in taken):
            axes.annotate(str(number), spot, (5, 3), textcoords="offset points", fontsize=9)
            taken.append(pixels)
    add_legend(axes)
    return figure


def _curves(name: str, curve: Curve, time_unit: str) -> Figure:
    """Those that lead at some time, and then those that are highest on average."""
    values = {part: np.array(listed, dtype=float) for part, listed in curve.values.items()}
    highest = sorted(values, key=lambda part: -np.nansum(values[part]))
    shown = list(dict.fromkeys([*(lead.component for lead in curve.leaders), *highest]))[
        : len(SERIES)
    ]
    across = f"Age ({time_unit})" if name == "birnbaum_from_new" else f"Time from now ({time_unit})"
    figure, axes = new_axes(across, "CII" if name == "cii" else "Birnbaum", legend_rows=2)
    for part, (colour, dashes) in zip(shown, SERIES, strict=False):
        axes.plot(curve.times, values[part], color=colour, linestyle=dashes, label=part)
    # Long after the system is sure to have failed, every curve is flat at 0.
    heights = np.nan_to_num(np.abs([values[part] for part in shown])).max(axis=0)
    axes.set_xlim(0, curve.times[np.flatnonzero(heights >= 1e-4 * heights.max())[-1]])
    add_legend(axes, columns=2)
    return figure
