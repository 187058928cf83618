"""What the missions' hazards add to the objective, and linear floors under that."""

import copy
import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from maintopt.common.chances import Floats
from maintopt.horizons.stops import Stops


class Losses:
    """Under total cost a mission's loss is concave in its hazard, so chords lie below it.

    `knots` has, for each mission, the ends of the range that a better plan's hazard lies in, and
    between them the hazards at which the floor is to be exact.
    """

    def __init__(self, stops: Stops, least: Floats, most: Floats) -> None:
        in_money = stops.objective == "total-cost"
        # Where the losses are lines: their slopes and their constants.
        self._lines = None if in_money else (np.ones(len(stops)), np.zeros(len(stops)))
        self.per_cost = stops.discounts * in_money
        self._stakes = stops.discounts * (stops.loss or 0.0)
        self.knots = [[low, max(low, high)] for low, high in zip(least, most, strict=True)]

    @property
    def is_linear(self) -> bool:
        return self._lines is not None

    def touching(self, hazards: Floats) -> "Losses":
        """Lines that lie above the losses. They give no bound, but they lead to good plans."""
        other = self.copy()
        other._lines = self.tangents(hazards)
        return other

    def loss(self, mission: int, hazard: float) -> float:
        return float(-self._stakes[mission] * math.expm1(-hazard))

    def copy(self) -> "Losses":
        other = copy.copy(self)
        other.knots = [[*knots] for knots in self.knots]
        return other

    def tangents(self, hazards: Floats) -> tuple[Floats, Floats]:
        """Per mission, a slope and a constant. They lie above the losses."""
        if self._lines:
            return self._lines
        slopes = self._stakes * np.exp(-hazards)
        return slopes, -self._stakes * np.expm1(-hazards) - slopes * hazards

    def chords(self) -> tuple[Floats, Floats]:
        """Per mission, a slope and a constant."""
        if self._lines:
            return self._lines
        slopes = np.array([self.slope(m, own[0], own[-1]) for m, own in enumerate(self.knots)])
        return slopes, np.array(
            [self.loss(m, own[0]) - slopes[m] * own[0] for m, own in enumerate(self.knots)]
        )

    def slope(self, mission: int, low: float, high: float) -> float:
        mean = -math.expm1(low - high) / (high - low) if high > low else 1.0
        return float(self._stakes[mission] * math.exp(-low) * mean)

    def pieces(self, mission: int) -> list[tuple[float, float]]:
        """The width and the slope of each."""
        return [(b - a, self.slope(mission, a, b)) for a, b in pairwise(self.knots[mission])]

    def shortfalls(self, hazards: Floats) -> Floats:
        """How far each chord lies below the loss, at these hazards."""
        if self.is_linear:
            return np.zeros(len(hazards))
        slopes, constants = self.chords()
        return -self._stakes * np.expm1(-hazards) - slopes * hazards - constants

    def refine(self, hazards: Floats) -> None:
        for knots, hazard in zip(self.knots, hazards.tolist(), strict=True):
            is_apart = all(abs(hazard - knot) > 1e-4 * hazard for knot in knots)
            if knots[0] < hazard < knots[-1] and is_apart:
                knots[:] = sorted([*knots, hazard])

    def cut(self, mission: int, hazard: float, keep_upper: bool) -> None:
        knots = self.knots[mission]
        self._confine(mission, *((hazard, knots[-1]) if keep_upper else (knots[0], hazard)))

    def narrow(self, mission: int, slope: float, most: float) -> bool:
        """Learns that a better plan's loss, less `slope` times its hazard, is at most `most`.

        Says whether any hazard is left.
        """

        def is_ruled_out(hazard: float) -> bool:
            return self.loss(mission, hazard) - slope * hazard > most

        low, *_, high = self.knots[mission]
        if is_ruled_out(low) and is_ruled_out(high):
            return False
        self._confine(mission, _last_of(is_ruled_out, low, high), _last_of(is_ruled_out, high, low))
        return True

    def _confine(self, mission: int, low: float, high: float) -> None:
        self.knots[mission] = [low, *(k for k in self.knots[mission] if low < k < high), high]


def _last_of(holds: Callable[[float], bool], start: float, end: float) -> float:
    """As far from `start` toward `end` as something holds that holds on one interval only."""
    for _ in range(60 if holds(start) else 0):
        middle = (start + end) / 2
        start, end = (middle, end) if holds(middle) else (start, middle)
    return start
