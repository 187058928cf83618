"""Compiles a module whose inputs are interdependent to a decision diagram, with OxiDD."""

import math
import os
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from maintopt.common import size_limits
from maintopt.common.errors import InputError, refusal
from maintopt.structure.diagram import Diagram, constant_diagram, too_large
from maintopt.structure.dumps import dump
from maintopt.structure.formula import Term, depth_first
from maintopt.structure.managers import new_manager

# A poor variable order can cost a thousand times a good one, and none is always good. So every
# order gets a small allowance of nodes before any gets a large one.
_SMALL_ALLOWANCES = (1 << 12, 1 << 16, 1 << 19)
_LARGE_ALLOWANCE = 1 << 22
_SMALL_ENOUGH = 64
_MANY_STAGES, _TOO_MANY_STAGES = 12, 1000
# A diagram that runs out of room this far through its gates is slow to build, but not hopeless.
_NEARLY_DONE = 0.9
_SECONDS_SETTING = "MAINTOPT_COMPILE_SECONDS"

_Order = tuple[int, ...]


class _Attempts:
    """Builds the diagram in one order after another, and remembers how far each one got."""

    def __init__(self, terms: Sequence[Term]) -> None:
        self._terms, self._seconds = terms, _seconds_allowed()
        self._deadline = time.process_time() + self._seconds
        self.reached: dict[_Order, float] = defaultdict(float)
        self.timed_out = False

    def build(self, order: _Order, allowance: int, timed: bool = True) -> BDDFunction | None:
        # The smallest diagrams are never cut short, however many gates they have.
        deadline = self._deadline if timed and allowance >= _SMALL_ALLOWANCES[-1] else math.inf

        def in_time(function: BDDFunction) -> BDDFunction:
            if time.process_time() > deadline:
                raise TimeoutError
            return function

        manager = new_manager(BDDManager, len(order), allowance, allowance // 4)
        uses = Counter(child for term in self._terms for child in term.inputs)
        # The work lies in joining gates, of which a list of cut sets does all in its last.
        joins = [0, *accumulate(sum(n >= len(order) for n in t.inputs) for t in self._terms)]
        try:
            functions = {node: manager.var(level) for level, node in enumerate(order)}
            for done, term in enumerate(self._terms):
                self.reached[order] = max(self.reached[order], joins[done] / (joins[-1] or 1))
                inputs = [functions[child] for child in term.inputs]
                functions[len(order) + done] = _apply(manager, term, inputs, in_time)
                for child in term.inputs:
                    uses[child] -= 1
                    if not uses[child]:
                        del functions[child]
        except (DDMemoryError, TimeoutError) as error:
            self.timed_out |= isinstance(error, TimeoutError)
            return None
        return functions[len(order) + len(self._terms) - 1]

    def too_slow(self, inputs: int) -> InputError:
        return refusal(
            f"One part of the structure, with {inputs:,} interdependent inputs, is too large: "
            f"its decision diagram was far from complete at the limit of {self._seconds:g} s.",
            f"Analyse its branches separately, or allow more time with {_SECONDS_SETTING}=600.",
        )


def compile_diagram(
    inputs: int, terms: Sequence[Term], swept: bool, most_nodes: int
) -> tuple[list[int], Diagram]:
    """The inputs that matter, in the order tested, and the diagram of the last term.

    Nodes below `inputs` are the inputs, and the terms follow. `swept` says that the terms come
    from a sweep through a network, whose order is then the one to trust.
    """
    candidates = (
        [_order_of_first_use(inputs, terms)] if swept else [*_variable_orders(inputs, terms)]
    )
    orders, attempts = list(dict.fromkeys(candidates)), _Attempts(terms)
    most_nodes = min(most_nodes, size_limits.DIAGRAM_NODES)
    for allowance in sorted({min(small, most_nodes) for small in _SMALL_ALLOWANCES}):
        built: list[tuple[int, int, _Order, BDDFunction]] = []
        for order in orders:
            # The last order rescues long chains. On other shapes it can take seconds to fail.
            if built and order == candidates[-1] and allowance == _SMALL_ALLOWANCES[-1]:
                break
            if (function := attempts.build(order, allowance)) is not None:
                built.append((function.node_count(), len(built), order, function))
                if built[-1][0] <= _SMALL_ENOUGH:
                    break
        if built:
            return _export(*min(built)[2:])
    if most_nodes > _SMALL_ALLOWANCES[-1]:
        best, *others = sorted(orders, key=lambda order: -attempts.reached[order])
        for order, allowance in [
            (best, _LARGE_ALLOWANCE),
            (orders[0], most_nodes),
            *((other, _LARGE_ALLOWANCE) for other in others),
        ]:
            is_hopeful = order == best and attempts.reached[order] >= _NEARLY_DONE
            if (function := attempts.build(order, allowance, timed=not is_hopeful)) is not None:
                return _export(order, function)
    raise attempts.too_slow(inputs) if attempts.timed_out else too_large(inputs)


def _seconds_allowed() -> float:
    given = os.environ.get(_SECONDS_SETTING) or size_limits.COMPILING_SECONDS
    try:
        return float(given)
    except ValueError:
        raise refusal(f"{_SECONDS_SETTING} is {given!r}.", "Give a number of seconds.") from None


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

    if _MANY_STAGES <= sum(child >= inputs for child in below[-1]) <= _TOO_MANY_STAGES:
        yield descent([*below[:-1], _neighbours_together(below[-1], support)])
    yield descent([sorted(children, key=lambda child: -size[child]) for children in below])
    yield descent(below)
    yield descent([sorted(children, key=size.__getitem__) for children in below])
    yield _order_of_first_use(inputs, terms)


def _neighbours_together(stages: Sequence[int], support: list[int]) -> list[int]:
    """So orders the stages that few inputs are shared between those before and those after."""
    left, ordered, seen = list(stages), [], 0
    while left:
        once = twice = 0
        for stage in left:
            once, twice = once | support[stage], twice | once & support[stage]
        held = [((seen | support[s]) & (twice | once & ~support[s])).bit_count() for s in left]
        ordered.append(left.pop(held.index(min(held))))
        seen |= support[ordered[-1]]
    return ordered


def _order_of_first_use(inputs: int, terms: Sequence[Term]) -> tuple[int, ...]:
    """Later inputs on top, so that each new gate leaves what is built below it untouched."""
    return tuple(dict.fromkeys(n for term in terms for n in term.inputs if n < inputs))[::-1]


def _apply(
    manager: BDDManager,
    term: Term,
    inputs: list[BDDFunction],
    in_time: Callable[[BDDFunction], BDDFunction],
) -> BDDFunction:
    if term.kind == "not":
        return ~inputs[0]
    if term.kind == "atleast":
        at_least = [manager.true()] + [manager.false()] * term.minimum
        for function in reversed(inputs):
            for count in range(term.minimum, 0, -1):
                at_least[count] = in_time(function).ite(at_least[count - 1], at_least[count])
        return at_least[-1]
    while len(inputs) > 1:
        pairs = zip(inputs[::2], inputs[1::2], strict=False)
        odd_one = inputs[-1:] * (len(inputs) % 2)
        inputs = [
            in_time(a) | b if term.kind == "any" else in_time(a) & b for a, b in pairs
        ] + odd_one
    return inputs[0]


def _export(order: _Order, function: BDDFunction) -> tuple[list[int], Diagram]:
    if function.valid() or not function.satisfiable():
        return [order[0]], constant_diagram(fails=function.valid())
    levels, diagram, _ = dump([function])
    return [order[level] for level in levels], diagram
