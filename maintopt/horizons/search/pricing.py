"""Column generation: prices for a node's limits, from a linear program over the clusters' plans.

Any prices give a bound, which is worked out apart from the solver. So an inexact answer from the
solver can weaken it, but cannot make it wrong.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.search.clusters import Clusters
from maintopt.horizons.search.features import least_in_each
from maintopt.horizons.search.market import Market
from maintopt.horizons.search.nodes import Node
from maintopt.horizons.search.pool import Pool
from maintopt.horizons.search.programs import Choice, Linear
from maintopt.solving.clock import Clock
from maintopt.solving.program import Terms

_MOST_ROUNDS, _MOST_SKIPS = 100, 1
# Of a family's broken rows, a round takes on at least so many, and at least this share.
_FEW_ROWS, _SHARE_OF_ROWS = 4, 0.15
# In one linear program, beside those that the last one took a share of.
_COLUMNS_A_CLUSTER, _SPARE_COLUMNS = 3, 100
_NEW_A_CLUSTER = 3
# As multiples of the best plan's value: the price of a feature that a node rules out, and that of
# breaking every row by its whole size, which keeps a program over too few columns solvable.
_BARRED, _BREACH = 10.0, 100.0


class Priced(NamedTuple):
    """No plan in the node is worth less than `bound` plus the regrets of its columns.

    A column that is not in the pool has a regret of at least `unseen`.
    """

    bound: float
    regrets: Floats
    unseen: float
    # Per cluster, how far its best known plan is above its floor.
    doubts: Floats


class Relaxed(NamedTuple):
    """The linear program's answer: its value, its features and variables, and its columns."""

    value: float
    point: Floats
    support: Ints


class Pricing:
    def __init__(self, market: Market) -> None:
        self._market, self.pool = market, Pool(market.features, market.best.table)
        self.clusters = Clusters(market.plant, market.options, market.features)

    def charged(self, node: Node, objective: Linear) -> Linear:
        """The objective with the limits priced in. It has weights for the features alone."""
        size, (matrix, limits, _) = self._market.features.size, self._market.rows.arrays
        rows = node.rows[: len(node.multipliers)]
        weights = self._barring(node, objective).weights + node.multipliers @ matrix[rows]
        own = np.minimum(weights[size:] * node.lower, weights[size:] * node.upper)
        rest = np.append(own, -node.multipliers * limits[rows])
        return Linear(weights[:size], objective.constant + rest.sum() - 1e-13 * abs(rest).sum())

    def search(self, charged: Linear, reach: float, most: int, clock: Clock) -> Priced:
        """Adds to the pool each cluster's plans that are within `reach` of its best known."""
        prices = self._market.features.prices(charged.weights)
        ceilings = self.pool.regrets(charged.weights)[1] + reach
        found = self.clusters.search(prices, ceilings, most, clock)
        self.pool.add(found.columns)
        regrets, best = self.pool.regrets(charged.weights)
        least = np.minimum(found.least, best)
        doubts = np.where(best - least > 1e-9 * best, best - least, 0.0)
        bound = charged.constant + float(least.sum()) * (1 - 1e-12)
        return Priced(bound, regrets, max(float((found.rest - least).min()), 0.0), doubts)

    def generate(self, node: Node, share: float, clock: Clock) -> tuple[Relaxed, Priced] | None:
        """Raises the node's bound, until more columns promise under this share of its gap."""
        market, best, result = self._market, self._market.best, None
        objective = market.objective(node.losses, *node.losses.chords())
        columns = self.pool.add([market.features.of_table(best.table)])
        regrets = self.pool.regrets(self.charged(node, objective).weights)[0]
        most, skips = _SPARE_COLUMNS + _COLUMNS_A_CLUSTER * len(market.plant), _MOST_SKIPS
        for _ in range(_MOST_ROUNDS):
            fresh = np.argsort(regrets, kind="stable")[: most // 2 if result else most]
            columns = np.union1d(columns, fresh)
            if not (relaxed := self._solve(node, objective, columns, clock)):
                break
            has_broken_rows, charged = self._take_on_rows(node, relaxed.point), self.charged(node, objective)
            tolerance = 1e-8 * best.value + share * abs(best.value - relaxed.value)
            regrets, least = self.pool.regrets(charged.weights)
            columns = np.union1d(relaxed.support, columns[np.argsort(regrets[columns])[: 2 * most]])
            # What the pool has to offer is taken first, since that needs no search.
            offered = relaxed.value - charged.constant - least.sum()
            if skips < _MOST_SKIPS and (has_broken_rows or offered > tolerance):
                skips += 1
                continue
            self._descend(charged, regrets, clock)
            priced, skips = self.search(charged, 0.0, _NEW_A_CLUSTER, clock), 0
            node.bound, regrets = max(node.bound, priced.bound), priced.regrets
            result = relaxed, priced
            promised = relaxed.value - max(priced.bound + priced.doubts.sum(), node.bound)
            if node.bound >= best.cutoff or (promised <= tolerance and not has_broken_rows):
                break
        return result

    def _descend(self, charged: Linear, regrets: Floats, clock: Clock) -> None:
        if len(clusters := self.clusters.inexact):
            features, columns = self._market.features, self.pool.columns
            first = columns.matrix[least_in_each(columns.group, regrets)].sum(axis=0)
            prices = features.prices(charged.weights)
            table = self._market.descend(features.table_of(first), clusters, prices, clock)
            self.pool.add([features.of_table(table).pick(clusters)])

    def _barring(self, node: Node, objective: Linear) -> Linear:
        barred = self._market.rows.ruled_out(node.upper)
        return objective._replace(
            weights=objective.weights + _BARRED * self._market.best.value * barred
        )

    def _solve(self, node: Node, objective: Linear, columns: Ints, clock: Clock) -> Relaxed | None:
        rows, size = self._market.rows, self._market.best.value
        node.rows = _with(node.rows, np.flatnonzero(rows.arrays[2] < 0))
        choice = Choice(rows, self.pool.columns.pick(columns), node.rows, node.lower, node.upper)
        choice.minimise(self._barring(node, objective), size)
        choice.allow_breaches(_BREACH * size)
        solution = choice.solve(self._market.backend, Terms(relaxed=True), clock)
        if solution.values is None or solution.prices is None:
            return None
        node.multipliers = choice.multipliers(solution.prices)
        support = columns[choice.shares(solution.values) > 1e-6]
        return Relaxed(choice.worth(solution), choice.point(solution.values), support)

    def _take_on_rows(self, node: Node, point: Floats) -> bool:
        matrix, limits, families = self._market.rows.arrays
        excess = matrix @ point - limits
        broken = np.setdiff1d(np.flatnonzero(excess > 1e-6), node.rows)
        held, taken = np.bincount(families[node.rows] + 1, minlength=matrix.shape[1] + 1), []
        for family in np.unique(families[broken]).tolist():
            own = broken[families[broken] == family]
            count = max(_FEW_ROWS, int(_SHARE_OF_ROWS * len(own)), held[family + 1])
            taken += own[np.argsort(-excess[own], kind="stable")[:count]].tolist()
        node.rows = _with(node.rows, np.array(taken, dtype=np.intp))
        return bool(taken)


def _with(rows: Ints, more: Ints) -> Ints:
    """Those that are there keep their places, and so their multipliers."""
    return np.append(rows, np.setdiff1d(more, rows))
