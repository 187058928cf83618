"""Common causes: how their members' hazards divide into shocks and what each keeps as its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from maintopt.behaviour.conditions import Cases
from maintopt.common.chances import Chances, Floats
from maintopt.scenario.logic import CommonCause


@dataclass(frozen=True)
class Shock:
    """An event that fails these members of the cause with this number."""

    event: int
    cause: int
    members: tuple[int, ...]
    # Whether its hazard is taken out of its members', so that each depends on all the others.
    is_beta: bool

    @property
    def events(self) -> tuple[int, ...]:
        return (self.event,)

    @property
    def components(self) -> tuple[int, ...]:
        return self.members

    def chances(self, cases: Cases, times: Floats) -> Chances:
        return Chances.from_hazard(_from_today(cases, times).shock(self)[None])


@dataclass(frozen=True)
class OwnFailure:
    """A component's failure by itself, apart from the shocks that can strike it."""

    component: int
    shocks: tuple[Shock, ...]

    @property
    def events(self) -> tuple[int, ...]:
        return (self.component,)

    @property
    def components(self) -> tuple[int, ...]:
        others = (member for shock in self.shocks if shock.is_beta for member in shock.members)
        return tuple(dict.fromkeys([self.component, *others]))

    def chances(self, cases: Cases, times: Floats) -> Chances:
        return Chances.from_hazard(_from_today(cases, times).own(self)[None])


def list_shocks(causes: Sequence[CommonCause], first_event: int) -> list[Shock]:
    struck = []
    for number, cause in enumerate(causes):
        if not cause.shares:
            struck.append((number, cause.members, True))
        for size, share in enumerate(cause.shares[1:], start=2):
            sets = combinations(cause.members, size) if share else ()
            struck += [(number, members, False) for members in sets]
    return [Shock(event, *each) for event, each in enumerate(struck, start=first_event)]


class Division:
    """Divides the hazards that `whole` gives, at their best or worst, for any component.

    Where a member's condition is undecided, each result is the least that it could be.
    """

    def __init__(self, cases: Cases, whole: Callable[[int, bool], Floats]) -> None:
        self._causes, self.whole = cases.description.common_causes, cache(whole)
        self._shocks: dict[tuple[Shock, bool], Floats] = {}

    def own(self, failure: OwnFailure) -> Floats:
        hazard = self.whole(failure.component, False)
        is_working = np.isfinite(hazard)
        with np.errstate(all="ignore"):
            for cause in {shock.cause for shock in failure.shocks if not shock.is_beta}:
                hazard = -np.log1p(self._causes[cause].shares[0] * np.expm1(-hazard))
            taken = sum(self.shock(shock, worst=True) for shock in failure.shocks if shock.is_beta)
            return np.where(is_working, np.maximum(hazard - taken, 0.0), np.inf)

    def shock(self, shock: Shock, worst: bool = False) -> Floats:
        if (shock, worst) not in self._shocks:
            with np.errstate(all="ignore"):
                self._shocks[shock, worst] = self._shock(shock, worst)
        return self._shocks[shock, worst]

    def _shock(self, shock: Shock, worst: bool) -> Floats:
        cause = self._causes[shock.cause]
        low, high = (
            np.array([self.whole(m, side) for m in shock.members]) for side in (False, True)
        )
        hazards, taking_part = high if worst else low, np.isfinite(low)
        count = taking_part.sum(axis=0)
        logs = np.log(hazards if shock.is_beta else -np.expm1(-hazards))
        mean = np.exp(np.where(taking_part, logs, 0.0).sum(axis=0) / np.maximum(count, 1))
        if shock.is_beta:
            hazard = np.where(count > 1, cause.beta * mean, 0.0)
        else:
            hazard = -np.log1p(-cause.shares[len(shock.members) - 1] * mean * (count > 0))
        # With a member that may or may not be left failed, nothing is known of the mean.
        is_open = (taking_part & np.isinf(high)).any(axis=0)
        return np.where(is_open, np.inf if worst else 0.0, hazard)


def _from_today(cases: Cases, times: Floats) -> Division:
    return Division(cases, lambda component, worst: cases.hazard(component, times, worst=worst))


def over_the_mission(cases: Cases) -> Division:
    return _from_today(cases, np.array([cases.description.mission.duration]))
