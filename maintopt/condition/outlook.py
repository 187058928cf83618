"""The chance that each of many components lasts any time more, given what is known of it."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.condition.catalogue import FIXED, MODELS
from maintopt.condition.models.declaration import Lifetime, Process
from maintopt.condition.state import distance_to_threshold, information
from maintopt.scenario.components import Component

_FAILED = "failed"


class Outlook:
    """`rows` picks components by position, and may name one many times, each with its own time."""

    def __init__(self, components: Sequence[Component]) -> None:
        kinds = [_FAILED if information(c) == "failed" else c.model for c in components]
        self._kinds = list(dict.fromkeys(kinds))
        self._kind = np.array([self._kinds.index(kind) for kind in kinds], dtype=np.intp)
        self._parameters = {
            name: np.array([c.parameters.get(name, np.nan) for c in components])
            for name in {name for component in components for name in component.parameters}
        }
        self._age = np.array([c.age for c in components])
        # Without a reading the level is known at one age only: `initial`, when it was new.
        self._read_at = np.array([c.reading.age if c.reading else 0.0 for c in components])
        self._distance = np.array([distance_to_threshold(c) for c in components])
        self._is_new = np.array([c.state == "new" for c in components], dtype=bool)
        self.has_failed = np.array([kind == _FAILED for kind in kinds], dtype=bool)
        # A fixed model has one chance for the mission, and says nothing of any other time.
        self.is_fixed = np.array([kind == FIXED for kind in kinds], dtype=bool)

    def __len__(self) -> int:
        return len(self._kind)

    def chances(self, duration: float) -> Chances:
        return self.over_time(np.array([duration])).pick(np.s_[:, 0])

    def over_time(self, times: Floats) -> Chances:
        """A row per component, and a column per time."""
        rows, lengths = np.repeat(np.arange(len(self)), len(times)), np.tile(times, len(self))
        hazard = np.where((lengths == 0) & ~self.has_failed[rows], 0.0, self.hazard(lengths, rows))
        chances = Chances.from_hazard(hazard.reshape(len(self), len(times)))
        if self.is_fixed.any():
            fails = self._fixed_failure_probability()[self.is_fixed, None]
            chances.put(self.is_fixed, Chances(1 - fails, fails))
        return chances

    def hazard(
        self, duration: ArrayLike, rows: Ints | None = None, after: ArrayLike = 0.0
    ) -> Floats:
        """−ln of the chance to last `duration`, having lasted `after`. NaN for a fixed model."""
        rows = np.arange(len(self)) if rows is None else rows
        length, start = (
            np.broadcast_to(np.asarray(t, float), rows.shape) for t in (duration, after)
        )
        hazard = np.where(self.has_failed[rows], np.inf, np.nan)
        for number, name in enumerate(self._kinds):
            if name in MODELS and (alike := self._kind[rows] == number).any():
                own = rows[alike]
                age = self._age[own] + start[alike]
                hazard[alike] = self._added(MODELS[name], own, age, length[alike])
        return hazard

    def _added(self, model: Lifetime | Process, rows: Ints, age: Floats, length: Floats) -> Floats:
        parameters = [self._parameters[name][rows] for name in model.parameters]
        if isinstance(model, Lifetime):
            age = np.where(model.is_ageless(*parameters), 0.0, age)
            return added_hazard(lambda time: model.hazard(time, *parameters), age, length)
        power, read_at = self._parameters["power"][rows], self._read_at[rows]
        return added_hazard(
            lambda time: model.hazard(time, self._distance[rows], *parameters),
            process_time(read_at, age - read_at, power),
            process_time(age, length, power),
        )

    def _fixed_failure_probability(self) -> Floats:
        worn, new = (self._parameters[f"{when}failure_probability"] for when in ("", "new_"))
        return np.where(self._is_new, new, worn)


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
        middle, reach = start + length / 2, length / (2 * np.sqrt(3))
        rate = _slope(hazard, middle - reach, step) + _slope(hazard, middle + reach, step)
        return np.where(cancelled, np.maximum(rate * length / 2, 0.0), added)


def _slope(function: Callable[[Floats], Floats], at: Floats, step: Floats) -> Floats:
    near = function(at + step) - function(at - step)
    far = function(at + 2 * step) - function(at - 2 * step)
    return (8 * near - far) / (12 * step)
