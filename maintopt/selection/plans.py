"""A plan as the user gets it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from maintopt.common.results import Result, Table, defined, table_of
from maintopt.economics.benefit import rim_c
from maintopt.economics.pricing import tidy
from maintopt.selection.goals.objectives import Goal, Objective
from maintopt.selection.methods.greedy import gains
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import PROOF
from maintopt.system import System

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class PlannedAction:
    component: str
    name: str | None
    action: str
    crew: int
    start: float
    end: float
    cost: float
    # The fall in mission reliability if this job alone were left out.
    reliability_lost_without: float


@dataclass(frozen=True)
class LimitEffect:
    """`binds` says whether a better plan exists without the limit; None where that is unsettled.

    `reliability`, `cost` and `improvement` are of the best plan found with the limit raised.
    """

    limit: str
    value: float
    used: float
    binds: bool | None
    raised_to: float
    reliability: float | None = None
    cost: float | None = None
    # In the objective's own terms: reliability gained, money saved, or RIM_c gained.
    improvement: float | None = None
    gap: float | None = None


@dataclass(frozen=True)
class JobShare:
    component: str
    action: str
    in_plan: bool
    # Of the draws, in how many it is in the best plan.
    share: float


@dataclass(frozen=True)
class Uncertainty:
    """The plan over draws of the parameters. Intervals hold the middle 95% of them."""

    draws: int
    seed: int
    uncertain_types: tuple[str, ...]
    reliability_mean: float
    reliability_interval: tuple[float, float]
    failure_probability_interval: tuple[float, float]
    chance_of_target: float | None
    # That no plan within the limits reaches the target.
    chance_of_no_plan: float
    chance_plan_is_best: float
    # In the objective's own terms.
    expected_regret: float
    jobs: tuple[JobShare, ...]

    @property
    def doubtful_jobs(self) -> list[JobShare]:
        """Those on which more than 5% of the draws disagree with the plan."""
        return [job for job in self.jobs if (job.share < 0.95 if job.in_plan else job.share > 0.05)]


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    """The jobs to do, and what they give. Where there is no plan, its figures are None."""

    scenario: str
    currency: str
    time_unit: str
    objective: Objective
    target: float | None
    status: Status
    gap: float | None = None
    method: str
    actions: tuple[PlannedAction, ...] = ()
    reliability: float | None = None
    failure_probability: float | None = None
    reliability_before: float
    failure_probability_before: float
    cost: float | None = None
    work_cost: float | None = None
    setup_cost: float | None = None
    setup_saved: float | None = None
    downtime_cost: float | None = None
    duration: float | None = None
    stops_system: bool | None = None
    rim: float | None = None
    rim_c: float | None = None
    total_cost: float | None = None
    limits: tuple[LimitEffect, ...] = ()
    uncertainty: Uncertainty | None = None
    # With no plan: why, and the closest thing that is possible.
    cause: str | None = None
    nearest: "Plan | None" = None

    def _table(self) -> Table:
        return table_of(PlannedAction, self.actions)

    def _more_tables(self) -> dict[str, Table]:
        shares = self.uncertainty.jobs if self.uncertainty else ()
        return {
            "limits": table_of(LimitEffect, self.limits),
            "uncertainty": table_of(JobShare, shares),
        }

    def _parts(self) -> tuple[Uncertainty, ...]:
        return (self.uncertainty,) if self.uncertainty else ()


def no_plan(system: System, goal: Goal, proven: bool, method: str) -> Plan:
    description, before = system.description, system.circuit.evaluate(system.now)
    return Plan(
        scenario=description.name,
        currency=description.currency,
        time_unit=description.time_unit,
        objective=goal.objective,
        target=goal.target,
        status="infeasible" if proven else "unknown",
        method=method,
        reliability_before=float(before.works),
        failure_probability_before=float(before.fails),
    )


def plan_of(system: System, goal: Goal, outcome: Outcome, gap: float, method: str) -> Plan:
    costs, bill, fails = system.description.costs, outcome.bill, float(outcome.chances.fails)
    rim = outcome.chances.gain_over(system.circuit.evaluate(system.now))
    loss = costs.mission_failure
    return replace(
        no_plan(system, goal, False, method),
        status="optimal" if gap <= PROOF else "feasible",
        gap=gap,
        actions=_work_list(system, outcome),
        reliability=float(outcome.chances.works),
        failure_probability=fails,
        cost=outcome.cost,
        work_cost=tidy(bill.work[0]),
        setup_cost=tidy(bill.setup[0]),
        setup_saved=tidy(bill.setup_saved[0]),
        downtime_cost=tidy(bill.downtime[0]),
        duration=outcome.schedule.duration,
        stops_system=outcome.stops,
        rim=float(rim),
        rim_c=defined(float(rim_c(costs, rim, np.array(outcome.cost)))) if outcome.jobs else None,
        total_cost=None if loss is None else outcome.cost + loss * fails,
    )


def _work_list(system: System, outcome: Outcome) -> tuple[PlannedAction, ...]:
    jobs, timetable = system.jobs, outcome.schedule
    worth = gains(system, outcome.jobs, np.array(outcome.jobs, dtype=np.intp)).tolist()
    actions = []
    for index, job in enumerate(outcome.jobs):
        component = system.description.components[jobs.component[job]]
        actions.append(
            PlannedAction(
                component=component.id,
                name=component.name,
                action=jobs.actions[job].name,
                crew=timetable.crew[index] + 1,
                start=timetable.start[index],
                end=timetable.end[index],
                cost=float(jobs.cost[job]),
                reliability_lost_without=worth[index],
            )
        )
    return tuple(sorted(actions, key=lambda action: (action.start, action.crew)))


def work_lists(label: str, plans: Iterable[tuple[str, Plan]]) -> Table:
    """Several named plans' jobs in one table, with the names under the heading `label`."""
    header, _ = table_of(PlannedAction, ())
    return [label, *header], [[name, *row] for name, plan in plans for row in plan._table()[1]]
