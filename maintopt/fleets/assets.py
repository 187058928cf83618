"""A fleet, and what is asked of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from maintopt.solving.backends import SolverName
from maintopt.system import System

FleetObjective = Literal["reliability", "count", "cost"]


@dataclass(frozen=True)
class Asset:
    """Its system has no budget of its own."""

    name: str
    weight: float
    system: System
    # By component, the user's own cells. The system goes to the workers without them.
    own_columns: Mapping[str, Mapping[str, object]] = field(default_factory=dict)


@dataclass(frozen=True)
class FleetProblem:
    name: str
    assets: tuple[Asset, ...]
    budget: float | None
    checksums: dict[str, str]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class FleetGoal:
    objective: FleetObjective
    target: float | None
    solver: SolverName
    # For each asset's searches in one round, and for the choice among their plans.
    seconds: float
    # How many budgets to try first, for an asset whose plans are too many to list.
    points: int
