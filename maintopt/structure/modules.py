"""The structure as a tree of independent modules."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import count
from typing import Literal

from maintopt.common import size_limits
from maintopt.common.errors import InputError
from maintopt.scenario.logic import Logic, Network
from maintopt.structure.diagram import Diagram, constant_diagram, voting_diagram
from maintopt.structure.formula import (
    ALWAYS,
    NEVER,
    Formula,
    Term,
    depth_first,
    from_gates,
    negating_gate,
)
from maintopt.structure.independence import expose_modules, find_modules
from maintopt.structure.networks import from_network, in_stages
from maintopt.structure.sweeping import sweep_stage

# Up to here a network is compiled from its gates, which finds more modules than a sweep does.
_NARROW_MESH_NODES = 1 << 16


@dataclass(frozen=True)
class Module:
    """Independent inputs in series, in parallel, or combined as `diagram` says."""

    kind: Literal["series", "parallel", "diagram"]
    inputs: tuple[int, ...]
    diagram: Diagram | None = None
    # For a diagram, the gates that it was compiled from. Its inputs are their leaves.
    logic: Formula | None = None

    @property
    def failures_to_fail(self) -> int | None:
        """If it is a vote, how many of its inputs must fail for it to fail."""
        terms = list(self.logic.terms.values()) if self.logic else []
        is_vote = len(terms) == 1 and terms[0].kind == "atleast"
        return terms[0].minimum if is_vote and len(terms[0].inputs) == len(self.inputs) else None


@dataclass(frozen=True, eq=False)
class ModuleTree:
    """Nodes below `components` are components. Each module comes after its inputs."""

    components: int
    modules: dict[int, Module]
    top: int
    # Where the structure is not coherent, the gate that makes it so.
    negating_gate: str | None = None

    @cached_property
    def blocks(self) -> list[int]:
        """The independent parts of which the system is a series."""
        blocks, pending = [], [self.top]
        while pending:
            node = pending.pop()
            if node in self.modules and self.modules[node].kind == "series":
                pending.extend(reversed(self.modules[node].inputs))
            else:
                blocks.append(node)
        return blocks

    def under(self, top: int, leaves: Collection[int] = ()) -> list[int]:
        """The nodes from `top` down to the components, or to `leaves`; parents first."""

        def inputs(node: int) -> tuple[int, ...]:
            return self.modules[node].inputs if node in self.modules and node not in leaves else ()

        return list(depth_first(top, inputs))


def decompose(logic: Logic) -> ModuleTree:
    is_network = isinstance(logic, Network)
    if isinstance(logic, Network):
        formula, negating = from_network(logic), None
    else:
        formula = from_gates(logic)
        negating = negating_gate(logic, formula)
    if formula.top < 0:
        module = Module("diagram", (0,), constant_diagram(fails=formula.top == ALWAYS))
        return ModuleTree(logic.components, {logic.components: module}, logic.components)
    formula = expose_modules(formula)
    if isinstance(logic, Network):
        with suppress(InputError):
            modules = _modules(formula, is_network, _NARROW_MESH_NODES)
            return ModuleTree(logic.components, modules, formula.top)
        if tree := _by_sweeping(logic):
            return tree
    modules = _modules(formula, is_network, size_limits.DIAGRAM_NODES)
    return ModuleTree(logic.components, modules, formula.top, negating)


def _modules(formula: Formula, swept: bool, most_nodes: int) -> dict[int, Module]:
    independent = find_modules(formula)
    compiled = cache(_compile)  # plants repeat the same few shapes many times
    modules = {}
    for node in formula.used():
        if node in independent:
            inputs, gates = _own_nodes(formula, node, independent)
            shape = compiled(len(inputs), _renumbered(formula, inputs, gates), swept, most_nodes)
            own = formula.part(gates) if shape.diagram else None
            modules[node] = replace(shape, inputs=tuple(inputs[i] for i in shape.inputs), logic=own)
    return modules


def _by_sweeping(network: Network) -> ModuleTree | None:
    """None if a mesh is too wide, or if its links are not independent of each other."""
    formula, stages = in_stages(network)
    own_events = [{event for _, _, event in stage.arcs} - {NEVER} for stage in stages]
    events = [event for own in own_events for event in sorted(own)]
    under = [node for event in events for node in depth_first(event, formula.inputs)]
    if len({*under}) < len(under):
        return None
    formula.top = formula.any_of(events)
    modules = _modules(formula, True, size_limits.DIAGRAM_NODES)
    if len(events) > 1:
        del modules[formula.top]
    numbers, blocks = count(network.components + len(formula.terms)), list[int]()
    for stage, own in zip(stages, own_events, strict=True):
        if len(stage.arcs) == 1:
            blocks += own
        elif own:
            if not (swept := sweep_stage(stage)):
                return None
            blocks.append(next(numbers))
            modules[blocks[-1]] = Module("diagram", tuple(swept[0]), swept[1])
    if len(blocks) > 1:
        modules[top := next(numbers)] = Module("series", tuple(blocks))
    else:
        (top,) = blocks
    # A link that cannot matter is in no diagram.
    needed = {*ModuleTree(network.components, modules, top).under(top)}
    return ModuleTree(network.components, {n: m for n, m in modules.items() if n in needed}, top)


def _own_nodes(formula: Formula, module: int, independent: set[int]) -> tuple[list[int], list[int]]:
    """A module's inputs, and its gates."""

    def inner_inputs(node: int) -> tuple[int, ...]:
        return formula.inputs(node) if node == module or node not in independent else ()

    nodes = list(depth_first(module, inner_inputs))
    inputs = [node for node in nodes if not inner_inputs(node)]
    return inputs, sorted(node for node in nodes if inner_inputs(node))


def _renumbered(formula: Formula, inputs: list[int], gates: list[int]) -> tuple[Term, ...]:
    local = {node: index for index, node in enumerate(inputs + gates)}
    terms = (formula.terms[gate] for gate in gates)
    return tuple(t._replace(inputs=tuple(local[n] for n in t.inputs)) for t in terms)


def _compile(inputs: int, terms: tuple[Term, ...], swept: bool, most_nodes: int) -> Module:
    top = terms[-1]
    if len(terms) == 1 and len(top.inputs) == inputs and top.kind != "not":
        if top.kind == "atleast":
            return Module("diagram", top.inputs, voting_diagram(top.minimum, inputs))
        return Module("series" if top.kind == "any" else "parallel", top.inputs)
    from maintopt.structure.compiler import compile_diagram

    order, diagram = compile_diagram(inputs, terms, swept, most_nodes)
    return Module("diagram", tuple(order), diagram)
