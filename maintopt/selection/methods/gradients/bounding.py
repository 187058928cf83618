"""Bounds a batch of nodes, and closes the options that cannot be part of a better plan."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.gradients.nodes import Nodes
from maintopt.selection.methods.gradients.underestimates import CostFloor, cost_floor, hazard_floor
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.knapsack import Linear, picked, relax
from maintopt.selection.options.space import Space
from maintopt.selection.question.query import Query


class Bounded(NamedTuple):
    nodes: Nodes
    # The choice that each node's relaxation favours.
    choices: Ints
    # How much of the objective hangs on each front, and on each peak.
    front_stakes: Floats
    peak_stakes: Floats
    # Per peak, the height that the favoured choice needs.
    heights: Floats


def corners(space: Space, open_: Bools) -> tuple[Ints, Ints]:
    """The first and the last open option of each front: its least and most reliable."""
    position = np.arange(len(space.menu), dtype=float)[:, None]
    return space.menu.best(np.where(open_, position, np.inf)), space.menu.best(
        np.where(open_, -position, 1)
    )


def viable(space: Space, nodes: Nodes) -> Nodes:
    return nodes.pick(space.menu.count(nodes.open).min(axis=0) > 0)


def narrowed(space: Space, query: Query, nodes: Nodes) -> Nodes:
    """Closes the options that break a limit however sparing the other fronts are."""
    open_, menu = nodes.open.copy(), space.menu
    costs = cost_floor(space, open_, nodes.promised)
    limits = [(Linear(stock.use[:, None]), stock.held) for stock in space.stocks]
    if query.budget is not None:
        limits += [(floor, allowance(query.budget)) for floor in _cost_forms(space, costs)]
    for use, limit in limits:
        least = picked(use.weights, space.menu.best(np.where(nodes.open, use.weights, np.inf)))
        needed = use.weights - least[menu.front_of] + least.sum(axis=0) + use.constant
        open_ &= needed <= limit * SLACK
    if space.regime.keeps_running:
        can_stay_up = menu.count(open_ & ~menu.down[:, None]) > 0
        open_ &= ~space.would_stop(~can_stay_up[: space.leaves])
    return viable(space, nodes._replace(open=open_, promised=costs.heights))


def limit_count(space: Space) -> int:
    """The most limits that a node can price: the stocks, a job, a target and two of cost."""
    return len(space.stocks) + 4


def bounded(space: Space, query: Query, nodes: Nodes, favourite: Ints, cutoff: float) -> Bounded:
    """The floors are made tightest near `favourite`, the best choice known."""
    menu, (worst, best) = space.menu, corners(space, nodes.open)
    reference = np.clip(favourite[:, None], worst, best)
    aim = float(space.circuit.evaluate(space.core_chances(favourite)).hazard)
    hazard = hazard_floor(space, worst, best, reference, min(aim, query.most_hazard))

    objective = Linear(query.per_precedence * menu.precedence[:, None])
    objective = objective.plus(query.per_hazard, hazard.linear)
    limits = [Linear(stock.use[:, None]).beyond(stock.held) for stock in space.stocks]
    if query.needs_a_job:
        limits.append(Linear(-(menu.precedence[:, None] > 0).astype(float), 1.0))
    if has_target := query.most_hazard < math.inf:
        limits.append(hazard.linear.beyond(query.most_hazard))
    burdens = _burdens(space, query, objective, limits, nodes.prices) if space.peaks else None
    costs = cost_floor(space, nodes.open, nodes.promised, burdens)
    objective = objective.plus(query.per_cost, _higher(costs.by_longest, costs.by_load, reference))
    budgets = [] if query.budget is None else _cost_forms(space, costs)
    budgets = [form.beyond(allowance(query.budget)) for form in budgets]
    relaxed = relax(menu, nodes.open, objective, [*limits, *budgets], nodes.prices)

    nothing = np.zeros(len(nodes.bound))
    bound = np.max(
        [nodes.bound, relaxed.bound, query.weigh(nothing, hazard.least, nothing)], axis=0
    )
    bound[hazard.least > query.most_hazard * SLACK] = np.inf
    still_open = nodes.open & (relaxed.bound + relaxed.regrets < cutoff)

    # What the objective pays for a unit of cost and of hazard, with the limits' prices counted.
    prices = np.zeros(nodes.prices.shape)
    prices[: len(relaxed.prices)] = np.reshape(relaxed.prices, (-1, len(bound)))
    per_cost = query.per_cost + prices[len(limits) :].sum(axis=0)
    per_hazard = query.per_hazard + (prices[len(limits) - 1] if has_target else 0.0)
    stakes = (per_hazard + 1e-100) * _stakes(space, worst, best, hazard.doubt)
    stakes += 1e-6 * per_cost * np.abs(menu.cost[best] - menu.cost[worst])
    heights = space.heights(relaxed.choice)
    unpaid = per_cost * _unpaid(space, costs, relaxed.choice, heights)
    return Bounded(
        Nodes(still_open, costs.heights, prices, bound), relaxed.choice, stakes, unpaid, heights
    )


def _burdens(
    space: Space, query: Query, objective: Linear, limits: list[Linear], prices: Floats
) -> Floats:
    """Per option, what it costs and risks apart from the peaks, in money at the given prices."""
    for price, limit in zip(prices, limits, strict=False):
        objective = objective.plus(price, limit)
    per_cost = query.per_cost + prices[len(limits) :].sum(axis=0)
    in_money = np.divide(1, per_cost, out=np.zeros(len(per_cost)), where=per_cost > 1e-200)
    return (space.menu.cost + space.load_cost)[:, None] + objective.weights * in_money


def _stakes(space: Space, worst: Ints, best: Ints, doubt: Floats) -> Floats:
    """Per front, the hazard that hangs on it at a typical choice, weighted by the doubt in it."""
    low, high = space.core_chances(best), space.core_chances(worst)
    typical = Chances(low.works**0.3 * high.works**0.7 + 1e-9, low.fails**0.3 * high.fails**0.7)
    total = typical.works + typical.fails
    trace = space.circuit.trace(Chances(typical.works / total, typical.fails / total))
    slopes = space.circuit.slopes(trace, trace) / (space.circuit.outcome(trace).works + 1e-100)
    hazards = np.minimum(space.menu.hazard, 1e3)
    simple = (hazards[worst] - hazards[best])[space.leaves :]
    return np.vstack([slopes * low.gain_over(high) * (1 + doubt), 1e-3 * simple])


def _cost_forms(space: Space, costs: CostFloor) -> list[Linear]:
    return [costs.by_load, costs.by_longest] if space.load_cost.any() else [costs.by_longest]


def _higher(first: Linear, second: Linear, choice: Ints) -> Linear:
    """Per node, whichever of the two is higher at `choice`."""
    wins = first.at(choice) >= second.at(choice)
    if wins.all():
        return first
    return Linear(*(np.where(wins, a, b) for a, b in zip(first, second, strict=True)))


def _unpaid(space: Space, costs: CostFloor, choice: Ints, heights: Floats) -> Floats:
    """Per peak, how much of its cost the floor leaves out at `choice`."""
    chosen = np.zeros((len(space.menu), choice.shape[1]), dtype=bool)
    np.put_along_axis(chosen, choice, True, axis=0)
    unpaid = np.zeros(heights.shape)
    for index, (peak, shares) in enumerate(zip(space.peaks, costs.shares, strict=True)):
        due = peak.price * (heights[index] - costs.heights[index])
        unpaid[index] = due - (shares * chosen[peak.options]).sum(axis=0)
    return unpaid
