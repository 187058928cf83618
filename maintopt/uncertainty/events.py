"""When each component fails in random missions: by itself, or by a common cause."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from maintopt.common.chances import Floats
from maintopt.condition.catalogue import FIXED
from maintopt.condition.models import fixed
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import information
from maintopt.scenario.components import Component
from maintopt.scenario.logic import CommonCause
from maintopt.uncertainty.sampling import failure_times

NO_CAUSE = -1
# The shares of the mission at which a hazard is tabulated. It may bend sharply at the start.
_GRID = np.union1d(np.linspace(0, 1, 513), np.geomspace(1e-9, 0.05, 100))
# It stands for an infinite hazard, which could not be subtracted from.
_CERTAIN = 1e100


class Failure(NamedTuple):
    """For each run. A time is infinite if it never comes, and negative if it came before.

    A cause is a component's position, or the number of components plus a common cause's.
    """

    time: Floats
    cause: NDArray[np.int32] | int


def caused(time: Floats, failures: Sequence[Failure]) -> Failure:
    """A failure at these times, put down to the first of `failures` that came just then."""
    cause = np.full(len(time), NO_CAUSE, np.int32)
    for failure in reversed(failures):
        # Arithmetic is several times as quick as a masked copy.
        cause += (failure.time == time) * (failure.cause - cause)
    return Failure(time, cause)


def first_of(*failures: Failure) -> Failure:
    return caused(np.min([failure.time for failure in failures], axis=0), failures)


class _Exposure(NamedTuple):
    """The span in which a failure would count, and the hazard that is added over it."""

    start: Floats
    end: Floats
    hazard: Floats
    # The hazard from today, on the grid. With none, it grows evenly.
    curve: Floats | None = None


@dataclass(frozen=True)
class Events:
    """`called` has the instant of the demand, for each component that waits for one.

    The time of a component `in_standby` counts from when it is started.
    """

    components: Sequence[Component]
    common_causes: Sequence[CommonCause]
    duration: float
    called: Mapping[int, Floats]
    in_standby: frozenset[int]
    runs: int
    random: Generator

    def failures(self) -> list[Failure]:
        """Of each component, leaving its parts and its starting aside."""
        members = {member for group in self.common_causes for member in group.members}
        exposures = {index: self._exposure(index) for index in members if self._works(index)}
        shocks = [_shock(group, exposures) for group in self.common_causes]
        shared: dict[int, Floats] = {}
        for struck, shock in filter(None, shocks):
            shared |= {member: shared.get(member, 0.0) + shock.hazard for member in struck}
        failures = [
            Failure(self._own_times(index, exposures.get(index), shared.get(index)), index)
            for index in range(len(self.components))
        ]
        causes = enumerate(zip(self.common_causes, shocks, strict=True), len(self.components))
        for cause, (group, found) in causes:
            if found:
                self._strike(failures, found[0], Failure(self._times(found[1]), cause))
            elif group.shares:
                self._fail_in_sets(failures, group, exposures, cause)
        return failures

    def _works(self, index: int) -> bool:
        return information(self.components[index]) != "failed"

    def _own_times(self, index: int, exposure: _Exposure | None, shared: Floats | None) -> Floats:
        """`shared` is the hazard that its shocks take from it."""
        component, is_called = self.components[index], index in self.called
        if not self._works(index):
            return np.full(self.runs, -1.0 - index)
        if exposure and shared is not None:
            return self._times(exposure, np.maximum(exposure.hazard - shared, 0.0))
        is_in_a_block = is_called or index in self.in_standby
        if (is_called and component.test_interval) or (is_in_a_block and component.model == FIXED):
            return self._times(self._exposure(index))
        times = failure_times(component, self.duration, self.runs, self.random)
        return np.where(times > self.called.get(index, self.duration), np.inf, times)

    def _exposure(self, index: int) -> _Exposure:
        component, start = self.components[index], np.zeros(1)
        outlook, end = Outlook([component]), self.called.get(index, start + self.duration)
        if component.model == FIXED:
            hazard = outlook.chances(self.duration).hazard
            return _Exposure(start, end, np.minimum(hazard, _CERTAIN))
        if index in self.called and component.test_interval:
            start = np.floor(end / component.test_interval) * component.test_interval
        grid = _GRID * self.duration
        curve = np.append(0.0, outlook.hazard(grid[1:], np.zeros(len(grid) - 1, np.intp)))
        curve = np.maximum.accumulate(np.where(curve < _CERTAIN, curve, _CERTAIN * (1 + _GRID)))
        added = np.interp(end, grid, curve) - np.interp(start, grid, curve)
        return _Exposure(start, end, added, curve)

    def _times(self, exposure: _Exposure, hazard: Floats | None = None) -> Floats:
        """Of the first failure in the span. Another `hazard` scales its own evenly."""
        start, end, whole, curve = exposure
        luck = self.random.exponential(size=self.runs)
        with np.errstate(all="ignore"):
            used = luck / (whole if hazard is None else hazard)
            if curve is None:
                times = start + used * (end - start)
            else:
                grid = _GRID * self.duration
                times = np.interp(np.interp(start, grid, curve) + used * whole, curve, grid)
        return np.where(used < 1, np.clip(times, start, end), np.inf)

    def _strike(self, failures: list[Failure], struck: Sequence[int], strike: Failure) -> None:
        at_the_start = Failure(np.where(strike.time < np.inf, 0.0, np.inf), strike.cause)
        for member in struck:
            felt = at_the_start if member in self.in_standby else strike
            failures[member] = first_of(felt, failures[member])

    def _fail_in_sets(
        self,
        failures: list[Failure],
        group: CommonCause,
        exposures: Mapping[int, _Exposure],
        cause: int,
    ) -> None:
        """Open-PSA's groups share out probabilities, among every set of members."""
        chances = {m: -math.expm1(-exposures[m].hazard[0]) for m in group.members if m in exposures}
        for member in chances:
            is_kept = self.random.random(self.runs) < group.shares[0]
            time, own_cause = failures[member]
            failures[member] = Failure(np.where(is_kept, time, np.inf), own_cause)
        for size, share in enumerate(group.shares[1:], start=2):
            for members in combinations(group.members, size) if share else ():
                # Those that work keep their part in a set whose others have failed already.
                struck = [member for member in members if member in chances]
                chance = share * math.prod(chances[m] ** (1 / len(struck)) for m in struck)
                times = fixed.sampler(self.random, self.runs, self.duration, chance)
                self._strike(failures, struck, Failure(times, cause))


def _shock(
    group: CommonCause, exposures: Mapping[int, _Exposure]
) -> tuple[list[int], _Exposure] | None:
    """The members that it would fail, and its own exposure. One left alone has no shock."""
    struck = [member for member in group.members if member in exposures]
    if len(struck) < 2 or not group.beta:
        return None
    spans = [exposures[member] for member in struck]
    hazard = reduce(np.multiply, (span.hazard ** (1 / len(spans)) for span in spans))
    start = reduce(np.maximum, (span.start for span in spans))
    return struck, _Exposure(start, spans[0].end, group.beta * hazard)
