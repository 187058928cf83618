"""The one question that the exact methods answer. Every objective is put to them in this form."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from maintopt.common.chances import Floats
from maintopt.economics.crews import Schedule
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.floors import Floors
from maintopt.scenario.settings import Limits
from maintopt.selection.question.outcome import Outcome, evaluate, starts_by_id
from maintopt.solving.clock import Clock
from maintopt.system import System

Value = TypeVar("Value", float, Floats)

# "Optimal" means a proven gap of at most this.
PROOF = 1e-6
# A search that is cheap goes on to this, which is about as far as the solvers' arithmetic holds.
FINE = 1e-9
# A budget this share of a plan's cost rules the plan out.
JUST_BELOW = 1 - 2e-9


@dataclass(frozen=True)
class Query:
    """Minimise a weighted sum of the cost, the hazard −ln R and the jobs' precedence."""

    per_cost: float = 0.0
    per_hazard: float = 0.0
    per_precedence: float = 0.0
    budget: float | None = None
    most_hazard: float = math.inf
    needs_a_job: bool = False
    tolerance: float = PROOF / 2

    @property
    def minds_hazard(self) -> bool:
        return self.per_hazard > 0 or self.most_hazard < math.inf

    def weigh(self, cost: Value, hazard: Value, precedence: Value) -> Value:
        value = self.per_cost * cost + self.per_precedence * precedence
        return value + self.per_hazard * hazard if self.per_hazard else value

    def admits(self, outcome: Outcome) -> bool:
        return (
            outcome.workable
            and outcome.cost <= allowance(self.budget)
            and outcome.hazard <= self.most_hazard
            and (bool(outcome.jobs) or not self.needs_a_job)
        )


class Ledger:
    """Every workable plan met so far, so that each question starts from the best of the others."""

    def __init__(self, system: System, limits: Limits, floors: Floors | None = None) -> None:
        """With `floors` it is a relaxation, in which a plan takes only as long as they say."""
        self.system, self.limits, self._floors = system, limits, floors
        self.outcomes: dict[tuple[int, ...], Outcome] = {}
        # The exact methods that have been used, for the plan to name.
        self.methods: dict[str, None] = {}

    def evaluate(
        self, jobs: Iterable[int], seconds: float = 0.0, like: Mapping[str, float] | None = None
    ) -> Outcome:
        """`like` has the starts of a schedule whose order is worth trying, by id."""
        key = tuple(sorted(jobs))
        known = self.outcomes.get(key)
        if known and (not seconds or known.schedule.bound == known.schedule.duration):
            return known
        timetable = self._floors.schedule(key) if self._floors else None
        like = starts_by_id(self.system, known) if known else like
        return self._kept(evaluate(self.system, self.limits, key, seconds, timetable, like, False))

    def record(self, jobs: Iterable[int], timetable: Schedule) -> Outcome:
        """Of this schedule and any known already, the shorter counts."""
        key = tuple(sorted(jobs))
        if known := self.outcomes.get(key):
            bound = max(timetable.bound, known.schedule.bound)
            shorter = min(timetable, known.schedule, key=lambda schedule: schedule.duration)
            timetable = replace(shorter, bound=bound)
        return self._kept(evaluate(self.system, self.limits, key, 0.0, timetable))

    def rate_for(self, outcome: Outcome) -> float:
        """What each unit of its duration costs."""
        return self.system.description.costs.downtime_rate * outcome.stops

    def _kept(self, outcome: Outcome) -> Outcome:
        if outcome.workable:
            self.outcomes[outcome.jobs] = outcome
        return outcome


class Incumbent:
    """The best plan so far for one query."""

    def __init__(self, ledger: Ledger, query: Query, clock: Clock) -> None:
        self.ledger, self.query, self.clock = ledger, query, clock
        self.best: Outcome | None = None
        self.value = math.inf
        for outcome in ledger.outcomes.values():
            self._consider(outcome)

    @property
    def cutoff(self) -> float:
        """A bound at or above this leaves nothing worth finding."""
        return self.value * (1 - self.query.tolerance)

    def offer(self, jobs: Iterable[int], thorough: bool = True) -> Outcome:
        """`thorough` allows time to prove the schedule shortest."""
        like = starts_by_id(self.ledger.system, self.best) if self.best else None
        outcome = self.ledger.evaluate(jobs, self.clock.left / 4 if thorough else 0.0, like)
        self._consider(outcome)
        return outcome

    def offer_scheduled(self, jobs: Iterable[int], timetable: Schedule) -> Outcome:
        self._consider(outcome := self.ledger.record(jobs, timetable))
        return outcome

    def would_take(self, outcome: Outcome) -> bool:
        """Whether a plan that the query admits would be the best so far."""
        return self._value_of(outcome) < self.value

    def _value_of(self, outcome: Outcome) -> float:
        rank = self.ledger.system.jobs.precedence[list(outcome.jobs)].sum()
        return self.query.weigh(outcome.cost, outcome.hazard, float(rank))

    def _consider(self, outcome: Outcome) -> None:
        if not self.query.admits(outcome):
            return
        value = self._value_of(outcome)
        if self.best is None or (value, outcome.cost) < (self.value, self.best.cost):
            self.best, self.value = outcome, value
