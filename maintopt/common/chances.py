"""The chance of working and the chance of failing, carried side by side.

Either may be as small as 1e-300, so neither is ever formed as one minus the other.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


class Chances(NamedTuple):
    works: Floats
    fails: Floats

    @classmethod
    def from_hazard(cls, hazard: ArrayLike) -> Self:
        """From the cumulative hazard, −ln R, which holds both to full relative precision."""
        negated = -np.asarray(hazard, dtype=float)
        return cls(np.exp(negated), 0.0 - np.expm1(negated))

    @classmethod
    def certain(cls, down: Bools) -> Self:
        return cls((~down).astype(float), down.astype(float))

    @property
    def hazard(self) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.fails < 0.5, -np.log1p(-self.fails), -np.log(self.works)) + 0.0

    def pick(self, index: Any) -> "Chances":
        return Chances(self.works[index], self.fails[index])

    def put(self, index: Any, values: "Chances") -> None:
        self.works[index] = values.works
        self.fails[index] = values.fails

    def copy(self) -> "Chances":
        return Chances(self.works.copy(), self.fails.copy())

    def repeated(self, cases: int) -> "Chances":
        """One column per case, each a copy of these chances."""
        return Chances(*(np.repeat(side[:, None], cases, axis=1) for side in self))

    def gain_over(self, other: "Chances") -> Floats:
        """The rise in reliability from `other`, taken on the side where less cancels."""
        on_failures = self.fails + other.fails < 1
        return np.where(on_failures, other.fails - self.fails, self.works - other.works)


def comparable(values: Floats) -> Floats:
    """Rounded to 13 digits, so that values which differ only by the order of arithmetic tie."""
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.rint(mantissa * 2.0**44), exponent - 44)
