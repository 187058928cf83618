"""Picks one option for each asset, for the least total loss within the budget.

A price on money gives a bound, a good choice, and each option's regret. Only options with a small
regret can be in a better choice, so the MILP sees those alone.
"""

import math
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from maintopt.chances import Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.options.shelves import Shelves
from maintopt.selection.query import FINE, PROOF
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Program, Terms

_FIRST_SHOWN, _GROWTH = 300, 4
_MOST_CHANGES = 10


class Choice(NamedTuple):
    """`options` has a position in each asset's list. No choice has less loss than `bound`."""

    options: list[int]
    loss: float
    bound: float


class Knapsack:
    """Each asset's options are (cost, loss) pairs, and its first is its cheapest."""

    def __init__(
        self, options: Sequence[Sequence[tuple[float, float]]], budget: float | None
    ) -> None:
        self._shelves = Shelves(np.array([len(listed) for listed in options]))
        self._asset, self._starts = self._shelves.front_of, self._shelves.starts
        self._cost, self._loss = np.array([pair for listed in options for pair in listed]).T
        self._room = allowance(budget)

    def _fits(self, choice: Ints) -> bool:
        return math.fsum(self._cost[choice]) <= self._room

    def priced(self, halvings: int = 60) -> tuple[float, Ints]:
        """The least price of money at which what each asset would buy fits, and that choice."""
        if self._fits(choice := self._buying(0.0)):
            return 0.0, choice
        low, high = -700.0, 400.0
        for _ in range(halvings):
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self._fits(self._buying(math.exp(middle))) else (middle, high)
            )
        choice = self._buying(math.exp(high))
        return math.exp(high), choice if self._fits(choice) else self._starts

    def within(self, budget: float) -> "Knapsack":
        other = copy(self)
        other._room = allowance(budget)
        return other

    def quick(self) -> list[int]:
        """A good choice, with no proof."""
        return (self._topped_up(self.priced(halvings=24)[1]) - self._starts).tolist()

    def regrets(self, price: float) -> tuple[Floats, float]:
        """No choice with an option has less loss than the bound plus that option's regret."""
        values = self._loss + price * self._cost
        least = self._shelves.least(values)
        charge = price and price * self._room
        return values - least[self._asset], math.fsum(least) - charge - 1e-14 * charge

    def solve(self, backend: Backend, clock: Clock, total: float) -> Choice:
        """`total` is the greatest loss there could be. The gap is on the nearer side of it."""
        price, start = self.priced()
        regrets, floor = self.regrets(price)
        best, bound, shown = self._topped_up(start), floor, _FIRST_SHOWN
        while not clock.out_of_time:
            loss = math.fsum(self._loss[best])
            size = max(min(loss, total - loss), 0.0)
            (open_,) = np.nonzero(
                (regrets <= loss - floor) & ~np.isin(np.arange(len(regrets)), start)
            )
            gap = size * (FINE if len(open_) <= _FIRST_SHOWN else PROOF / 4)
            if loss - bound <= gap:
                break
            open_ = open_[np.argsort(regrets[open_], kind="stable")]
            ceiling = floor + regrets[open_[shown]] if len(open_) > shown else loss
            found, above = self._search(
                backend, clock, start, open_[:shown], regrets, price, loss - floor, gap
            )
            if found is not None and math.fsum(self._loss[found]) < loss:
                best = found
            bound = max(bound, min(floor + above, ceiling))
            if len(open_) <= shown:
                break
            shown *= _GROWTH
        return self._choice(best, bound)

    def _choice(self, choice: Ints, bound: float) -> Choice:
        loss = math.fsum(self._loss[choice])
        return Choice((choice - self._starts).tolist(), loss, min(max(bound, 0.0), loss))

    def _buying(self, price: float) -> Ints:
        values = self._loss + price * self._cost
        (best,) = np.nonzero(values <= self._shelves.least(values)[self._asset])
        return best[np.searchsorted(best, self._starts)]

    def _topped_up(self, choice: Ints) -> Ints:
        """Spends what is left on the best single changes."""
        choice = choice.copy()
        for _ in range(_MOST_CHANGES):
            held, left = choice[self._asset], self._room - math.fsum(self._cost[choice])
            gains = np.where(
                self._cost - self._cost[held] <= left * (1 - 1e-12),
                self._loss[held] - self._loss,
                0,
            )
            if gains[option := gains.argmax()] <= 0:
                break
            choice[self._asset[option]] = option
        return choice

    def _search(
        self,
        backend: Backend,
        clock: Clock,
        start: Ints,
        options: Ints,
        regrets: Floats,
        price: float,
        span: float,
        gap: float,
    ) -> tuple[Ints | None, float]:
        """The best change from `start` among `options`, and a bound on its loss above the floor.

        That is its regrets plus the price of the money left over: small numbers that do not cancel.
        """
        extra = self._cost[options] - self._cost[start[self._asset[options]]]
        left, unit = self._room - math.fsum(self._cost[start]), span / 1e4
        money, above = max(np.abs(extra).max(initial=0.0), left) / 1e3, None
        # The solver's tolerance can let a choice pass the budget, so then a little is held back.
        for held_back in (0.0, 1e-5, 1e-3):
            program = Program()
            picks = program.add_variables(len(options))
            (unspent,) = program.add_variables(
                1, (left - extra[extra < 0].sum()) / money, whole=False
            )
            program.objective = [*(regrets[options] / unit).tolist(), price * money / unit]
            program.add_row(
                [*picks, unspent], [*extra / money, 1.0], left / money - held_back, exact=True
            )
            for asset in np.unique(self._asset[options]):
                own = picks[self._asset[options] == asset]
                program.add_row(own, np.ones(len(own)), 1.0)
            solution = backend.solve(program, Terms(gap=gap / unit), clock)
            above = solution.bound * unit if above is None else above
            if solution.values is None:
                break
            choice, taken = start.copy(), options[solution.values[picks] > 0.5]
            choice[self._asset[taken]] = taken
            if self._fits(choice):
                return choice, above
        return None, above if above is not None and above < math.inf else 0.0
