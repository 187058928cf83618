"""A part of the search: the plans in which some shutdowns, set-ups and jobs are settled."""

from dataclasses import dataclass, field, replace

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.search.losses import Losses


@dataclass(eq=False)
class Node:
    # Of the features, and then of the rows' own variables.
    lower: Floats
    upper: Floats
    losses: Losses
    bound: float = 0.0
    # The rows that its linear program holds, the fine for breaking each, and their last prices.
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    fines: Floats = field(default_factory=lambda: np.zeros(0))
    multipliers: Floats = field(default_factory=lambda: np.zeros(0))
    # How many columns its MILP sees, and the regret up to which they are listed.
    shown: int = 0
    reach: float = 0.0

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound

    def child(self) -> "Node":
        lower, upper = self.lower.copy(), self.upper.copy()
        return replace(self, lower=lower, upper=upper, losses=self.losses.copy(), shown=0)

    def fixing(self, variables: Ints | int, values: Floats | float) -> "Node":
        child = self.child()
        child.lower[variables] = child.upper[variables] = values
        return child
