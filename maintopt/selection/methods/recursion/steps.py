"""The structure over the fronts as a list of small steps, each one a decision diagram."""

from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from maintopt.selection.options.space import Space
from maintopt.structure.diagram import FAILS, Diagram, voting_diagram

# A step with this few inputs is worth a pass of its own for each of them.
FEW_INPUTS = 5


class Step(NamedTuple):
    """Inputs are fronts, or earlier steps, which are numbered on from the fronts.

    The step stays in service only if all the inputs of one of its `paths` do.
    """

    diagram: Diagram
    inputs: tuple[int, ...]
    paths: tuple[frozenset[int], ...]


def steps_of(space: Space) -> list[Step]:
    """Each comes after its inputs, and the last is the whole system."""
    steps, fronts, tree = list[Step](), len(space.menu.fronts), space.folded.tree
    number = {leaf: position for position, leaf in enumerate(space.leaf_nodes)}

    def add(diagram: Diagram, inputs: list[int]) -> int:
        steps.append(Step(diagram, tuple(inputs), _paths(diagram, len(inputs))))
        return fronts + len(steps) - 1

    def chain(inputs: list[int], in_series: bool) -> int:
        """Fronts join one at a time, which is cheap, and the larger parts come last."""
        joined, *others = sorted(inputs)
        for other in others:
            joined = add(_pair(in_series), sorted([other, joined]))
        return joined

    for core in space.folded.cores:
        for node in reversed(tree.under(core, space.folded.fronts)):
            if node not in number:
                module = tree.modules[node]
                inputs = [number[child] for child in module.inputs]
                if module.diagram is None:
                    number[node] = chain(inputs, module.kind == "series")
                else:
                    number[node] = add(module.diagram, inputs)
    cores = [number[core] for core in space.folded.cores]
    chain([*range(space.leaves, fronts), *cores], in_series=True)
    return steps


@cache
def _pair(in_series: bool) -> Diagram:
    return voting_diagram(1 if in_series else 2, 2)


def _paths(diagram: Diagram, inputs: int) -> tuple[frozenset[int], ...]:
    """The minimal path sets; or, for many inputs, just the inputs that all of them hold."""
    everything = frozenset(range(inputs))

    def works(working: frozenset[int]) -> bool:
        row = len(diagram.tests) - 1
        while row > FAILS:
            row = (diagram.if_working if diagram.tests[row] in working else diagram.if_failed)[row]
        return bool(row != FAILS)

    if inputs > FEW_INPUTS:
        return (frozenset(i for i in everything if not works(everything - {i})),)
    found: list[frozenset[int]] = []
    for size in np.arange(inputs + 1).tolist():
        sets = map(frozenset, combinations(everything, size))
        found += [s for s in sets if not any(path <= s for path in found) and works(s)]
    return tuple(found)
