"""Minimises a function of cost and hazard, by a few weighted sums of the two.

Total cost and RIM_c are quasi-concave, so their best plan is a corner of the convex hull of all
plans. Each weighted sum proves that no plan lies below some line, and the objective is least at a
corner of the region that those lines leave. The next line runs along the level curve of the
best plan so far, so it either cuts that corner off or finds a better plan.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.question.query import FINE, Query
from maintopt.solving.clock import Clock

Corner = tuple[float, float]

_MOST_LINES = 200


class TradeOff(NamedTuple):
    """`value(cost, hazard)` never falls as either rises.

    `normal(level, hazard)` is square to the curve on which the value is `level`, at that hazard.
    """

    value: Callable[[float, float], float]
    normal: Callable[[float, float], tuple[float, float]]


def best_trade_off(
    optimiser: Optimiser, limits: Query, trade_off: TradeOff, clock: Clock, least_cost: float = 0.0
) -> Answer:
    """The bound leaves out any plans that cost less than `least_cost`."""
    cheapest = optimiser.minimise(replace(limits, per_cost=1.0, tolerance=1e-3), clock.share(0.2))
    if cheapest.best is None and cheapest.bound == math.inf:
        return cheapest
    corners = [(max(cheapest.bound, least_cost), optimiser.least_hazard)]
    answer, tolerance = _standing(optimiser, limits, trade_off, corners), 1e-2
    for line in range(_MOST_LINES):
        if answer.gap <= limits.tolerance / 100 or (clock.expired and line):
            break
        worst = min(corners, key=lambda corner: trade_off.value(*corner))
        weights = trade_off.normal(answer.value, worst[1])
        # Far from the optimum, a rough line cuts off as much as an exact one.
        tolerance = max(FINE, min(tolerance, answer.gap / 50))
        query = replace(limits, per_cost=weights[0], per_hazard=weights[1], tolerance=tolerance)
        bound = optimiser.minimise(query, clock.share(0.5)).bound
        if bound <= query.weigh(*worst, 0.0) * (1 + FINE / 10):
            if tolerance == FINE or clock.expired or answer.gap <= limits.tolerance:
                break
            tolerance /= 100
        corners = _cut(corners, *weights, bound)
        answer = _standing(optimiser, limits, trade_off, corners)
    return _standing(optimiser, limits, trade_off, corners)


def _standing(
    optimiser: Optimiser, limits: Query, trade_off: TradeOff, corners: list[Corner]
) -> Answer:
    plans = [outcome for outcome in optimiser.ledger.outcomes.values() if limits.admits(outcome)]
    best = min(
        plans, key=lambda p: (trade_off.value(p.cost, p.hazard), p.cost, len(p.jobs)), default=None
    )
    value = trade_off.value(best.cost, best.hazard) if best else math.inf
    return Answer(best, value, min(value, *(trade_off.value(*corner) for corner in corners)))


def _cut(corners: list[Corner], per_cost: float, per_hazard: float, bound: float) -> list[Corner]:
    """The corners, by rising cost, that are left above the line. The region runs up and right."""
    if bound == math.inf:
        return [(corners[0][0], math.inf)]
    margins = [
        per_cost * cost + (per_hazard and per_hazard * hazard) - bound for cost, hazard in corners
    ]
    kept = []
    if margins[0] < 0 and per_hazard:
        kept.append((corners[0][0], corners[0][1] - margins[0] / per_hazard))
    for index, (corner, margin) in enumerate(zip(corners, margins, strict=True)):
        if index and (margins[index - 1] < 0) != (margin < 0):
            share = margins[index - 1] / (margins[index - 1] - margin)
            (cost, hazard) = corners[index - 1]
            kept.append((cost + share * (corner[0] - cost), hazard + share * (corner[1] - hazard)))
        if margin >= 0:
            kept.append(corner)
    if margins[-1] < 0 and per_cost:
        kept.append((corners[-1][0] - margins[-1] / per_cost, corners[-1][1]))
    return kept
