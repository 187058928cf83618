"""Tells a caller of the best plan so far, while the search goes on."""

import math
from collections.abc import Callable

import numpy as np

from maintopt.economics.benefit import rim_c
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.optimiser import Answer
from maintopt.selection.plan_making import plan_of
from maintopt.selection.plans import Plan
from maintopt.selection.question.outcome import Outcome
from maintopt.system import System

# The same plan is told again once its gap has shrunk to this share.
_NEWS = 0.5


class Watcher:
    def __init__(self, system: System, goal: Goal, tell: Callable[[Plan], object]) -> None:
        self._system, self._goal, self._tell = system, goal, tell
        self._told = math.inf, math.inf

    def __call__(self, answer: Answer) -> None:
        if not answer.best or not self._goal.query.admits(answer.best):
            return
        # The other objectives take several queries, of which none bounds the whole.
        is_whole = self._goal.objective in ("reliability", "cost") and answer.best.hazard < math.inf
        value, gap = self._value(answer.best), min(answer.gap, 1.0) if is_whole else 1.0
        if (value, gap / _NEWS) < self._told:
            self._told = value, gap
            self._tell(plan_of(self._system, self._goal, answer.best, gap, "the search so far"))

    def _value(self, plan: Outcome) -> float:
        system, costs = self._system, self._system.description.costs
        if self._goal.objective == "rim-c":
            rim = plan.chances.gain_over(system.circuit.evaluate(system.now))
            return -float(rim_c(costs, rim, np.array(plan.cost)))
        total = plan.cost + (costs.mission_failure or 0.0) * float(plan.chances.fails)
        return {"reliability": plan.hazard, "cost": plan.cost}.get(self._goal.objective, total)
