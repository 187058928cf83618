"""Random paths of any process that never steps back."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Bools, Floats

# A failure is placed to within 2^−this of the mission, which is enough to put failures in order.
_HALVINGS = 16


@dataclass
class RisingPaths(ABC):
    random: Generator

    @abstractmethod
    def step(self, time: float) -> Any:
        """A step's distribution."""

    @abstractmethod
    def first_half(self, time: float, sizes: Floats) -> Floats:
        """Draws the share of each step that was made in the first half of its time."""

    def survivors(self, time: float, distance: float, count: int) -> Floats:
        step = self.step(time)
        if (chance := step.cdf(distance)) > 0.02:
            sizes = step.rvs(count, random_state=self.random)
        else:
            # So few paths last that they are drawn from a fine table of quantiles instead.
            levels = distance * (1 - np.geomspace(1, 1e-12, 20_000))
            with np.errstate(all="ignore"):
                shares = np.exp(step.logcdf(levels) - (step.logcdf(distance) if chance else np.nan))
            sizes = np.interp(self.random.random(count), shares, levels)
        return sizes[sizes < distance]

    def stay_short(self, time: float, before: Floats, after: Floats) -> Bools:
        return after > 0

    def time_to_cover(self, left: Floats, within: float) -> Floats:
        """Draws the whole step, and fills in the path only where it passes the threshold."""
        time, taken = within, np.full(len(left), np.inf)
        sizes = self.step(time).rvs(len(left), random_state=self.random)
        failing = sizes >= left
        sizes, left, start = sizes[failing], left[failing], np.zeros(failing.sum())
        for _ in range(_HALVINGS):
            first, time = sizes * self.first_half(time, sizes), time / 2
            later = first < left
            start, left = start + time * later, left - first * later
            sizes = np.maximum(np.where(later, sizes - first, first), 1e-300)
        taken[failing] = start + time * self.random.random(len(start))
        return taken
