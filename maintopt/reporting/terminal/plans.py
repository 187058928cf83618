"""A plan as a work list, and a frontier as a table."""

from collections.abc import Iterator

from maintopt.common.errors import some_of
from maintopt.common.wording import counted
from maintopt.horizons.results import Horizon
from maintopt.reporting.formats import amount, reliability, share, small, table
from maintopt.reporting.terminal.schedules import (
    is_scheduled,
    marked_action,
    schedule_figures,
    schedule_lines,
    schedule_table,
)
from maintopt.reporting.terminal.uncertainty import uncertainty_lines
from maintopt.reporting.terminal.what_ifs import (
    change_lines,
    change_table,
    left_out_lines,
    paragraph,
)
from maintopt.selection.evaluation import Evaluation
from maintopt.selection.frontier import Frontier
from maintopt.selection.plans import LimitEffect, Plan

_AIMS = {
    "reliability": "the most reliable plan within the limits",
    "cost": "the cheapest plan",
    "total-cost": "the plan with the least total cost",
    "rim-c": "the group of jobs with the best RIM_c",
}


def plan_lines(plan: Plan) -> Iterator[str]:
    target = "" if plan.target is None else f" that reaches a reliability of {plan.target:.15g}"
    yield f"{plan.scenario}: {_AIMS[plan.objective]}{target}"
    yield ""
    yield from paragraph(plan.forcing)
    if plan.cause is None:
        yield from _no_chance(plan) if plan.reliability == 0 else ()
        yield from _body(plan)
        yield from proof_lines(plan)
        yield from uncertainty_lines(plan)
        return
    yield "No plan meets the limits." if plan.status == "infeasible" else "No plan was found."
    yield plan.cause
    if plan.nearest:
        yield from ("", "The nearest thing possible:", "")
        yield from _body(plan.nearest)
        doubt = " A nearer one may exist." * (plan.nearest.status != "optimal")
        yield f"This plan does not meet the request.{doubt} Method: {plan.nearest.method}."


def evaluation_lines(own: Evaluation) -> Iterator[str]:
    yield from (f"{own.scenario}: your list of {counted(len(own.actions), 'job')}", "")
    yield from _work_and_figures(own)
    yield from ("", "It keeps to the limits." if own.within_limits else "It breaks the limits:")
    yield from (f"  {breach}" for breach in own.breaches)
    yield from ("", *paragraph(own.distance)[:-1])
    yield from change_table(own.to_best, "Your list", "Best plan")
    if own.best.forcing:
        yield from ("", *paragraph(f"That best plan is itself forced. {own.best.forcing}")[:-1])


def _no_chance(plan: Plan) -> Iterator[str]:
    if plan.objective == "reliability" and plan.status == "optimal":
        yield "No plan within the limits gives the mission any chance."
    else:
        yield "With this plan the mission is certain to fail."
    yield "Look for a demand above the capacity, or a failed component that it leaves as it is."
    yield ""


def _work_and_figures(plan: Plan) -> Iterator[str]:
    if plan.actions or plan.tasks:
        yield from schedule_table(plan) if is_scheduled(plan) else _work_list(plan)
    else:
        yield "  Do nothing."
    yield ""
    yield from table(["", ""], list(_figures(plan)), "<<")
    yield from schedule_lines(plan)


def _body(plan: Plan) -> Iterator[str]:
    yield from _work_and_figures(plan)
    yield from change_lines(plan)
    yield from left_out_lines(plan)
    if plan.limits:
        yield ""
        yield from table(
            ["Limit", "Used", "Of", "Binds", "What more would buy"],
            [_limit_row(plan, effect) for effect in plan.limits],
            "<>><<",
        )
    yield ""
    yield from paragraph(plan.spending_advice)


def proof_lines(result: Plan | Horizon) -> Iterator[str]:
    if result.status == "optimal":
        forced = " of the forced plans" * bool(result.forcing)
        yield f"Proven best{forced}. Method: {result.method}."
    else:
        yield from (f"Not proven best: {_still_possible(result)}.", f"Method: {result.method}.")


def _still_possible(result: Plan | Horizon) -> str:
    if (gap := result.gap or 0) >= 0.99:
        return "there is no useful bound yet, so a far better plan may exist"
    if result.objective == "reliability":
        # The gap is a share of −ln R.
        most = (result.reliability or 0) ** (1 - gap)
        return f"another plan could reach a reliability of {reliability(most)} at most"
    better = "better in RIM_c" if result.objective == "rim-c" else "cheaper"
    return f"another plan could be up to {share(gap)} {better}"


def _work_list(plan: Plan) -> list[str]:
    timed = bool(plan.duration)
    return table(
        [
            "Component",
            "Name",
            "Action",
            "Crew",
            "Start",
            "End",
            "Cost",
            "Reliability lost without it",
        ],
        [
            [
                job.component,
                job.name or "",
                marked_action(job),
                *((str(job.crew), amount(job.start), amount(job.end)) if timed else ("", "", "")),
                amount(job.cost),
                small(job.reliability_lost_without),
            ]
            for job in plan.actions
        ],
        "<<<>>>>>",
    )


