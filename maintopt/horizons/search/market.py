"""What every part of the search works with."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.plant import Effects, Moves, Plant
from maintopt.horizons.search.best import Best
from maintopt.horizons.search.features import Features, Prices, least_in_each
from maintopt.horizons.search.losses import Losses
from maintopt.horizons.search.options import Options
from maintopt.horizons.search.programs import Linear
from maintopt.horizons.search.rows import Rows
from maintopt.solving.clock import Clock
from maintopt.solving.program import Backend

_MOST_STEPS = 200


class Market(NamedTuple):
    plant: Plant
    options: Options
    features: Features
    rows: Rows
    best: Best
    backend: Backend

    def objective(self, losses: Losses, slopes: Floats, constants: Floats) -> Linear:
        """With each mission's loss taken to be a line in its hazard."""
        weights = losses.per_cost @ self.rows.costs
        weights[self.features.hazard] = slopes
        return Linear(weights, float(losses.per_cost @ self.rows.fixed_costs + constants.sum()))

    def priced(self, table: Ints, moves: Moves, prices: Prices) -> tuple[Floats, Effects]:
        """What each move adds to the priced value, and its effects."""
        plant, stops = self.plant, np.arange(len(table))[:, None]
        cluster, after = plant.cluster_of[moves.component], plant.effects_of(table, moves)
        hazard, down = plant.effects(table).pick(cluster)
        paid = prices.job[stops, moves.jobs] - prices.job[stops, table[:, moves.component]]
        paid += prices.down[:, cluster] * (1.0 * after.down - down)
        return paid.sum(axis=0) + prices.hazard @ (after.hazard - hazard), after

    def descend(self, table: Ints, clusters: Ints, prices: Prices, clock: Clock) -> Ints:
        """Makes the best move in each of these clusters, while that lowers its priced value."""
        plant = self.plant
        noise = 1e-12 * prices.hazard @ plant.effects(table).hazard + 1e-300
        for _ in range(_MOST_STEPS):
            moves = self.options.moves(table)
            moves = moves.pick(np.isin(plant.cluster_of[moves.component], clusters))
            if clock.out_of_time or not len(moves.component):
                break
            changes, cluster = (
                self.priced(table, moves, prices)[0],
                plant.cluster_of[moves.component],
            )
            best = least_in_each(cluster, changes)
            best = best[changes[best] < -noise[cluster[best]]]
            table[:, moves.component[best]], clusters = moves.jobs[:, best], cluster[best]
        return table
