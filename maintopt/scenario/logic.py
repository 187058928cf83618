"""How the system's failure follows from its components' failures.

Components are numbered by their position in the scenario.
"""

from dataclasses import dataclass
from typing import Literal

Operator = Literal["any", "all", "atleast", "not", "odd", "standby", "pooled", "on_demand"]


@dataclass(frozen=True)
class Gate:
    """Fails when any, all, at least `minimum`, none or an odd number of its inputs fail.

    With no inputs, "any" never fails and "all" always does.
    In a standby, the first `minimum` inputs run and the others wait. A pooled gate fails when the
    `capacities` of its working inputs fall short of the demand. An on-demand gate has one input.
    """

    operator: Operator
    inputs: tuple[int, ...]
    minimum: int = 0
    name: str = ""
    capacities: tuple[float, ...] = ()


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


@dataclass(frozen=True)
class CommonCause:
    """Components that can fail together. It has a `beta`, or else `shares`."""

    name: str
    members: tuple[int, ...]
    # One shock fails them all, with this share of the geometric mean of their hazards.
    beta: float = 0.0
    # Open-PSA's form: the chance that one given set of 1, 2, 3... members fails together, as a
    # share of a member's whole failure probability.
    shares: tuple[float, ...] = ()
