"""From an outcome of the search to the plan that the user gets."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maintopt.common.errors import some_of
from maintopt.common.results import defined
from maintopt.economics.benefit import rim_c
from maintopt.economics.pricing import tidy
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.leavings import Leavings, open_jobs
from maintopt.selection.methods.greedy import gains
from maintopt.selection.plans import Change, Plan
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import PROOF
from maintopt.selection.timetables import Timetable
from maintopt.selection.work_lists import PlannedAction
from maintopt.system import System


def no_plan(system: System, goal: Goal, proven: bool, method: str) -> Plan:
    description, before = system.description, system.circuit.evaluate(system.now)
    return Plan(
        scenario=description.name,
        currency=description.currency,
        time_unit=description.time_unit,
        hours_per_unit=description.hours_per_unit,
        objective=goal.objective,
        target=goal.target,
        status="infeasible" if proven else "unknown",
        method=method,
        reliability_before=float(before.works),
        failure_probability_before=float(before.fails),
        forcing=what_is_forced(system),
    )


def what_is_forced(system: System) -> str | None:
    names: dict[str | None, list[str]] = {"must": [], "never": []}
    for c in system.forced:
        names[c.rule].append(f"{c.id} ({a})" if c.forced and (a := c.forced.action) else c.id)
    sides = zip(("in", "out"), names.values(), strict=True)
    return " ".join(f"Forced {side}: {some_of(ids, 12)}." for side, ids in sides if ids) or None


def changes_between(
    system: System, before: Mapping[str, str], after: Mapping[str, str]
) -> tuple[Change, ...]:
    """Each has the actions by component. Any components that are gone come last."""
    names = {c.id: c.name for c in system.description.components}
    return tuple(
        Change(id_, names.get(id_), before.get(id_), after.get(id_))
        for id_ in {**names, **before}
        if before.get(id_) != after.get(id_)
    )


def plan_of(
    system: System, goal: Goal, outcome: Outcome, gap: float, method: str, in_full: bool = False
) -> Plan:
    """`in_full` is for the one plan that answers the goal, and lists all that it leaves out."""
    timetable, others = Timetable(system, outcome), open_jobs(system, outcome)
    every = np.concatenate([np.array(outcome.jobs, dtype=np.intp), others])
    worth, missed = np.split(gains(system, outcome.jobs, every), [len(outcome.jobs)])
    actions = _work_list(system, outcome, timetable, worth.tolist())
    leavings = Leavings(system, goal, outcome, gap if in_full else None)
    saved, done = system.description.saved_plan, {job.component: job.action for job in actions}
    costs, bill, fails = system.description.costs, outcome.bill, float(outcome.chances.fails)
    rim = outcome.chances.gain_over(system.circuit.evaluate(system.now))
    loss = costs.mission_failure
    return replace(
        no_plan(system, goal, False, method),
        status="optimal" if gap <= PROOF else "feasible",
        gap=gap,
        _crews=outcome.limits.crews,
        actions=actions,
        left_out=leavings.listed(others, missed, in_full),
        changes=None if saved is None else changes_between(system, saved, done),
        tasks=timetable.tasks(),
        reliability=float(outcome.chances.works),
        failure_probability=fails,
        cost=outcome.cost,
        work_cost=tidy(bill.work[0]),
        setup_cost=tidy(bill.setup[0]),
        setup_saved=tidy(bill.setup_saved[0]),
        downtime_cost=tidy(bill.downtime[0]),
        task_cost=tidy(bill.tasks[0]),
        duration=outcome.schedule.duration,
        schedule_gap=outcome.schedule.gap,
        starts_at=timetable.clock_time(0.0),
        ends_at=timetable.clock_time(outcome.schedule.duration),
        resources=timetable.resources(),
        critical_chain=timetable.critical_chain(),
        stops_system=outcome.stops,
        rim=float(rim),
        rim_c=defined(float(rim_c(costs, rim, np.array(outcome.cost)))) if outcome.jobs else None,
        total_cost=None if loss is None else outcome.cost + loss * fails,
    )


def _work_list(
    system: System, outcome: Outcome, timetable: Timetable, worth: list[float]
) -> tuple[PlannedAction, ...]:
    jobs, actions = system.jobs, []
    for index, job in enumerate(outcome.jobs):
        component = system.description.components[jobs.component[job]]
        is_due, forced = component.rule == "must", component.forced
        actions.append(
            PlannedAction(
                component=component.id,
                name=component.name,
                action=jobs.actions[job].name,
                crew=outcome.schedule.crew[index] + 1,
                cost=float(jobs.cost[job]),
                reliability_lost_without=worth[index],
                own_columns=component.other_columns,
                forced=is_due and bool(forced),
                mandatory=is_due and (not forced or forced.own_rule == "must"),
                **timetable.placed(job),
            )
        )
    return tuple(sorted(actions, key=lambda action: (action.start, action.crew)))
