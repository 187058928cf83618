"""One step of a process, seen through a normal error."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import Process, Speed

_MAIN, _LOW = np.polynomial.legendre.leggauss(16), np.polynomial.legendre.leggauss(5)
# The lowest stretch spans this many powers of e. Below it, a step is as good as none.
_LOW_SPAN = 4.5


class Blurred(NamedTuple):
    """The log density of what was seen, and the mean and variance of the true step given that."""

    log_density: Floats
    mean: Floats
    variance: Floats


def blurred(
    model: Process,
    time: Floats,
    seen: Floats,
    noise: Floats,
    parameters: Sequence[Any],
    speed_cv: Any = None,
) -> Blurred:
    """`noise` is the error's variance. With `speed_cv`, the step is that of a unit taken at random.

    A step's density may be infinite at 0, so small steps are integrated on a log scale, and the
    smallest by their probability.
    """
    mean, variance = model.step_moments(time, *parameters)
    variance = variance if speed_cv is None else variance + (speed_cv * mean) ** 2
    noise = np.maximum(noise, 1e-14 * variance)
    if not model.never_steps_back:
        share = variance / (variance + noise)
        return Blurred(
            log_normal(seen - mean, variance + noise), mean + share * (seen - mean), share * noise
        )
    middle, low, high = _window(mean, variance, model.variance_power, seen, noise)

    sizes = low + (high - low) / 2 * (1 + _MAIN[0][:, None])
    small = low * np.exp(_LOW_SPAN / 2 * (_LOW[0][:, None] - 1))
    least = low * np.exp(-_LOW_SPAN)
    widths = [(high - low) / 2 * _MAIN[1][:, None], small * (_LOW_SPAN / 2 * _LOW[1][:, None])]
    sizes = np.vstack([sizes, small, least / 4])
    logs = model.step_log_density(time, sizes, *parameters)
    logs[-1] = -model.step_hazard(time, least, *parameters)
    logs -= (sizes - seen) ** 2 / (2 * noise)
    if speed_cv is not None:
        logs += model.speeds.log_gain(Speed(speed_cv, time, sizes), *parameters)
    top = logs.max(axis=0)
    weights = np.exp(np.maximum(logs - top, -200))
    weights[:-1] *= np.vstack(widths)
    total, offsets = weights.sum(axis=0), sizes - middle
    shift = np.einsum("ij,ij->j", weights, offsets) / total
    spread = np.einsum("ij,ij,ij->j", weights, offsets, offsets) / total - shift**2
    return Blurred(top + np.log(total / np.sqrt(2 * np.pi * noise)), middle + shift, spread)


def log_normal(error: Floats, variance: Floats) -> Floats:
    return -(error**2 / variance + np.log(2 * np.pi * variance)) / 2


def _window(
    mean: Floats, variance: Floats, power: int, seen: Floats, noise: Floats
) -> tuple[Floats, Floats, Floats]:
    """The saddlepoint of the true step, and the range about it that holds nearly all its weight."""
    # In means, the saddlepoint x solves x − pull / x^order = aim. Newton's method climbs to it.
    order = power - 1
    pull = noise / (variance * order)
    aim, even = seen / mean - pull, pull ** (1 / power)
    least = np.minimum((pull / np.abs(2 * aim)) ** (1 / order), even / 2)
    x = np.where(aim > 0, np.maximum(aim, even), least)
    for _ in range(5):
        push = pull / x**order
        x = x + (aim + push - x) / (1 + order * push / x)
    middle, own = x * mean, variance * x**power
    share = noise / (noise + own)
    width = np.sqrt(own * share)
    high = middle + 5.3 * width + 4.5 * order * own / middle * share**2
    low, floor = middle - 5.3 * width, (middle + width) / 24
    return middle, floor * np.logaddexp(1, low / floor), high
