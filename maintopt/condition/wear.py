"""Components of one process, as arrays: their points, and the states that each point may be in."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.ragged import Ragged
from maintopt.condition.catalogue import MODELS
from maintopt.condition.conditioning import added_hazard, process_time
from maintopt.condition.models.declaration import SPEED_CV, Process, Speed
from maintopt.scenario.components import Component

_STATES_AT_ONCE = 200_000


class States(NamedTuple):
    """Exact states: the point that each is of, its distance to go, and its `wear` in `time`."""

    point: Ints
    distance: Floats
    time: Floats
    wear: Floats

    def pick(self, index: Any) -> "States":
        return States(*(column[index] for column in self))


class Wear:
    """Arrays have a value for each point, component after component. Times are the process's."""

    def __init__(self, components: Sequence[Component]) -> None:
        model = MODELS[components[0].model]
        assert isinstance(model, Process)
        self.model, self.of_components = model, Ragged.of([len(c.points) for c in components])
        owner, points = self.of_components.owner, [p for c in components for p in c.points]

        def column(name: str) -> Floats:
            return np.array([c.parameters.get(name, 0.0) for c in components])[owner]

        self.parameters = [column(name) for name in model.parameters]
        self.power, self.speed_cv = column("power"), column(SPEED_CV)
        self.threshold, initial = column("threshold"), column("initial")
        self.sign, self.span = np.sign(self.threshold - initial), np.abs(self.threshold - initial)
        self.age = np.array([c.age for c in components])[owner]
        # Without a reading the level is known at one age only: `initial`, when it was new.
        self.read_at = np.array([p.reading.age if p.reading else 0.0 for p in points])
        level = np.array([p.reading.level if p.reading else np.nan for p in points])
        self.distance = self.sign * (self.threshold - np.where(np.isnan(level), initial, level))

        self.of_points = Ragged.of([len(p.belief.weight) if p.belief else 1 for p in points])
        point = self.of_points.owner
        self.weight = np.ones(len(point))
        self.states = States(
            point, self.distance[point], np.zeros(len(point)), np.zeros(len(point))
        )
        for each, first, span in zip(points, self.of_points.firsts, self.span, strict=True):
            if belief := each.belief:
                own = np.s_[first : first + len(belief.weight)]
                self.weight[own], self.states.distance[own] = (
                    belief.weight,
                    span - each.kept * belief.worn,
                )
                self.states.time[own], self.states.wear[own] = belief.time, belief.wear

    @cached_property
    def unseen(self) -> Floats:
        """The time from each point's last reading until today."""
        return process_time(self.read_at, self.age - self.read_at, self.power)

    def added_hazard(self, rows: Ints, age: Floats, length: Floats) -> Floats:
        """−ln of the chance that each of these components lasts `length`, from this age."""
        of_rows, points = self.of_components.pick(rows)
        return of_rows.sum(self.added_at_points(points, age[of_rows.owner], length[of_rows.owner]))

    def added_at_points(self, points: Ints, age: Floats, length: Floats) -> Floats:
        read_at, power = self.read_at[points], self.power[points]

        def since_the_reading(time: Floats) -> Floats:
            hazard = np.where(time > 0, self._hazard_so_far[points], 0.0)
            later = (time > 0) & (time != self.unseen[points])
            hazard[later] = self._mixed(time[later], points[later])
            return hazard

        start = process_time(read_at, age - read_at, power)
        return added_hazard(since_the_reading, start, process_time(age, length, power))

    def weights_today(self) -> Floats:
        """Of the states, given that each point has lasted since its reading."""
        groups, point = self.of_points, self.states.point
        hazard, (tested,) = (
            np.zeros(len(point)),
            np.nonzero(((self.unseen > 0) & (groups.counts > 1))[point]),
        )
        hazard[tested] = np.minimum(
            self.hazard(self.unseen[point[tested]], self.states.pick(tested)), 1e300
        )
        weight = self.weight * np.exp(groups.least(hazard)[point] - hazard)
        return weight / groups.sum(weight)[point]

    def hazard(self, time: Floats, states: States) -> Floats:
        """−ln of the chance that each state stays short of the threshold for so long."""
        is_ahead = states.distance > 0
        distance = np.where(is_ahead, states.distance, self.span[states.point])
        hazard = self._either(self.model.hazard, self.model.speeds.hazard, time, distance, states)
        return np.where(is_ahead, hazard, np.inf)

    def step_hazard(self, time: Floats, size: Floats, states: States, spared: bool) -> Floats:
        """−ln of the chance of a step short of `size`; if `spared`, on a path that never failed."""
        model, speeds = self.model, self.model.speeds
        if spared and model.spared_hazard and speeds.spared_hazard:
            pair = model.spared_hazard, speeds.spared_hazard
            return self._either(*pair, time, size, states, states.distance)
        is_possible = (size > 0) | (not model.never_steps_back)
        size = np.where(is_possible, size, self.span[states.point])
        hazard = self._either(model.step_hazard, speeds.step_hazard, time, size, states)
        return np.where(is_possible, hazard, np.inf)

    def speed_quantile(self, share: float, states: States) -> Floats:
        """As a multiple of the type's speed."""
        cv = self.speed_cv[states.point]
        speed, differs = np.ones(len(cv)), cv > 0
        own = states.pick(differs)
        parameters = (values[own.point] for values in self.parameters)
        known = Speed(cv[differs], own.time, own.wear)
        speed[differs] = self.model.speeds.quantile(share, known, *parameters)
        return speed

    @cached_property
    def _hazard_so_far(self) -> Floats:
        hazard, (points,) = np.zeros(len(self.age)), np.nonzero(self.unseen > 0)
        hazard[points] = self._mixed(self.unseen[points], points)
        return hazard

    def _mixed(self, time: Floats, points: Ints) -> Floats:
        """Each point's hazard since its last reading, over all the states that it may be in."""
        if len(self.weight) == len(self.age):
            return self.hazard(time, self.states.pick(points))
        mixed = np.empty(len(points))
        parts = 1 + self.of_points.counts[points].sum() // _STATES_AT_ONCE
        for part in np.array_split(np.arange(len(points)), parts):
            groups, states = self.of_points.pick(points[part])
            hazard = self.hazard(time[part][groups.owner], self.states.pick(states))
            weight, least = self.weight[states], np.minimum(groups.least(hazard), 1e300)
            # Beyond the least hazard, the chance of either outcome keeps its full precision.
            extra = hazard - least[groups.owner]
            fails, works = (groups.sum(weight * x) for x in (-np.expm1(-extra), np.exp(-extra)))
            mixed[part] = least - np.where(fails < 0.5, np.log1p(-fails), np.log(works))
        return mixed

    def _either(
        self,
        plain: Callable[..., Floats],
        at_own_speed: Callable[..., Floats],
        time: Floats,
        size: Floats,
        states: States,
        *last: Floats,
    ) -> Floats:
        cv, values = self.speed_cv[states.point], np.empty(len(size))
        for function, chosen in ((plain, cv == 0), (at_own_speed, cv != 0)):
            if chosen.any():
                at = np.s_[:] if chosen.all() else chosen
                own = states.pick(at)
                known = [Speed(cv[at], own.time, own.wear)] * (function is at_own_speed)
                more = [*(column[own.point] for column in self.parameters), *(x[at] for x in last)]
                with np.errstate(all="ignore"):
                    values[at] = function(time[at], size[at], *known, *more)
        return values
