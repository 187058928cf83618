"""The one question that the exact methods answer. Every objective is put to them in this form."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from maintopt.common.chances import Floats
from maintopt.economics.pricing import allowance
from maintopt.scenario.settings import Limits
from maintopt.selection.question.outcome import Outcome, evaluate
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

    def __init__(self, system: System, limits: Limits) -> None:
        self.system, self.limits = system, limits
        self.outcomes: dict[tuple[int, ...], Outcome] = {}
        # The exact methods that have been used, for the plan to name.
        self.methods: dict[str, None] = {}

    def evaluate(self, jobs: Iterable[int], seconds: float = 0.0) -> Outcome:
        key = tuple(sorted(jobs))
        known = self.outcomes.get(key)
        if known and (not seconds or known.schedule.bound == known.schedule.duration):
            return known
        outcome = evaluate(self.system, self.limits, key, seconds)
        if outcome.workable:
            self.outcomes[key] = outcome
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
        outcome = self.ledger.evaluate(jobs, self.clock.left / 4 if thorough else 0.0)
        self._consider(outcome)
        return outcome

    def _consider(self, outcome: Outcome) -> None:
        if not self.query.admits(outcome):
            return
        rank = self.ledger.system.jobs.precedence[list(outcome.jobs)].sum()
        value = self.query.weigh(outcome.cost, outcome.hazard, float(rank))
        if self.best is None or (value, outcome.cost) < (self.value, self.best.cost):
            self.best, self.value = outcome, value
