"""The clusters' plans that have been met so far."""

from collections.abc import Iterable

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.search.features import Columns, Features, joined, least_in_each


class Pool:
    """A column keeps its number."""

    def __init__(self, features: Features, table: Ints) -> None:
        self._features, self._numbers = features, dict[bytes, int]()
        self.columns = features.of_table(table).pick(np.zeros(0, dtype=np.intp))
        self.add([features.of_table(table)])

    def __len__(self) -> int:
        return len(self._numbers)

    def add(self, parts: Iterable[Columns]) -> Ints:
        """Gives their numbers."""
        if not (parts := list(parts)):
            return np.zeros(0, dtype=np.intp)
        new, known = joined(parts), len(self)
        jobs = new.matrix[:, self._features.job.ravel()].sorted_indices()
        rows = np.split(jobs.indices.astype(np.intp), jobs.indptr[1:-1])
        keys = (
            group.tobytes() + row.tobytes() for group, row in zip(new.group, rows, strict=False)
        )
        numbers = np.array([self._numbers.setdefault(key, len(self)) for key in keys], np.intp)
        added, firsts = np.unique(numbers, return_index=True)
        self.columns = joined([self.columns, new.pick(firsts[added >= known])])
        return numbers

    def regrets(self, weights: Floats) -> tuple[Floats, Floats]:
        """Each column's value above its cluster's least, and those least values."""
        values = self.columns.matrix @ weights
        least = values[least_in_each(self.columns.group, values)]
        return values - least[self.columns.group], least
