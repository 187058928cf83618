"""The chance that each of many components lasts any time more, given what is known of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.condition.catalogue import FIXED, GRADES, MODELS, has_a_threshold
from maintopt.condition.conditioning import added_hazard
from maintopt.condition.grading import Grading
from maintopt.condition.models.declaration import Lifetime
from maintopt.condition.state import information
from maintopt.condition.wear import Wear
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
        # For each model with a level, its components, and the place of each component among those.
        self._wear: dict[str, Wear | Grading] = {}
        self._place = np.zeros(len(components), dtype=np.intp)
        for number, name in enumerate(self._kinds):
            if has_a_threshold(name):
                (alike,) = np.nonzero(self._kind == number)
                self._wear[name] = (Grading if name == GRADES else Wear)(
                    [components[row] for row in alike.tolist()]
                )
                self._place[alike] = np.arange(len(alike))
        self._is_new = np.array([c.state == "new" for c in components], dtype=bool)
        self.has_failed = np.array([kind == _FAILED for kind in kinds], dtype=bool)
        # A fixed model has one chance for the mission, and says nothing of any other time.
        self.is_fixed = np.array([kind == FIXED for kind in kinds], dtype=bool)

    def __len__(self) -> int:
        return len(self._kind)

    def chances(self, duration: float) -> Chances:
        return self.each_for(np.full(len(self), duration))

    def each_for(self, durations: Floats) -> Chances:
        """With a duration for each component."""
        chances = Chances.from_hazard(self.hazard(durations))
        if self.is_fixed.any():
            fails = self._fixed_failure_probability()[self.is_fixed]
            chances.put(self.is_fixed, Chances(1 - fails, fails))
        return chances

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
            if name not in (FIXED, _FAILED) and (alike := self._kind[rows] == number).any():
                own = rows[alike]
                age = self._age[own] + start[alike]
                hazard[alike] = self._added(name, own, age, length[alike])
        return hazard

    def _added(self, name: str, rows: Ints, age: Floats, length: Floats) -> Floats:
        model = MODELS.get(name)
        if not isinstance(model, Lifetime):
            return self._wear[name].added_hazard(self._place[rows], age, length)
        parameters = [self._parameters[parameter][rows] for parameter in model.parameters]
        age = np.where(model.is_ageless(*parameters), 0.0, age)
        return added_hazard(lambda time: model.hazard(time, *parameters), age, length)

    def _fixed_failure_probability(self) -> Floats:
        worn, new = (self._parameters[f"{when}failure_probability"] for when in ("", "new_"))
        return np.where(self._is_new, new, worn)
