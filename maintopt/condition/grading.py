"""Which grade each graded component is in today, and its chance to last any time more."""

from collections.abc import Sequence

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.ragged import Ragged
from maintopt.condition.models.grades import repaired, stays_in, transitions
from maintopt.scenario.components import Component, Reading


class Grading:
    """It has a row for each point, with the shares of the grades that work at a known age."""

    def __init__(self, components: Sequence[Component]) -> None:
        self._points = Ragged.of(np.array([len(component.points) for component in components]))
        owned = [(component, point) for component in components for point in component.points]
        self._size = np.array([len(component.grades) - 1 for component, _ in owned])
        # Shorter scales start further in, so that failure follows the last column in every row.
        self._rates = np.ones((len(owned), self._size.max()))
        self._shares, self._known_at = np.zeros_like(self._rates), np.zeros(len(owned))
        for row, (component, point) in enumerate(owned):
            self._rates[row, -self._size[row] :] = 1 / np.array(stays_in(component.parameters))
            reading = point.reading or Reading(0.0, 0.0)
            self._shares[row, int(reading.level) - self._size[row]] = 1.0
            self._known_at[row] = reading.age
        for turn in range(max(len(point.repairs) for _, point in owned)):
            due = {n: p.repairs[turn] for n, (_, p) in enumerate(owned) if len(p.repairs) > turn}
            self._repair(due)

    def shares(self, rows: Ints, age: Floats) -> Floats:
        """Of each grade at that age, given that the point still works then."""
        moved = _moved(self._shares[rows], self._rates[rows], age - self._known_at[rows])[0]
        with np.errstate(invalid="ignore"):
            return moved / moved.sum(axis=1, keepdims=True)

    def added_hazard(self, components: Ints, age: Floats, length: Floats) -> Floats:
        """−ln of the chance to last `length` more, having lasted to `age`."""
        each, rows = self._points.pick(components)
        shares = self.shares(rows, age[each.owner])
        return each.sum(hazard_from(shares, self._rates[rows], length[each.owner]))

    def _repair(self, due: dict[int, tuple[float, float]]) -> None:
        rows, ages = np.array([*due]), np.array([age for age, _ in due.values()])
        for row, shares in zip(due, self.shares(rows, ages), strict=True):
            size, (self._known_at[row], restores) = self._size[row], due[row]
            after = repaired(np.arange(size), restores, size)
            self._shares[row, -size:] = np.bincount(after, shares[-size:], size)


def hazard_from(shares: Floats, rates: Floats, length: Floats) -> Floats:
    """For units that are in the grades with these chances. Neither chance is 1 less the other."""
    with_failure = np.pad(rates, ((0, 0), (0, 1)))
    fails = (shares * _each_once(with_failure, length, False)[:, :-1, -1]).sum(axis=1)
    with np.errstate(all="ignore"):
        hazard = -np.log1p(-fails)
        if (likely := ~(fails < 0.5)).any():
            moved, discount = _moved(shares[likely], rates[likely], length[likely])
            hazard[likely] = discount * length[likely] - np.log(moved.sum(axis=1))
    return hazard


def _moved(shares: Floats, rates: Floats, time: Floats) -> tuple[Floats, Floats]:
    """The shares after the time, times exp(discount × time); and that discount."""
    moved, discount, best = shares.copy(), np.zeros(len(time)), (shares > 0).argmax(axis=1)
    for first in np.unique(best[time > 0]).tolist():
        # The grades that are left behind must not set the discount.
        (rows,) = np.nonzero((best == first) & (time > 0))
        chances = _each_once(rates[rows, first:], time[rows], True)
        with np.errstate(invalid="ignore"):
            moved[rows, first:] = (shares[rows, None, first:] @ chances)[:, 0]
        discount[rows] = rates[rows, first:].min(axis=1)
    return moved, discount


def _each_once(rates: Floats, time: Floats, is_discounted: bool) -> Floats:
    """Units of one type, over one mission, share their matrix."""
    cases, case = np.unique(np.column_stack([time, rates]), axis=0, return_inverse=True)
    rates = cases[:, 1:]
    return transitions(rates, cases[:, 0], rates.min(axis=1) * is_discounted)[case.ravel()]
