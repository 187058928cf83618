"""An on-demand block: the mean, over the mission, of the chance that it is down."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from maintopt.behaviour.causes import Division, OwnFailure, Shock
from maintopt.behaviour.conditions import Cases
from maintopt.behaviour.gates import Part
from maintopt.behaviour.refining import refined
from maintopt.common import size_limits
from maintopt.common.chances import Chances, Floats
from maintopt.common.errors import refusal

_GAUSS_POINTS, _GRIDS, _MOST_INSTANTS = 8, 11, 1 << 20


@dataclass(frozen=True)
class OnDemand:
    """The events of `inside` are components, shocks, and events that are given."""

    inside: Part
    components: Mapping[int, OwnFailure]
    shocks: Mapping[int, Shock]
    slow_steps = 0

    def chances(self, cases: Cases, times: Floats) -> Chances:
        """A row per case. The mission makes one demand, so the chance is the same at all times."""
        tests = self._tests(cases)
        instants = [(len(tests) - 1) * _GAUSS_POINTS << grid for grid in range(_GRIDS)]
        sizes = [len(self.inside.events) * count for count in instants if count <= _MOST_INSTANTS]
        mean = refined(partial(self._mean, tests), cases, sizes)
        return Chances(*(side.repeat(len(times), axis=1) for side in mean))

    def _tests(self, cases: Cases) -> Floats:
        """The times at which anything is tested, with the mission's start and end."""
        description, times = cases.description, list[Floats]([np.zeros(1)])
        duration, tested = description.mission.duration, description.components
        for interval, name in {
            tested[c].test_interval: tested[c].id for c in self.components
        }.items():
            if interval and duration / interval + sum(map(len, times)) > size_limits.PROOF_TESTS:
                raise refusal(
                    f"With {name} tested every {interval:g} {description.time_unit}, its block has "
                    f"more than {size_limits.PROOF_TESTS:,} tests in the mission.",
                    "Check the unit of test_interval. For a unit that is watched all the time, "
                    "give its unavailability with the fixed model.",
                    description.setting("components"),
                )
            if interval:
                times.append(interval * np.arange(math.ceil(duration / interval), dtype=float))
        edges = np.sort(np.concatenate([*times, [duration]]))
        return edges[np.diff(edges, prepend=-duration) > 1e-12 * duration]

    def _mean(self, tests: Floats, cases: Cases, grid: int) -> Chances:
        shares, weights = _rule(grid)
        start, length = tests[:-1, None], np.diff(tests)[:, None]

        def since_its_test(component: int, worst: bool) -> Floats:
            interval = cases.description.components[component].test_interval
            last = (start + length / 2) // interval * interval if interval else 0 * start
            since = np.maximum(start - last, 0) + length * shares
            return cases.hazard(component, since.ravel(), last.repeat(len(shares)), worst)

        division = Division(cases, since_its_test)

        def hazard(event: int) -> Floats:
            if event in cases.given:
                shape = len(cases), len(start) * len(shares)
                return np.full(shape, np.inf if cases.given[event] else 0.0)
            if event in self.shocks:
                return division.shock(self.shocks[event])
            return division.own(self.components[event]) + cases.starts(event)

        down = self.inside.chances([hazard(event) for event in self.inside.events])
        return Chances(*(side @ (length * weights).reshape(-1, 1) / tests[-1] for side in down))


@cache
def _rule(grid: int) -> tuple[Floats, Floats]:
    """Gauss's on 0 to 1, in the root of time: just after a test, a hazard can rise as a root."""
    points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    panels = 1 << grid
    root = ((np.arange(panels)[:, None] + (1 + points) / 2) / panels).ravel()
    return root**2, root * np.tile(weights, panels) / panels
