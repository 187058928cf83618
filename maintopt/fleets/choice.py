"""Picks one option for each asset, for the least total loss within the budget.

A price on money gives a bound, a good choice, and each option's regret. Only options with a small
regret can be in a better choice, so the exact methods see those alone.
"""

import math
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.fleets.merging import Changes, best_changes
from maintopt.selection.options.shelves import Shelves
from maintopt.selection.question.query import FINE, PROOF
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Program, Terms

_FIRST_SHOWN, _FIRST_NODES, _GROWTH = 300, 200, 4
_MOST_TOP_UPS = 10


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
        self.shelves = Shelves(np.array([len(listed) for listed in options]))
        self.asset, self.starts = self.shelves.front_of, self.shelves.starts
        self.cost, self.loss = np.array([pair for listed in options for pair in listed]).T
        self._room = allowance(budget)

    def within(self, budget: float) -> "Knapsack":
        other = copy(self)
        other._room = allowance(budget)
        return other

    def left(self, choice: Ints) -> float:
        return self._room - math.fsum(self.cost[choice])

    def priced(self, halvings: int = 60) -> tuple[float, Ints]:
        """The least price of money at which what each asset would buy fits, and that choice."""
        if self.left(choice := self._buying(0.0)) >= 0:
            return 0.0, choice
        low, high = -700.0, 400.0
        for _ in range(halvings):
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self.left(self._buying(math.exp(middle))) >= 0 else (middle, high)
            )
        choice = self._buying(math.exp(high))
        return math.exp(high), choice if self.left(choice) >= 0 else self.starts

    def regrets(self, price: float) -> tuple[Floats, float]:
        """No choice with an option has less loss than the bound plus that option's regret."""
        values = self.loss + price * self.cost
        least = self.shelves.least(values)
        charge = price and price * self._room
        return values - least[self.asset], math.fsum(least) - charge - 1e-14 * charge

    def quick(self) -> list[int]:
        """A good choice, with no proof."""
        return (self.topped_up(self.priced(halvings=24)[1]) - self.starts).tolist()

    def solve(self, backend: Backend, clock: Clock) -> Choice:
        return _Proof(self, backend, clock).run()

    def topped_up(self, choice: Ints) -> Ints:
        """Spends what is left on the best single changes."""
        choice = choice.copy()
        for _ in range(_MOST_TOP_UPS):
            held = choice[self.asset]
            fits = self.cost - self.cost[held] <= self.left(choice) * (1 - 1e-12)
            gains = np.where(fits, self.loss[held] - self.loss, 0)
            if gains[option := gains.argmax()] <= 0:
                break
            choice[self.asset[option]] = option
        return choice

    def _buying(self, price: float) -> Ints:
        values = self.loss + price * self.cost
        (best,) = np.nonzero(values <= self.shelves.least(values)[self.asset])
        return best[np.searchsorted(best, self.starts)]


class _Proof:
    """A short MILP finds a choice, and merging proves or betters it; or else the MILP goes on."""

    def __init__(self, knapsack: Knapsack, backend: Backend, clock: Clock) -> None:
        self._knapsack, self._backend, self._clock = knapsack, backend, clock
        price, start = knapsack.priced()
        regrets, self._floor = knapsack.regrets(price)
        self._start, self._best = start, knapsack.topped_up(start)
        self._others = others = np.setdiff1d(np.argsort(regrets, kind="stable"), start, True)
        extra = knapsack.cost[others] - knapsack.cost[start[knapsack.asset[others]]]
        self._changes = Changes(
            knapsack.asset[others], extra, regrets[others], price, knapsack.left(start)
        )

    def run(self) -> Choice:
        bound = self._floor
        if self._loss - bound > abs(self._loss) * FINE:
            self._by_milp(_FIRST_SHOWN, _FIRST_NODES)
            bound = self._by_merging()
        shown = _FIRST_SHOWN
        while self._loss - bound > abs(self._loss) * PROOF / 2 and not self._clock.out_of_time:
            bound = max(bound, self._by_milp(shown, None))
            if shown >= len(self._open()):
                break
            shown *= _GROWTH
        return Choice(
            (self._best - self._knapsack.starts).tolist(), self._loss, min(bound, self._loss)
        )

    @property
    def _loss(self) -> float:
        return math.fsum(self._knapsack.loss[self._best])

    def _open(self) -> Ints:
        return np.flatnonzero(self._changes.regret <= self._loss - self._floor)

    def _offer(self, taken: Ints) -> bool:
        """Says whether the choice keeps to the budget."""
        choice = self._start.copy()
        choice[self._changes.asset[taken]] = self._others[taken]
        fits = self._knapsack.left(choice) >= 0
        if fits and math.fsum(self._knapsack.loss[choice]) < self._loss:
            self._best = choice
        return fits

    def _by_merging(self) -> float:
        gap, changes = abs(self._loss) * FINE, self._changes.pick(self._open())
        found = best_changes(changes, self._loss - self._floor - gap, gap, self._clock)
        # Only by a rounding error can it pass the budget.
        if found is None or not self._offer(found):
            return self._floor
        return self._loss - gap

    def _by_milp(self, shown: int, most_nodes: int | None) -> float:
        """Among the changes with least regret. Returns a bound on every choice."""
        changes, excess = self._changes.pick(self._open()[:shown]), self._loss - self._floor
        unit, money = excess / 1e4, max(np.abs(changes.extra).max(initial=0.0), changes.left) / 1e3
        program = Program()
        picks = program.add_variables(len(changes.extra))
        most_unspent = changes.left - changes.extra[changes.extra < 0].sum()
        (unspent,) = program.add_variables(1, most_unspent / (money or 1), whole=False)
        program.objective = [*(changes.regret / unit).tolist(), changes.price * money / unit]
        weights = [*changes.extra / (money or 1), 1.0]
        program.add_row([*picks, unspent], weights, changes.left / (money or 1), exact=True)
        for asset in np.unique(changes.asset):
            own = picks[changes.asset == asset]
            program.add_row(own, np.ones(len(own)), 1.0)
        terms = Terms(gap=abs(self._loss) * PROOF / 4 / unit, most_nodes=most_nodes)
        solution = self._backend.solve(program, terms, self._clock)
        if solution.values is None:
            return self._floor
        self._offer(np.flatnonzero(solution.values[picks] > 0.5))
        return self._floor + min(
            solution.bound * unit, self._changes.regret[shown:].min(initial=excess)
        )
