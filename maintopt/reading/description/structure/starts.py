"""Where the rule for failures to start gives an answer that the plant would not."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from maintopt.common.errors import some_of
from maintopt.scenario.description import Description
from maintopt.scenario.logic import Gate, GateGraph


def redundant_starters(
    description: Description, in_standby: Collection[int]
) -> Iterator[tuple[str, str]]:
    """A waiting member is lost if any of its components does not start, even a redundant one.

    `in_standby` has the nodes that are under a standby in which members really wait.
    """
    logic, components = description.logic, description.components
    if not isinstance(logic, GateGraph):
        return
    # Per node: those with a start_failure that are called with it, and those that it needs.
    called: dict[int, set[int]] = defaultdict(set)
    for number in (n for n, c in enumerate(components) if c.start_failure):
        node: int | None = number
        while node is not None:
            called[node].add(number)
            node = description.position.get(components[node].part_of or "")
    needed = defaultdict(set, called)
    for number, gate in enumerate(logic.gates, start=logic.components):
        is_standby = gate.operator == "standby"
        if number in in_standby:
            first = gate.inputs[: gate.minimum] if is_standby else gate.inputs
            called[number] = {c for member in first for c in called[member]}
            needed[number] = _needed(gate, [needed[m] for m in gate.inputs], description)
        for member in gate.inputs[gate.minimum :] if is_standby else ():
            if member in in_standby and (spared := sorted(called[member] - needed[member])):
                yield (
                    f"{description.named(spared)}: one failure to start counts as that of the "
                    "whole waiting member, though it has others to take over. This overstates "
                    "the risk.",
                    _remedy(description, logic, gate, member),
                )


def _needed(gate: Gate, of_members: list[set[int]], description: Description) -> set[int]:
    """The components whose failure alone fails the gate, from those that fail each member."""
    lost: dict[int, float] = defaultdict(float)
    sizes = gate.capacities or (1.0,) * len(of_members)
    for needed, size in zip(of_members, sizes, strict=True):
        for component in needed:
            lost[component] += size
    if gate.operator == "pooled":
        spare = sum(sizes) * (1 + 1e-9) - description.mission.demand[0][0]
    else:
        spares = {"all": len(sizes) - 1, "atleast": gate.minimum - 1}
        spare = (spares | {"standby": len(sizes) - gate.minimum}).get(gate.operator, 0)
    return {component for component, size in lost.items() if size > spare}


def _remedy(description: Description, logic: GateGraph, standby: Gate, member: int) -> str:
    def name(node: int) -> str:
        if node < logic.components:
            return description.components[node].id
        own = logic.gates[node - logic.components].name
        return "..." if own in ("", standby.name, inner.name) else own

    inner = logic.gates[member - logic.components]
    while len(inner.inputs) == 1 and inner.inputs[0] >= logic.components:
        inner = logic.gates[inner.inputs[0] - logic.components]
    one_is_enough = inner.operator == "all" or (inner.operator, inner.minimum) in (
        ("standby", 1),
        ("atleast", len(inner.inputs)),
    )
    if standby.minimum > 1 or not one_is_enough:
        return "Give only one of them a start_failure: the chance that too few of them start."
    flat = [
        name(n) for each in standby.inputs for n in (inner.inputs if each == member else [each])
    ]
    how = f"Put them directly under {standby.name}" if description.hierarchy else "List them flat"
    return f"{how}, as in standby({some_of(flat, 8)})."


def starts_apart_from_causes(
    description: Description, waiting: Collection[int], on_demand: Collection[int]
) -> Iterator[tuple[str, str]]:
    """A shock is a share of the hazard alone, so members fail to start independently."""
    groups = defaultdict(list)
    for cause in description.common_causes:
        starting = [
            member
            for member in cause.members
            if description.components[member].start_failure
            and (member in waiting or member in on_demand)
        ]
        if cause.beta and len(starting) > 1:
            where = "inside the on_demand block" if starting[0] in on_demand else "with the standby"
            groups[where].append(f"{cause.name} ({description.named(starting)})")
    for where, names in groups.items():
        yield (
            f"{some_of(names)}: a common cause does not cover failure to start, so the members "
            "fail to start independently. This understates the risk.",
            f"If there is none yet, put a fixed component in series {where}, with beta × "
            "start_failure as its failure_probability.",
        )
