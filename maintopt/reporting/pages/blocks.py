"""The structure as the user wrote it, with the hierarchy's names and each whole's parts."""

from collections import defaultdict
from typing import NamedTuple

from maintopt.scenario.description import Description
from maintopt.scenario.logic import Gate, GateGraph
from maintopt.structure.formula import depth_first
from maintopt.structure.modules import ModuleTree, decompose
from maintopt.system import System

# The names that the reader gives to a top that the user did not name.
_UNNAMED = ("rbd", "hierarchy")


class Node(NamedTuple):
    """`kind` is a gate's operator, or one of two that no user writes.

    A "mesh" is a network's piece that does not decompose. A "whole" has a component as its first
    input, and then that component's parts.
    """

    kind: str
    name: str
    inputs: tuple[int, ...]
    minimum: int = 0
    capacities: tuple[float, ...] = ()


class Blocks(NamedTuple):
    """Numbers that are not in `nodes` are components. Each node comes after its inputs."""

    nodes: dict[int, Node]
    top: int


def blocks_of(system: System) -> Blocks:
    description, logic = system.description, system.description.logic
    if isinstance(logic, GateGraph):
        nodes, top = written_gates(description), logic.top
    else:
        # The compiled tree is over the components only if nothing has been rewritten.
        tree = system.tree if system.layout.logic is logic else decompose(logic)
        nodes, top = _from_modules(tree), tree.top
    wholes = wholes_of(description)

    def with_parts(number: int) -> int:
        return ~number if ~number in wholes else number

    nodes = {
        n: node._replace(inputs=tuple(map(with_parts, node.inputs))) for n, node in nodes.items()
    }
    return Blocks(wholes | nodes, with_parts(top))


def written_gates(description: Description) -> dict[int, Node]:
    logic = description.logic
    if not isinstance(logic, GateGraph):
        return {}
    titles = dict.fromkeys(_UNNAMED, "")
    titles |= {
        b.id: f"{b.id} · {b.name}" for b in description.hierarchy if b.name not in (None, b.id)
    }
    nodes: dict[int, Node] = {}
    for number, gate in enumerate(logic.gates, start=logic.components):
        name, kind = titles.get(gate.name, gate.name), _kind(gate)
        node = Node(kind, name, gate.inputs, gate.minimum, gate.capacities)
        if len(node.inputs) == 1 and kind in ("any", "all") and (only := nodes.get(node.inputs[0])):
            node = only._replace(name=name or only.name)
        nodes[number] = node
    return nodes


def wholes_of(description: Description) -> dict[int, Node]:
    """The node of the component numbered n, with its parts, is numbered ~n."""
    parts: dict[int, list[int]] = defaultdict(list)
    for number, component in enumerate(description.components):
        parts[description.position.get(component.part_of or "", -1)].append(number)
    outside_in = [n for n in depth_first(-1, lambda n: parts.get(n, ())) if n >= 0 and n in parts]
    return {
        ~whole: Node(
            "whole",
            description.components[whole].id,
            (whole, *(~part if part in parts else part for part in parts[whole])),
        )
        for whole in reversed(outside_in)
    }


def _kind(gate: Gate) -> str:
    if gate.operator == "atleast" and gate.minimum in (1, len(gate.inputs)):
        return "any" if gate.minimum == 1 else "all"
    return gate.operator


def _from_modules(tree: ModuleTree) -> dict[int, Node]:
    kinds = {"series": "any", "parallel": "all", "diagram": "mesh"}
    return {n: Node(kinds[module.kind], "", module.inputs) for n, module in tree.modules.items()}
