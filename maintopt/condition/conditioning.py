"""From a hazard since some start to the hazard that is added from today on."""

from collections.abc import Callable

import numpy as np

from maintopt.common.chances import Floats


def process_time(age: Floats, length: Floats, power: Floats | float) -> Floats:
    """(age + length)^power − age^power, without cancelling when the length is short."""
    with np.errstate(all="ignore"):
        stretched = (age + length) ** power * -np.expm1(-power * np.log1p(length / age))
    return np.where((power == 1) | (length == 0), length, stretched)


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
        middle, reach = np.where(cancelled, start + length / 2, np.nan), length / (2 * np.sqrt(3))
        rate = _slope(hazard, middle - reach, step) + _slope(hazard, middle + reach, step)
        return np.where(cancelled, np.maximum(rate * length / 2, 0.0), added)


def _slope(function: Callable[[Floats], Floats], at: Floats, step: Floats) -> Floats:
    near = function(at + step) - function(at - step)
    far = function(at + 2 * step) - function(at - 2 * step)
    return (8 * near - far) / (12 * step)
