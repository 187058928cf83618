"""Random missions, played through the structure as the user wrote it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats
from maintopt.condition.state import information, restored
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import Gate, GateGraph, Network
from maintopt.uncertainty.events import Events, Failure, caused, first_of

# Capacities that fall short of the demand only by rounding still meet it.
_ROUNDING = 1e-9


def after_jobs(components: Sequence[Component], restores: Mapping[int, float]) -> list[Component]:
    """`restores` is that of each job, by its component. A job on a whole restores its parts too."""
    most = dict(restores)
    for part, whole in _parts(components):
        if whole in most:
            most[part] = max(most[whole], most.get(part, 0.0))
    return [restored(c, most[n]) if n in most else c for n, c in enumerate(components)]


def after_a_mission(components: Sequence[Component], duration: float) -> list[Component]:
    """What fails in it is minimally repaired, so each is older, and is drawn as having lasted.

    One that had failed before it is not repaired.
    """

    def older(component: Component) -> Component:
        given = dict(component.parameters)
        if component.state == "new" and "new_failure_probability" in given:
            given["failure_probability"] = given["new_failure_probability"]
        return replace(component, state="working", age=component.age + duration, parameters=given)

    return [c if information(c) == "failed" else older(c) for c in components]


def play_mission(
    description: Description, components: Sequence[Component], runs: int, random: Generator
) -> Failure:
    """When and why the system fails, in so many runs of one mission from these components."""
    logic, duration, parts = description.logic, description.mission.duration, _parts(components)
    gates = logic.gates if isinstance(logic, GateGraph) else ()
    on_demand = _enclosing("on_demand", gates, len(components), parts)
    in_standby = frozenset(_enclosing("standby", gates, len(components), parts)) - {*on_demand}
    instants = {block: duration * random.random(runs) for block in sorted({*on_demand.values()})}
    called = {node: instants[block] for node, block in on_demand.items()}
    causes = description.common_causes
    nodes = Events(components, causes, duration, called, in_standby, runs, random).failures()

    # For each node in a standby that may not start: the failure that it would be, at once.
    false_starts: dict[int, Failure] = {}
    for index, component in enumerate(components):
        if component.start_failure and (index in called or index in in_standby):
            fails = random.random(runs) < component.start_failure
            false_start = Failure(np.where(fails, called.get(index, 0.0), np.inf), index)
            if index in called:
                nodes[index] = first_of(nodes[index], false_start)
            else:
                false_starts[index] = false_start
    for part, whole in reversed(parts):
        nodes[whole] = first_of(nodes[whole], nodes[part])
        _start_together(false_starts, whole, (whole, part))
    if isinstance(logic, Network):
        return caused(_through_links(logic, [node.time for node in nodes]), nodes)

    demand = _demand(description, runs, random)
    for number, gate in enumerate(gates, len(components)):
        inputs = [nodes[node] for node in gate.inputs]
        if gate.operator == "on_demand":
            is_down = inputs[0].time < np.inf
            instant = instants[on_demand.get(number, number)]
            nodes.append(Failure(np.where(is_down, instant, np.inf), inputs[0].cause))
        elif gate.operator == "standby" and number not in called:
            starts = [false_starts.get(node) for node in gate.inputs]
            nodes.append(_switch_over(inputs, starts, gate.minimum, duration))
        else:
            times = np.array([failure.time for failure in inputs]).reshape(-1, runs)
            nodes.append(caused(_gate_time(gate, times, demand), inputs))
        if number in in_standby:
            first = gate.inputs[: gate.minimum] if gate.operator == "standby" else gate.inputs
            _start_together(false_starts, number, first)
    return nodes[logic.top]


def _parts(components: Sequence[Component]) -> list[tuple[int, int]]:
    """Each part with its whole, from the top down."""
    within: dict[str | None, list[int]] = {}
    for index, component in enumerate(components):
        within.setdefault(component.part_of, []).append(index)
    pairs, pending = [], within.get(None, [])
    while pending:
        whole = pending.pop()
        for part in within.get(components[whole].id, ()):
            pairs.append((part, whole))
            pending.append(part)
    return pairs


def _enclosing(
    operator: str, gates: Sequence[Gate], components: int, parts: Sequence[tuple[int, int]]
) -> dict[int, int]:
    """For each node inside a gate of this kind, the outermost such gate."""
    outermost: dict[int, int] = {}
    for number, gate in reversed(list(enumerate(gates, components))):
        if number in outermost or gate.operator == operator:
            outermost |= dict.fromkeys(gate.inputs, outermost.get(number, number))
    for part, whole in parts:
        if whole in outermost:
            outermost[part] = outermost[whole]
    return outermost


def _start_together(false_starts: dict[int, Failure], node: int, needed: Sequence[int]) -> None:
    if found := [false_starts[member] for member in needed if member in false_starts]:
        false_starts[node] = first_of(*found)


def _demand(description: Description, runs: int, random: Generator) -> Floats:
    if not description.mission.demand:
        return np.zeros(1)
    levels, chances = np.array(description.mission.demand).T
    return levels[random.choice(len(levels), runs, p=chances / chances.sum())]


def _switch_over(
    members: Sequence[Failure],
    false_starts: Sequence[Failure | None],
    running: int,
    duration: float,
) -> Failure:
    """Each waiting member in turn takes the place that falls vacant first."""
    ends = np.array([member.time for member in members[:running]])
    causes = np.array([np.broadcast_to(m.cause, m.time.shape) for m in members[:running]])
    runs = np.arange(ends.shape[1])
    for member, false_start in zip(members[running:], false_starts[running:], strict=True):
        life, cause = first_of(member, false_start) if false_start else member
        vacant = ends.argmin(axis=0), runs
        # One that had failed before the mission is passed over, and takes no blame.
        ends[vacant] = np.where(life < 0, ends[vacant], np.maximum(ends[vacant], 0) + life.clip(0))
        causes[vacant] = np.where(life < 0, causes[vacant], cause)
    vacant = ends.argmin(axis=0), runs
    return Failure(np.where(ends[vacant] > duration, np.inf, ends[vacant]), causes[vacant])


def _gate_time(gate: Gate, inputs: Floats, demand: Floats) -> Floats:
    if gate.operator in ("not", "odd"):
        odd = (inputs < np.inf).sum(axis=0) % 2 == 1
        return np.where(odd == (gate.operator == "odd"), 0.0, np.inf)
    if gate.operator == "any":
        return inputs.min(axis=0, initial=np.inf)
    if gate.operator == "all":
        return inputs.max(axis=0, initial=-np.inf)
    if gate.operator == "pooled":
        return _shortfall_time(gate.capacities, inputs, demand)
    # On demand, a standby needs so many of its members, and any will do.
    minimum = len(inputs) - gate.minimum + 1 if gate.operator == "standby" else gate.minimum
    if not 0 < minimum <= len(inputs):
        return np.full(inputs.shape[1], np.inf if minimum else -np.inf)
    return np.sort(inputs, axis=0)[minimum - 1]


def _shortfall_time(capacities: Sequence[float], inputs: Floats, demand: Floats) -> Floats:
    """The pool lasts as long as the last member that is needed, taking the longest-lived first."""
    order = np.argsort(-inputs, axis=0)
    is_met = np.cumsum(np.array(capacities)[order], axis=0) >= demand * (1 - _ROUNDING)
    times = np.where(is_met, np.take_along_axis(inputs, order, axis=0), -np.inf).max(axis=0)
    return np.where(demand > 0, times, np.inf)


def _through_links(network: Network, times: Sequence[Floats]) -> Floats:
    """Each node is fed until its longest-lasting path from the source breaks."""
    arcs = [
        *network.links,
        *((b, a, c) for a, b, c in reversed(network.links) if not network.directed),
    ]
    fed = np.full((1 + max(max(a, b) for a, b, _ in arcs), len(times[0])), -np.inf)
    fed[network.source], changed = np.inf, True
    while changed:
        changed = False
        for start, end, component in arcs:
            offered = fed[start] if component is None else np.minimum(fed[start], times[component])
            if (offered > fed[end]).any():
                fed[end], changed = np.maximum(fed[end], offered), True
        arcs.reverse()
    return fed[network.target]
