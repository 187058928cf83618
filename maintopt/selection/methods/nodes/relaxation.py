"""Bounds a batch of nodes, and closes the options that cannot be part of a better plan."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.nodes.costs import CostFloor, cost_floor
from maintopt.selection.methods.nodes.queue import Nodes
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.economy import Economy
from maintopt.selection.options.knapsack import Linear, picked, relax
from maintopt.selection.question.query import Query


class Bounded(NamedTuple):
    nodes: Nodes
    # The choice that each node's relaxation favours.
    choices: Ints
    costs: CostFloor
    # Per option, what it costs and risks apart from the peaks, in money.
    burdens: Floats | None
    # What the objective pays for a unit of cost and of hazard, with the limits' prices counted.
    per_cost: Floats
    per_hazard: Floats


def root(economy: Economy, open_: Bools) -> Nodes:
    # Besides the stocks, there may be limits on the jobs, on the hazard and two on the cost.
    promised, prices = np.zeros((len(economy.peaks), 1)), np.zeros((len(economy.stocks) + 4, 1))
    return Nodes(open_[:, None], promised, prices, np.zeros(1))


def corners(economy: Economy, open_: Bools) -> tuple[Ints, Ints]:
    """The first and the last open option of each front: its least and most reliable."""
    position = np.arange(len(economy.menu), dtype=float)[:, None]
    return economy.menu.best(np.where(open_, position, np.inf)), economy.menu.best(
        np.where(open_, -position, 1)
    )


def halves(economy: Economy, open_: Bools, front: Ints, fails: Floats) -> tuple[Bools, Bools]:
    """Splits each node's `front` at its middle risk: the worse options, and then the better.

    `fails` is given for the first options of the menu, at least as far as those fronts.
    """
    first, last = (corner[front, np.arange(len(front))] for corner in corners(economy, open_))
    position = np.arange(len(fails))[:, None]
    own = economy.menu.front_of[: len(fails), None] == front
    better = (fails[:, None] < (fails[first] + fails[last]) / 2) | (position >= last)
    upper = own & better & (position > first)
    without, within = open_.copy(), open_.copy()
    without[: len(fails)] &= ~upper
    within[: len(fails)] &= ~own | upper
    return without, within


def viable(economy: Economy, nodes: Nodes) -> Nodes:
    return nodes.pick(economy.menu.count(nodes.open).min(axis=0) > 0)


def narrowed(economy: Economy, query: Query, nodes: Nodes) -> Nodes:
    """Closes the options that break a limit however sparing the other fronts are."""
    open_, menu = nodes.open.copy(), economy.menu
    costs = cost_floor(economy, open_, nodes.promised)
    limits = [(Linear(stock.use[:, None]), stock.held) for stock in economy.stocks]
    if query.budget is not None:
        limits += [(floor, allowance(query.budget)) for floor in _cost_forms(economy, costs)]
    for use, limit in limits:
        least = picked(use.weights, economy.menu.best(np.where(nodes.open, use.weights, np.inf)))
        needed = use.weights - least[menu.front_of] + least.sum(axis=0) + use.constant
        open_ &= needed <= limit * SLACK
    return viable(economy, nodes._replace(open=open_, promised=costs.heights))


def bounded(
    economy: Economy, query: Query, nodes: Nodes, hazard: Linear, reference: Ints, cutoff: float
) -> Bounded:
    """`hazard` is a floor on that of each node's plans. `reference` is a likely plan in each."""
    menu = economy.menu
    objective = Linear(query.per_precedence * menu.precedence[:, None])
    objective = objective.plus(query.per_hazard, hazard)
    limits = [Linear(stock.use[:, None]).beyond(stock.held) for stock in economy.stocks]
    if query.needs_a_job:
        limits.append(Linear(-(menu.precedence[:, None] > 0).astype(float), 1.0))
    if has_target := query.most_hazard < math.inf:
        limits.append(hazard.beyond(query.most_hazard))
    burdens = _burdens(economy, query, objective, limits, nodes.prices) if economy.peaks else None
    costs = cost_floor(economy, nodes.open, nodes.promised, burdens)
    objective = objective.plus(query.per_cost, _higher(costs.by_longest, costs.by_load, reference))
    budgets = [] if query.budget is None else _cost_forms(economy, costs)
    budgets = [form.beyond(allowance(query.budget)) for form in budgets]
    relaxed = relax(menu, nodes.open, objective, [*limits, *budgets], nodes.prices)

    bound = np.maximum(nodes.bound, relaxed.bound)
    still_open = nodes.open & (relaxed.bound + relaxed.regrets < cutoff)
    prices = np.zeros(nodes.prices.shape)
    prices[: len(relaxed.prices)] = np.reshape(relaxed.prices, (-1, len(bound)))
    return Bounded(
        Nodes(still_open, costs.heights, prices, bound),
        relaxed.choice,
        costs,
        burdens,
        per_cost=query.per_cost + prices[len(limits) :].sum(axis=0),
        per_hazard=query.per_hazard + prices[len(limits) - 1] * has_target,
    )


def _burdens(
    economy: Economy, query: Query, objective: Linear, limits: list[Linear], prices: Floats
) -> Floats:
    """Per option, what it costs and risks apart from the peaks, in money at the given prices."""
    for price, limit in zip(prices, limits, strict=False):
        objective = objective.plus(price, limit)
    per_cost = query.per_cost + prices[len(limits) :].sum(axis=0)
    in_money = np.divide(1, per_cost, out=np.zeros(len(per_cost)), where=per_cost > 1e-200)
    return (economy.menu.cost + economy.load_cost)[:, None] + objective.weights * in_money


def _cost_forms(economy: Economy, costs: CostFloor) -> list[Linear]:
    return [costs.by_load, costs.by_longest] if economy.load_cost.any() else [costs.by_longest]


def _higher(first: Linear, second: Linear, choice: Ints) -> Linear:
    """Per node, whichever of the two is higher at `choice`."""
    wins = first.at(choice) >= second.at(choice)
    if wins.all():
        return first
    return Linear(*(np.where(wins, a, b) for a, b in zip(first, second, strict=True)))
