"""Which grade each graded component is in today, and its chance to last any time more."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.ragged import Ragged
from maintopt.condition.models.grades import chances_over, repaired, stays_in, transitions
from maintopt.scenario.components import Component, Point, Reading


class Grading:
    """Of components whose types may have different grades."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._points = Ragged.of([len(component.points) for component in components])
        alike: dict[tuple[float, ...], list[Point]] = defaultdict(list)
        stays, places = [], []
        for component in components:
            own = tuple(stays_in(component.parameters))
            for point in component.points:
                stays.append(own)
                places.append(len(alike[own]))
                alike[own].append(point)
        numbers = {own: number for number, own in enumerate(alike)}
        self._chains = [Chain(own, points) for own, points in alike.items()]
        self._chain, self._place = np.array([numbers[own] for own in stays]), np.array(places)

    def added_hazard(self, components: Ints, age: Floats, length: Floats) -> Floats:
        """−ln of the chance to last `length` more, having lasted to `age`."""
        each, points = self._points.pick(components)
        hazard = np.empty(len(points))
        for number in np.unique(self._chain[points]).tolist():
            chain, own = self._chains[number], self._chain[points] == number
            shares = chain.shares(self._place[points[own]], age[each.owner[own]])
            hazard[own] = chain.hazard(shares, length[each.owner[own]])
        return each.sum(hazard)


class Chain:
    """Points with the same stays. Each is known by its shares of the working grades at some age."""

    def __init__(self, stays: Sequence[float], points: Sequence[Point]) -> None:
        self._stays, size = stays, len(stays)
        readings = [point.reading or Reading(0.0, 0.0) for point in points]
        self._shares = np.eye(size)[[int(reading.level) for reading in readings]]
        self._known_at = np.array([reading.age for reading in readings], dtype=float)
        for turn in range(max(len(point.repairs) for point in points)):
            (rows,) = np.nonzero([len(point.repairs) > turn for point in points])
            ages, restores = np.array([points[row].repairs[turn] for row in rows.tolist()]).T
            after = repaired(np.arange(size), restores[:, None], size)
            self._shares[rows] = (self.shares(rows, ages)[:, None] @ np.eye(size)[after])[:, 0]
            self._known_at[rows] = ages

    def shares(self, rows: Ints, age: Floats) -> Floats:
        """Of each grade at that age, given that the point still works then."""
        moved, _ = self._moved(self._shares[rows], age - self._known_at[rows])
        with np.errstate(invalid="ignore"):
            return moved / moved.sum(axis=1, keepdims=True)

    def hazard(self, shares: Floats, length: Floats) -> Floats:
        """For points with these shares. Neither chance is worked out as 1 less the other."""
        fails = (shares * chances_over(length, self._stays)[:, :-1, -1]).sum(axis=1)
        likely = ~(fails < 0.5)
        moved, discount = self._moved(shares[likely], length[likely])
        with np.errstate(all="ignore"):
            hazard = -np.log1p(-fails)
            hazard[likely] = discount * length[likely] - np.log(moved.sum(axis=1))
        return hazard

    def _moved(self, shares: Floats, time: Floats) -> tuple[Floats, Floats]:
        """The shares after the time, times exp(discount × time); and that discount."""
        moved, discount, best = shares.copy(), np.zeros(len(time)), (shares > 0).argmax(axis=1)
        for first in np.unique(best[time > 0]).tolist():
            # The grades that are left behind must not set the discount.
            rows, rates = (best == first) & (time > 0), 1 / np.array(self._stays[first:])
            chances, discount[rows] = transitions(rates, time[rows], rates.min()), rates.min()
            with np.errstate(invalid="ignore"):
                moved[rows, first:] = (shares[rows, None, first:] @ chances)[:, 0]
        return moved, discount


def grades_today(component: Component) -> Floats:
    """For each point, the chance of each grade that works, given that it does."""
    rows = np.arange(len(component.points))
    chain = Chain(stays_in(component.parameters), component.points)
    return chain.shares(rows, np.full(len(rows), component.age))
