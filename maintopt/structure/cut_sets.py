"""The whole system's minimal cut sets, counted, weighed and searched without being listed.

They are held as one graph. A node's sets are those of `lacking`, and each set of `tested` joined
with each of `holding`. A component's only set is itself.
"""

import heapq
import math
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Any

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.structure.dumps import Dump
from maintopt.structure.families import minimal_sets
from maintopt.structure.modules import Module, ModuleTree

_NO_SET, _EMPTY_SET, _FIRST_COMPONENT = 0, 1, 2
# Stands for −ln 0, so that sets which cannot fail still come in an order.
_IMPOSSIBLE = 1e4


class CutSets:
    def __init__(self, tree: ModuleTree, families: dict[int, Dump]) -> None:
        self.families = families
        self._components = slice(_FIRST_COMPONENT, _FIRST_COMPONENT + tree.components)
        self._size = self._components.stop
        # Nodes that test one input and do not depend on each other.
        self._layers: list[tuple[slice, int, Ints, Ints]] = []
        node_of = {component: _FIRST_COMPONENT + component for component in range(tree.components)}
        for number, module in tree.modules.items():
            inputs = [node_of[child] for child in module.inputs]
            node_of[number] = self._add_module(module, inputs, families.get(number))
        self._top = node_of[tree.top]

    def count(self) -> int:
        counts = [0, 1] + [1] * (self._components.stop - _FIRST_COMPONENT)
        for tested, holding, lacking in self._nodes():
            counts.append(counts[lacking] + counts[tested] * counts[holding])
        return counts[self._top]

    def sums(self, weights: Floats) -> Floats:
        """For each component, the sum over its sets of the product of their members' weights.

        `weights` has a row per component and a column per case.
        """
        total, sway = np.zeros((2, self._size, weights.shape[1]))
        total[_EMPTY_SET], total[self._components], sway[self._top] = 1, weights, 1
        with np.errstate(over="ignore", invalid="ignore"):
            for nodes, tested, holding, lacking in self._layers:
                total[nodes] = np.minimum(total[lacking] + total[tested] * total[holding], 1e150)
            for nodes, tested, holding, lacking in reversed(self._layers):
                own = np.minimum(sway[nodes], 1e150)
                sway[tested] += (own * total[holding]).sum(axis=0)
                np.add.at(sway, holding, own * total[tested])
                np.add.at(sway, lacking, own)
        return sway[self._components] * weights

    @property
    def batch(self) -> int:
        """How many cases `sums` should be given at once."""
        return max(1, (1 << 23) // self._size)

    def by_probability(self, fails: Floats) -> Iterator[list[int]]:
        """The sets, most probable first. Each takes one descent, along the best branches."""
        with np.errstate(divide="ignore"):
            # The small charge per member puts the shorter of two equally likely sets first.
            least = [math.inf, 0.0, *(np.minimum(-np.log(fails), _IMPOSSIBLE) + 1e-11).tolist()]
        nodes, first_node = [*self._nodes()], len(least)
        for tested, holding, lacking in nodes:
            least.append(min(least[lacking], least[tested] + least[holding]))
        # What is still to expand, and the members so far, are linked lists that entries share.
        order = count()
        heap: list[tuple[float, int, Any, Any]] = [(least[self._top], 0, (self._top, None), None)]
        while heap and heap[0][0] < math.inf:
            cost, _, pending, members = heapq.heappop(heap)
            while pending:
                node, pending = pending
                if node >= first_node:
                    tested, holding, lacking = nodes[node - first_node]
                    extra = least[tested] + least[holding] - least[lacking]
                    ways = (tested, (holding, pending)), (lacking, pending)
                    pending, other = ways if extra <= 0 else ways[::-1]
                    if abs(extra) < math.inf:
                        heapq.heappush(heap, (cost + abs(extra), next(order), other, members))
                elif node >= _FIRST_COMPONENT:
                    members = (node - _FIRST_COMPONENT, members)
            yield sorted(_unlinked(members))

    def _nodes(self) -> Iterator[tuple[int, int, int]]:
        for _, tested, holding, lacking in self._layers:
            for pair in zip(holding.tolist(), lacking.tolist(), strict=True):
                yield tested, *pair

    def _add_module(self, module: Module, inputs: list[int], family: Dump | None) -> int:
        if family is None:
            rest = _NO_SET if module.kind == "series" else _EMPTY_SET
            for node in reversed(inputs):
                branches = (_EMPTY_SET, rest) if module.kind == "series" else (rest, _NO_SET)
                self._add_layer(node, np.array(branches[:1]), np.array(branches[1:]))
                rest = self._size - 1
            return rest
        variables, diagram, (root,) = family
        node_of = np.concatenate([[_NO_SET, _EMPTY_SET], self._size + np.arange(len(diagram))])
        for tested, rows in diagram.layers:
            holding, lacking = node_of[diagram.if_failed[rows]], node_of[diagram.if_working[rows]]
            self._add_layer(inputs[variables[tested]], holding, lacking)
        return int(node_of[root])

    def _add_layer(self, tested: int, holding: Ints, lacking: Ints) -> None:
        nodes = slice(self._size, self._size + len(holding))
        self._layers.append((nodes, tested, holding, lacking))
        self._size = nodes.stop


def find_cut_sets(tree: ModuleTree) -> CutSets | None:
    """For a coherent structure. None where a module's are past the size limit."""
    family_of, families = cache(minimal_sets), {}
    for number, module in tree.modules.items():
        if module.diagram is not None:
            if (family := family_of(module.diagram)) is None:
                return None
            families[number] = family
    return CutSets(tree, families)


def _unlinked(link: Any) -> Iterator[int]:
    while link:
        item, link = link
        yield item
