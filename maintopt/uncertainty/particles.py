"""Draws a point's true level and own speed given its readings, with a particle filter.

The particles form separate clouds, and run number i draws from cloud i mod CLOUDS. So the filter's
own error shows as a difference between the clouds.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import GAUGE_SD, SPEED_CV, Paths
from maintopt.scenario.evidence import History

CLOUDS = 20
_LEAST = 1500


class Particles:
    """Each has `worn` some way toward the threshold, at a speed that its trait sets."""

    def __init__(
        self, paths: Paths, given: Mapping[str, float], runs: int, random: Generator
    ) -> None:
        self._paths, self._given, self._random = paths, given, random
        self.span = abs(given["threshold"] - given["initial"])
        self._count = CLOUDS * max(_LEAST, runs // (4 * CLOUDS))
        self.worn, self._logs = np.zeros(self._count), np.zeros(self._count)
        self._traits = np.ones(self._count)
        if given.get(SPEED_CV):
            self._traits = paths.traits(given[SPEED_CV]).rvs(self._count, random_state=random)

    @property
    def paths(self) -> Paths:
        return self._paths.of_units(self._traits)

    @property
    def are_lost(self) -> bool:
        return not np.isfinite(self._logs.reshape(CLOUDS, -1).max(axis=1)).all()

    def follow(self, history: History, never_steps_back: bool) -> None:
        given, times = self._given, history.age ** self._given["power"]
        seen = (history.level - given["initial"]) * np.sign(given["threshold"] - given["initial"])
        errors = np.full(len(seen), given.get(GAUGE_SD, 0.0))
        errors /= 1 if history.repeats is None else np.sqrt(history.repeats)
        readings = [*zip(times, seen, errors, strict=True)]
        if history.age_is_known and (times[0] > 0 or abs(seen[0]) <= 3 * errors[0]):
            readings = [(0.0, 0.0, 0.0), *(reading for reading in readings if reading[0] > 0)]
        (start, first, error), (end, last, _) = readings[0], readings[-1]
        if not errors.any():
            wear = max(last - first, 1e-9 * self.span) if never_steps_back else last - first
            self._logs += self.paths.step(end - start).logpdf(wear) if end > start else 0.0
            self.worn += last
            return
        self.worn = self._random.normal(first, error, self._count)
        self._logs[(self.worn >= self.span) & (last < self.span)] = -np.inf
        for (then, *_), (now, level, error) in pairwise(readings):
            self._read(now - then, level, error, has_lasted=last < self.span)

    def last(self, time: float) -> None:
        """So much more time passes, without a failure."""
        self._resample(self._count // CLOUDS)
        self._move(time, self.paths.step(time).rvs(self._count, random_state=self._random), True)

    def draw(self, runs: int) -> None:
        """Leaves one particle for each run, all of equal weight."""
        self._resample(-(-runs // CLOUDS))
        order = self._random.permutation(len(self.worn) // CLOUDS)
        self.worn, self._traits = (
            column.reshape(CLOUDS, -1)[:, order].T.ravel()[:runs]
            for column in (self.worn, self._traits)
        )

    def _read(self, time: float, level: float, error: float, has_lasted: bool) -> None:
        """Half of the steps are drawn as the process makes them, and half to suit the reading."""
        self._resample(self._count // CLOUDS)
        step, random = self.paths.step(time), self._random
        suited = random.normal(level - self.worn, error)
        is_suited = random.random(self._count) < 0.5
        sizes = np.where(is_suited, suited, step.rvs(self._count, random_state=random))
        fit = -(((self.worn + sizes - level) / error) ** 2) / 2 - np.log(error * np.sqrt(2 * np.pi))
        self._logs -= np.logaddexp(-fit, -step.logpdf(sizes))
        self._move(time, sizes, has_lasted)

    def _move(self, time: float, sizes: Floats, has_lasted: bool) -> None:
        before, self.worn = self.span - self.worn, self.worn + sizes
        if has_lasted:
            self._logs[
                (before <= 0) | ~self.paths.stay_short(time, before, before - sizes)
            ] = -np.inf

    def _resample(self, each: int) -> None:
        """Systematically, within each cloud."""
        if self.are_lost:
            return
        logs = self._logs.reshape(CLOUDS, -1)
        shares = np.cumsum(np.exp(logs - logs.max(axis=1, keepdims=True)), axis=1)
        ends = np.floor(shares / shares[:, -1:] * each + self._random.random((CLOUDS, 1)))
        copies = np.diff(ends, prepend=0, axis=1).astype(np.intp).ravel()
        self.worn, self._traits = np.repeat(self.worn, copies), np.repeat(self._traits, copies)
        self._logs = np.zeros(len(self.worn))
