"""Finds the points of a large system's frontier, budget by budget."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maintopt.common.progress import progress
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.goals.ties import without_useless_jobs
from maintopt.selection.goals.whole_front import Listed, undominated
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import JUST_BELOW, PROOF
from maintopt.solving.clock import Clock

_FIRST_SPREAD = 20
_SHORTENING = 0.1


class Point(NamedTuple):
    outcome: Outcome
    gap: float


def spread_points(
    optimiser: Optimiser, least_cost: float, wanted: float, clock: Clock
) -> tuple[list[Point], bool]:
    """Evenly spaced budgets, and then the widest stretches not yet explored.

    Also says whether that is proven to be every point.
    """
    found: list[Point] = []
    tried: list[float] = []
    all_proven = True

    def explore(budget: float | None, least_share: float = 0.0) -> None:
        nonlocal found, all_proven
        progress.info("%d points of the frontier found", len(found))
        goal, to_come = Goal("reliability", budget), min(wanted - len(found), 50)
        answer = pursue(optimiser, goal, clock.share(max(least_share, 2 / max(to_come, 2))))
        all_proven &= bool(answer.gap <= PROOF)
        if answer.best:
            best = without_useless_jobs(optimiser, goal, answer.best)
            best = optimiser.shortened(best, _SHORTENING, clock.share(1 / max(to_come, 2)))
            found = _undominated(optimiser, [*found, Point(best, answer.gap)])
        tried.append(math.inf if budget is None else budget)

    def unexplored() -> list[tuple[float, float, bool]]:
        """Stretches of budget, each with whether a search in it has already found nothing."""
        stretches = []
        for lower, upper in pairwise(point.outcome.cost for point in found):
            start = max([lower] + [budget for budget in tried if budget < upper])
            if start < upper * JUST_BELOW:
                stretches.append((start, upper, start > (lower + upper) / 2))
        return stretches

    explore(least_cost)
    # The dear end sets the range of all the rest, so it gets more time.
    explore(optimiser.limits.budget, least_share=0.2)
    count = _FIRST_SPREAD if wanted == math.inf else int(wanted)
    for budget in _coarse_to_fine(least_cost, found[-1].outcome.cost if found else 0.0, count):
        if not clock.out_of_time and any(start < budget < end for start, end, _ in unexplored()):
            explore(budget)
    while len(found) < wanted and not clock.out_of_time and (stretches := unexplored()):
        start, end, barren = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
        explore(end * JUST_BELOW if barren else (start + end) / 2)
    return found, all_proven and not unexplored()


def _coarse_to_fine(low: float, high: float, count: int) -> list[float]:
    """The inner of `count` evenly spaced budgets, so ordered that any first few are well spread."""
    budgets = np.linspace(low, high, count).tolist()
    return [budgets[i] for i in sorted(range(1, count - 1), key=lambda i: -(i & -i))]


def _undominated(optimiser: Optimiser, points: list[Point]) -> list[Point]:
    points = sorted(points, key=lambda point: point.gap)
    listed = [Listed(p.outcome.jobs, p.outcome.cost, p.outcome.hazard) for p in points]
    return [points[index] for index in undominated(optimiser.system, listed)]
