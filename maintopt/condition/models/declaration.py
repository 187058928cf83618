"""What a model declares, and the one way in which every model is conditioned on survival."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from maintopt.common.chances import Floats

# A parameter in a new unit of time. It takes the parameter's name and value, how many of the old
# unit make one of the new, and the power of time.
Retiming = Callable[[str, float, float, float], float]


def per_time(**exponents: float) -> Retiming:
    """For parameters that are per time, to these powers. The rest have no time in them."""
    return lambda name, value, factor, power: value * factor ** (exponents.get(name, 0) * power)


@dataclass(frozen=True)
class Lifetime:
    """A model of the time to failure.

    `hazard(time, *parameters)` is −ln R from new, and `log_rate` is the log of its slope.
    """

    parameters: tuple[str, ...]
    hazard: Callable[..., Floats]
    log_rate: Callable[..., Floats]
    retimed: Retiming
    # For which parameters age makes no difference, so that replacement gains exactly nothing.
    is_ageless: Callable[..., Any] = lambda *_: False


@dataclass(frozen=True)
class Process:
    """A model of a level that moves toward a threshold.

    `hazard(time, distance, *parameters)` is −ln of the chance that the level never covers
    `distance` in `time`. With the same arguments, `step_hazard` is −ln of the chance that it ends
    short of there, and `step_log_density` is the log density of ending just there.
    """

    parameters: tuple[str, ...]
    hazard: Callable[..., Floats]
    step_hazard: Callable[..., Floats]
    step_log_density: Callable[..., Floats]
    retimed: Retiming
    # For one that can step back: `step_hazard`, for paths that never reached a last argument too.
    spared_hazard: Callable[..., Floats] | None = None

    @property
    def never_steps_back(self) -> bool:
        return self.spared_hazard is None


# Below this share of the hazard so far, a difference of two hazards has lost too many digits.
_CANCELS = 1e-4
_STEP_SHARE = 1e-3


def added_hazard(hazard: Callable[[Floats], Floats], start: Floats, length: Floats) -> Floats:
    """hazard(start + length) − hazard(start): −ln of the chance to last, having lasted so far."""
    with np.errstate(all="ignore"):
        before = np.where(start > 0, hazard(start), 0.0)
        after = hazard(start + length)
        added = np.where(np.isinf(after), np.inf, np.maximum(after - before, 0.0))
        cancelled = (added < _CANCELS * before) & (length < 0.1 * start)
        if not cancelled.any():
            return added
        # Over so short a span the hazard rate is smooth, so integrate it by two-point Gauss.
        share = np.where(added > 1e-12 * before, length * before / added, start)
        step = _STEP_SHARE * np.minimum(share, start)
        middle, reach = start + length / 2, length / (2 * np.sqrt(3))
        rate = _slope(hazard, middle - reach, step) + _slope(hazard, middle + reach, step)
        return np.where(cancelled, np.maximum(rate * length / 2, 0.0), added)


def _slope(function: Callable[[Floats], Floats], at: Floats, step: Floats) -> Floats:
    near = function(at + step) - function(at - step)
    far = function(at + 2 * step) - function(at - 2 * step)
    return (8 * near - far) / (12 * step)
