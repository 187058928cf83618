"""A plan for several stops, in words and tables. The report uses the same words."""

import textwrap
from collections.abc import Iterator

from maintopt.common.wording import counted
from maintopt.horizons.results import FirstStopChange, Horizon, Shift, StopPlan, TimedJob
from maintopt.reporting.formats import amount, chance, moment, percent, reliability, small, table
from maintopt.reporting.terminal.plans import proof_lines
from maintopt.reporting.terminal.schedules import (
    is_scheduled,
    schedule_figures,
    schedule_lines,
    schedule_table,
)
from maintopt.reporting.terminal.what_ifs import paragraph

_AIMS = {
    "reliability": "the most reliable plan",
    "total-cost": "the plan with the least total cost",
}
HOW_TO_READ_MOVES = (
    "Each move is of that job alone, with the rest of the plan as it is. Risk is the change in "
    "each mission's chance of failing, added up, in percentage points. Spend includes set-up and "
    "downtime."
)


def horizon_lines(horizon: Horizon) -> Iterator[str]:
    extent = f" over {counted(len(horizon.stops), 'stop')}" if horizon.stops else ""
    yield from (f"{horizon.scenario}: {_AIMS[horizon.objective]}{extent}", "")
    yield from paragraph(horizon.forcing)
    if horizon.cause is not None:
        yield (
            "No plan meets the limits." if horizon.status == "infeasible" else "No plan was found."
        )
        yield horizon.cause
        return
    yield from _stops_table(horizon)
    yield ""
    yield from _totals_table(horizon)
    if len(horizon.stops) > 1:
        yield from ("", *_wrapped(gain_in_words(horizon)))
        yield from _changes(horizon)
    if horizon.jobs:
        yield from ("", "When each job is done, and what moving it would change:", "")
        yield from _jobs_table(horizon)
        yield from ("", *_wrapped(HOW_TO_READ_MOVES))
    if waiting := deferred(horizon):
        yield from ("", "Work that waits, and the risk that it adds to the missions before it:", "")
        rows = [
            [
                j.component,
                j.action,
                horizon.stops[j.stop - 1].name,
                points(j.expected_failures_meanwhile or 0),
            ]
            for j in waiting
        ]
        yield from table(["Component", "Action", "Waits for", "Risk meanwhile"], rows, "<<<>")
    yield from _first_schedule(horizon.stops[0])
    yield from ("", "Assumptions:")
    for assumption in horizon.assumptions:
        yield from _wrapped(assumption, "  - ")
    yield ""
    yield from proof_lines(horizon)


def gain_in_words(horizon: Horizon) -> str:
    alone, gain = horizon.each_stop_alone, horizon.gain or 0.0
    assert alone
    scale = alone.total_cost if horizon.objective == "total-cost" else alone.failure_probability
    if horizon.objective == "reliability" and not horizon.reliability:
        return "Some mission is certain to fail, so looking ahead shows no gain."
    if gain <= 1e-9 * (scale or 0):
        found = "gains nothing" if horizon.status == "optimal" else "has found no gain"
        return f"Looking ahead {found} over planning each stop alone."
    assert scale
    if horizon.objective == "total-cost":
        saving = amount(gain, horizon.currency)
        return (
            f"Looking ahead saves {saving}, which is {chance(gain / scale)} of the total cost of "
            "planning each stop alone."
        )
    return (
        f"Looking ahead raises the reliability over all the missions from "
        f"{percent(alone.reliability)} to {percent(horizon.reliability)}, which removes "
        f"{chance(gain / scale)} of the risk of planning each stop alone."
    )


def change_in_words(horizon: Horizon, change: FirstStopChange) -> str:
    """What looking ahead does with a component that `plan` treats otherwise."""
    if change.looking_ahead:
        return f"{change.looking_ahead} now"
    job = next((job for job in horizon.jobs if job.component == change.component), None)
    return f"{job.action} at {horizon.stops[job.stop - 1].name}" if job else "no job at any stop"


def deferred(horizon: Horizon) -> list[TimedJob]:
    """The riskiest first."""
    waiting = (job for job in horizon.jobs if job.risk_meanwhile is not None)
    return sorted(waiting, key=lambda job: -(job.expected_failures_meanwhile or 0))