def _figures(plan: Plan) -> Iterator[list[str]]:
    yield [
        "Reliability",
        f"{reliability(plan.reliability_before)} before, {reliability(plan.reliability)} after",
    ]
    yield [
        "Failure probability",
        f"{small(plan.failure_probability_before)} before, {small(plan.failure_probability)} after",
    ]
    extras = {"tasks": plan.task_cost, "set-up": plan.setup_cost, "downtime": plan.downtime_cost}
    parts = {"jobs": plan.work_cost, **extras}
    breakdown = " + ".join(f"{name} {amount(value)}" for name, value in parts.items() if value)
    in_parts = f" = {breakdown}" if any(extras.values()) else ""
    yield ["Cost", amount(plan.cost, plan.currency) + in_parts]
    if plan.setup_saved:
        yield [
            "Set-up saved",
            f"{amount(plan.setup_saved, plan.currency)}, by doing the jobs together",
        ]
    if plan.duration:
        running = "stopped" if plan.stops_system else "still running"
        yield ["Duration", f"{amount(plan.duration, plan.time_unit)}, with the system {running}"]
    yield from schedule_figures(plan)
    if plan.objective == "total-cost":
        yield [
            "Total cost",
            f"{amount(plan.total_cost, plan.currency)}, with the expected loss from failure",
        ]
    if plan.objective == "rim-c":
        yield ["RIM_c", small(plan.rim_c)]


def more_would_buy(plan: Plan, effect: LimitEffect) -> str:
    proven = effect._is_proven
    is_quicker = effect.duration is not None and effect.duration < (plan.duration or 0)
    saving = 0.0
    if is_quicker and plan.downtime_cost and plan.duration:
        saving = plan.downtime_cost * (1 - (effect.duration or 0) / plan.duration)
    if effect.improvement is None:
        gain = "not tried, for want of time"
    elif not effect.improvement and effect.pays_at == effect.raised_to:
        gain = "a better plan"
    elif not effect.improvement:
        is_settled = proven or effect.binds is False
        nothing = "no more reliability" if saving and plan.objective == "reliability" else "nothing"
        gain = nothing if is_settled else "not settled, as the search was cut short"
        if effect.pays_at and effect.pays_at > effect.raised_to:
            gain += f"{', but' if is_settled else ';'} {amount(effect.pays_at)} buys a better plan"
            gain += ", and less may do"
    else:
        gain = {
            "reliability": f"reliability {reliability(effect.reliability)}",
            "rim-c": f"{small(effect.improvement)} more RIM_c",
        }.get(plan.objective, f"a saving of {amount(effect.improvement, plan.currency)}")
        gain += "" if proven else " or better"
    if is_quicker:
        gain += f"; the same work in {amount(effect.duration, plan.time_unit)}"
        gain += f", which saves {amount(saving, plan.currency)} of downtime" * bool(saving)
    return f"at {amount(effect.raised_to)}: {gain}" if effect.raised_to or effect.pays_at else ""


def limit_name(effect: LimitEffect) -> str:
    section, _, kind = effect.limit.partition(".")
    return {"resources": kind, "shifts": f"{kind}, hours a day"}.get(section, effect.limit)


def _limit_row(plan: Plan, effect: LimitEffect) -> list[str]:
    binds = {True: "yes", False: "no", None: "unsettled"}[effect.binds]
    return [
        limit_name(effect),
        amount(effect.used),
        amount(effect.value),
        binds,
        more_would_buy(plan, effect),
    ]


def frontier_lines(frontier: Frontier) -> Iterator[str]:
    if frontier.cause:
        yield from (
            f"{frontier.scenario}: no frontier",
            "",
            *paragraph(frontier.forcing),
            frontier.cause,
        )
        return
    extent = "all" if frontier.complete else "a spread of"
    yield f"{frontier.scenario}: {extent} {counted(len(frontier.points), 'non-dominated plan')}"
    yield from ("", *paragraph(frontier.forcing))
    yield from table(
        ["", "Cost", "Reliability", "Failure probability", "Duration", "Proof", "Jobs"],
        [
            [
                "knee" if point.knee else "",
                amount(point.cost),
                reliability(point.reliability),
                small(point.failure_probability),
                amount(point.duration) if point.duration else "",
                _proof_in_brief(point),
                job_summary(point),
            ]
            for point in frontier.points
        ],
        "<>>>><<",
    )
    yield ""
    yield "Past the knee, each unit spent buys less than it does on average over the whole range."


def _proof_in_brief(plan: Plan) -> str:
    if plan.status == "optimal":
        return "proven"
    return f"gap {share(gap)}" if (gap := plan.gap or 0) < 1 else "no bound"


def job_summary(plan: Plan, shown: int = 5) -> str:
    names = [
        a.component if a.action == "replace" else f"{a.component} ({a.action})"
        for a in plan.actions
    ]
    return some_of(names, shown) or "none"
