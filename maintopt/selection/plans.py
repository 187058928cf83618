"""A plan as the user gets it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from maintopt.common.results import Result, Table, table_of
from maintopt.economics.scheduling.chain import CriticalStep
from maintopt.selection.goals.objectives import Objective
from maintopt.selection.leavings import LeftOut
from maintopt.selection.question.query import PROOF
from maintopt.selection.timetables import PlannedResource, PlannedTask
from maintopt.selection.work_lists import Piece, PlannedAction, resource_table, work_table
from maintopt.system import System

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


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
    # Of the shortest schedule found for the same jobs with the limit raised, if it is a resource.
    duration: float | None = None
    # Where it binds but no gain is found at `raised_to`, an amount that is known to buy one.
    pays_at: float | None = None

    @property
    def _is_proven(self) -> bool:
        return self.gap is not None and self.gap <= PROOF


@dataclass(frozen=True)
class Change:
    """`before` and `after` are actions, or None for no job."""

    component: str
    name: str | None
    before: str | None
    after: str | None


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
    tasks: tuple[PlannedTask, ...] = ()
    reliability: float | None = None
    failure_probability: float | None = None
    reliability_before: float
    failure_probability_before: float
    cost: float | None = None
    work_cost: float | None = None
    setup_cost: float | None = None
    setup_saved: float | None = None
    downtime_cost: float | None = None
    task_cost: float | None = None
    duration: float | None = None
    # The share by which a schedule of the same work could be shorter.
    schedule_gap: float | None = None
    starts_at: str | None = None
    ends_at: str | None = None
    # None where the time unit is not a time.
    hours_per_unit: float | None = None
    resources: tuple[PlannedResource, ...] = ()
    critical_chain: tuple[CriticalStep, ...] = ()
    stops_system: bool | None = None
    rim: float | None = None
    rim_c: float | None = None
    total_cost: float | None = None
    limits: tuple[LimitEffect, ...] = ()
    uncertainty: Uncertainty | None = None
    # With no plan: why, and the closest thing that is possible.
    cause: str | None = None
    nearest: "Plan | None" = None
    # Largest gain first. A plan that is one of many, as in a frontier, lists only the first ten.
    left_out: tuple[LeftOut, ...] = ()
    # Where jobs were forced in or out: which, and at what price; and the best plan without that.
    forcing: str | None = None
    unforced: "Plan | None" = None
    # From the saved plan, if there is one.
    changes: tuple[Change, ...] | None = None
    # Where a loss is given, and another spend would be clearly better in total.
    spending_advice: str | None = None
    _crews: int | None = field(default=None, repr=False, compare=False)

    @property
    def _by_component(self) -> dict[str, str]:
        return {job.component: job.action for job in self.actions}

    @property
    def _is_detailed(self) -> bool:
        return bool(self.starts_at or self.critical_chain or self.tasks)

    @property
    def _has_crews(self) -> bool:
        return self._crews is not None

    @property
    def _work(self) -> list[Piece]:
        """The jobs and the tasks, in the order that they start."""
        pieces: list[Piece] = [*self.tasks, *self.actions]
        if not self.tasks and not self.critical_chain:
            return pieces
        return sorted(pieces, key=lambda piece: (piece.start, piece.end))

    @property
    def _marked_work(self) -> list[tuple[Piece, bool | None]]:
        critical = {step.id for step in self.critical_chain}
        return [(piece, piece.id in critical if critical else None) for piece in self._work]

    def _table(self) -> Table:
        return _finished(work_table(self._marked_work, self._is_detailed), [self])

    def _more_tables(self) -> dict[str, Table]:
        shares = self.uncertainty.jobs if self.uncertainty else ()
        return {
            "resources": resource_table(self.resources),
            "critical chain": table_of(CriticalStep, self.critical_chain),
            "limits": table_of(LimitEffect, self.limits),
            "left out": table_of(LeftOut, self.left_out),
            "changes": table_of(Change, self.changes or ()),
            "uncertainty": table_of(JobShare, shares),
        }

    def _parts(self) -> tuple[Uncertainty, ...]:
        return (self.uncertainty,) if self.uncertainty else ()


def job_numbers(system: System, plan: Plan) -> list[int]:
    """In the order of its actions."""
    return [system.job_named[job.component, job.action] for job in plan.actions]


def starts_in(plan: Plan) -> dict[str, float]:
    """By the ids of its components and tasks, for another schedule to follow."""
    return {job.component: job.start for job in plan.actions} | {t.id: t.start for t in plan.tasks}


def work_lists(label: str, plans: Iterable[tuple[str, Plan]]) -> Table:
    """Several named plans' work in one table, with the names under the heading `label`."""
    plans = list(plans)
    names = [[name] for name, plan in plans for _ in plan._work]
    work = [entry for _, plan in plans for entry in plan._marked_work]
    table = work_table(work, any(plan._is_detailed for _, plan in plans), ([label], names))
    return _finished(table, [plan for _, plan in plans])


def _finished(table: Table, plans: list[Plan]) -> Table:
    """Where resources do the work and no crews are set, a crew's number means nothing."""
    header, rows = _with_forcing(table, plans)
    if not any(plan.resources for plan in plans) or any(plan._has_crews for plan in plans):
        return header, rows
    at = header.index("crew")
    return [*header[:at], *header[at + 1 :]], [[*row[:at], *row[at + 1 :]] for row in rows]


def _with_forcing(table: Table, plans: list[Plan]) -> Table:
    """A work list that is passed on by itself must still say that it was forced."""
    if not any(plan.forcing for plan in plans):
        return table
    notes = [plan.forcing for plan in plans for _ in plan._work]
    return [*table[0], "forcing"], [[*row, note] for row, note in zip(table[1], notes, strict=True)]
