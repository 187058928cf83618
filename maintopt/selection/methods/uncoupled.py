"""A bound and good plans for systems that would fold, but for what couples their parts.

Set-up groups scattered through a deep structure make its fronts too large. Without the couplings
it folds, and costs can only be lower, so that easier problem bounds the real one. Its plans are
real ones too, once enough of the budget is held back for what it leaves out.
"""

from dataclasses import replace

import numpy as np

from maintopt.selection.methods.greedy import build_up, trim
from maintopt.selection.methods.milp.pricing import by_knapsack
from maintopt.selection.options.couplings import Regime
from maintopt.selection.options.menu import Menu
from maintopt.selection.question.query import Incumbent

_TRIES = 5


def uncoupled_bound(menu: Menu, regime: Regime, incumbent: Incumbent) -> float:
    """`menu` has the options of the regime without its couplings."""
    query, hazard = incumbent.query, np.minimum(menu.hazard, 1e9)
    every_option = np.ones(len(menu), dtype=bool)
    bound, _, choice = by_knapsack(menu, every_option, query, hazard, 0.0)
    for _ in range(_TRIES):
        assert choice is not None
        outcome = incumbent.offer(menu.jobs_of(choice), thorough=False)
        trim(incumbent, outcome)
        if query.budget is None or incumbent.clock.out_of_time:
            break
        left_out = outcome.cost - menu.cost[choice].sum()
        held_back = replace(query, budget=max(query.budget - left_out, 0.0))
        choice = by_knapsack(menu, every_option, held_back, hazard, 0.0).choice
    build_up(regime, incumbent)
    return bound
