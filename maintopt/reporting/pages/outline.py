"""The structure as nested boxes to draw: whole if it is small, and otherwise its worst parts."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import or_
from typing import Literal, NamedTuple

from maintopt.common.chances import Floats
from maintopt.reporting.pages.blocks import Blocks, Node

# How many components can be drawn: in a whole system, and in one module of a larger one.
_WHOLE, _MODULE = 130, 24
_DEEPEST, _MOST_MODULES = 7, 400

Duty = Literal["runs", "waits", "on demand"]


@dataclass(frozen=True)
class Box:
    """`kind` is a node's, "part" for a component, or "more" for several."""

    kind: str
    name: str = ""
    children: tuple["Box", ...] = ()
    # The component, or for several the one that carries most risk.
    part: int = 0
    components: int = 1
    inputs: int = 0
    minimum: int = 0
    duty: Duty = "runs"
    # As a member of a standby: 0 if it runs, and otherwise its place in the queue.
    turn: int | None = None
    # As a member of a pool.
    capacity: float | None = None

    @property
    def columns(self) -> float:
        """How many components wide it is drawn. A long series is folded over several lines."""
        widths = [child.columns for child in self.children] or [1]
        labels = 0.7 * (self.kind in ("standby", "pooled"))
        return sum(widths) if self.kind == "any" and len(widths) <= 6 else max(widths) + labels


class Outline(NamedTuple):
    """The modules in series. Unless it `is_whole`, they are worst first, each with its share."""

    modules: list[tuple[Box, float]]
    is_whole: bool
    undrawn: int = 0


class Outliner:
    def __init__(self, blocks: Blocks, risk: Floats, is_tree: bool) -> None:
        self._nodes, self._top = blocks
        self._risk, self._is_tree = risk.tolist(), is_tree
        components = range(len(risk))
        # For each node: its components as bits, its size when drawn, and its worst component.
        self._members = {n: 1 << n for n in components}
        self._size, self._worst = dict.fromkeys(components, 1), {n: n for n in components}
        self._drawn: set[int] = set()
        for number, node in self._nodes.items():
            self._members[number] = reduce(or_, (self._members[n] for n in node.inputs), 0)
            self._size[number] = min(sum(self._size[n] for n in node.inputs), 10**6)
            worst = (self._worst[n] for n in node.inputs)
            self._worst[number] = max(worst, key=self._risk.__getitem__, default=0)

    def outline(self) -> Outline:
        node, is_whole = self._nodes.get(self._top), self._size[self._top] <= _WHOLE
        in_series = node and node.kind == "any" and not (is_whole and self._is_tree)
        tops = list(node.inputs) if node and in_series else [self._top]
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

    def with_its_parts(self, whole: int) -> Box:
        return self._box(~whole, _MODULE, 0, "")

    def _weight(self, number: int) -> float:
        bits, weight = self._members[number], 0.0
        while bits:
            weight += self._risk[(last := bits.bit_length() - 1)]
            bits ^= 1 << last
        return weight

    def _box(self, number: int, room: int, depth: int, above: str, duty: Duty = "runs") -> Box:
        if (node := self._nodes.get(number)) is None:
            return Box("part", part=number, duty=duty)
        # The gates nested in a block go by its name.
        name = "" if node.name == above else node.name
        repeats = self._is_tree and number in self._drawn and node.kind != "whole"
        if repeats or depth > _DEEPEST or (room < 2 and self._size[number] > room):
            return self._summary([number], name, duty)
        self._drawn.add(number)
        if node.kind == "standby" and duty == "on demand":
            # Nothing runs until it is called, so no member waits for another.
            node = node._replace(kind="atleast", minimum=len(node.inputs) - node.minimum + 1)
        duty = "on demand" if node.kind == "on_demand" else duty
        return Box(
            node.kind,
            name,
            self._children(node, room if self._size[number] > room else None, depth, duty),
            self._worst[number],
            self._members[number].bit_count(),
            len(node.inputs),
            node.minimum,
            duty,
        )

    def _children(self, node: Node, room: int | None, depth: int, duty: Duty) -> tuple[Box, ...]:
        rooms = self._shared_out(node, room) if room else {n: self._size[n] for n in node.inputs}
        children, rest = [], []
        for place, number in enumerate(node.inputs):
            if number not in rooms:
                rest.append(place)
                continue
            turn = max(place + 1 - node.minimum, 0) if node.kind == "standby" else None
            # A frame round one member adds no depth to speak of.
            below = depth + (node.kind != "on_demand")
            box = self._box(number, rooms[number], below, node.name, "waits" if turn else duty)
            children.append(replace(box, turn=turn, capacity=_capacity(node, [place])))
        if rest:
            folded = self._summary([node.inputs[place] for place in rest], "", duty)
            children.append(replace(folded, capacity=_capacity(node, rest)))
        return tuple(children)

    def _shared_out(self, node: Node, room: int) -> dict[int, int]:
        rooms = {node.inputs[0]: 1} if node.kind == "whole" else {}
        for number in sorted(node.inputs, key=lambda n: -self._risk[self._worst[n]]):
            if room > 0:
                rooms[number] = min(self._size[number], max(1, room * 2 // 3))
                room -= max(rooms[number], 1)
        # One member folded takes as much room as it does in its own place.
        return dict.fromkeys(node.inputs if len(rooms) + 1 == len(node.inputs) else (), 1) | rooms

    def _summary(self, numbers: list[int], name: str, duty: Duty) -> Box:
        worst = max((self._worst[n] for n in numbers), key=self._risk.__getitem__)
        count = reduce(or_, (self._members[n] for n in numbers)).bit_count()
        return Box("more" if count != 1 else "part", name, part=worst, components=count, duty=duty)


def _capacity(node: Node, places: list[int]) -> float | None:
    return sum(node.capacities[place] for place in places) if node.capacities else None
