"""A component: its model, its condition today, and what can be done to it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from maintopt.common.chances import Floats
from maintopt.common.errors import Place
from maintopt.scenario.evidence import FittedModel, History, Rival

State = Literal["working", "failed", "new"]
Rule = Literal["must", "never"]

REPLACE = "replace"


@dataclass(frozen=True)
class Logistics:
    """What a piece of work holds and waits for. Ids are those of components and tasks."""

    # Each resource, and how many of it are held from start to end.
    needs: tuple[tuple[str, int], ...] = ()
    after: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    # Where each of the three was given.
    places: Mapping[str, Place] = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Action:
    name: str
    restores: float
    cost: float | None
    setup_cost: float = 0.0
    duration: float = 0.0
    logistics: Logistics = Logistics()


@dataclass(frozen=True)
class Task:
    """Work that is not on a component. It is done once, if it must be or if a job requires it."""

    id: str
    name: str | None = None
    cost: float = 0.0
    duration: float = 0.0
    logistics: Logistics = Logistics()
    must: bool = False
    other_columns: Mapping[str, object] = field(default_factory=dict)
    # Whether `must` is lifted at the later stops.
    first_stop_only: bool = False


@dataclass(frozen=True)
class Reading:
    """A degradation level, and the component's age when it was measured."""

    age: float
    level: float


class Belief(NamedTuple):
    """The true states that a point may have been in at its last reading, with their weights."""

    weight: Floats
    # How far the level had gone from initial toward the threshold.
    worn: Floats
    # Of its speed, each state says as much as exactly this wear in this time would.
    wear: Floats
    time: float
    # The estimated true level at each reading.
    path: Floats


@dataclass(frozen=True)
class Point:
    """A place where the level is measured. Each has its own history and its own speed."""

    name: str | None = None
    reading: Reading | None = None
    # The readings since it was new, which end with `reading` as it was before any repair.
    history: History | None = field(default=None, compare=False)
    # Where the gauge is noisy or speeds differ. It holds only for the component's parameters.
    belief: Belief | None = field(default=None, compare=False)
    # The share of the wear in `history` and `belief` that a partial repair has left.
    kept: float = 1.0
    # Of a graded one: the age at each partial repair since `reading`, and what it restored.
    repairs: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class CostCurve:
    """c(q) = (a/q)^(1/b) − epsilon."""

    a: float
    b: float
    epsilon: float


class Forced(NamedTuple):
    """Marks a rule that was set for one run."""

    # The one that must be done, if not any will do.
    action: str | None
    # The register's.
    own_rule: Rule | None


@dataclass(frozen=True)
class Component:
    id: str
    model: str
    parameters: Mapping[str, float]
    name: str | None = None
    type: str | None = None
    age: float = 0.0
    state: State = "working"
    # It fails when any of them does.
    points: tuple[Point, ...] = (Point(),)
    # Where it is graded: their names, best first. Its levels are then positions among them.
    grades: tuple[str, ...] = ()
    # None for a fault tree's basic event that has no row: nothing can be done to it.
    replacement: Action | None = None
    alternatives: tuple[Action, ...] = ()
    setup_group: str | None = None
    rule: Rule | None = None
    forced: Forced | None = None
    # The chance that it does not start when it is called.
    start_failure: float = 0.0
    test_interval: float | None = None
    # The id of the component that it is a part of.
    part_of: str | None = None
    cost_curve: CostCurve | None = None
    inspection_cost: float | None = None
    # For each parameter that was given with one, the range that it lies in.
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    other_columns: Mapping[str, object] = field(default_factory=dict)
    # Where any of its parameters was fitted.
    fit: FittedModel | None = None
    rivals: tuple[Rival, ...] = field(default=(), compare=False)
    # Where its condition was read from, in words.
    condition_source: str = "the fault tree"

    @property
    def kind(self) -> str:
        """The name that its data is pooled under. One with no type has its own."""
        return self.type or self.id

    @property
    def worst_point(self) -> Point:
        """The one whose last reading is furthest on the way to the threshold."""
        if len(self.points) == 1:
            return self.points[0]
        falls = self.parameters.get("threshold", 0) < self.parameters.get("initial", 0)
        read = [(p.reading.level * (-1 if falls else 1), p) for p in self.points if p.reading]
        return max(read, key=lambda pair: pair[0])[1] if read else self.points[0]

    @property
    def reading(self) -> Reading | None:
        return self.worst_point.reading

    @property
    def grade(self) -> str | None:
        """The one that it was last seen in."""
        return self.grades[int(self.reading.level)] if self.grades and self.reading else None

    def allows(self, action: Action) -> bool:
        only = self.forced.action if self.forced and self.rule == "must" else None
        return self.rule != "never" and only in (None, action.name)

    @property
    def priced_actions(self) -> tuple[Action, ...]:
        actions = (self.replacement, *self.alternatives)
        return tuple(action for action in actions if action and action.cost is not None)
