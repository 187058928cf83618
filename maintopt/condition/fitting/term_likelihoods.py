"""The likelihood of a type's steps, where the gauge is noisy or the units differ in speed."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.ragged import Ragged
from maintopt.condition.conditioning import process_time
from maintopt.condition.fitting.process_fits import plain_likelihood
from maintopt.condition.fitting.steps import Stepped, Steps
from maintopt.condition.inference.noise import AtSpeeds, NoisySteps
from maintopt.condition.models.declaration import GAUGE_SD, SPEED_CV, Process, Speed

# From sets of parameters to the log-likelihood of each.
Likelihoods = Callable[[Sequence[Mapping[str, float]]], Floats]

# Past so many, a unit's steps are taken as normal, given their sum.
SKEWED_STEPS = 1000
_STEPS_AT_ONCE, _ROUNDS = 4000, 2


def with_exact_readings(model: Process, stepped: Stepped) -> Likelihoods:
    steps, units = stepped.steps, stepped.steps.units
    plain, wear = plain_likelihood(model, steps, stepped.resolution), units.sum(steps.size)
    start, length = steps.start[units.firsts], units.sum(steps.length)

    def likelihood(named: Mapping[str, float]) -> float:
        time = process_time(start, length, named["power"])
        speed = Speed(np.array(named[SPEED_CV]), time, wear)
        gain = model.speeds.log_gain(speed, *(named[name] for name in model.parameters))
        return plain(named) + gain.sum() * (named[SPEED_CV] > 0)

    return lambda many: np.array([likelihood(named) for named in many])


def with_noisy_readings(model: Process, stepped: Stepped) -> Likelihoods:
    steps = stepped.steps
    if not model.never_steps_back:
        return _of_part(model, steps, 0.0, 0)
    # A gauge that repeats a reading has at least the error of its rounding.
    least, is_skewed = stepped.resolution**2 / 12, steps.sample(SKEWED_STEPS)
    parts = [
        _of_part(model, steps.pick(chosen), least, rounds)
        for chosen, rounds in ((is_skewed, _ROUNDS), (~is_skewed, 0))
        if chosen.any()
    ]
    return lambda many: np.sum([part(many) for part in parts], axis=0)


def _of_part(model: Process, steps: Steps, least_noise: float, rounds: int) -> Likelihoods:
    """Few steps are laid out once for each set of parameters, to work out all of them at once."""
    counts, at_once = steps.units.counts, max(1, _STEPS_AT_ONCE // len(steps.size))

    @lru_cache(maxsize=4)
    def times(power: float) -> Floats:
        return steps.length if power == 1 else process_time(steps.start, steps.length, power)

    @lru_cache
    def laid_out(copies: int) -> tuple[Floats, Ragged]:
        return np.tile(steps.size, copies), Ragged.of(np.tile(counts, copies))

    def together(many: Sequence[Mapping[str, float]]) -> Floats:
        size, units = laid_out(len(many))
        noise = np.hypot([[named[GAUGE_SD] ** 2] for named in many], least_noise)
        before, after = ((noise * share).ravel() for share in (steps.before, steps.after))
        time = np.concatenate([times(named["power"]) for named in many])
        cv, *parameters = (
            np.repeat([named[name] for named in many], len(counts))
            for name in (SPEED_CV, *model.parameters)
        )
        at = AtSpeeds.guessed(model, NoisySteps(time, size, before, after, units), parameters, cv)
        return at.log_likelihood(cv, rounds).reshape(len(many), -1).sum(axis=1)

    return lambda many: np.concatenate(
        [together(many[first : first + at_once]) for first in range(0, len(many), at_once)]
    )
