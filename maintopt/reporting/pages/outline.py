"""The structure as nested boxes to draw: whole if it is small, and otherwise its worst parts."""

from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import NamedTuple

from maintopt.common.chances import Floats
from maintopt.scenario.logic import Gate, GateGraph
from maintopt.structure.modules import ModuleTree
from maintopt.system import System

# How many components can be drawn: in a whole system, and in one module of a larger one.
_WHOLE, _MODULE = 130, 24
_DEEPEST, _MOST_MODULES = 7, 400
# Not a gate that a user can write: it stands for a network's part that does not decompose.
_MESH = "mesh"


@dataclass(frozen=True)
class Box:
    """`kind` is a gate's operator, "mesh", "part" for a component, or "more" for several."""

    kind: str
    name: str = ""
    children: tuple["Box", ...] = ()
    # The component, or for several the one that carries most risk.
    part: int = 0
    components: int = 1
    inputs: int = 0
    minimum: int = 0

    @property
    def columns(self) -> int:
        """How many components wide it is drawn. A long series is folded over several lines."""
        widths = [child.columns for child in self.children] or [1]
        return sum(widths) if self.kind == "any" and len(widths) <= 6 else max(widths)


class Outline(NamedTuple):
    """The modules in series. Unless it `is_whole`, they are worst first, each with its share."""

    modules: list[tuple[Box, float]]
    is_whole: bool
    undrawn: int = 0


class _Node(NamedTuple):
    kind: str
    name: str
    inputs: tuple[int, ...]
    minimum: int


def outline_of(system: System, risk: Floats) -> Outline:
    logic = system.description.logic
    if isinstance(logic, GateGraph):
        nodes = dict(enumerate(map(_from_gate, logic.gates), start=logic.components))
        return _Outliner(nodes, risk, system.description.is_fault_tree).outline(logic.top)
    return _Outliner(_from_modules(system.tree), risk, False).outline(system.tree.top)


def _from_gate(gate: Gate) -> _Node:
    kind: str = gate.operator
    if kind == "atleast" and gate.minimum in (1, len(gate.inputs)):
        kind = "any" if gate.minimum == 1 else "all"
    return _Node(kind, "" if gate.name == "rbd" else gate.name, gate.inputs, gate.minimum)


def _from_modules(tree: ModuleTree) -> dict[int, _Node]:
    kinds = {"series": "any", "parallel": "all", "diagram": _MESH}
    return {
        n: _Node(kinds[module.kind], "", module.inputs, 0) for n, module in tree.modules.items()
    }


class _Outliner:
    def __init__(self, nodes: dict[int, _Node], risk: Floats, is_tree: bool) -> None:
        self._nodes, self._risk, self._is_tree = nodes, risk.tolist(), is_tree
        components = range(len(risk))
        # For each node: its components as bits, its size when drawn, and its worst component.
        self._members = {n: 1 << n for n in components}
        self._size, self._worst = dict.fromkeys(components, 1), {n: n for n in components}
        self._drawn: set[int] = set()
        for number, node in nodes.items():
            if (
                len(node.inputs) == 1
                and node.kind in ("any", "all")
                and (only := nodes.get(node.inputs[0]))
            ):
                node = nodes[number] = only._replace(name=node.name or only.name)
            self._members[number] = reduce(or_, (self._members[n] for n in node.inputs), 0)
            self._size[number] = min(sum(self._size[n] for n in node.inputs), 10**6)
            worst = (self._worst[n] for n in node.inputs)
            self._worst[number] = max(worst, key=self._risk.__getitem__, default=0)

    def outline(self, top: int) -> Outline:
        node, is_whole = self._nodes.get(top), self._size[top] <= _WHOLE
        in_series = node and node.kind == "any" and not (is_whole and self._is_tree)
        tops = list(node.inputs) if node and in_series else [top]
        weights = {number: self._weight(number) for number in tops}
        if not is_whole:
            tops.sort(key=lambda number: -weights[number])
        room, total = (
            _WHOLE if is_whole else max(_MODULE, _WHOLE // len(tops)),
            sum(self._risk) or 1,
        )
        above = node.name if node and in_series else ""
        modules = [(self._box(n, room, 0, above), weights[n] / total) for n in tops[:_MOST_MODULES]]
        return Outline(modules, is_whole, len(tops) - len(modules))

    def _weight(self, number: int) -> float:
        bits, weight = self._members[number], 0.0
        while bits:
            weight += self._risk[(last := bits.bit_length() - 1)]
            bits ^= 1 << last
        return weight

    def _box(self, number: int, room: int, depth: int, above: str) -> Box:
        if (node := self._nodes.get(number)) is None:
            return Box("part", part=number)
        # The gates nested in a block go by its name.
        name = "" if node.name == above else node.name
        repeats = self._is_tree and number in self._drawn
        if repeats or depth > _DEEPEST or (room < 2 and self._size[number] > room):
            return self._summary([number], name)
        self._drawn.add(number)
        rooms = self._shared_out(node.inputs, room) if self._size[number] > room else {}
        rooms = rooms or {n: self._size[n] for n in node.inputs}
        children = [self._box(n, rooms[n], depth + 1, node.name) for n in node.inputs if n in rooms]
        if rest := [n for n in node.inputs if n not in rooms]:
            children.append(self._summary(rest, ""))
        count = self._members[number].bit_count()
        return Box(
            node.kind,
            name,
            tuple(children),
            self._worst[number],
            count,
            len(node.inputs),
            node.minimum,
        )

    def _shared_out(self, inputs: tuple[int, ...], room: int) -> dict[int, int]:
        rooms = {}
        for number in sorted(inputs, key=lambda n: -self._risk[self._worst[n]]):
            if room > 0:
                rooms[number] = min(self._size[number], max(1, room * 2 // 3))
                room -= max(rooms[number], 1)
        return rooms

    def _summary(self, numbers: list[int], name: str) -> Box:
        worst = max((self._worst[n] for n in numbers), key=self._risk.__getitem__)
        count = reduce(or_, (self._members[n] for n in numbers)).bit_count()
        return Box("more" if count != 1 else "part", name, part=worst, components=count)
