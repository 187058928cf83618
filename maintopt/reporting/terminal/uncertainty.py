"""Inspections, draws and simulations as text."""

import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

from maintopt.common.errors import some_of
from maintopt.common.wording import counted
from maintopt.reporting.formats import amount, percent, reliability, small, table
from maintopt.reporting.terminal.what_ifs import paragraph
from maintopt.selection.plans import Plan

if TYPE_CHECKING:
    from maintopt.uncertainty.inspection import Inspection
    from maintopt.uncertainty.simulation import Simulation

NOTHING_UNCERTAIN = "Nothing is uncertain: no model is fitted, and no type gives ranges."
_MOST_ROWS = 25


def inspection_lines(result: "Inspection") -> Iterator[str]:
    yield from (f"{result.scenario}: what to inspect before deciding", "")
    yield from (*paragraph(result.plan.forcing), result.summary)
    if not result.components:
        return
    in_money, shown = result.objective == "total-cost", result.components[:_MOST_ROWS]
    worth = "Expected saving" if in_money else "Expected gain in reliability"
    yield ""
    yield from table(
        ["Component", "Name", worth, "Chance that the plan changes", "Inspection cost", "Pays"],
        [
            [
                c.id,
                c.name or "",
                amount(c.value, result.currency) if in_money else small(c.value),
                percent(c.chance_of_change),
                "" if c.pays is None else amount(c.inspection_cost),
                {None: "", True: "yes", False: "no"}[c.pays],
            ]
            for c in shown
        ],
        "<<>>><",
    )
    if len(shown) < len(result.components):
        yield f"  The first {len(shown)} of {len(result.components):,}; -o FILE lists all."
    for component in shown[:5]:
        if component.value:
            yield from ("", *textwrap.wrap(component.rule, 100, break_on_hyphens=False))
    yield from ("", "Each figure is for measuring that component alone, and then planning again.")
    if not in_money:
        yield "--objective total-cost gives the gain in money."


def regret_in_words(plan: Plan) -> str:
    assert plan.uncertainty
    regret = plan.uncertainty.expected_regret
    unit = {"reliability": "of reliability", "rim-c": "of RIM_c"}.get(plan.objective)
    return f"{small(regret)} {unit}" if unit else amount(regret, plan.currency)


def uncertainty_lines(plan: Plan) -> Iterator[str]:
    if not (found := plan.uncertainty):
        return
    yield ""
    if not found.draws:
        yield NOTHING_UNCERTAIN
        return
    yield f"Over {found.draws:,} draws of the models of {some_of(found.uncertain_types, 8)}:"
    yield ""
    low, high = map(reliability, found.reliability_interval)
    figures = [
        [
            "Reliability",
            f"{low} to {high} in 95% of them, and {reliability(found.reliability_mean)} on average",
        ],
        ["Still the best plan", f"in {percent(found.chance_plan_is_best)}"],
        ["Expected regret", f"{regret_in_words(plan)}, beside the best plan for each draw"],
    ]
    if found.chance_of_target is not None:
        figures.append(["Meets the target", f"in {percent(found.chance_of_target)}"])
    if found.chance_of_no_plan:
        figures.append(
            [
                "No plan meets it",
                f"in {percent(found.chance_of_no_plan)}, where no job counts as chosen",
            ]
        )
    yield from table(["", ""], figures, "<<")
    doubtful = found.doubtful_jobs
    yield ""
    if doubtful:
        rows = [
            [j.component, j.action, "yes" if j.in_plan else "no", percent(j.share)]
            for j in doubtful
        ]
        yield from table(["Component", "Action", "In this plan", "In the best plan"], rows, "<<<>")
    which = "other jobs" if doubtful else "jobs"
    yield f"  All {which} are in or out, as here, in 95% of the draws or more."


def simulation_lines(result: "Simulation") -> Iterator[str]:
    work = f"after {counted(len(result.actions), 'job')}" if result.actions else "as things stand"
    played = counted(result.runs, "simulated mission")
    if result.stops:
        played = f"{counted(result.runs, 'simulated run')} of {len(result.stops)} missions"
    yield from (f"{result.scenario}: {played}, {work}", "", *paragraph(result.forcing))
    low, high = map(reliability, result.interval)
    verdict = (
        "inside the interval"
        if result.agrees
        else "outside it, as 1 check in 20 is by chance; try another --seed"
    )
    figures = [
        ["Runs with a failure" if result.stops else "Failed missions", f"{result.failures:,}"],
        [
            "Reliability",
            f"{reliability(result.reliability)}, with a 95% interval of {low} to {high}",
        ],
        ["Exact reliability", f"{reliability(result.exact_reliability)}, {verdict}"],
    ]
    yield from table(["", ""], figures, "<<")
    if result.stops:
        rows = [
            [s.name, f"{s.failures:,}", *map(reliability, (s.reliability, s.exact_reliability))]
            for s in result.stops
        ]
        yield from ("", *table(["Mission after", "Failed", "Reliability", "Exact"], rows, "<>>>"))
    if result.causes:
        rows = [
            [c.id, c.name or "", f"{c.failures:,}", percent(c.share)] for c in result.causes[:15]
        ]
        yield from ("", *table(["Ended the mission", "Name", "Times", "Share"], rows, "<<>>"))
