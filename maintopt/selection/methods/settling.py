"""The end of a search: the plans that no bound has ruled out go to the exact model."""

import math

import numpy as np

from maintopt.common.chances import Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.space import Space
from maintopt.selection.question.query import Incumbent


def settle(space: Space, incumbent: Incumbent, choices: Ints) -> float:
    """Returns a bound on the plans left in doubt, for want of time or of a shortest schedule."""
    query, doubt = incumbent.query, math.inf
    cost = space.cost(choices)
    fits = (cost <= allowance(query.budget) * SLACK) & space.workable(choices)
    if not fits.any():
        return doubt
    choices, cost = choices[:, fits], cost[fits]
    hazard = space.hazard(choices)
    values = query.weigh(cost, hazard, space.menu.precedence[choices].sum(axis=0))
    values[hazard > query.most_hazard * SLACK] = np.inf
    for plan in np.argsort(values, kind="stable").tolist():
        if values[plan] >= incumbent.value:
            break
        if incumbent.clock.out_of_time:
            return min(doubt, float(values[plan]))
        timetable = incumbent.offer(space.menu.jobs_of(choices[:, plan])).schedule
        if timetable.bound < timetable.duration:
            doubt = min(doubt, float(values[plan]))
    return doubt
