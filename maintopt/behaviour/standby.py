"""A standby block: some members run, and the others wait without ageing until they are called."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from maintopt.behaviour.causes import OwnFailure, over_the_mission
from maintopt.behaviour.conditions import Cases
from maintopt.behaviour.convolution import nodes, with_a_spare
from maintopt.behaviour.gates import Part
from maintopt.behaviour.refining import refined
from maintopt.common.chances import Chances, Floats

# How many grids to try, where the work grows with the nodes, and where with their square.
_GRIDS, _SQUARE_GRIDS = 10, 6


@dataclass(frozen=True)
class Standby:
    """A member's events are components, standby blocks inside it, and events that are given."""

    running: int
    members: tuple[Part, ...]
    components: Mapping[int, OwnFailure]
    nested: Mapping[int, "Standby"]

    @property
    def slow_steps(self) -> int:
        """How many of its integrals are needed at every time, which takes far more work."""
        inner = sum(1 + block.slow_steps for block in self.nested.values())
        return inner + len(self.members) - self.running - 1

    def chances(self, cases: Cases, times: Floats) -> Chances:
        """A row per case, and a column per time."""
        horizon = float(times.max())
        if self.slow_steps:
            sizes = [4 * len(nodes(grid)) ** 2 for grid in range(_SQUARE_GRIDS)]
        else:
            width = len(self.components) + 4 * len(times)
            sizes = [width * len(nodes(grid)) for grid in range(_GRIDS)]
        return refined(partial(self._lasting, horizon, times / horizon), cases, sizes)

    def _lasting(self, horizon: float, ends: Floats, cases: Cases, grid: int) -> Chances:
        lives = [self._life(member, horizon, cases, grid) for member in self.members]
        running = lives[: self.running]
        for number in range(self.running, len(lives)):
            started = Chances.from_hazard(sum(map(cases.starts, self._starters(number))))
            works, fails = lives[number]
            spare = Chances(started.works * works, started.fails + started.works * fails)
            until = ends if number + 1 == len(lives) else nodes(grid)
            running = [_once_for_like_rows(running, spare, grid, until)]
        return running[0]

    def _life(self, member: Part, horizon: float, cases: Cases, grid: int) -> Chances:
        def hazard(event: int) -> Floats:
            if event in cases.given:
                return np.full((len(cases), len(nodes(grid))), np.inf if cases.given[event] else 0)
            if event in self.nested:
                return self.nested[event]._lasting(horizon, nodes(grid), cases, grid).hazard
            return _own_hazard(self.components[event], cases, horizon * nodes(grid))

        return member.chances([hazard(event) for event in member.events])

    def _starters(self, member: int) -> Iterator[int]:
        """The components that must start when this member is called."""
        for event in self.members[member].events:
            if inner := self.nested.get(event):
                yield from (c for first in range(inner.running) for c in inner._starters(first))
            elif event in self.components:
                yield event


def _own_hazard(failure: OwnFailure, cases: Cases, times: Floats) -> Floats:
    hazard = cases.hazard(failure.component, times)
    if cases.conditions.is_fixed(failure.component):
        hazard = hazard * (times / cases.description.mission.duration)
    if not failure.shocks:
        return hazard
    division = over_the_mission(cases)
    with np.errstate(invalid="ignore", divide="ignore"):
        kept = division.own(failure) / division.whole(failure.component, False)
        return np.where(kept == 0, 0.0, hazard * np.nan_to_num(kept, nan=1.0))


def _once_for_like_rows(running: list[Chances], spare: Chances, grid: int, ends: Floats) -> Chances:
    """Many cases differ only in members that are called later."""
    if len(ends) == 1 or len(spare.fails) == 1:
        return with_a_spare(running, spare, grid, ends)
    firsts: dict[bytes, int] = {}
    rows = np.hstack([side for curve in (*running, spare) for side in curve])
    like = [firsts.setdefault(row.tobytes(), case) for case, row in enumerate(rows)]
    distinct, copies = np.unique(like, return_inverse=True)
    found = with_a_spare([c.pick(distinct) for c in running], spare.pick(distinct), grid, ends)
    return found.pick(copies)
