"""Finds the points of the frontier: all at once in a small system, or budget by budget."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maintopt.chances import comparable
from maintopt.economics.pricing import allowance
from maintopt.progress import progress
from maintopt.selection.objectives import Goal, pursue
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.folding import fold
from maintopt.selection.outcome import Outcome
from maintopt.selection.ties import without_useless_jobs
from maintopt.solving.clock import Clock

_JUST_BELOW = 1 - 1e-10
_FIRST_SPREAD = 20


class Point(NamedTuple):
    outcome: Outcome
    gap: float


def all_points(optimiser: Optimiser, clock: Clock) -> list[Point] | None:
    """Folds the whole system into one front. None if that is too large, or time runs out."""
    points = []
    for regime in optimiser.regimes:
        folded = fold(regime, clock, whole=True)
        if folded.cores or folded.chores:
            return None
        (front,) = folded.simple_blocks
        peaks = [
            regime.peak_price(d) * amounts for d, amounts in front.demands.items() if d.is_peak
        ]
        floor, cheapest = front.cost + sum(peaks), allowance(optimiser.limits.budget)
        for option in reversed(range(len(front))):
            if floor[option] <= cheapest * SLACK:
                outcome = optimiser.ledger.evaluate(front.jobs_of(option), clock.left / 4)
                if clock.out_of_time or outcome.schedule.bound < outcome.schedule.duration:
                    return None
                if outcome.workable and outcome.cost <= cheapest:
                    cheapest = outcome.cost
                    points.append(Point(outcome, 0.0))
    optimiser.methods["merging of non-dominated module plans"] = None
    return _undominated(optimiser, points)


def spread_points(
    optimiser: Optimiser, least_cost: float, wanted: float, clock: Clock
) -> tuple[list[Point], bool]:
    """Evenly spaced budgets, and then the widest stretches not yet explored.

    Also says whether nothing is left to explore.
    """
    found: list[Point] = []
    tried: list[float] = []

    def explore(budget: float | None) -> None:
        nonlocal found
        progress.info("%d points of the frontier found", len(found))
        goal, to_come = Goal("reliability", budget), min(wanted - len(found), 50)
        answer = pursue(optimiser, goal, clock.share(min(1.0, 2 / max(to_come, 1))))
        if answer.best:
            best = without_useless_jobs(optimiser, goal, answer.best)
            found = _undominated(optimiser, [*found, Point(best, answer.gap)])
        tried.append(math.inf if budget is None else budget)

    def unexplored() -> list[tuple[float, float, bool]]:
        """Stretches of budget, each with whether a search in it has already found nothing."""
        stretches = []
        for lower, upper in pairwise(point.outcome.cost for point in found):
            start = max([lower] + [budget for budget in tried if budget < upper])
            if start < upper * _JUST_BELOW:
                stretches.append((start, upper, start > (lower + upper) / 2))
        return stretches

    explore(least_cost)
    explore(optimiser.limits.budget)
    count = _FIRST_SPREAD if wanted == math.inf else int(wanted)
    for budget in _coarse_to_fine(least_cost, found[-1].outcome.cost if found else 0.0, count):
        if not clock.out_of_time and any(start < budget < end for start, end, _ in unexplored()):
            explore(budget)
    while len(found) < wanted and not clock.out_of_time and (stretches := unexplored()):
        start, end, barren = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
        explore(end * _JUST_BELOW if barren else (start + end) / 2)
    return found, not unexplored()


def _coarse_to_fine(low: float, high: float, count: int) -> list[float]:
    """The inner of `count` evenly spaced budgets, so ordered that any first few are well spread."""
    budgets = np.linspace(low, high, count).tolist()
    return [budgets[i] for i in sorted(range(1, count - 1), key=lambda i: -(i & -i))]


def _undominated(optimiser: Optimiser, points: list[Point]) -> list[Point]:
    def order(point: Point) -> tuple[float, float, int, float]:
        outcome = point.outcome
        rank = int(optimiser.system.jobs.precedence[list(outcome.jobs)].sum())
        return outcome.cost, float(comparable(np.array(outcome.hazard))), rank, point.gap

    kept: list[Point] = []
    for point in sorted(points, key=order):
        if not kept or point.outcome.hazard < kept[-1].outcome.hazard * (1 - 1e-13):
            kept.append(point)
    return kept
