"""Local search under the real limits, for clusters that are too large to list.

Each move's own effect is exact. A MILP picks a few as if their effects added up.
"""

import numpy as np
from scipy import sparse

from maintopt.common.chances import Ints
from maintopt.horizons.search.features import Columns, joined
from maintopt.horizons.search.market import Market
from maintopt.horizons.search.programs import Choice, Linear
from maintopt.solving.clock import Clock
from maintopt.solving.program import Terms

_SHORTLIST, _MOST_FAILURES, _MOST_NODES = 250, 10, 100
# Of one cluster's moves that are made together.
_MOST_AT_ONCE, _FEWEST_AT_ONCE = 16, 3


def exchange(market: Market, objective: Linear, charged: Linear, clock: Clock) -> None:
    """`charged` says which moves are worth a look."""
    at_once = _MOST_AT_ONCE
    while not clock.out_of_time and (at_once := _step(market, objective, charged, at_once, clock)):
        at_once = min(2 * at_once, _MOST_AT_ONCE)


def _step(market: Market, objective: Linear, charged: Linear, at_once: int, clock: Clock) -> int:
    """How many moves at once were allowed when a better plan was found, or 0 if none was."""
    features, best, rows = market.features, market.best, market.rows
    table, before = best.table, best.value
    if not len((moves := market.options.moves(table)).component):
        return 0
    changes, effects = market.priced(table, moves, features.prices(charged.weights))
    listed = np.argsort(changes, kind="stable")[:_SHORTLIST]
    moves = moves.pick(listed)
    made = features.of_moves(table, moves, effects.pick(listed))
    movers = np.unique(moves.component)
    columns = joined([made, Columns(movers, sparse.csr_array((len(movers), features.size)))])
    base, cluster = features.of_table(table).matrix.sum(axis=0), market.plant.cluster_of
    failures: list[Ints] = []
    while len(failures) < _MOST_FAILURES:
        choice = Choice(rows, columns, np.arange(len(rows.arrays[1])), *rows.ranges, base)
        choice.minimise(objective, before)
        for each in np.unique(cluster[movers]):
            choice.limit_columns(np.flatnonzero(cluster[moves.component] == each), at_once)
        for failure in failures:
            choice.limit_columns(failure, len(failure) - 1)
        terms = Terms(gap=choice.solver_gap(1e-5 * before), most_nodes=_MOST_NODES)
        if (values := choice.solve(market.backend, terms, clock).values) is None:
            break
        (taken,) = np.nonzero(choice.shares(values)[: len(listed)] > 0.5)
        hoped = objective.constant + objective.weights @ choice.point(values)
        if not len(taken) or hoped >= best.cutoff:
            break
        trial = table.copy()
        trial[:, moves.component[taken]] = moves.jobs[:, taken]
        best.offer(trial)
        if best.value < before:
            return at_once
        failures.append(taken)
        at_once = max(min(at_once, len(taken)) // 2, _FEWEST_AT_ONCE)
    return 0
