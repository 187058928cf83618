"""The system's hazard, as the program sees it."""

from itertools import pairwise
from typing import Protocol

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.selection.methods.milp.formulation import Formulation
from maintopt.selection.methods.milp.sums import Sum
from maintopt.selection.options.knapsack import Linear, relax
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.shelves import Shelves
from maintopt.selection.options.supplies import Supplied

# Option-by-state values beyond which narrowing the ranges costs more than it saves.
_MOST_NARROWED = 60_000
_KNOTS_A_ROUND = 4


class Hazard(Protocol):
    """Never above the true hazard, for any plan that could still be the best."""

    def floor(self) -> tuple[Floats, float]:
        """A weight per option, and a constant."""

    def express(self, formulation: Formulation) -> Sum:
        """At least as tight as the floor, and tighter wherever it has been refined."""

    def narrow(self, open_: Bools, regrets: Floats, slack: float, likely: Ints) -> None:
        """Learns that a better plan has only open options, with regrets that sum to `slack`."""

    def refine(self, choice: Ints, tolerance: float) -> bool:
        """Comes closer at `choice`, if it is not within `tolerance`. Says whether it changed."""


class SeriesHazard:
    """Independent blocks in series: their hazards add, so there is nothing to approximate."""

    def __init__(self, menu: Menu) -> None:
        self._hazard = np.minimum(menu.hazard, 1e9)

    def floor(self) -> tuple[Floats, float]:
        return self._hazard, 0.0

    def express(self, formulation: Formulation) -> Sum:
        return formulation.total(self._hazard)

    def narrow(self, open_: Bools, regrets: Floats, slack: float, likely: Ints) -> None:
        pass

    def refine(self, choice: Ints, tolerance: float) -> bool:
        return False