def by_component(horizon: Horizon) -> dict[tuple[str, str | None], dict[int, str]]:
    """By its id and name, in the order of their first jobs: its action at each stop."""
    found: dict[tuple[str, str | None], dict[int, str]] = {}
    for job in horizon.jobs:
        found.setdefault((job.component, job.name), {})[job.stop] = job.action
    return found


def points(change: float) -> str:
    digits = ".0f" if abs(change) >= 0.0995 else ".2g"
    return f"{100 * change:+{digits}} pts" if change else "0"


def signed(change: float | None) -> str:
    return "" if change is None else "+" * (change > 0) + amount(change + 0.0)


def destination(horizon: Horizon, shift: Shift) -> str:
    return "not done" if shift.to_stop is None else horizon.stops[shift.to_stop - 1].name


def fit_in_words(shift: Shift) -> str:
    names = [name.replace("spares.", "spares of ", 1) for name in shift.broken_limits]
    return f"no: {', '.join(names)}" if names else "yes"


def _wrapped(text: str, lead: str = "") -> list[str]:
    return textwrap.wrap(
        text, 100, initial_indent=lead, subsequent_indent=" " * len(lead), break_on_hyphens=False
    )


def _stops_table(horizon: Horizon) -> list[str]:
    rows = [
        [
            stop.name,
            moment(stop.starts_at, True) if stop.starts_at else "",
            str(len(stop.actions)),
            amount(stop.cost),
            "" if stop.budget is None else amount(stop.budget),
            amount(stop.duration) if stop.duration else "",
            "" if stop.window is None else amount(stop.window),
            amount(stop.mission_duration, horizon.time_unit),
            reliability(stop.reliability),
        ]
        for stop in horizon.stops
    ]
    header = ["Stop", "Starts", "Jobs", "Cost", "Budget", "Takes", "Window", "Then runs"]
    return table([*header, "Reliability"], rows, "<<>>>>>>>")


def _totals_table(horizon: Horizon) -> list[str]:
    assert horizon.each_stop_alone
    both, money = (horizon, horizon.each_stop_alone), horizon.currency
    rows = [
        ["Reliability", *(reliability(each.reliability) for each in both)],
        ["Failure probability", *(small(each.failure_probability) for each in both)],
        ["Cost", *(amount(each.cost, money) for each in both)],
    ]
    if horizon.discount_rate:
        rows.append(["Cost, discounted", *(amount(each.discounted_cost, money) for each in both)])
    if horizon.total_cost is not None:
        label = "Total cost, with expected losses"
        rows.append([label, *(amount(each.total_cost, money) for each in both)])
    if len(horizon.stops) == 1:
        return table(["", ""], [row[:2] for row in rows], "<>")
    return table(["Over all the missions", "Looking ahead", "Each stop alone"], rows, "<>>")


def _changes(horizon: Horizon) -> Iterator[str]:
    if not horizon.first_stop_changes:
        yield "The first stop is the same as `plan` makes it."
        return
    yield from ("", "The first stop differs from `plan`'s:", "")
    rows = [
        [c.component, c.name or "", c.planned_alone or "no job", change_in_words(horizon, c)]
        for c in horizon.first_stop_changes
    ]
    yield from table(["Component", "Name", "In `plan`", "Looking ahead"], rows, "<<<<")


def _jobs_table(horizon: Horizon) -> list[str]:
    rows = []
    for job in horizon.jobs:
        own = [horizon.stops[job.stop - 1].name, job.component, job.action, amount(job.cost)]
        moves = [
            [
                destination(horizon, shift),
                points(shift.expected_failures_change),
                signed(shift.cost_change),
                signed(shift.total_cost_change),
                fit_in_words(shift),
            ]
            for shift in (job.earlier, job.later)
            if shift
        ]
        for move in moves or [["-", "", "", "", ""]]:
            rows.append([*own, *move])
            own = [""] * len(own)
    header = ["Stop", "Component", "Action", "Cost", "Moved to", "Risk", "Spend", "Total cost"]
    return table([*header, "Fits"], rows, "<<<><>>><")


def _first_schedule(first: StopPlan) -> Iterator[str]:
    if first.tasks or (first.actions and (first.duration or is_scheduled(first))):
        yield from ("", f"The schedule of {first.name}:", "")
        yield from schedule_table(first)
        if figures := [*schedule_figures(first)]:
            yield from ("", *table(["", ""], figures, "<<"))
        yield from schedule_lines(first)
