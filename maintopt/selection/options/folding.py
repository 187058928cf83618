"""Folds the tree of modules, from the components up, into as few fronts as stay manageable.

The system's reliability rises with each module's, so only a module's undominated options can be
part of a best plan.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from maintopt.selection.options.choices import list_fronts
from maintopt.selection.options.couplings import Demand, Regime
from maintopt.selection.options.fronts import Front, undominated, with_demands_met
from maintopt.selection.options.merging import FEW_OPTIONS, Rule, in_parallel, in_series, merged
from maintopt.selection.options.ties import are_tied, tied_by_limits
from maintopt.solving.clock import Clock
from maintopt.structure.circuit import Circuit
from maintopt.structure.diagram import Diagram
from maintopt.structure.modules import Module, ModuleTree

_LARGEST_PLAIN_FRONT = 100_000
_LARGEST_COUPLED_FRONT = 4_000
# A block of more components seldom folds whole if they make several demands. It is left in small
# fronts, which are quick to list and easy to price.
_LARGEST_FOLDED_BLOCK = 24
_SMALL_FRONT = 100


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
    return _Folder(regime, clock).fold([tree.top] if whole else tree.blocks, whole)


class _Folder:
    def __init__(self, regime: Regime, clock: Clock) -> None:
        self._regime, self._clock, self._tree = regime, clock, regime.system.tree
        self._modules = dict(self._tree.modules)
        self._fronts: dict[int, Front] = {}
        self._spare_node = max(self._modules, default=self._tree.components)
        self._circuits: dict[Diagram, Circuit] = {}
        # Per node, how many of its inputs share each set-up, limit and tie; and the same overall.
        self._sharers: dict[int, Counter[Demand | int]] = {}
        self._all_sharers: Counter[Demand | int] = Counter()
        self._most_coupled = math.inf
        # Pruning a few options takes longer than carrying them into the next merge.
        self._unpruned: set[int] = set()

    def fold(self, blocks: list[int], whole: bool) -> Folded:
        tree = self._tree
        idle = self._add_choices(set(tree.under(tree.top)))
        for block in blocks:
            nodes = tree.under(block)
            large = sum(node < tree.components for node in nodes) > _LARGEST_FOLDED_BLOCK
            self._most_coupled = _SMALL_FRONT if large and not whole else math.inf
            for node in reversed(nodes):
                if node in tree.modules:
                    self._fold_module(node, tree.modules[node])
        self._most_coupled = math.inf
        blocks = self._with_tied_merged(blocks, in_series)
        self._prune(list(self._fronts))
        self._fronts = tied_by_limits(self._fronts)
        chores = [self._fronts.pop(input_).without_effect() for input_ in idle]
        remaining = ModuleTree(tree.components, self._modules, tree.top)
        return Folded(self._regime, remaining, self._fronts, blocks, chores)

    def _add_choices(self, in_structure: set[int]) -> list[int]:
        """Returns the inputs that have a front only because their work must be done."""
        fronts = list_fronts(self._regime, in_structure)
        for input_, front in fronts.items():
            shared = (d for d in front.demands if d.kind in ("setup", "limit"))
            self._sharers[input_] = Counter([*shared, *front.ties])
            self._all_sharers.update(self._sharers[input_])
        self._fronts, self._unpruned = fronts, set(fronts)
        return [input_ for input_ in fronts if input_ not in in_structure]

    def _prune(self, nodes: Iterable[int]) -> None:
        for node in self._unpruned.intersection(nodes):
            front, sharers = self._fronts[node], self._sharers[node]
            settled = {d for d, count in sharers.items() if count == self._all_sharers[d]}
            front = with_demands_met(front, [d for d in front.demands if d in settled])
            if front.ties:
                front = replace(
                    front, ties={c: j for c, j in front.ties.items() if c not in settled}
                )
            self._fronts[node] = front.pick(undominated(front, self._regime))
            self._unpruned.remove(node)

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
        inputs = self._with_tied_merged(module.inputs, rule, node)
        if inputs == [node]:
            return
        ready = [(len(self._fronts[c]), c) for c in inputs if c in self._fronts]
        unfolded = [child for child in inputs if child not in self._fronts]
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

    def _with_tied_merged(self, inputs: Sequence[int], rule: Rule, node: int = -1) -> list[int]:
        """Fronts that must agree have few options together. If one is left, it is `node`."""
        left, holders = dict.fromkeys(inputs), dict[int, int]()
        for current in inputs:
            ties = self._fronts[current].ties if current in self._fronts else {}
            for other in dict.fromkeys(holders[tie] for tie in ties if tie in holders):
                self._spare_node += 1
                target = node if len(left) == 2 and node >= 0 else self._spare_node
                if other in left and self._merge(target, (other, current), rule, effort=1):
                    del left[other], left[current]
                    left[current := target] = None
                    self._prune([current])
            if ties:
                holders |= dict.fromkeys(self._fronts[current].ties, current)
        return list(left)

    def _merge(self, node: int, inputs: tuple[int, ...], rule: Rule, effort: int) -> bool:
        if math.prod(len(self._fronts[child]) for child in inputs) > FEW_OPTIONS:
            self._prune(inputs)
        parts = [self._fronts[child] for child in inputs]
        demands = {demand for part in parts for demand in part.demands}
        too_many = len(demands) > 1 and math.prod(map(len, parts)) > self._most_coupled
        if (too_many and not are_tied(parts)) or self._clock.out_of_time:
            return False
        if (front := merged(parts, rule, effort, self._regime, self._clock)) is None:
            return False
        self._fronts[node], self._sharers[node] = front, Counter()
        for child in inputs:
            self._sharers[node].update(self._sharers[child])
        self._unpruned.add(node)
        if len(front) > FEW_OPTIONS:
            self._prune([node])
        front = self._fronts[node]
        fits = len(front) <= (_LARGEST_PLAIN_FRONT if front.is_plain else _LARGEST_COUPLED_FRONT)
        fits |= are_tied(parts) and len(front) <= max(map(len, parts))
        for dropped in inputs if fits else [node]:
            del self._fronts[dropped], self._sharers[dropped]
        return fits
