"""A linear function that never exceeds the hazard, whatever is done on the supplies.

The hazard is H₀ − ln(1 − L), where the loss L is the mean of 1 − exp(−E) over the supplies'
states, and H₀ and each state's E are sums over the stages' options. From a reference plan, L
changes first by the supplies' options and then by the stages'. Each change is taken at its most
for a gain, and at its least for a loss.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.selection.options.knapsack import Linear
from maintopt.selection.options.supplies import Supplied

_Descent = tuple[Floats, list[Floats]]


class Bounds(NamedTuple):
    hazard: Linear
    # The reference plan, with each node's own supplies.
    reference: Ints
    # Per supply, the hazard that hangs on it.
    stakes: Floats


class SupplyFloor:
    """For the plans whose added hazards lie within `added_range`. It is exact at `reference`."""

    def __init__(self, supplied: Supplied, reference: Ints, added_range: Floats) -> None:
        self._supplied, self.reference = supplied, reference
        menu, added = supplied.menu, supplied.added_hazard
        here, (low, high) = added[reference].sum(axis=0), added_range
        self._loss = -np.expm1(-here)
        change = added - added[reference[menu.front_of]]
        # 1 − exp(−E) is concave, so its chords to either end of E's range lie below it.
        self._rises = np.maximum(change, 0) * _chord(here, np.maximum(high, here))
        self._falls = np.minimum(change, 0) * _chord(np.minimum(low, here), here)

    def within(self, worst: Ints, best: Ints) -> Bounds:
        """Given each node's least and most reliable option for every supply."""
        supplied, sources, states = self._supplied, self._supplied.sources, self._supplied.states
        reference = np.repeat(self.reference[:, None], worst.shape[1], axis=1)
        reference[: len(worst)] = np.clip(reference[: len(worst)], worst, best)
        low, here, high = (sources.chances.pick(c) for c in (best, reference[: len(best)], worst))
        least = states.descent(Chances(high.works, low.fails))
        most = states.descent(Chances(low.works, high.fails))
        loss, gentlest, steepest = self._slopes(here, least, most)

        weights = self._rises @ least[0] + self._falls @ most[0]
        owner = sources.front_of
        change = here.pick(owner).gain_over(sources.chances.pick(np.s_[:, None]))
        weights[: len(sources)] = change * np.where(change < 0, steepest[owner], gentlest[owner])
        # −ln(1 − L) is convex, so a tangent lies below it.
        touching = np.minimum(loss, 0.999)
        weights = weights / (1 - touching) + np.minimum(supplied.menu.hazard, 1e9)[:, None]
        constant = (loss * (1 - 1e-12) - touching) / (1 - touching) - np.log1p(-touching)
        return Bounds(Linear(weights, constant), reference, steepest * low.gain_over(high))

    def _slopes(
        self, supplies: Chances, least: _Descent, most: _Descent
    ) -> tuple[Floats, Floats, Floats]:
        """The loss at the reference, and the least and most that each supply sways it."""
        loss = np.repeat(self._loss[:, None], supplies.fails.shape[1], axis=1)
        gentlest, steepest = np.zeros((2, *supplies.fails.shape))
        splits = list(zip(self._supplied.states.splits, least[1], most[1], strict=True))
        for (supply, parents, children), seldom, often in reversed(splits):
            swing = loss[children] - loss[parents]
            loss[parents] += supplies.fails[supply] * swing
            ends = seldom * swing, often * swing
            gentlest[supply], steepest[supply] = np.minimum(*ends).sum(0), np.maximum(*ends).sum(0)
        return loss[0], gentlest, steepest


def _chord(low: Floats, high: Floats) -> Floats:
    """The slope of 1 − exp(−E) between two values of E."""
    width = np.maximum(high - low, 1e-100)
    return np.exp(-low) * -np.expm1(-width) / width
