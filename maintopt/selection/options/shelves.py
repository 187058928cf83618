"""Finds the least value in each of many runs of rows, for many cases at once."""

from functools import cached_property

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints


class Shelves:
    """The options of several fronts in one list. A choice has one option from each front."""

    def __init__(self, sizes: Ints) -> None:
        self.sizes = sizes
        self.starts = np.cumsum(sizes) - sizes
        self.front_of = np.repeat(np.arange(len(sizes)), sizes)

    def __len__(self) -> int:
        return len(self.front_of)

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.starts)

    def count(self, open_: Bools) -> Ints:
        return np.add.reduceat(open_, self.starts, dtype=np.intp)

    def best(self, values: Floats) -> Ints:
        """Per column of `values`, the choice with the least value in every front."""
        choice = np.empty((len(self.sizes), values.shape[1]), dtype=np.intp)
        for fronts, options in self._by_size:
            if options.shape[1] == 2:
                position = values[options[:, 1]] < values[options[:, 0]]
            else:
                position = values[options].argmin(axis=1)
            choice[fronts] = options[:, :1] + position
        return choice

    @cached_property
    def _by_size(self) -> list[tuple[Ints, Ints]]:
        """Fronts of like size, each with its options in a row, padded by repeating its last."""
        magnitudes, groups = np.ceil(np.log2(self.sizes)), []
        for magnitude in np.unique(magnitudes):
            (fronts,) = np.nonzero(magnitudes == magnitude)
            position = np.minimum(np.arange(self.sizes[fronts].max()), self.sizes[fronts, None] - 1)
            groups.append((fronts, self.starts[fronts, None] + position))
        return groups
