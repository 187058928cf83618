"""Compiles a module whose inputs are interdependent to a decision diagram, with OxiDD."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from maintopt import size_limits
from maintopt.structure.diagram import FAILS, WORKS, Diagram, diagram_of, too_large
from maintopt.structure.dumps import dump
from maintopt.structure.formula import Term, depth_first

# A poor variable order can cost a thousand times a good one, and none is always good. So every
# order gets a small allowance of nodes before any gets a large one.
_ALLOWANCES = (1 << 12, 1 << 16, 1 << 19, 1 << 22)
_WORTH_COMPARING = 1 << 19
_SMALL_ENOUGH = 64


def compile_diagram(inputs: int, terms: Sequence[Term], swept: bool) -> tuple[list[int], Diagram]:
    """The inputs that matter, in the order tested, and the diagram of the last term.

    Nodes below `inputs` are the inputs, and the terms follow. `swept` says that the terms come
    from a sweep through a network, whose order is then the one to trust.
    """
    candidates = (
        [_order_of_first_use(inputs, terms)] if swept else [*_variable_orders(inputs, terms)]
    )
    orders = list(dict.fromkeys(candidates))
    for allowance in (*_ALLOWANCES, size_limits.DIAGRAM_NODES):
        allowance = min(allowance, size_limits.DIAGRAM_NODES)
        built: list[tuple[int, int, tuple[int, ...], BDDFunction]] = []
        for order in orders[:1] if allowance == size_limits.DIAGRAM_NODES else orders:
            # The last order rescues long chains. On other shapes it can take seconds to fail.
            if built and order == candidates[-1] and allowance >= _WORTH_COMPARING:
                break
            try:
                function = _build(order, terms, allowance)
            except DDMemoryError:
                continue
            built.append((function.node_count(), len(built), order, function))
            if allowance > _WORTH_COMPARING or built[-1][0] <= _SMALL_ENOUGH:
                break
        if built:
            _, _, order, function = min(built)
            levels, diagram = _export(function)
            return [order[level] for level in levels], diagram
    raise too_large(inputs)


def _variable_orders(inputs: int, terms: Sequence[Term]) -> Iterator[tuple[int, ...]]:
    below = [()] * inputs + [term.inputs for term in terms]
    support = [1 << node for node in range(inputs)]
    for term in terms:
        support.append(0)
        for child in term.inputs:
            support[-1] |= support[child]
    size = [mask.bit_count() for mask in support]

    def descent(children: Sequence[Sequence[int]]) -> tuple[int, ...]:
        return tuple(n for n in depth_first(len(below) - 1, children.__getitem__) if n < inputs)

    yield descent([sorted(children, key=lambda child: -size[child]) for children in below])
    yield descent(below)
    yield descent([sorted(children, key=size.__getitem__) for children in below])
    yield _order_of_first_use(inputs, terms)


def _order_of_first_use(inputs: int, terms: Sequence[Term]) -> tuple[int, ...]:
    """Later inputs on top, so that each new gate leaves what is built below it untouched."""
    return tuple(dict.fromkeys(n for term in terms for n in term.inputs if n < inputs))[::-1]


def _build(order: Sequence[int], terms: Sequence[Term], allowance: int) -> BDDFunction:
    manager = BDDManager(allowance, allowance // 4, 1)
    manager.add_vars(len(order))
    functions = {node: manager.var(level) for level, node in enumerate(order)}
    uses = Counter(child for term in terms for child in term.inputs)
    for node, term in enumerate(terms, start=len(order)):
        functions[node] = _apply(manager, term, [functions[child] for child in term.inputs])
        for child in term.inputs:
            uses[child] -= 1
            if not uses[child]:
                del functions[child]
    return functions[len(order) + len(terms) - 1]


def _apply(manager: BDDManager, term: Term, inputs: list[BDDFunction]) -> BDDFunction:
    if term.kind == "not":
        return ~inputs[0]
    if term.kind == "atleast":
        at_least = [manager.true()] + [manager.false()] * term.minimum
        for function in reversed(inputs):
            for count in range(term.minimum, 0, -1):
                at_least[count] = function.ite(at_least[count - 1], at_least[count])
        return at_least[-1]
    while len(inputs) > 1:
        pairs = zip(inputs[::2], inputs[1::2], strict=False)
        odd_one = inputs[-1:] * (len(inputs) % 2)
        inputs = [a | b if term.kind == "any" else a & b for a, b in pairs] + odd_one
    return inputs[0]


def _export(function: BDDFunction) -> tuple[list[int], Diagram]:
    if function.valid() or not function.satisfiable():
        outcome = np.array([FAILS if function.valid() else WORKS])
        return [0], diagram_of(np.array([0]), outcome, outcome)
    levels, diagram, _ = dump([function])
    return levels.tolist(), diagram
