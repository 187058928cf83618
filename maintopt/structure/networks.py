"""Turns 'the source is cut off from the target' into gates, by eliminating one node at a time.

Removing a node joins each way in to each way out. That is exact with loops too, and when the
node has one way in and one way out it is the familiar series reduction, which leaves modules.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from maintopt.common import size_limits
from maintopt.common.errors import refusal
from maintopt.scenario.logic import Network
from maintopt.structure.formula import ALWAYS, NEVER, Formula


class Stage(NamedTuple):
    """The part between two nodes that every path crosses. Each arc has the event that breaks it."""

    source: int
    target: int
    arcs: list[tuple[int, int, int]]


class _Reduction:
    """`broken[a][b]` is the event that no way is left from a to b through removed nodes."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.formula = Formula(network.components)
        self.broken: dict[int, dict[int, int]] = defaultdict(dict)
        self.entries: dict[int, dict[int, None]] = defaultdict(dict)
        for start, end, component in network.links:
            failure = NEVER if component is None else component
            self.join(start, end, failure)
            if not network.directed:
                self.join(end, start, failure)

    def join(self, start: int, end: int, failure: int) -> None:
        if start != end:
            other_ways = self.broken[start].get(end, ALWAYS)
            self.broken[start][end] = self.formula.all_of([other_ways, failure])
            self.entries[end][start] = None

    def neighbours(self, node: int) -> list[int]:
        return list({**self.entries[node], **self.broken[node]})

    def is_simple(self, node: int) -> bool:
        if node in (self.network.source, self.network.target) or not self.neighbours(node):
            return False
        if self.network.directed:
            return len(self.entries[node]) * len(self.broken[node]) <= 1
        return len(self.broken[node]) <= 2

    def remove(self, node: int) -> None:
        ways_in = {start: self.broken[start].pop(node) for start in self.entries.pop(node, {})}
        for end, way_out in self.broken.pop(node, {}).items():
            del self.entries[end][node]
            for start, way_in in ways_in.items():
                self.join(start, end, self.formula.any_of([way_in, way_out]))
        if len(self.formula.terms) > size_limits.NETWORK_GATES:
            raise refusal(
                f"The network is too densely meshed: it needs over "
                f"{size_limits.NETWORK_GATES:,} gates.",
                "Model the parts of it that matter, or merge links that run side by side.",
            )

    def remove_simple_nodes(self, candidates: list[int]) -> None:
        while candidates:
            node = candidates.pop()
            if self.is_simple(node):
                candidates.extend(self.neighbours(node))
                self.remove(node)

    def sweep(self) -> list[int]:
        """The nodes, nearest to the source first."""
        order, seen = [self.network.source], {self.network.source}
        for node in order:
            fresh = [other for other in self.neighbours(node) if other not in seen]
            seen.update(fresh)
            order.extend(fresh)
        return order

    def bottlenecks(self) -> Iterator[int]:
        """The nodes that every path crosses: those of one path that no detour skips."""
        before, queue = {self.network.source: -1}, [self.network.source]
        for node in queue:
            fresh = [end for end in self.broken[node] if end not in before]
            before.update(dict.fromkeys(fresh, node))
            queue.extend(fresh)
        path = [self.network.target]
        while before.get(path[-1], -1) >= 0:
            path.append(before[path[-1]])
        position = {node: index for index, node in enumerate(reversed(path))}
        seen, furthest = set(position), 0
        for node, index in position.items():
            if index == furthest:
                yield node
            detours = [node]
            while detours:
                for end in self.broken[detours.pop()]:
                    furthest = max(furthest, position.get(end, 0))
                    if end not in seen:
                        seen.add(end)
                        detours.append(end)


def in_stages(network: Network) -> tuple[Formula, list[Stage]]:
    """What series and parallel reductions leave, with the arcs nearest to the source first."""
    reduction = _Reduction(network)
    reduction.remove_simple_nodes(reduction.sweep()[::-1])
    stages, behind = [], set[int]()
    for source, target in pairwise(reduction.bottlenecks()):
        nodes, position = [source], {source: 0}
        for node in nodes:
            for end in reduction.broken[node] if node != target else ():
                if end not in position and end not in behind:
                    position[end] = len(nodes)
                    nodes.append(end)
        behind |= {*nodes} - {target}
        arcs = [
            (start, end, event)
            for start in nodes
            for end, event in reduction.broken[start].items()
            if start != target and position.get(end)
        ]
        arcs.sort(key=lambda arc: sorted((position[arc[0]], position[arc[1]])))
        stages.append(Stage(source, target, arcs))
    return reduction.formula, stages


def from_network(network: Network) -> Formula:
    reduction = _Reduction(network)
    reduction.remove_simple_nodes(reduction.sweep()[::-1])
    # Bottlenecks go last, so that the meshes between them stay independent modules.
    last = dict.fromkeys(reduction.bottlenecks())
    for node in [*(node for node in reduction.sweep() if node not in last), *last]:
        if node not in (network.source, network.target):
            reduction.remove(node)
    reduction.formula.top = reduction.broken[network.source].get(network.target, ALWAYS)
    return reduction.formula
