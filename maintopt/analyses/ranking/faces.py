"""What cross-efficiency asks of the set of admissible weights, {u ≥ 0: u·y ≤ 1 for every row y}."""

from typing import NamedTuple, Protocol, Self

from maintopt.common.chances import Floats


class Least(NamedTuple):
    """The least of u·y for each y, and the mean of the weights u that give those."""

    values: Floats
    weights: Floats


class Face(Protocol):
    """The whole set of weights, or the part of it on which some sums are at their best."""

    def maximising(self, objective: Floats) -> tuple[float, Self]:
        """The greatest value of u·objective, and the face on which it is reached."""

    def least(self, rows: Floats) -> Least: ...
