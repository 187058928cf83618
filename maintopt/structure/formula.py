"""A simplified gate graph: no constants, no twin gates, and negation only on components."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple, TypeVar

from maintopt.scenario.logic import Gate, GateGraph

NEVER, ALWAYS = -1, -2

Node = TypeVar("Node")
Kind = Literal["any", "all", "atleast", "not"]


class Term(NamedTuple):
    kind: Kind
    inputs: tuple[int, ...]
    minimum: int = 0


class Formula:
    """Builds terms bottom-up. A node's number is always above those of its inputs."""

    def __init__(self, components: int) -> None:
        self.components = components
        self.terms: dict[int, Term] = {}
        self.top = NEVER
        self._numbers: dict[tuple[Kind, tuple[int, ...], int], int] = {}

    def any_of(self, inputs: Iterable[int]) -> int:
        return self._junction("any", inputs, neutral=NEVER, decisive=ALWAYS)

    def all_of(self, inputs: Iterable[int]) -> int:
        return self._junction("all", inputs, neutral=ALWAYS, decisive=NEVER)

    def at_least(self, minimum: int, inputs: Iterable[int]) -> int:
        given = list(inputs)
        minimum -= given.count(ALWAYS)
        open_inputs = tuple(node for node in given if node >= 0)
        if minimum <= 0 or minimum > len(open_inputs):
            return ALWAYS if minimum <= 0 else NEVER
        if minimum == 1:
            return self.any_of(open_inputs)
        if minimum == len(open_inputs):
            return self.all_of(open_inputs)
        return self._number(Term("atleast", open_inputs, minimum))

    def add(self, term: Term) -> int:
        if term.kind == "any":
            return self.any_of(term.inputs)
        if term.kind == "all":
            return self.all_of(term.inputs)
        if term.kind == "atleast":
            return self.at_least(term.minimum, term.inputs)
        return self._number(term)

    def inputs(self, node: int) -> tuple[int, ...]:
        return self.terms[node].inputs if node in self.terms else ()

    def part(self, gates: Iterable[int]) -> "Formula":
        """These gates alone, under the same numbers. The last is the top."""
        part = Formula(self.components)
        part.terms = {gate: self.terms[gate] for gate in gates}
        part.top = max(part.terms)
        return part

    def used(self) -> list[int]:
        """The terms that the top depends on, each after its inputs."""
        reached = {self.top}
        for node, term in reversed(self.terms.items()):
            if node in reached:
                reached.update(term.inputs)
        return [node for node in self.terms if node in reached]

    def _junction(self, kind: Kind, inputs: Iterable[int], neutral: int, decisive: int) -> int:
        distinct = tuple(dict.fromkeys(node for node in inputs if node != neutral))
        if decisive in distinct:
            return decisive
        if len(distinct) <= 1:
            return distinct[0] if distinct else neutral
        return self._number(Term(kind, distinct))

    def _number(self, term: Term) -> int:
        key = (term.kind, tuple(sorted(term.inputs)), term.minimum)
        node = self._numbers.setdefault(key, self.components + len(self.terms))
        self.terms.setdefault(node, term)
        return node


def depth_first(start: Node, inputs: Callable[[Node], Iterable[Node]]) -> Iterator[Node]:
    """Each node under `start` once, in the order that a left-first descent meets them."""
    seen, pending = set(), [start]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            yield node
            pending.extend(reversed(list(inputs(node))))


def from_gates(graph: GateGraph) -> Formula:
    formula = Formula(graph.components)
    failed = list(range(graph.components))
    if not any(gate.operator in ("not", "odd") for gate in graph.gates):
        for gate in graph.gates:
            failed.append(formula.at_least(_needed(gate), (failed[i] for i in gate.inputs)))
    else:
        working = [formula.add(Term("not", (component,))) for component in failed]
        for gate in graph.gates:
            inputs = [(failed[i], working[i]) for i in gate.inputs]
            fails, works = _both_senses(formula, gate, inputs)
            failed.append(fails)
            working.append(works)
    formula.top = failed[graph.top]
    return formula


def _needed(gate: Gate) -> int:
    return {"any": 1, "all": len(gate.inputs)}.get(gate.operator, gate.minimum)


def _both_senses(formula: Formula, gate: Gate, inputs: list[tuple[int, int]]) -> tuple[int, int]:
    """The node for 'the gate has failed' and the node for 'it has not'."""
    if gate.operator == "not":
        return inputs[0][1], inputs[0][0]
    if gate.operator == "odd":
        odd, even = NEVER, ALWAYS
        for fails, works in inputs:
            odd, even = (
                formula.any_of([formula.all_of([same, works]), formula.all_of([other, fails])])
                for same, other in ((odd, even), (even, odd))
            )
        return odd, even
    needed = _needed(gate)
    return (
        formula.at_least(needed, (fails for fails, _ in inputs)),
        formula.at_least(len(inputs) - needed + 1, (works for _, works in inputs)),
    )


def negating_gate(graph: GateGraph, formula: Formula) -> str | None:
    """The name of a gate through which a failure can help the system, if there is one."""
    negated = {formula.inputs(n)[0] for n in formula.used() if formula.terms[n].kind == "not"}
    if not negated:
        return None
    affected = [component in negated for component in range(graph.components)]
    for gate in graph.gates:
        affected.append(any(affected[node] for node in gate.inputs))
        if affected[-1] and gate.operator in ("not", "odd"):
            return gate.name
    return None
