"""A plan for several stops, as the user gets it. Stops are numbered from 1."""

from dataclasses import dataclass, field, fields
from typing import Any

from maintopt.common.results import Result, Table, table_of
from maintopt.horizons.stops import HorizonObjective
from maintopt.selection.plans import Plan, Status, work_lists

_TOTALS = ("reliability", "failure_probability", "cost", "discounted_cost", "total_cost")
_OF_A_STOP = [
    *("stop", "name", "starts_at", "time_before", "mission_duration", "cost", "budget"),
    *("duration", "window", "crews", "reliability", "failure_probability", "discount"),
]


@dataclass(frozen=True, kw_only=True)
class StopPlan(Plan):
    """Its `status` and `gap` are those of the search that chose it."""

    stop: int
    name: str
    # Of the mission that follows it, and of all those before it.
    mission_duration: float
    time_before: float
    budget: float | None
    window: float | None
    crews: int | None
    # What money at this stop is worth today.
    discount: float


@dataclass(frozen=True)
class Shift:
    """What changes over the whole horizon if one job alone is moved."""

    # None where it would be past the last stop, and so not be done at all.
    to_stop: int | None
    failure_probability_change: float
    cost_change: float
    total_cost_change: float | None
    # At any stop, as one left failed can cost downtime there: budget, window, or spares.NAME.
    broken_limits: tuple[str, ...]
    # The changes in each mission's own failure probability, added up.
    expected_failures_change: float


@dataclass(frozen=True)
class TimedJob:
    """A shift is None where the job must be done then, or its component has a job already."""

    component: str
    name: str | None
    action: str
    stop: int
    cost: float
    earlier: Shift | None
    later: Shift | None
    # For its component's first job, if that is deferred: how much less likely the missions before
    # it would be to fail if it were done at the first stop.
    risk_meanwhile: float | None
    # The same for each of those missions by itself, added up.
    expected_failures_meanwhile: float | None


@dataclass(frozen=True)
class FirstStopChange:
    """The actions are None for no job."""

    component: str
    name: str | None
    planned_alone: str | None
    looking_ahead: str | None


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Over the whole horizon. `cost` is the plain sum, and the other two are discounted."""

    status: Status
    gap: float | None = None
    reliability: float | None = None
    failure_probability: float | None = None
    cost: float | None = None
    discounted_cost: float | None = None
    total_cost: float | None = None
    stops: tuple[StopPlan, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Horizon(Figures, Result):
    """Which job to do at which stop. Where there is no plan, its figures are None."""

    scenario: str
    currency: str
    time_unit: str
    objective: HorizonObjective
    method: str
    discount_rate: float
    # Its status and gap are the worst of its stops' own.
    each_stop_alone: Figures | None = None
    # Over `each_stop_alone`, in the objective's own terms: reliability gained, or money saved.
    gain: float | None = None
    jobs: tuple[TimedJob, ...] = ()
    first_stop_changes: tuple[FirstStopChange, ...] = ()
    # What the figures take for granted, in sentences.
    assumptions: tuple[str, ...] = ()
    cause: str | None = None
    # As on a plan. A job is forced in at the first stop, and out at every stop.
    forcing: str | None = None
    unforced: "Horizon | None" = None
    # What a Project file holds: the first stop's plan, or else the lack of one.
    _first_stop: Plan | None = field(default=None, repr=False, compare=False)

    def _table(self) -> Table:
        return work_lists("stop", ((stop.name, stop) for stop in self.stops))

    def _figures(self) -> list[list[Any]]:
        own, alone = super()._figures(), self.each_stop_alone
        others = [[f"each_stop_alone_{key}", getattr(alone, key)] for key in _TOTALS if alone]
        cut = len(own) - len(self.warnings)
        assumed = [["assumption", assumption] for assumption in self.assumptions]
        return [*own[:cut], *others, *assumed, *own[cut:]]

    def _more_tables(self) -> dict[str, Table]:
        return {
            "stops": (_OF_A_STOP, [[getattr(s, key) for key in _OF_A_STOP] for s in self.stops]),
            "timed jobs": self._timed_jobs(),
            "first stop changes": table_of(FirstStopChange, self.first_stop_changes),
        }

    def _timed_jobs(self) -> Table:
        """With a column for each figure of each shift."""
        sides, of_a_shift = ("earlier", "later"), [each.name for each in fields(Shift)]
        own = [each.name for each in fields(TimedJob) if each.name not in sides]
        rows = [
            [getattr(job, key) for key in own]
            + [getattr(getattr(job, side), key, None) for side in sides for key in of_a_shift]
            for job in self.jobs
        ]
        return [*own, *(f"{side}_{key}" for side in sides for key in of_a_shift)], rows
