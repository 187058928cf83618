"""Folds the tree of modules, from the components up, into as few fronts as stay manageable.

The system's reliability rises with each module's, so only a module's undominated options can be
part of a best plan.
"""

import heapq
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from maintopt.selection.options.couplings import Demand, Regime
from maintopt.selection.options.fronts import Front, component_front, undominated, with_setups_paid
from maintopt.selection.options.merging import Rule, in_parallel, in_series, merged
from maintopt.solving.clock import Clock
from maintopt.structure.circuit import Circuit
from maintopt.structure.diagram import Diagram
from maintopt.structure.modules import Module, ModuleTree

_LARGEST_PLAIN_FRONT = 100_000
_LARGEST_COUPLED_FRONT = 4_000


@dataclass(frozen=True, eq=False)
class Folded:
    """The system as blocks in series. A block is a front, or a core: modules over fronts."""

    regime: Regime
    tree: ModuleTree
    fronts: dict[int, Front]
    blocks: list[int]
    # Components that cannot affect the system, but must be maintained.
    chores: list[Front]

    @cached_property
    def cores(self) -> list[int]:
        return [block for block in self.blocks if block not in self.fronts]

    @cached_property
    def simple_blocks(self) -> list[Front]:
        """The blocks that are fronts, without the options that the regime rules out."""
        fronts = [self.fronts[block] for block in self.blocks if block in self.fronts]
        return [f.pick(~f.down) if f.down.any() else f for f in fronts] + self.chores

    def leaves(self, core: int) -> list[int]:
        return [node for node in self.tree.under(core, self.fronts) if node in self.fronts]


def fold(regime: Regime, clock: Clock, whole: bool = False) -> Folded:
    """`whole` folds the blocks together too, as if the system were one."""
    tree = regime.system.tree
    return _Folder(regime, clock).fold([tree.top] if whole else tree.blocks)


class _Folder:
    def __init__(self, regime: Regime, clock: Clock) -> None:
        self._regime, self._clock, self._tree = regime, clock, regime.system.tree
        self._modules = dict(self._tree.modules)
        self._fronts: dict[int, Front] = {}
        self._spare_node = max(self._modules, default=self._tree.components)
        self._circuits: dict[Diagram, Circuit] = {}
        # Per node, how many of its components could pay each set-up; and the same overall.
        self._sharers: dict[int, Counter[Demand]] = {}
        self._all_sharers: Counter[Demand] = Counter()

    def fold(self, blocks: list[int]) -> Folded:
        tree = self._tree
        nodes = set(tree.under(tree.top))
        idle = [c for c in self._regime.system.required.tolist() if c not in nodes]
        self._add_components([c for c in range(tree.components) if c in nodes] + idle)
        for block in blocks:
            for node in reversed(tree.under(block)):
                if node in tree.modules:
                    self._fold_module(node, tree.modules[node])
        chores = [self._fronts.pop(component).without_effect() for component in idle]
        remaining = ModuleTree(tree.components, self._modules, tree.top)
        return Folded(self._regime, remaining, self._fronts, blocks, chores)

    def _add_components(self, components: list[int]) -> None:
        fronts = {component: component_front(self._regime, component) for component in components}
        for component, front in fronts.items():
            self._sharers[component] = Counter(d for d in front.demands if d.kind == "setup")
            self._all_sharers.update(self._sharers[component])
        for component, front in fronts.items():
            self._fronts[component] = self._pruned(front, self._sharers[component])

    def _pruned(self, front: Front, sharers: Counter[Demand]) -> Front:
        settled = [d for d in front.demands if d in sharers and sharers[d] == self._all_sharers[d]]
        front = with_setups_paid(front, settled)
        return front.pick(undominated(front, self._regime))

    def _fold_module(self, node: int, module: Module) -> None:
        if module.diagram is None:
            self._fold_junction(node, module)
        elif all(child in self._fronts for child in module.inputs):
            if module.diagram not in self._circuits:
                self._circuits[module.diagram] = Circuit(self._tree, node, module.inputs)
            circuit = self._circuits[module.diagram]
            self._merge(node, module.inputs, circuit.evaluate, circuit.size)

    def _fold_junction(self, node: int, module: Module) -> None:
        """Merges the inputs two at a time, smallest first, for as long as that is manageable."""
        rule = in_series if module.kind == "series" else in_parallel
        ready = [(len(self._fronts[c]), c) for c in module.inputs if c in self._fronts]
        unfolded = [child for child in module.inputs if child not in self._fronts]
        heapq.heapify(ready)
        while len(ready) > 1:
            self._spare_node += 1
            pair = heapq.heappop(ready)[1], heapq.heappop(ready)[1]
            target = self._spare_node if ready or unfolded else node
            if not self._merge(target, pair, rule, effort=1):
                unfolded.extend(pair)
                break
            heapq.heappush(ready, (len(self._fronts[target]), target))
        self._modules[node] = Module(module.kind, (*(child for _, child in ready), *unfolded))

    def _merge(self, node: int, inputs: tuple[int, ...], rule: Rule, effort: int) -> bool:
        parts = [self._fronts[child] for child in inputs]
        if self._clock.out_of_time:
            return False
        front = merged(parts, rule, effort, self._regime, self._clock)
        if front is None:
            return False
        sharers: Counter[Demand] = Counter()
        for child in inputs:
            sharers.update(self._sharers[child])
        front = self._pruned(front, sharers)
        if len(front) > (_LARGEST_PLAIN_FRONT if front.is_plain else _LARGEST_COUPLED_FRONT):
            return False
        for child in inputs:
            del self._fronts[child], self._sharers[child]
        self._fronts[node], self._sharers[node] = front, sharers
        return True
