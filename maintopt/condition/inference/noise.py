"""The likelihood of steps between noisy readings, on units that may differ in speed.

A reading's error is part of two steps, so normal steps have a tridiagonal covariance, and an exact
likelihood. Any other step is stood in for by a normal one, and corrected by expectation
propagation. A unit's speed enters only through its total wear, so it takes one more correction.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats
from maintopt.common.ragged import Ragged
from maintopt.condition.inference.blurring import Blurred, blurred, log_normal
from maintopt.condition.models.declaration import Process

_LEAST_WEIGHT = 0.05


class NoisySteps(NamedTuple):
    """Unit after unit. `before` and `after` are the variances of the errors at a step's ends."""

    time: Floats
    size: Floats
    before: Floats
    after: Floats
    units: Ragged

    def by_step(self, values: Any) -> Any:
        return np.repeat(values, self.units.counts)


class AtSpeeds:
    """Steps as they would be if each unit had the given speed, and its steps were normal.

    Parameters have a value for each unit. Given a unit's total wear its speed makes no
    difference to its path, so any speed will do that is about the unit's own.
    """

    def __init__(
        self,
        model: Process,
        steps: NoisySteps,
        parameters: Sequence[Any],
        speed: Floats,
        is_pinned: bool = False,
    ) -> None:
        self.model, self.steps, self.parameters = model, steps, parameters
        self.time = steps.units.sum(steps.time)
        self.own = model.at_speed(speed, parameters)
        self.mean, self.variance = model.step_moments(self.time, *self.own)
        if is_pinned and model.never_steps_back:
            # Skewed steps with a known sum spread less than normal ones. This is exact for gamma.
            self.variance /= 1 + (2 * model.variance_power - 3) * self.variance / self.mean**2
        rates = (steps.by_step(moment / self.time) for moment in (self.mean, self.variance))
        self.normal = NormalSteps(steps, *(steps.time * rate for rate in rates))

    @classmethod
    def guessed(
        cls, model: Process, steps: NoisySteps, parameters: Sequence[Any], speed_cv: Any
    ) -> "AtSpeeds":
        """At the speed that makes each unit's wear, by its first and last readings, the mean."""
        mean, variance = model.step_moments(steps.units.sum(steps.time), *parameters)
        variance = variance + (speed_cv * mean) ** 2
        ends = steps.before[steps.units.firsts] + steps.after[steps.units.lasts]
        trust = variance / (variance + ends)
        speed = 1 + (steps.units.sum(steps.size) / mean - 1) * trust
        if model.never_steps_back:
            speed = (speed + np.hypot(speed, np.sqrt(trust * ends) / mean + 0.01)) / 2
        return cls(model, steps, parameters, speed, is_pinned=True)

    @cached_property
    def total(self) -> tuple[Floats, Floats]:
        """A unit's readings amount to one of its total wear. That, and its error's variance."""
        shift, spread = self.normal.total_wear()
        return self.mean + shift, np.maximum(spread - self.variance, 0.0)

    def true_total(self, speed_cv: Any) -> Blurred:
        return blurred(self.model, self.time, *self.total, self.parameters, speed_cv)

    def log_likelihood(self, speed_cv: Any, rounds: int) -> Floats:
        """Of each unit. With no rounds of correction, its steps stay normal."""
        (total, noise), logs = self.total, self.normal.log_densities
        at_own_speed = log_normal(total - self.mean, self.variance + noise)
        if rounds and self.model.never_steps_back:
            normal = self.corrected(rounds - 1)
            seen, true = self._each_step(normal)
            stand_in = log_normal(seen - normal.mean, normal.blur + normal.variance)
            logs = normal.log_densities + true.log_density - stand_in
            at_own_speed = blurred(self.model, self.time, total, noise, self.own).log_density
        return self.steps.units.sum(logs) + self.true_total(speed_cv).log_density - at_own_speed

    def corrected(self, rounds: int, at: Bools | slice = np.s_[:]) -> "NormalSteps":
        """With those `at` replaced by normal ones that have their true effect on the levels."""
        normal = self.normal
        for _ in range(rounds * self.model.never_steps_back):
            (seen, true), blur = self._each_step(normal, at), normal.blur[at]
            weight = blur / np.maximum(true.variance, 1e-12 * blur) - 1
            # A heavy tail would ask for a weight below 0.
            weight = (weight + np.hypot(weight, _LEAST_WEIGHT)) / 2
            mean, variance = normal.mean.copy(), normal.variance.copy()
            mean[at], variance[at] = true.mean + (true.mean - seen) / weight, blur / weight
            normal = NormalSteps(self.steps, mean, variance)
        return normal

    def _each_step(
        self, normal: "NormalSteps", at: Bools | slice = np.s_[:]
    ) -> tuple[Floats, Blurred]:
        """Each step as the readings and all the other steps show it, and as it then truly is."""
        seen = (normal.mean + normal.pull * (normal.blur + normal.variance))[at]
        own = [value[self.steps.units.owner[at]] for value in self.own]
        return seen, blurred(self.model, self.steps.time[at], seen, normal.blur[at], own)


class NormalSteps:
    """Normal steps with these means and variances."""

    def __init__(self, steps: NoisySteps, mean: Floats, variance: Floats) -> None:
        self.steps, self.mean, self.variance = steps, mean, variance
        self._diagonal = variance + steps.before + steps.after
        self._beside = -steps.after
        self._beside[steps.units.lasts] = 0.0
        self._pivots, self._factors = _factorised(self._diagonal, self._beside)
        self.pull = self.solve(steps.size - mean)

    def solve(self, values: Floats) -> Floats:
        from scipy.linalg.lapack import dpttrs

        return dpttrs(self._pivots, self._factors, values)[0]

    def total_wear(self) -> tuple[Floats, Floats]:
        """By least squares, how far each unit's trend ends from its mean, and its variance."""
        steps, time = self.steps, self.steps.units.sum(self.steps.time)
        reach = time / steps.units.sum(steps.time * self.solve(steps.time))
        return reach * steps.units.sum(steps.time * self.pull), reach * time

    def errors_in_hindsight(self) -> Floats:
        """The expected error of the reading that ends each step, given all of them."""
        return self.steps.after * self.pull + self._beside * np.roll(self.pull, -1)

    def errors_so_far(self) -> tuple[Floats, Floats]:
        """The same given only the readings up to that one, and its variance."""
        after = self.steps.after
        news = self.pull + self._beside / self._pivots * np.roll(self.pull, -1)
        return after * news, after * np.maximum(1 - after / self._pivots, 1e-14)

    @property
    def log_densities(self) -> Floats:
        """They sum to that of each unit's steps."""
        surprise = self.pull * (self.steps.size - self.mean)
        return -(surprise + np.log(2 * np.pi * self._pivots)) / 2

    @cached_property
    def blur(self) -> Floats:
        """The variance with which the readings and all other steps show each step."""
        backward = _factorised(self._diagonal[::-1], np.roll(self._beside[::-1], -1))[0][::-1]
        explained = np.roll(self._beside**2 / self._pivots, 1)
        explained += self._beside**2 / np.roll(backward, -1)
        return np.maximum(self.steps.before + self.steps.after - explained, 1e-14 * self.variance)


def _factorised(diagonal: Floats, beside: Floats) -> tuple[Floats, Floats]:
    from scipy.linalg.lapack import dpttrf

    pivots, factors, failed = dpttrf(diagonal, beside[: max(len(beside) - 1, 1)])
    return pivots * np.nan if failed else pivots, factors
