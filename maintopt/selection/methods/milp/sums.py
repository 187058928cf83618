"""Weighted sums of a program's variables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.selection.options.couplings import SLACK


@dataclass(frozen=True)
class Sum:
    """constant + Σ weights × variables."""

    variables: Ints = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    weights: Floats = field(default_factory=lambda: np.empty(0))
    constant: float = 0.0

    def __add__(self, other: "Sum") -> "Sum":
        both = np.concatenate([self.variables, other.variables])
        variables, slot = np.unique(both, return_inverse=True)
        weights = np.bincount(slot, np.concatenate([self.weights, other.weights]), len(variables))
        return Sum(variables, weights.astype(float), self.constant + other.constant)

    def __mul__(self, factor: float) -> "Sum":
        # Times in ticks can be whole numbers too large for an array.
        factor = float(factor)
        return (
            Sum(self.variables, self.weights * factor, self.constant * factor) if factor else Sum()
        )


def onto_the_grid(room: float, weights: Floats) -> float:
    """Lowers a limit to the last sum that whole multiples of the weights can make.

    A plan that lies a hair beyond a limit can trip a solver into dropping better plans with it.
    """
    for decimals in range(5):
        ticks = np.abs(weights) * 10**decimals
        drift = np.abs(ticks - np.rint(ticks))
        if ticks.max() < 2**52 and (drift <= 1e-13 * ticks.max()).all() and drift.max() < 0.01:
            step = np.gcd.reduce(np.rint(ticks).astype(np.int64)) / 10**decimals
            margin = (SLACK - 1) * abs(room) + drift.sum() / 10**decimals
            return min(room, math.floor((room + margin) / step) * step + margin)
    return room


def joined(sums: Sequence[Sum]) -> Sum:
    """The total of sums that have no variable in common."""
    sums = [Sum(), *sums]
    return Sum(
        np.concatenate([part.variables for part in sums]),
        np.concatenate([part.weights for part in sums]),
        sum(part.constant for part in sums),
    )
