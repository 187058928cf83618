"""A bound from the relaxation's prices, and what choosing each option adds to it.

The bound is recomputed here, and holds for any prices. So an inexact answer from the solver can
weaken it, but cannot make it wrong.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.milp.formulation import Formulation
from maintopt.selection.options.knapsack import Linear, relax
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.shelves import Shelves
from maintopt.selection.question.query import Query
from maintopt.solving.program import Solution


class Priced(NamedTuple):
    """No plan is worth less than `bound` plus the regrets of its options."""

    bound: float
    regrets: Floats
    # What the relaxation favours, if it has a solution.
    choice: Ints | None


def by_knapsack(menu: Menu, open_: Bools, query: Query, hazard: Floats, constant: float) -> Priced:
    """With one limit and no couplings, the relaxation needs no solver."""
    values = query.weigh(menu.cost, hazard, menu.precedence)
    limits = [
        Linear(amounts[open_, None], start).beyond(limit)
        for amounts, start, limit in (
            (menu.cost, 0.0, allowance(query.budget)),
            (hazard, constant, query.most_hazard),
        )
        if limit < np.inf
    ]
    objective = Linear(values[open_, None], query.per_hazard * constant)
    relaxed = relax(Shelves(menu.count(open_)), np.ones((open_.sum(), 1), bool), objective, limits)
    regrets = np.zeros(len(menu))
    regrets[open_] = relaxed.regrets[:, 0]
    return Priced(float(relaxed.bound[0]), regrets, np.flatnonzero(open_)[relaxed.choice[:, 0]])


def by_solver_prices(menu: Menu, formulation: Formulation, solution: Solution) -> Priced:
    if solution.prices is None or solution.values is None:
        return Priced(solution.bound, np.zeros(len(menu)), None)
    program, options = formulation.program, formulation.options
    rows, prices = (
        program.rows[formulation.choice_rows :],
        -solution.prices[formulation.choice_rows :],
    )
    prices = np.where([row.exact for row in rows], prices, np.maximum(prices, 0.0))
    variables = np.fromiter(chain.from_iterable(row.variables for row in rows), np.intp)
    weights = np.fromiter(chain.from_iterable(row.weights for row in rows), float)
    charges = weights * np.repeat(prices, [len(row.weights) for row in rows])
    reduced = np.array(program.objective) + np.bincount(variables, charges, len(program.objective))

    by_option = np.full(len(menu), np.inf)
    by_option[options] = reduced[: len(options)]
    least = menu.least(by_option)
    least[np.isinf(least)] = 0.0
    others = np.minimum(reduced * program.upper, 0.0)[len(options) :]
    refund = prices * [row.limit for row in rows]
    rounding = 1e-14 * (np.abs(least).sum() + np.abs(others).sum() + np.abs(refund).sum())
    regrets = np.zeros(len(menu))
    regrets[options] = (by_option - least[menu.front_of])[options] * formulation.unit
    bound = formulation.value(least.sum() + others.sum() - refund.sum() - rounding)
    return Priced(bound, regrets, formulation.chosen(solution.values))
