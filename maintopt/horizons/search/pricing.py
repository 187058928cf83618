"""Column generation: prices for a node's limits, from a linear program over the clusters' plans.

Any prices give a bound, which is worked out apart from the solver. So an inexact answer from the
solver can weaken it, but cannot make it wrong.
"""

import math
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

_MOST_ROUNDS, _TRUST, _LEAST_TRUST = 100, 0.5, 0.1
# The most that one round adds to the linear program. It keeps so many rounds' worth.
_COLUMNS_A_CLUSTER, _SPARE_COLUMNS = 3, 100
_KEPT, _NEW_A_CLUSTER = 5, 3
# The price of going against what a node has settled, as a multiple of the best plan's value.
_BARRED = 10.0
# A row may be broken for a fine, which caps its price. Without that, the whole price of a shutdown
# would fall on one cluster after another. The first is a share of a cluster's value in one mission.
_FIRST_FINE, _FINE_GROWTH, _MOST_FINE = 0.1, 3, 100.0


class Priced(NamedTuple):
    """No plan in the node is worth less than `bound` plus the regrets of its columns.

    A column that is not in the pool has a regret of at least `unseen`.
    """

    bound: float
    regrets: Floats
    unseen: float
    # Per cluster, how far its best known plan is above its floor.
    doubts: Floats

    @property
    def hoped(self) -> float:
        """The bound, if the best known plans are the best."""
        return self.bound + float(self.doubts.sum())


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
        objective = self._barring(node, objective)
        weights = objective.weights + node.multipliers @ matrix[rows]
        own = np.minimum(*(weights[size:] * side[size:] for side in (node.lower, node.upper)))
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
        doubts = np.where(best - least > 1e-9 * np.abs(best), best - least, 0.0)
        bound = charged.constant + float(least.sum() - 1e-12 * np.abs(least).sum())
        return Priced(bound, regrets, max(float((found.rest - least).min()), 0.0), doubts)

    def generate(
        self, node: Node, share: float, clock: Clock, known: float = -math.inf
    ) -> tuple[Relaxed, Priced]:
        """Raises the node's bound, until more columns promise under this share of its gap.

        It does not try to prove again a bound that is `known`. The node keeps the best prices.
        """
        market, best, relaxed, trust = self._market, self._market.best, None, _TRUST
        objective = market.objective(node.losses, *node.losses.chords())
        columns = self.pool.add([market.features.of_table(best.table)])
        most = _SPARE_COLUMNS + _COLUMNS_A_CLUSTER * len(market.plant)
        kept, priced = node.multipliers, self._search_at(node, objective, clock)
        columns = np.union1d(columns, np.argsort(priced.regrets, kind="stable")[:most])
        for _ in range(_MOST_ROUNDS):
            if relaxed and node.bound >= best.cutoff:
                break
            size = len(self.pool)
            if not (solved := self._solve(node, objective, columns, clock)):
                break
            relaxed, has_broken_rows = solved, self._take_on_rows(node, solved.point)
            promised = relaxed.value - max(priced.hoped, known)
            tolerance = 1e-8 * best.value + share * abs(best.value - relaxed.value)
            if promised <= tolerance and not has_broken_rows:
                break
            weights = self.charged(node, objective).weights
            if promised < priced.doubts.sum() / 2 and self.clusters.widen(priced.doubts):
                # Better prices would gain less than larger tables do.
                node.multipliers, latest = kept, node.multipliers
                priced, node.multipliers = self._search_at(node, objective, clock), latest
            # The program's own prices swing from round to round, so the search is made between
            # them and the best so far.
            old = np.pad(kept, (0, len(node.multipliers) - len(kept)))
            node.multipliers = trust * node.multipliers + (1 - trust) * old
            if (trial := self._search_at(node, objective, clock)).hoped > priced.hoped:
                kept, priced, trust = node.multipliers, trial, min(2 * trust, _TRUST)
            else:
                trust = max(trust / 2, _LEAST_TRUST) if len(self.pool) > size else 1.0
            columns = self._next_columns(columns, relaxed.support, weights, most)
        node.multipliers = kept
        return relaxed or self._best_plan(node), priced

    def _best_plan(self, node: Node) -> Relaxed:
        """Stands in where the solver gives no answer, so that the node goes on to its MILP."""
        features, best = self._market.features, self._market.best
        columns, point = features.of_table(best.table), node.lower.copy()
        point[: features.size] = columns.matrix.sum(axis=0)
        return Relaxed(best.value, point, self.pool.add([columns]))

    def _next_columns(self, columns: Ints, support: Ints, weights: Floats, most: int) -> Ints:
        """Those that were there, unless they are very many, and the best that beat them."""
        regrets, group = self.pool.regrets(weights)[0], self.pool.columns.group
        to_beat = regrets[columns][least_in_each(group[columns], regrets[columns])]
        (better,) = np.nonzero(regrets < to_beat[group])
        better = better[np.argsort(regrets[better] - to_beat[group[better]], kind="stable")[:most]]
        kept = columns[np.argsort(regrets[columns], kind="stable")[: _KEPT * most]]
        return np.unique(np.concatenate([support, kept, better]))

    def _search_at(self, node: Node, objective: Linear, clock: Clock) -> Priced:
        charged = self.charged(node, objective)
        self._descend(charged, clock)
        priced = self.search(charged, 0.0, _NEW_A_CLUSTER, clock)
        node.bound = max(node.bound, priced.bound)
        return priced

    def _descend(self, charged: Linear, clock: Clock) -> None:
        if len(clusters := self.clusters.unlisted):
            features, columns = self._market.features, self.pool.columns
            regrets = self.pool.regrets(charged.weights)[0]
            first = columns.matrix[least_in_each(columns.group, regrets)].sum(axis=0)
            prices = features.prices(charged.weights)
            table = self._market.descend(features.table_of(first), clusters, prices, clock)
            self.pool.add([features.of_table(table).pick(clusters)])

    def _barring(self, node: Node, objective: Linear) -> Linear:
        """The same for the plans in the node, and far more for those with other jobs."""
        barred, forced = self._market.rows.ruled_out(node.upper), node.lower > 0
        forced[self._market.features.size :] = False
        price = _BARRED * self._market.best.value
        weights = objective.weights + price * barred - price * forced
        return Linear(weights, objective.constant + price * forced.sum())

    def _solve(self, node: Node, objective: Linear, columns: Ints, clock: Clock) -> Relaxed | None:
        rows, size = self._market.rows, self._market.best.value
        self._add_rows(node, np.flatnonzero(~rows.arrays[2]))
        choice = Choice(rows, self.pool.columns.pick(columns), node.rows, node.lower, node.upper)
        choice.minimise(self._barring(node, objective), size)
        choice.allow_breaches(node.fines)
        choice.drop_slight_weights()
        solution = choice.solve(self._market.backend, Terms(relaxed=True), clock)
        if solution.values is None or solution.prices is None:
            return None
        node.multipliers = choice.multipliers(solution.prices)
        support = columns[choice.shares(solution.values) > 1e-6]
        return Relaxed(choice.worth(solution), choice.point(solution.values), support)

    def _take_on_rows(self, node: Node, point: Floats) -> bool:
        """Adds the rows that are broken, or raises their fines. Says whether there were any."""
        matrix, limits, _ = self._market.rows.arrays
        is_broken = matrix @ point - limits > 1e-6 * (1 + np.abs(limits))
        is_cheap = is_broken[node.rows] & (node.fines < _MOST_FINE * self._market.best.value)
        node.fines = np.where(is_cheap, _FINE_GROWTH * node.fines, node.fines)
        return self._add_rows(node, np.flatnonzero(is_broken)) or bool(is_cheap.any())

    def _add_rows(self, node: Node, rows: Ints) -> bool:
        """Those that are there keep their places, and so their multipliers."""
        market, rows = self._market, np.setdiff1d(rows, node.rows)
        first = _FIRST_FINE / len(market.plant) / len(market.plant.stops)
        fines = np.where(market.rows.arrays[2][rows], first, _MOST_FINE) * market.best.value
        node.rows, node.fines = np.append(node.rows, rows), np.append(node.fines, fines)
        return len(rows) > 0
