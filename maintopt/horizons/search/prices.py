"""Prices for the limits, from the linear relaxation over a growing pool of clusters' plans.

Any prices give a bound, which is worked out apart from the solver. So an inexact answer from the
solver can weaken it, but cannot make it wrong.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.plant import Effects, Moves, Plant
from maintopt.horizons.search.best import Best
from maintopt.horizons.search.features import Columns, Features, Prices, joined
from maintopt.horizons.search.options import Options
from maintopt.horizons.search.programs import Choice, Linear
from maintopt.horizons.search.rows import Rows
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend, Terms

_MOST_ROUNDS, _MOST_STEPS = 60, 200
# Of a family's broken rows, a round takes on at least so many, and at least this share.
_FEW_ROWS, _SHARE_OF_ROWS = 3, 0.15
_COLUMNS_A_CLUSTER, _SPARE_COLUMNS = 5, 300


class Market(NamedTuple):
    """What a round of pricing works with."""

    plant: Plant
    options: Options
    features: Features
    rows: Rows
    backend: Backend


class Pricing:
    def __init__(self, market: Market, best: Best) -> None:
        self._market, self._best = market, best
        self.pool = market.features.of_table(best.table)
        self._multipliers, self._used = np.zeros(0), np.zeros(0, dtype=np.intp)
        # The relaxation's value over the pool, and the columns that it takes a share of.
        self.value, self.support = best.value, self.pool

    def charged(self, objective: Linear) -> Linear:
        """The objective with the limits priced in. It has weights for the features alone."""
        rows, size = self._market.rows, self._market.features.size
        matrix, limits, _ = rows.arrays
        used = self._used[: len(self._multipliers)]
        weights = objective.weights + self._multipliers @ matrix[used]
        refunds = np.append(
            np.minimum(weights[size:], 0) * rows.upper, -self._multipliers * limits[used]
        )
        rounding = 1e-13 * np.abs(refunds).sum()
        return Linear(weights[:size], objective.constant + float(refunds.sum() - rounding))

    def add(self, columns: Columns) -> None:
        self.pool = distinct(joined([self.pool, columns]), self._market.features)

    def improve(self, objective: Linear, tolerance: float, clock: Clock) -> None:
        """Generates columns by descent, until a round of them promises less than `tolerance`."""
        features = self._market.features
        for number in range(_MOST_ROUNDS):
            self.add(features.of_table(self._best.table))
            if clock.out_of_time or (solved := self._solve(objective, clock)) is None:
                return
            shares, has_new_rows = solved
            weights = self.charged(objective).weights
            values = self.pool.matrix @ weights
            # Where a cluster is split, the rounds start from its larger and its smaller part.
            first = self.pool.least(np.where(shares > 1e-6, shares * (-1) ** (number + 1), 2))
            table = features.table_of(self.pool.matrix[first].sum(axis=0))
            found = features.of_table(descend(self._market, table, features.prices(weights), clock))
            least = values[self.pool.least(values)]
            gains = least - found.matrix @ weights
            self._prune(values - least[self.pool.group], shares)
            self.add(found.pick(gains > 1e-9 * tolerance))
            if not has_new_rows and np.maximum(gains, 0).sum() <= tolerance:
                return

    def _solve(self, objective: Linear, clock: Clock) -> tuple[Floats, bool] | None:
        """Each column's share, and whether rows that were left out turned out to be broken."""
        matrix, limits, families = self._market.rows.arrays
        self._used = _with(self._used, np.flatnonzero(families < 0))
        choice = Choice(self._market.rows, self.pool, self._used)
        choice.minimise(objective, self._best.value)
        solution = choice.solve(self._market.backend, Terms(relaxed=True), clock)
        if solution.values is None or solution.prices is None:
            return None
        point, shares = choice.point(solution.values), choice.shares(solution.values)
        self._multipliers = choice.multipliers(solution.prices)
        self.value = objective.constant + float(objective.weights @ point)
        self.support = self.pool.pick(shares > 1e-6)
        excess = matrix @ point - limits
        broken = np.setdiff1d(np.flatnonzero(excess > 1e-6), self._used)
        for family in np.unique(families[broken]).tolist():
            own = broken[families[broken] == family]
            taken = max(
                _FEW_ROWS, int(_SHARE_OF_ROWS * len(own)), (families[self._used] == family).sum()
            )
            self._used = _with(self._used, own[np.argsort(-excess[own], kind="stable")[:taken]])
        return shares, len(broken) > 0

    def _prune(self, regrets: Floats, shares: Floats) -> None:
        most = _SPARE_COLUMNS + _COLUMNS_A_CLUSTER * len(self._market.plant)
        self.pool = self.pool.pick(np.sort(np.lexsort((regrets, -shares))[:most]))


def distinct(columns: Columns, features: Features) -> Columns:
    """The first of each that have the same group and the same jobs."""
    jobs = columns.matrix[:, features.job.ravel()].sorted_indices()
    rows = np.split(jobs.indices.astype(np.intp), jobs.indptr[1:-1])
    firsts: dict[tuple[int, bytes], int] = {}
    for at, (group, own) in enumerate(zip(columns.group.tolist(), rows, strict=True)):
        firsts.setdefault((group, own.tobytes()), at)
    return columns.pick(np.array([*firsts.values()], dtype=np.intp))


def priced_moves(
    market: Market, table: Ints, moves: Moves, prices: Prices
) -> tuple[Floats, Effects]:
    """What each move adds to the priced value, and its effects."""
    plant, stops = market.plant, np.arange(len(table))[:, None]
    cluster, after = plant.cluster_of[moves.component], plant.effects_of(table, moves)
    hazard, down = plant.effects(table).pick(cluster)
    paid = prices.job[stops, moves.jobs] - prices.job[stops, table[:, moves.component]]
    paid += prices.down[:, cluster] * (1.0 * after.down - down)
    return paid.sum(axis=0) + prices.hazard @ (after.hazard - hazard), after


def descend(market: Market, table: Ints, prices: Prices, clock: Clock) -> Ints:
    """Makes the best move in every cluster, for as long as that lowers its priced value."""
    plant = market.plant
    is_moving = np.ones(len(plant), dtype=bool)
    noise = 1e-12 * prices.hazard @ plant.effects(table).hazard + 1e-300
    for _ in range(_MOST_STEPS):
        moves = market.options.moves(table)
        moves = moves.pick(is_moving[plant.cluster_of[moves.component]])
        if clock.out_of_time or not len(moves.component):
            break
        changes, cluster = (
            priced_moves(market, table, moves, prices)[0],
            plant.cluster_of[moves.component],
        )
        best = Columns(cluster, None).least(changes)
        best = best[changes[best] < -noise[cluster[best]]]
        table[:, moves.component[best]] = moves.jobs[:, best]
        is_moving = np.isin(np.arange(len(plant)), cluster[best])
    return table


def _with(rows: Ints, more: Ints) -> Ints:
    """Those that are there keep their places, and so their multipliers."""
    return np.append(rows, np.setdiff1d(more, rows))
