"""A linear program in a form that any solver can take, and what a solver gives back."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maintopt.common.chances import Floats, Ints
from maintopt.solving.clock import Clock


class Row(NamedTuple):
    """The weighted sum of the variables is at most `limit`, or equal to it if `exact`."""

    variables: list[int]
    weights: list[float]
    limit: float
    exact: bool


@dataclass
class Program:
    """Minimises. Variables are numbered, never named, and run from 0 to their upper limits."""

    objective: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    whole: list[bool] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def add_variables(self, count: int, upper: float = 1.0, whole: bool = True) -> Ints:
        self.objective += [0.0] * count
        self.upper += [float(upper)] * count
        self.whole += [whole] * count
        return np.arange(len(self.upper) - count, len(self.upper))

    def add_row(
        self, variables: ArrayLike, weights: ArrayLike, limit: float, exact: bool = False
    ) -> None:
        numbers, factors = np.asarray(variables).tolist(), np.asarray(weights, float).tolist()
        self.rows.append(Row(numbers, factors, float(limit), exact))

    def variables(self) -> Iterator[tuple[float, float, bool]]:
        return zip(self.objective, self.upper, self.whole, strict=True)


@dataclass(frozen=True)
class Terms:
    """`gap` is absolute. With `relaxed`, no variable need be whole, and prices are wanted."""

    relaxed: bool = False
    gap: float = 0.0
    most_nodes: int | None = None


@dataclass(frozen=True)
class Solution:
    """`bound` is infinite when the program has no solution, and −inf when nothing is known."""

    values: Floats | None = None
    bound: float = -math.inf
    prices: Floats | None = None


class Backend(NamedTuple):
    name: str
    solve: Callable[[Program, Terms, Clock], Solution]
