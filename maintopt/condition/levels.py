"""Where a degrading component's level may be, at some age after it was last known."""

from collections.abc import Callable

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.catalogue import MODELS
from maintopt.condition.models.declaration import Process
from maintopt.condition.outlook import process_time
from maintopt.condition.state import distance_to_threshold
from maintopt.scenario.components import Component, Reading

_HALVINGS = 56


class LevelForecast:
    """Quantiles are asked for by their hazard: −ln of the chance that wear is less than that."""

    def __init__(self, component: Component) -> None:
        model, parameters = MODELS[component.model], component.parameters
        assert isinstance(model, Process)
        self.start = component.reading or Reading(0.0, parameters["initial"])
        self._model, self._power = model, parameters["power"]
        self._parameters = [np.array([parameters[name]]) for name in model.parameters]
        self._distance = distance_to_threshold(component)
        self._sign = np.sign(parameters["threshold"] - parameters["initial"])
        self._span = abs(parameters["threshold"] - parameters["initial"])

    def at(self, ages: Floats, hazard: float) -> Floats:
        """At each age, taking no account of the threshold."""
        time = self._time_until(ages)

        def hazard_of(size: Floats) -> Floats:
            return self._model.step_hazard(time, size, *self._parameters)

        sizes = self._sizes(hazard_of, np.full(len(ages), hazard), 10 * self._span)
        return self.start.level + self._sign * np.where(time > 0, sizes, 0.0)

    def while_working(self, age: float, hazards: Floats) -> Floats:
        """At one age, given that the level has not reached the threshold by then."""
        time, model, distance = self._time_until(np.array([age])), self._model, self._distance

        def hazard_of(size: Floats) -> Floats:
            if model.spared_hazard:
                return model.spared_hazard(time, size, *self._parameters, distance)
            return model.step_hazard(time, size, *self._parameters)

        with np.errstate(all="ignore"):
            so_far = hazard_of(np.array([distance]))
        # The margin keeps a level from being rounded onto the threshold.
        furthest = distance - 1e-13 * (abs(self.start.level) + distance)
        return self.start.level + self._sign * self._sizes(hazard_of, so_far + hazards, furthest)

    def _time_until(self, ages: Floats) -> Floats:
        return process_time(np.array(self.start.age), ages - self.start.age, self._power)

    def _sizes(self, hazard_of: Callable[[Floats], Floats], hazards: Floats, most: float) -> Floats:
        low, high = np.zeros(len(hazards)), np.full(len(hazards), most)
        with np.errstate(all="ignore"):
            for _ in range(0 if self._model.never_steps_back else _HALVINGS):
                if not (too_high := hazard_of(low) < hazards).any():
                    break
                low = np.where(too_high, 2 * low - self._span, low)
            for _ in range(_HALVINGS):
                middle = (low + high) / 2
                beyond = hazard_of(middle) < hazards
                low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
        return (low + high) / 2
