"""A component: its model, its condition today, and what can be done to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from maintopt.scenario.evidence import FittedModel, History

State = Literal["working", "failed", "new"]
Rule = Literal["must", "never"]

REPLACE = "replace"


@dataclass(frozen=True)
class Action:
    name: str
    restores: float
    cost: float | None
    setup_cost: float = 0.0
    duration: float = 0.0


@dataclass(frozen=True)
class Reading:
    """A degradation level, and the component's age when it was measured."""

    age: float
    level: float


@dataclass(frozen=True)
class CostCurve:
    """c(q) = (a/q)^(1/b) − epsilon."""

    a: float
    b: float
    epsilon: float


@dataclass(frozen=True)
class Component:
    id: str
    model: str
    parameters: Mapping[str, float]
    name: str | None = None
    type: str | None = None
    age: float = 0.0
    state: State = "working"
    reading: Reading | None = None
    # None for a fault tree's basic event that has no row: nothing can be done to it.
    replacement: Action | None = None
    alternatives: tuple[Action, ...] = ()
    setup_group: str | None = None
    rule: Rule | None = None
    cost_curve: CostCurve | None = None
    inspection_cost: float | None = None
    # For each parameter that was given with one, the range that it lies in.
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    other_columns: Mapping[str, object] = field(default_factory=dict)
    # Where any of its parameters was fitted, and the readings since it was new.
    fit: FittedModel | None = None
    history: History | None = field(default=None, compare=False)
    # Where its condition was read from, in words.
    condition_source: str = "the fault tree"

    @property
    def kind(self) -> str:
        """The name that its data is pooled under. One with no type has its own."""
        return self.type or self.id

    @property
    def priced_actions(self) -> tuple[Action, ...]:
        actions = (self.replacement, *self.alternatives)
        return tuple(action for action in actions if action and action.cost is not None)
