"""How a fault tree's numbers follow from its uncertain ones, so that they can be drawn again."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Step(NamedTuple):
    """A function of earlier steps, or with no function a constant."""

    # With every deviate at its mean.
    mean: float
    function: str | None = None
    operands: tuple[int, ...] = ()
    # Which random number it takes, if it is a deviate.
    deviate: int = 0


@dataclass(frozen=True)
class Deviates:
    count: int
    steps: tuple[Step, ...]
    # By a component's id, the step that gives each of its parameters.
    parameters: Mapping[str, Mapping[str, int]]
    # By a common cause's name, the step that gives each of its shares.
    shares: Mapping[str, tuple[int, ...]]
