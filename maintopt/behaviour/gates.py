"""A growing graph of plain gates, from which any part can be taken out and compiled."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

import numpy as np

from maintopt.common import size_limits
from maintopt.common.chances import Bools, Chances, Floats
from maintopt.common.errors import refusal
from maintopt.scenario.logic import Gate, GateGraph, Operator
from maintopt.structure.circuit import Circuit
from maintopt.structure.formula import depth_first
from maintopt.structure.modules import decompose


@dataclass(frozen=True)
class Part:
    """A compiled part of the structure. Its arguments have an item for each of `events`."""

    events: tuple[int, ...]
    circuit: Circuit

    def chances(self, hazards: Sequence[Floats | float]) -> Chances:
        stacked = np.array(np.broadcast_arrays(*hazards))
        found = self.circuit.evaluate(Chances.from_hazard(stacked.reshape(len(hazards), -1)))
        return Chances(*(side.reshape(stacked.shape[1:]) for side in found))

    def is_down(self, down: Bools) -> Bools:
        return self.circuit.is_down(down)


class Gates:
    """Events are numbered from 0 up, and gates from −1 down, so that either can be added."""

    def __init__(self) -> None:
        self._gates: list[Gate] = []
        self.never, self.always = self.add("any", ()), self.add("all", ())

    def add(
        self, operator: Operator, inputs: Iterable[int], minimum: int = 0, name: str = ""
    ) -> int:
        self._gates.append(Gate(operator, tuple(inputs), minimum, name))
        return -len(self._gates)

    def any_of(self, inputs: Sequence[int]) -> int:
        return inputs[0] if len(inputs) == 1 else self.add("any", inputs)

    def fewer_than(self, needed: int, inputs: Sequence[int]) -> int:
        """Fails when fewer than `needed` inputs work."""
        return self.add("atleast", inputs, len(inputs) - needed + 1)

    def short_of(self, demand: float, inputs: Sequence[int], capacities: Sequence[float]) -> int:
        """Fails when the working inputs' capacities add up to less than the demand."""
        # Decimal amounts are added exactly, so that 0.1 and 0.7 meet a demand of 0.8.
        wanted, *sizes = (Fraction(repr(float(x))) for x in (demand, *capacities))
        members = sorted(zip(sizes, inputs, strict=True), key=lambda member: -member[0])
        if len({*sizes}) == 1 and sizes[0]:
            return self.fewer_than(-(-wanted // sizes[0]), inputs)
        still_to_come = [*accumulate((size for size, _ in reversed(members)), initial=Fraction())][
            ::-1
        ]
        shortfalls = [{wanted}]
        for (size, _), rest in zip(members, still_to_come, strict=False):
            open_ = {need for need in shortfalls[-1] if 0 < need <= rest}
            shortfalls.append(open_ | {need - size for need in open_})
            if sum(map(len, shortfalls)) > size_limits.POOLED_SUMS:
                raise refusal(
                    f"The {len(inputs)} capacities of a pooled block add up in too many ways.",
                    "Round them, for example to whole percent of full duty.",
                )
        below: dict[Fraction, int] = {}
        for at in reversed(range(len(shortfalls))):
            here = {}
            for need in sorted(shortfalls[at]):
                if not 0 < need <= still_to_come[at]:
                    here[need] = self.always if need > 0 else self.never
                else:
                    size, member = members[at]
                    missed = self.add("all", [member, below[need]])
                    here[need] = self.add("any", [below[need - size], missed])
            below = here
        return below[wanted]

    def events_under(self, top: int) -> list[int]:
        return [node for node in depth_first(top, self._inputs) if node >= 0]

    def graph(self, top: int, events: Sequence[int]) -> GateGraph:
        """The gates under `top`, with the events renumbered by their places in `events`."""
        gates = sorted((node for node in depth_first(top, self._inputs) if node < 0), reverse=True)
        number = {node: at for at, node in enumerate([*events, *gates])}
        renumbered = (
            replace(gate, inputs=tuple(number[node] for node in gate.inputs))
            for gate in (self._gates[~node] for node in gates)
        )
        return GateGraph(len(events), tuple(renumbered), number[top])

    def part(self, top: int, events: Sequence[int] = ()) -> Part:
        """It takes `events` first, even those that cannot affect it."""
        events = list(dict.fromkeys([*events, *self.events_under(top)]))
        return Part(tuple(events), _compiled(self.graph(top, events)))

    def _inputs(self, node: int) -> tuple[int, ...]:
        return self._gates[~node].inputs if node < 0 else ()


@lru_cache(maxsize=256)
def _compiled(graph: GateGraph) -> Circuit:
    tree = decompose(graph)
    return Circuit(tree, tree.top, range(tree.components))
