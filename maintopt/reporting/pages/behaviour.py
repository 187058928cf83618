"""What the scenario says of standby, proof tests, capacity, common causes and parts."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from maintopt.common.errors import some_of
from maintopt.reporting.formats import amount, exact_percent, interval
from maintopt.reporting.pages.blocks import Node, written_gates
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import CommonCause, GateGraph
from maintopt.structure.formula import depth_first


class Standby(NamedTuple):
    name: str
    running: list[str]
    waiting: list[str]


class Pool(NamedTuple):
    name: str
    members: list[tuple[str, float]]


class Cause(NamedTuple):
    # What its members are marked with in the diagram.
    tag: str
    name: str
    members: list[str]
    strength: str
    # Whether it can strike some of them and spare the others.
    is_partial: bool


class Behaviour(NamedTuple):
    # Which of the operators standby, pooled and on_demand are in use.
    kinds: set[str]
    standbys: list[Standby]
    pools: list[Pool]
    demand: str
    demand_in_short: str
    causes: list[Cause]
    # The components with a start failure, a test interval or a whole.
    special: list[Component]
    # Each value that has an effect, with the names that it is given for.
    start_failures: dict[str, list[str]]
    test_intervals: dict[str, list[str]]
    betas: dict[str, list[str]]

    @property
    def on_demand(self) -> bool:
        return "on_demand" in self.kinds

    @property
    def parts(self) -> bool:
        return any(component.part_of for component in self.special)


def behaviour_of(description: Description) -> Behaviour:
    written, components = _Written(description), description.components
    levels = description.mission.demand
    chances = [f"{amount(level)} with a chance of {exact_percent(p)}" for level, p in levels]
    ends = dict.fromkeys(amount(level) for level, _ in (*levels[:1], *levels[-1:]))
    return Behaviour(
        kinds={kind for kind in ("standby", "pooled", "on_demand") if written.blocks(kind)},
        standbys=[
            Standby(node.name, names[: node.minimum], names[node.minimum :])
            for node in written.blocks("standby")
            for names in [written.members(node)]
        ],
        pools=[
            Pool(node.name, list(zip(written.members(node), node.capacities, strict=True)))
            for node in written.blocks("pooled")
        ],
        demand=", or ".join(chances if len(levels) > 1 else ends),
        demand_in_short=" to ".join(ends),
        causes=[
            Cause(f"CC{n}", cause.name, members, _strength(cause), any(cause.shares[1:-1]))
            for n, cause in enumerate(description.common_causes, start=1)
            for members in [[components[member].id for member in cause.members]]
        ],
        special=[c for c in components if c.start_failure or c.test_interval or c.part_of],
        start_failures=_by_value(
            (exact_percent(c.start_failure), c.id) for c in written.called if c.start_failure
        ),
        test_intervals=_by_value(
            (interval(c.test_interval, description.time_unit, description.hours_per_unit), c.id)
            for c in written.tested
            if c.test_interval
        ),
        betas=_by_value((f"{c.beta:g}", c.name) for c in description.common_causes if not c.shares),
    )


class _Written:
    def __init__(self, description: Description) -> None:
        self._components, self._nodes = description.components, written_gates(description)
        self._parts = defaultdict(list)
        for number, component in enumerate(self._components):
            self._parts[component.part_of].append(number)
        logic = description.logic
        self._used = self._under([logic.top] if isinstance(logic, GateGraph) else [])
        self._on_demand: set[int] = set()
        self._on_demand = {*self._under(n.inputs[0] for n in self.blocks("on_demand"))}
        waiting = self._under(m for n in self.blocks("standby") for m in n.inputs[n.minimum :])
        self.tested = self._listed(self._on_demand)
        self.called = self._listed({*self._on_demand, *waiting})

    def blocks(self, kind: str) -> list[Node]:
        """In a standby that is itself on demand, no member waits for another."""
        used = (n for n in self._used if kind != "standby" or n not in self._on_demand)
        return [node for n in used if (node := self._nodes.get(n)) and node.kind == kind]

    def members(self, block: Node) -> list[str]:
        def name(number: int) -> str:
            if (node := self._nodes.get(number)) is None:
                return self._components[number].id
            if node.name not in ("", block.name):
                return node.name
            return f"({some_of([c.id for c in self._listed(self._under([number]))])})"

        return [name(number) for number in block.inputs]

    def _under(self, tops: Iterable[int]) -> list[int]:
        listed = list(tops)

        def inputs(number: int) -> Iterable[int]:
            if number < 0:
                return listed
            node = self._nodes.get(number)
            return node.inputs if node else self._parts[self._components[number].id]

        return list(depth_first(-1, inputs))[1:]

    def _listed(self, numbers: Iterable[int]) -> list[Component]:
        return [self._components[n] for n in sorted(numbers) if n not in self._nodes]


def _strength(cause: CommonCause) -> str:
    if not cause.shares:
        return f"beta {cause.beta:g}"
    sizes = enumerate(cause.shares[1:], start=2)
    shares = [f"{100 * share:.3g}% for each set of {size}" for size, share in sizes if share]
    return f"{', '.join(shares) or '0%'}, of a member’s chance of failing"


def _by_value(given: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    names = defaultdict(list)
    for value, name in given:
        names[value].append(name)
    return dict(names)
