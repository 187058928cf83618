"""How the system's failure follows from its components' failures.

Components are numbered by their position in the scenario.
"""

from dataclasses import dataclass
from typing import Literal

Operator = Literal["any", "all", "atleast", "not", "odd"]


@dataclass(frozen=True)
class Gate:
    """Fails when any, all, at least `minimum`, none or an odd number of its inputs fail.

    With no inputs, "any" never fails and "all" always does.
    """

    operator: Operator
    inputs: tuple[int, ...]
    minimum: int = 0
    name: str = ""


@dataclass(frozen=True)
class GateGraph:
    """Nodes below `components` are components; the gates follow, each after its inputs."""

    components: int
    gates: tuple[Gate, ...]
    top: int


@dataclass(frozen=True)
class Network:
    """Works while working links join the source to the target.

    A link is (from, to, component); one whose component is None never fails.
    """

    components: int
    links: tuple[tuple[int, int, int | None], ...]
    source: int
    target: int
    directed: bool
    # The names of the first nodes. Any others are junctions that the user never named.
    names: tuple[str, ...] = ()


Logic = GateGraph | Network
