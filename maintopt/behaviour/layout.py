"""Rewrites a structure so that its inputs are independent events, and its gates are plain.

The events are numbered: first each component's own failure, then the shocks, the steps up in
demand, and the blocks. An event that depends on more than one component's job has a rule.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count

import numpy as np

from maintopt.behaviour.blocks import Block, scopes_of, states_of
from maintopt.behaviour.causes import OwnFailure, Shock, list_shocks
from maintopt.behaviour.gates import Gates
from maintopt.behaviour.on_demand import OnDemand
from maintopt.behaviour.standby import Standby
from maintopt.common import size_limits
from maintopt.common.errors import InputError, refusal
from maintopt.scenario.description import Description
from maintopt.scenario.logic import Gate, GateGraph, Logic, Network
from maintopt.structure.formula import depth_first

Rule = OwnFailure | Shock | Block
_TIMED = ("standby", "on_demand")


@dataclass(frozen=True, eq=False)
class Layout:
    logic: Logic
    rules: tuple[Rule, ...] = ()
    # For each component that any rule depends on: itself, and then all that it is a part of.
    wholes: dict[int, tuple[int, ...]] = field(default_factory=dict)
    shocks: tuple[Shock, ...] = ()
    # Each is the event that the demand is above one level, given that it has reached it.
    demand_steps: tuple[int, ...] = ()

    @cached_property
    def blocks(self) -> list[Block]:
        return [rule for rule in self.rules if isinstance(rule, Block)]

    def names(self, description: Description) -> dict[int, str]:
        """Of the events that are inputs of the structure."""
        names = dict(enumerate(component.id for component in description.components))
        for shock in self.shocks:
            cause = description.common_causes[shock.cause]
            some = f" ({description.named(shock.members)})" * (shock.members != cause.members)
            names[shock.event] = cause.name + some
        for step, (level, _) in zip(self.demand_steps, description.mission.demand, strict=False):
            names[step] = f"demand above {level:g}"
        for block in self.blocks:
            kind = "standby" if isinstance(block.rule, Standby) else "on_demand"
            names |= dict.fromkeys(block.events, f"{kind}({description.named(block.members)})")
        return names


def lay_out(description: Description) -> Layout:
    logic = description.logic
    gates = logic.gates if isinstance(logic, GateGraph) else ()
    is_plain = not any(gate.operator in (*_TIMED, "pooled") for gate in gates)
    if is_plain and not description.common_causes and not _wholes(description):
        return Layout(logic)
    return _Expansion(description).layout()


def _wholes(description: Description) -> dict[int, int]:
    listed = enumerate(description.components)
    return {part: description.position[c.part_of] for part, c in listed if c.part_of is not None}


class _Expansion:
    def __init__(self, description: Description) -> None:
        self._description, self._gates = description, Gates()
        self._components, self._named = len(description.components), description.named
        self._shocks = {
            s.event: s for s in list_shocks(description.common_causes, self._components)
        }
        self._events = count(self._components + len(self._shocks))
        self._demand_steps = [next(self._events) for _ in description.mission.demand[1:]]
        self._whole_of = _wholes(description)
        struck = defaultdict(list)
        for shock in self._shocks.values():
            for member in shock.members:
                struck[member].append(shock)
        self._own = [OwnFailure(c, tuple(struck[c])) for c in range(self._components)]
        self._blocks: list[Block] = []
        # A standby block inside another is an event of its own there.
        self._nested: dict[int, tuple[Gate, list[int]]] = {}

    def layout(self) -> Layout:
        given, failures = self._description.logic, self._failures()
        if isinstance(given, Network):
            logic: Logic = self._network(given, failures)
            outside = {*range(logic.components)}
        else:
            top = self._top(given, failures)
            logic = self._gates.graph(top, range(next(self._events)))
            outside = {*self._gates.events_under(top)}
        self._require_one_place(outside)
        shocks = [shock for shock in self._shocks.values() if shock.event in outside]
        involved = {c for block in self._blocks for c in block.components}
        involved |= {c for shock in self._shocks.values() for c in shock.components}
        involved |= {*self._whole_of, *self._whole_of.values()}
        own = [self._own[component] for component in sorted(involved & outside)]
        return Layout(
            logic,
            (*own, *shocks, *self._blocks),
            {component: self._above(component) for component in sorted(involved)},
            tuple(self._shocks.values()),
            tuple(self._demand_steps),
        )

    def _above(self, component: int) -> tuple[int, ...]:
        chain = [component]
        while chain[-1] in self._whole_of:
            chain.append(self._whole_of[chain[-1]])
        return tuple(chain)

    def _failures(self) -> list[int]:
        """For each component, the node for its failing alone, by a shock or through a part."""
        ways = [[own.component, *(shock.event for shock in own.shocks)] for own in self._own]
        for part in sorted(self._whole_of, key=lambda part: -len(self._above(part))):
            ways[part] = [self._gates.any_of(ways[part])]
            ways[self._whole_of[part]] += ways[part]
        return [self._gates.any_of(own) for own in ways]

    def _network(self, network: Network, failures: list[int]) -> Network:
        """A link becomes a chain, with a link for each event that breaks it."""
        junctions = count(1 + max(node for link in network.links for node in link[:2]))
        links: list[tuple[int, int, int | None]] = []
        for start, end, component in network.links:
            events = [None] if component is None else self._gates.events_under(failures[component])
            nodes = [start, *(next(junctions) for _ in events[1:]), end]
            links += zip(nodes, nodes[1:], events, strict=False)
        ends = network.source, network.target
        return Network(next(self._events), tuple(links), *ends, network.directed)

    def _top(self, graph: GateGraph, failures: list[int]) -> int:
        """Each gate gets two nodes: as it behaves, and as if all its members ran all the time."""
        gates = dict(enumerate(graph.gates, start=graph.components))

        def untimed_inputs(node: int) -> tuple[int, ...]:
            return gates[node].inputs if node in gates and not _is_timed(gates[node]) else ()

        outermost = {*depth_first(graph.top, untimed_inputs)}
        timed, static = list(failures), list(failures)
        for number, gate in gates.items():
            inputs, static_inputs = ([nodes[i] for i in gate.inputs] for nodes in (timed, static))
            static.append(self._static(gate, static_inputs))
            if not _is_timed(gate):
                timed.append(static[-1] if inputs == static_inputs else self._static(gate, inputs))
            elif number in outermost:
                timed.append(self._block(gate, inputs, static[-1]))
            else:
                timed.append(next(self._events))
                self._nested[timed[-1]] = gate, inputs
        return timed[graph.top]

    def _static(self, gate: Gate, inputs: list[int]) -> int:
        gates = self._gates
        if gate.operator == "standby":
            return gates.fewer_than(gate.minimum, inputs)
        if gate.operator == "on_demand":
            return gates.any_of(inputs)
        if gate.operator != "pooled":
            return gates.add(gate.operator, inputs, gate.minimum, gate.name)
        levels = [level for level, _ in self._description.mission.demand]
        short = [gates.short_of(level, inputs, gate.capacities) for level in levels]
        steps = self._demand_steps
        ways = [gates.add("all", [*steps[:n], each]) for n, each in enumerate(short)]
        # A member too small to matter is still in the block. A gate that never fails holds it.
        return gates.any_of([*ways, gates.add("all", [gates.never, *inputs])])

    def _block(self, gate: Gate, inputs: list[int], static: int) -> int:
        """The node for the block's failure."""
        gates, events = self._gates, self._gates.events_under(static)
        members = [event for event in events if event < self._components]
        shocks = [event for event in events if event in self._shocks]
        steps = [step for step in self._demand_steps if step in events]
        outage = gates.part(static, members)
        rule: Standby | OnDemand
        if gate.operator == "standby":
            rule = self._standby(gate, inputs, depth=0)
            alone = np.equal.outer(outage.events, [*shocks, -1])
            fatal = [
                s for s, is_fatal in zip(shocks, outage.is_down(alone), strict=False) if is_fatal
            ]
        else:
            self._require_inside(shocks, members)
            own = {member: self._own[member] for member in members}
            rule, fatal, shocks = (
                OnDemand(outage, own, {s: self._shocks[s] for s in shocks}),
                [],
                [],
            )
        partial = [shock for shock in shocks if shock not in fatal]
        states = states_of(partial[: size_limits.BLOCK_EVENTS.bit_length()], steps)
        if not (scopes := scopes_of(states)):
            raise self._refusal(
                f"The block that holds {self._named(members)} depends on too many levels of demand "
                "and common causes that fail only a part of it.",
                "Use fewer of those, or put kofn in place of standby, which is cautious.",
            )
        involved = tuple(dict.fromkeys(c for m in members for c in self._own[m].components))
        numbers = tuple(next(self._events) for _ in scopes)
        parts = tuple(members), involved, outage, (*shocks, *steps), tuple(states), tuple(scopes)
        self._blocks.append(Block(rule, *parts, numbers))
        happened = [gates.add("all", sorted(state)) for state in states]
        rises = [
            gates.add(
                "all", [event, gates.any_of([happened[state] for state in _least(s, states)])]
            )
            for event, s in zip(numbers, scopes, strict=True)
        ]
        return gates.any_of([*fatal, *rises])

    def _standby(self, gate: Gate, inputs: list[int], depth: int) -> Standby:
        members = [self._gates.part(node) for node in inputs]
        events = [event for member in members for event in member.events]
        components = [event for event in events if event < self._components]
        held, waiting = self._named(self._under(events)), len(inputs) - gate.minimum
        if gate.operator != "standby":
            raise self._refusal(
                f"The on_demand block that holds {held} is inside a standby block.",
                "Put on_demand round the whole of it. Or leave it out, and give the chance that "
                "a waiting member does not start as its start_failure.",
            )
        if gate.minimum > 1 and waiting > 1:
            raise self._refusal(
                f"The standby block that holds {held} has {gate.minimum} members running and "
                f"{waiting} waiting. Only one of these two numbers may be above 1.",
                f"Write kofn({gate.minimum}, ...), or {gate.minimum} as a location's logic. That "
                "is cautious in that all of them age, but it counts no start_failure.",
            )
        if depth > size_limits.STANDBY_DEPTH:
            message = f"Standby blocks are nested more than {size_limits.STANDBY_DEPTH} deep."
            raise self._refusal(message, "List the members in one standby, in the order of call.")
        uses = Counter(c for member in members for c in {*self._under(list(member.events))})
        if common := [component for component, times in uses.items() if times > 1]:
            raise self._refusal(
                f"{self._named(common)} is in more than one member of a standby block.",
                "Put what they share in series with the block, as in series(S, standby(A, B)).",
            )
        nested = {
            e: self._standby(*self._nested[e], depth + 1) for e in events if e in self._nested
        }
        return Standby(gate.minimum, tuple(members), {c: self._own[c] for c in components}, nested)

    def _under(self, events: list[int]) -> list[int]:
        """The components among these events, and in the blocks that any of them stands for."""

        def inside(node: int) -> list[int]:
            inputs = self._nested[node][1] if node in self._nested else []
            return [event for each in inputs for event in self._gates.events_under(each)]

        return [e for event in events for e in depth_first(event, inside) if e < self._components]

    def _require_inside(self, shocks: list[int], members: list[int]) -> None:
        for shock in map(self._shocks.__getitem__, shocks):
            if strays := [member for member in shock.members if member not in members]:
                name = self._description.common_causes[shock.cause].name
                raise self._refusal(
                    f"The common cause {name!r} is only partly inside an on_demand block: "
                    f"{self._named(strays)} is outside it.",
                    "Put all its members in one on_demand block, as in on_demand(series(X, Y)), "
                    "or split it into a cause inside and a cause outside.",
                )

    def _require_one_place(self, outside: set[int]) -> None:
        places = Counter([*outside, *(m for block in self._blocks for m in block.members)])
        if twice := [component for component, times in places.items() if times > 1]:
            raise self._refusal(
                f"{self._named(twice)} is inside a standby or on_demand block, and outside it.",
                "Take it out of the block and put it in series with it, or make one block of all "
                "that uses it.",
            )

    def _refusal(self, message: str, remedy: str) -> InputError:
        return refusal(message, remedy, self._description.setting("structure"))


def _is_timed(gate: Gate) -> bool:
    """A standby in which nothing waits is a series."""
    has_no_spare = gate.operator == "standby" and gate.minimum >= len(gate.inputs)
    return gate.operator in _TIMED and not has_no_spare


def _least(scope: frozenset[int], states: list[frozenset[int]]) -> list[int]:
    return [n for n in sorted(scope) if not any(states[other] < states[n] for other in scope)]
