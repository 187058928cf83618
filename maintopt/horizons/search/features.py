"""Plans as sparse vectors, in which every limit and price is linear.

The features are each job at each stop, each cluster's being down at each stop, and the hazard of
each mission. A column is the plan of one cluster for all stops, or a change to one.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.jobs import NO_JOB
from maintopt.horizons.plant import Effects, Moves, Plant


class Columns(NamedTuple):
    """A plan takes one column from each group. `matrix` has a row of features for each."""

    group: Ints
    matrix: Any

    def pick(self, columns: Ints | Bools) -> "Columns":
        return Columns(self.group[columns], self.matrix[columns])


def least_in_each(groups: Ints, values: Floats) -> Ints:
    """Where each group has its least value."""
    order = np.lexsort((values, groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


def joined(parts: Sequence[Columns]) -> Columns:
    matrix = sparse.vstack([part.matrix for part in parts], format="csr")
    return Columns(np.concatenate([part.group for part in parts]), matrix)


class Prices(NamedTuple):
    """Each has a row per stop. The last of `job` is that of NO_JOB."""

    job: Floats
    down: Floats
    hazard: Floats


class Features:
    def __init__(self, plant: Plant) -> None:
        self._plant, stops, jobs = plant, len(plant.stops), len(plant.system.jobs)
        self.size = stops * (jobs + len(plant) + 1)
        numbers = np.arange(self.size).reshape(stops, -1)
        self.job, self.down, self.hazard = numbers[:, :jobs], numbers[:, jobs:-1], numbers[:, -1]

    def prices(self, vector: Floats) -> Prices:
        job = np.pad(vector[self.job], ((0, 0), (0, 1)))
        return Prices(job, vector[self.down], vector[self.hazard])

    def of_table(self, table: Ints) -> Columns:
        """A column per cluster."""
        clusters = np.arange(len(self._plant))
        owner = np.broadcast_to(self._plant.cluster_of, table.shape)
        return self.of(clusters, table, owner, self._plant.effects(table))

    def of_moves(self, table: Ints, moves: Moves, effects: Effects) -> Columns:
        """What each move changes. A group is a component."""
        cluster = self._plant.cluster_of[moves.component]
        owner = np.broadcast_to(np.arange(len(cluster)), moves.jobs.shape)
        now = self._plant.effects(table).pick(cluster)
        before = self.of(cluster, table[:, moves.component], owner, now).matrix
        return Columns(
            moves.component, self.of(cluster, moves.jobs, owner, effects).matrix - before
        )

    def of(self, cluster: Ints, jobs: Ints, owner: Ints, effects: Effects) -> Columns:
        """`jobs` has an axis for stops first, and `owner` says which column each of them is in."""
        done = np.nonzero(jobs != NO_JOB)
        stop, down = np.nonzero(effects.down)
        every = np.tile(np.arange(len(cluster)), len(jobs))
        rows = np.concatenate([owner[done], down, every])
        features = (
            self.job[done[0], jobs[done]],
            self.down[stop, cluster[down]],
            self.hazard.repeat(len(cluster)),
        )
        values = np.append(np.ones(len(rows) - len(every)), effects.hazard)
        shape = len(cluster), self.size
        return Columns(cluster, sparse.csr_array((values, (rows, np.concatenate(features))), shape))

    def table_of(self, vector: Floats) -> Ints:
        table = np.full((len(self.job), len(self._plant.cluster_of)), NO_JOB)
        stop, job = np.nonzero(vector[self.job] > 0.5)
        table[stop, self._plant.system.jobs.component[job]] = job
        return table
