"""What is declared of each function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from maintopt.common.ranges import Range


class ArgumentError(ValueError):
    """Says why arguments do not go together."""


@dataclass(frozen=True)
class Function:
    """It raises ValueError or ArithmeticError for arguments that it cannot take."""

    # Of a deviate, the mean.
    value: Callable[..., float]
    # Each argument's name and range. With none, it takes one number or more, of any size.
    arguments: Mapping[str, Range] | None = None
    # Of a deviate: the value that it is below with a given chance, which comes first.
    quantile: Callable[..., float] | None = None
