"""Groups of unequal size, laid end to end in one array."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintopt.common.chances import Floats, Ints


class Ragged(NamedTuple):
    """No group is empty. `owner` has the group of each member."""

    counts: Ints
    firsts: Ints
    owner: Ints

    @classmethod
    def of(cls, sizes: ArrayLike) -> "Ragged":
        counts = np.asarray(sizes, dtype=np.intp)
        return cls(counts, np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts))

    @property
    def lasts(self) -> Ints:
        return self.firsts + self.counts - 1

    @property
    def ranks(self) -> Ints:
        """Of each member within its group, from 0."""
        return np.arange(len(self.owner)) - self.firsts[self.owner]

    def pick(self, groups: Ints) -> tuple["Ragged", Ints]:
        """These groups, which may repeat, and where their members are among all."""
        picked = Ragged.of(self.counts[groups])
        return picked, self.firsts[groups][picked.owner] + picked.ranks

    def sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.firsts)

    def least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values, self.firsts)
