"""What is known of one asset's non-dominated plans, and the searches that add to it."""

import math
from bisect import bisect_left
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maintopt.economics.crews import Schedule
from maintopt.economics.pricing import allowance
from maintopt.fleets.assets import FleetGoal
from maintopt.scenario.description import Description
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.goals.ties import without_useless_jobs
from maintopt.selection.goals.whole_front import Listed, is_small, undominated, whole_front
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.planning import unmet
from maintopt.selection.question.query import FINE, PROOF
from maintopt.solving.clock import Clock
from maintopt.structure.modules import ModuleTree
from maintopt.system import system_from

_SHORTENING = 0.2


@dataclass
class Front:
    """`plans` rise in cost and reliability. Unless it is `complete`, the rest bounds the others."""

    plans: list[Listed] = field(default_factory=list)
    complete: bool = False
    method: str = ""
    # No plan costs less than this. It is infinite where there is none, for the reason in `cause`.
    least_cost: float = 0.0
    cause: str | None = None
    # (budget, hazard): no plan within that budget has less hazard.
    floors: list[tuple[float, float]] = field(default_factory=list)
    # (target, cost): no plan that reaches the target costs less.
    prices: list[tuple[float, float]] = field(default_factory=list)
    # The time limit that cut a search short, if one did.
    rushed_at: float | None = None
    # Schedules that took a search, and might not be found again.
    schedules: list[tuple[tuple[int, ...], Schedule]] = field(default_factory=list)
    # What went wrong with a solver on the way.
    mishaps: list[str] = field(default_factory=list)

    def least_hazard(self, budget: float) -> float:
        if self.complete:
            return min(
                (plan.hazard for plan in self.plans if plan.cost <= budget), default=math.inf
            )
        return max((hazard for within, hazard in self.floors if within >= budget), default=0.0)

    def hopes(self) -> list[tuple[float, float, float]]:
        """(cost, hazard, end): plans that cost from there to `end` may exist, and be this good."""
        if self.complete:
            return []
        costs, hopes = [plan.cost for plan in self.plans], []
        edges = sorted(
            {math.inf, *(within for within, _ in self.floors if within > self.least_cost)}
        )
        for start, end in pairwise([self.least_cost, *edges]):
            hazard = self.least_hazard(end)
            # The stretch ends at the first known plan that is as good.
            dearer = (
                p.cost
                for p in self.plans[bisect_left(costs, start) :]
                if p.hazard <= hazard * (1 + 1e-6)
            )
            hopes.append((start, hazard, min(end, next(dearer, end))))
        return hopes


class Task(NamedTuple):
    """All that a worker needs, so that it reads no files."""

    description: Description
    tree: ModuleTree
    goal: FleetGoal
    # To add to, by trying these budgets; or None to start afresh.
    front: Front | None = None
    budgets: tuple[float, ...] = ()


def explore(task: Task) -> Front:
    system, clock = system_from(task.description, task.tree), Clock(task.goal.seconds)
    optimiser = Optimiser(system, system.description.limits, task.goal.solver)
    if task.front is None and is_small(optimiser):
        front = _folded(optimiser, clock.share(0.5))
        if front and front.complete:
            return front
        task = task._replace(front=front)
    front = _Exploring(task, optimiser, clock).run()
    return replace(front, mishaps=[*clock.mishaps])


def _folded(optimiser: Optimiser, clock: Clock) -> Front | None:
    """With several crews it starts from their pooled hours, which most real schedules match."""
    pooled = any((regime.crews or 0) > 1 for regime in optimiser.regimes)
    if not (ideals := whole_front(optimiser, clock, pooled)):
        return None
    front = Front(ideals, True, optimiser.method, ideals[0].cost)
    if not pooled:
        return front
    outcomes = [optimiser.ledger.evaluate(ideal.jobs) for ideal in ideals]
    outcomes = [outcome for outcome in outcomes if outcome.workable]
    real = [Listed(outcome.jobs, outcome.cost, outcome.hazard) for outcome in outcomes]
    if not real or real[0].cost > ideals[0].cost:
        return None
    ends = [*(math.nextafter(ideal.cost, 0) for ideal in ideals[1:]), math.inf]
    front.plans = [real[index] for index in undominated(optimiser.system, real)]
    front.schedules = [
        (o.jobs, o.schedule) for o in outcomes if o.schedule.bound < o.schedule.duration
    ]
    front.complete = [plan.cost for plan in real] == [ideal.cost for ideal in ideals]
    front.floors = [] if front.complete else [*zip(ends, (i.hazard for i in ideals), strict=True)]
    return front


class _Exploring:
    def __init__(self, task: Task, optimiser: Optimiser, clock: Clock) -> None:
        self._task, self._optimiser, self._clock = task, optimiser, clock
        self._front = deepcopy(task.front) or Front()

    def run(self) -> Front:
        front, goal, budgets = self._front, self._task.goal, list(self._task.budgets)
        if not front.plans:
            cheapest = self._solve(Goal("cost", None), 0.5)
            front.least_cost = cheapest.value if cheapest.gap <= PROOF else cheapest.bound
            if cheapest.best is None:
                failure = unmet(
                    self._optimiser, Goal("cost", None), cheapest.bound == math.inf, self._clock
                )
                return replace(front, cause=failure.cause)
        if goal.target is not None and goal.target not in dict(front.prices):
            answer = self._solve(Goal("cost", None, goal.target), 0.5)
            front.prices.append((goal.target, answer.value if answer.gap <= FINE else answer.bound))
        if self._task.front is None:
            self._try(math.inf, 0.3)
            budgets += np.linspace(front.least_cost, front.plans[-1].cost, goal.points)[
                :-1
            ].tolist()
        for left, budget in reversed([*enumerate(budgets, start=1)]):
            self._try(budget, min(1.0, 2 / left))
        front.method = (
            "; ".join(
                dict.fromkeys(
                    [*filter(None, front.method.split("; ")), *self._optimiser.ledger.methods]
                )
            )
            or self._optimiser.method
        )
        return front

    def _try(self, budget: float, share: float) -> None:
        answer = self._solve(Goal("reliability", budget if budget < math.inf else None), share)
        self._front.floors.append((budget, answer.bound))

    def _solve(self, goal: Goal, share: float) -> Answer:
        front, optimiser = self._front, self._optimiser
        for plan in [p for p in front.plans if p.cost <= allowance(goal.budget)][-1:]:
            optimiser.ledger.evaluate(plan.jobs)
            for schedule in (known for jobs, known in front.schedules if jobs == plan.jobs):
                optimiser.ledger.record(plan.jobs, schedule)
        answer = pursue(optimiser, replace(goal, tolerance=PROOF / 10), self._clock.share(share))
        if answer.gap > PROOF:
            front.rushed_at = self._task.goal.seconds
        if answer.best:
            best = without_useless_jobs(optimiser, goal, answer.best)
            best = optimiser.shortened(best, _SHORTENING, self._clock.share(share))
            plans = [*front.plans, Listed(best.jobs, best.cost, best.hazard)]
            front.plans = [plans[index] for index in undominated(optimiser.system, plans)]
            took_a_search = optimiser.system.jobs.work or (optimiser.limits.crews or 0) > 1
            if took_a_search and plans[-1] in front.plans:
                front.schedules.append((best.jobs, best.schedule))
        return answer
