"""Bounds a linear choice of one option per front, by putting a price on each of its limits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.shelves import Shelves

_LINE_SEARCH_STEPS = 20


class Linear(NamedTuple):
    """constant + the chosen options' weights. One column per case, or one for all."""

    weights: Floats
    constant: Floats | float = 0.0

    def at(self, choice: Ints) -> Floats:
        return self.constant + picked(self.weights, choice).sum(axis=0)

    def plus(self, factor: Floats | float, other: "Linear") -> "Linear":
        return Linear(
            self.weights + factor * other.weights, self.constant + factor * other.constant
        )

    def beyond(self, limit: float) -> "Linear":
        """The excess over a limit."""
        return Linear(self.weights, self.constant - limit * SLACK)


class Relaxed(NamedTuple):
    bound: Floats
    # Per option, what choosing it adds to the bound.
    regrets: Floats
    choice: Ints
    # One per limit.
    prices: list[Floats]


def picked(values: Floats, choice: Ints) -> Floats:
    if values.shape[1] == 1:
        return values[choice, 0]
    return values[choice, np.arange(choice.shape[1])]


def relax(
    shelves: Shelves,
    open_: Bools,
    objective: Linear,
    excesses: Sequence[Linear],
    start: Floats | None = None,
) -> Relaxed:
    """Minimises `objective` over the open options, with no excess above zero.

    `start` has a row of prices per limit, for the search to begin from.
    """
    barred = np.where(open_, 0.0, np.inf)
    objective = Linear(objective.weights + barred, objective.constant)
    prices = [np.zeros(open_.shape[1]) if start is None else start[i] for i in range(len(excesses))]
    thriftiest = [shelves.best(excess.weights + barred) for excess in excesses]

    def charged(but: int = -1) -> Linear:
        total = objective
        for index, (price, excess) in enumerate(zip(prices, excesses, strict=True)):
            if index != but and price.any():
                total = total.plus(price, excess)
        return total

    within = None
    for _ in range(1 if len(excesses) == 1 else 2):
        for index, excess in enumerate(excesses):
            prices[index], within = _best_price(shelves, charged(index), excess, thriftiest[index])
    total = charged()
    choice = shelves.best(total.weights)
    least = picked(total.weights, choice)
    rounding = 1e-14 * (np.abs(least).sum(axis=0) + np.abs(total.constant))
    bound = total.constant + least.sum(axis=0) - rounding
    for excess, thrifty in zip(excesses, thriftiest, strict=True):
        bound[excess.at(thrifty) > 0] = np.inf
    regrets = total.weights - least[shelves.front_of]
    return Relaxed(bound, regrets, choice if within is None else within, prices)


def _best_price(
    shelves: Shelves, objective: Linear, excess: Linear, within: Ints
) -> tuple[Floats, Ints]:
    """The price that gives the highest bound, and a good choice that keeps to the limit.

    Each choice is a line in the price. The search keeps one that breaks the limit and one that
    keeps it, and tries the price at which they cross.
    """
    free = shelves.best(objective.weights)
    over_value, over = objective.at(free), excess.at(free)
    under_value, under = objective.at(within), excess.at(within)
    within = np.where(over <= 0, free, within)
    active, price = (over > 0) & (under <= 0), np.zeros(free.shape[1])
    for _ in range(_LINE_SEARCH_STEPS):
        if not active.any():
            break
        crossing = (under_value - over_value) / np.where(active, over - under, 1.0)
        price = np.where(active, np.maximum(crossing, 0.0), price)
        choice = shelves.best(objective.weights + price * excess.weights)
        value, used = objective.at(choice), excess.at(choice)
        active &= (used != over) & (used != under)
        breaks, keeps = active & (used > 0), active & (used <= 0)
        over_value[breaks], over[breaks] = value[breaks], used[breaks]
        under_value[keeps], under[keeps] = value[keeps], used[keeps]
        within[:, keeps] = choice[:, keeps]
    return price, within
