"""The system's hazard, as the program sees it."""

from itertools import pairwise
from typing import Protocol

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.selection.methods.milp.formulation import Formulation, Sum
from maintopt.selection.options.knapsack import Linear, relax
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.shelves import Shelves

# Option-by-state values beyond which narrowing the ranges costs more than it saves.
_MOST_NARROWED = 300_000


class Hazard(Protocol):
    """Never above the true hazard, for any plan that could still be the best."""

    def floor(self) -> tuple[Floats, float]:
        """A weight per option, and a constant."""

    def express(self, formulation: Formulation) -> Sum:
        """At least as tight as the floor, and exact wherever it has been refined."""

    def narrow(self, open_: Bools, regrets: Floats, slack: float, likely: Ints) -> None:
        """Learns that a better plan has only open options, with regrets that sum to `slack`."""

    def refine(self, choice: Ints, tolerance: float) -> bool:
        """Becomes exact at `choice`, and says whether that changed anything."""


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
    refined at each answer until they are exact there.
    """

    def __init__(self, menu: Menu, added: Floats, state_chances: Floats, ranges: Floats) -> None:
        """`ranges` has a row of lower and a row of upper limits on E."""
        self.ranges = ranges.copy()
        self._menu, self._added, self._chances = menu, added, state_chances
        self._base = np.minimum(menu.hazard, 1e9)
        self._knots: list[list[float]] = [[] for _ in state_chances]
        self._tangents = [self._survival(self.ranges[0])]

    def floor(self) -> tuple[Floats, float]:
        slopes, (per_loss, constant) = self._chords(), self._tangent(self._tangents[0])
        weights = self._base + self._added @ (slopes * per_loss)
        return weights, constant - per_loss * float(slopes @ self.ranges[0])

    def express(self, formulation: Formulation) -> Sum:
        (low, high), slopes = self.ranges, self._chords()
        knots = [
            sorted(k for k in ks if a < k < b)
            for ks, a, b in zip(self._knots, low, high, strict=True)
        ]
        slopes[[bool(inner) for inner in knots]] = 0.0
        loss = formulation.total(self._added @ slopes) + Sum(constant=-float(slopes @ low))
        for state, inner in enumerate(knots):
            if inner:
                loss += self._piecewise(
                    formulation, state, np.array([low[state], *inner, high[state]])
                )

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
        shelves, states = Shelves(self._menu.count(open_)), len(self._chances)
        signed = np.hstack([self._added[open_], -self._added[open_]])
        least = shelves.least(signed).sum(axis=0)
        if slack < np.inf and signed.size <= _MOST_NARROWED:
            budget = Linear(regrets[open_, None]).beyond(slack)
            least = relax(shelves, np.ones(signed.shape, bool), Linear(signed), [budget]).bound
        low = np.clip(least[:states], *self.ranges)
        self.ranges = np.array([low, np.clip(-least[states:], low, self.ranges[1])])
        self._tangents[0] = self._survival(np.clip(self._added[likely].sum(axis=0), *self.ranges))

    def refine(self, choice: Ints, tolerance: float) -> bool:
        added = np.clip(self._added[choice].sum(axis=0), *self.ranges)
        survival, changed = self._survival(added), False
        allowed = tolerance * float(self._base[choice].sum() + survival.hazard)
        for state, knots in enumerate(self._knots):
            low, high = self.ranges[:, state]
            points = np.array(sorted({low, high, *(k for k in knots if low < k < high)}))
            error = self._loss(state, added[state]) - np.interp(
                added[state], points, self._loss(state, points)
            )
            if error > allowed * survival.works / len(added):
                knots.append(float(added[state]))
                changed = True
        ratios = np.array(
            [survival.gain_over(tangent) / tangent.works for tangent in self._tangents]
        )
        if (ratios - np.log1p(np.maximum(ratios, -0.99))).min() > allowed:
            self._tangents.append(survival)
            changed = True
        return changed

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