class SuppliedHazard:
    """Stages on shared supplies: H = H₀ − ln Σ P(s)·exp(−E(s)), over the supplies' states s.

    H₀, with every supply working, and each state's added hazard E(s) are sums over the options.
    exp(−E) is bounded by chords over the range that E can have, and −ln by tangents. Both are
    refined at the answers where they are loose.
    """

    def __init__(self, supplied: Supplied, state_chances: Floats, open_: Bools) -> None:
        menu, self._added, self._chances = supplied.menu, supplied.added_hazard, state_chances
        self._supplied, self._menu = supplied, menu
        # A row of lower and a row of upper limits on E.
        self.ranges = supplied.added_range(open_)
        self._base = np.minimum(menu.hazard, 1e9)
        self._knots: dict[int, list[float]] = {}
        self._tangents = [self._survival(self.ranges[0])]

    def floor(self) -> tuple[Floats, float]:
        slopes, (per_loss, constant) = self._chords(), self._tangent(self._tangents[0])
        weights = self._base + self._added @ (slopes * per_loss)
        return weights, constant - per_loss * float(slopes @ self.ranges[0])

    def express(self, formulation: Formulation) -> Sum:
        low, slopes = self.ranges[0], self._chords()
        bent = {state: p for state in self._knots if len(p := self._points(state)) > 2}
        slopes[list(bent)] = 0.0
        loss = formulation.total(self._added @ slopes) + Sum(constant=-float(slopes @ low))
        for state, points in bent.items():
            loss += self._piecewise(formulation, state, points)

        first, *others = (
            loss * slope + Sum(constant=c) for slope, c in map(self._tangent, self._tangents)
        )
        if others:
            unit = 1e-3 * max(float(tangent.hazard) for tangent in self._tangents)
            above = Sum(formulation.program.add_variables(1, 1e9, whole=False), np.array([unit]))
            for other in others:
                formulation.at_most(other + (first + above) * -1, 0)
            first += above
        return formulation.total(self._base) + first

    def narrow(self, open_: Bools, regrets: Floats, slack: float, likely: Ints) -> None:
        low, high = self._supplied.added_range(open_)
        self._confine(slice(None), low, high)
        if slack < np.inf:
            low, high = self.ranges
            doubt = self._chances * np.exp(-low) * np.minimum(high - low, 1) ** 2
            states = np.argsort(-doubt, kind="stable")[: 1 + _MOST_NARROWED // int(open_.sum())]
            added = self._added[np.ix_(open_, states)]
            signed, budget = np.hstack([added, -added]), Linear(regrets[open_, None]).beyond(slack)
            shelves = Shelves(self._menu.count(open_))
            least = relax(shelves, np.ones(signed.shape, bool), Linear(signed), [budget]).bound
            self._confine(states, least[: len(states)], -least[len(states) :])
        self._tangents[0] = self._survival(np.clip(self._added[likely].sum(axis=0), *self.ranges))

    def refine(self, choice: Ints, tolerance: float) -> bool:
        added = np.clip(self._added[choice].sum(axis=0), *self.ranges)
        survival, changed = self._survival(added), False
        allowed = tolerance * float(self._base[choice].sum() + survival.hazard)
        errors = self._loss(slice(None), added) - self._chords() * (added - self.ranges[0])
        for state in self._knots:
            points = self._points(state)
            below = np.interp(added[state], points, self._loss(state, points))
            errors[state] = self._loss(state, added[state]) - below
        if errors.sum() > allowed * survival.works:
            worst = np.argsort(-errors, kind="stable")[:_KNOTS_A_ROUND]
            for state in worst[errors[worst] > errors.max() / 100].tolist():
                self._knots.setdefault(state, []).append(float(added[state]))
            changed = True
        ratios = np.array(
            [survival.gain_over(tangent) / tangent.works for tangent in self._tangents]
        )
        if (ratios - np.log1p(np.maximum(ratios, -0.99))).min() > allowed:
            self._tangents.append(survival)
            changed = True
        return changed

    def _confine(self, states: Ints | slice, low: Floats, high: Floats) -> None:
        low = np.clip(low, *self.ranges[:, states])
        self.ranges[:, states] = low, np.clip(high, low, self.ranges[1, states])

    def _points(self, state: int) -> Floats:
        """The ends of a state's chords."""
        low, high = self.ranges[:, state]
        return np.unique([low, high, *(k for k in self._knots.get(state, ()) if low < k < high)])

    def _survival(self, added: Floats) -> Chances:
        """The chance of coming through the supplies' states, given each one's added hazard."""
        works, fails = (self._chances @ side for side in Chances.from_hazard(added))
        return Chances(np.maximum(works, 1e-100), fails)

    def _loss(self, state: int | slice, added: Floats) -> Floats:
        """How far a state's share of the survival is below its highest."""
        low = self.ranges[0, state]
        return np.asarray(self._chances[state] * np.exp(-low) * -np.expm1(low - added))

    def _chords(self) -> Floats:
        low, high = self.ranges
        return self._loss(slice(None), high) / np.maximum(high - low, 1e-300)

    def _tangent(self, at: Chances) -> tuple[float, float]:
        """−ln(survival) is at least slope × loss + constant."""
        shortfall = at.gain_over(self._survival(self.ranges[0]))
        return float(1 / at.works), float(at.hazard + shortfall / at.works)

    def _piecewise(self, formulation: Formulation, state: int, points: Floats) -> Sum:
        """The loss along chords between `points`. A chord opens once the one before is used up."""
        program, pieces = formulation.program, len(points) - 1
        used = program.add_variables(pieces, whole=False)
        for (earlier, later), opens in zip(
            pairwise(used), program.add_variables(pieces - 1), strict=True
        ):
            program.add_row([later, opens], [1, -1], 0)
            program.add_row([opens, earlier], [1, -1], 0)
        added = formulation.total(self._added[:, state])
        formulation.at_most(added + Sum(used, -np.diff(points)), points[0])
        return Sum(used, np.diff(self._loss(state, points)))
