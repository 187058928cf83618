"""How a node is split, or narrowed, where its relaxation gains by being fractional or linear."""

import math

import numpy as np

from maintopt.common.chances import Floats
from maintopt.horizons.search.market import Market
from maintopt.horizons.search.nodes import Node
from maintopt.horizons.search.pricing import Priced, Pricing, Relaxed
from maintopt.solving.clock import Clock

# Below this gap a MILP over the columns of least regret gains more than branching on jobs does.
_WIDE_GAP = 0.015


class Branching:
    def __init__(self, market: Market, pricing: Pricing) -> None:
        self._market, self._pricing = market, pricing

    def undecided(self, node: Node, relaxed: Relaxed, jobs: bool = False) -> Floats:
        """For each 0-1 variable, and each job if asked, the price of its being between the two."""
        features, matrix = self._market.features, self._market.rows.arrays[0]
        stakes = node.multipliers @ abs(matrix[node.rows[: len(node.multipliers)]])
        stakes += 1e-12 * self._market.best.value
        stakes += self._market.objective(node.losses, *node.losses.chords()).weights
        is_open = (node.lower == 0) & (node.upper == 1)
        is_open[: features.size] = False
        is_open[features.job] = jobs
        fraction = np.minimum(relaxed.point, 1 - relaxed.point)
        return np.where(
            is_open & (node.lower < node.upper) & (fraction > 1e-4), stakes * fraction, 0
        )

    def children(self, node: Node, relaxed: Relaxed) -> list[Node]:
        hazards, best = relaxed.point[self._market.features.hazard], self._market.best.value
        slack = best - node.bound
        gains = self.undecided(node, relaxed)
        # A set-up or a shutdown settles many jobs at once, so it comes first unless it is slight.
        if gains.max() < slack / 5 and slack > _WIDE_GAP * best:
            gains = self.undecided(node, relaxed, jobs=True)
        shortfalls = node.losses.shortfalls(hazards)
        if shortfalls.max() > max(gains.max(), slack) / 10:
            mission, halves = int(shortfalls.argmax()), [node.child(), node.child()]
            for side, half in enumerate(halves):
                half.losses.cut(mission, hazards[mission], keep_upper=bool(side))
            return halves
        if gains.max() > slack / 100:
            return [node.fixing(int(gains.argmax()), value) for value in (0, 1)]
        return []

    def narrow(self, node: Node, relaxed: Relaxed, priced: Priced, clock: Clock) -> bool:
        """Bounds each mission's hazard from both sides, by giving it less weight and more.

        Says whether that brought the chords much closer to the losses.
        """
        market, losses = self._market, node.losses
        hazards, slack = relaxed.point[market.features.hazard], market.best.value - node.bound
        before = losses.shortfalls(hazards)
        if before.sum() <= max(0.1 * slack, priced.doubts.sum()):
            return False
        for mission in np.argsort(-before)[: (before > 0.1 * before.max()).sum()].tolist():
            tangent = losses.tangents(hazards)[0][mission]
            tilt = min(1.0, 2 * math.sqrt(slack / max(tangent * hazards[mission], 1e-300)))
            for slope in (tangent * (1 - tilt), tangent * (1 + 2 * tilt)):
                slopes, constants = losses.chords()
                slopes[mission], constants[mission] = slope, 0.0
                charged = self._pricing.charged(node, market.objective(losses, slopes, constants))
                rest = self._pricing.search(charged, 0.0, 0, clock).bound
                if not losses.narrow(mission, slope, market.best.value - rest):
                    node.bound = market.best.value
                    return False
        return bool(np.maximum(losses.shortfalls(hazards), 0).sum() < 0.6 * before.sum())
