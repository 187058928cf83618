"""Some of the blocks of which the system is a series, evaluated in every mission at once."""

from collections.abc import Sequence

import numpy as np

from maintopt.behaviour.blocks import Block
from maintopt.behaviour.causes import OwnFailure
from maintopt.behaviour.layout import Rule
from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.horizons.ageing import Ageing
from maintopt.structure.circuit import Circuit
from maintopt.structure.modules import Module, ModuleTree
from maintopt.system import System


class Section:
    """States have an axis for missions, one for `members`, and one for cases.

    Results have an axis for blocks or for members, and then those for missions and for cases.
    """

    def __init__(
        self,
        system: System,
        ageing: Ageing,
        blocks: Sequence[int],
        members: Sequence[int],
        rules: Sequence[Rule],
        unchanging: Chances,
    ) -> None:
        tree, self._ageing, self._blocks = system.tree, ageing, list(blocks)
        under = [tree.under(block) for block in blocks]
        block_of = {e: at for at, nodes in enumerate(under) for e in nodes if e < tree.components}
        modules = {n: tree.modules[n] for nodes in under for n in nodes if n in tree.modules}
        top = blocks[0] if len(blocks) == 1 else max(tree.components, *blocks, *modules) + 1
        modules |= {top: Module("series", tuple(blocks))} if blocks[1:] else {}
        self.circuit = Circuit(ModuleTree(tree.components, modules, top), top, [*block_of])
        self.members = np.array(members, dtype=np.intp)
        self._leaf = {event: leaf for leaf, event in enumerate(block_of)}
        self._row = {component: row for row, component in enumerate(members)}
        self._unchanging = unchanging.pick([*block_of])
        # The members that are inputs themselves, and for each its input and its block.
        inputs = [component for component in members if component in block_of]
        self._rows, self._leaves, self._block_of = (
            np.array([place[component] for component in inputs], dtype=np.intp)
            for place in (self._row, self._leaf, block_of)
        )
        self._rules = [rule for rule in rules if not isinstance(rule, OwnFailure) or rule.shocks]

    @property
    def has_rules(self) -> bool:
        return bool(self._rules)

    @property
    def dearness(self) -> float:
        """About how many plain cases take as long to evaluate as one of these."""
        blocks = (rule.rule for rule in self._rules if isinstance(rule, Block))
        return 1 + len(self._rules) + sum(10 + 100 * block.slow_steps for block in blocks)

    def is_down(self, out: Bools) -> Bools:
        """Whether any of its blocks is, with these members out of service."""
        return np.asarray(self.of_blocks(self.outage_trace(out), len(out)).fails.any(axis=0))

    def trace(self, states: Ints, stand_ins: Ints | None = None, first: int = 0) -> Chances:
        """An UNDECIDED state is at its best in a rule, and elsewhere is that of `stand_ins`.

        The missions start from number `first`.
        """
        missions, _, cases = states.shape
        known = states if stand_ins is None else np.where(states < 0, stand_ins, states)
        shape = len(self._leaf), missions, cases
        leaves = Chances(
            *(np.broadcast_to(x[:, None, None], shape).copy() for x in self._unchanging)
        )
        leaves.put(self._leaves, self._ageing.chances.pick(known[:, self._rows].swapaxes(0, 1)))
        for rule in self._rules:
            rows = [self._row[component] for component in rule.components]
            used = [at for at, event in enumerate(rule.events) if event in self._leaf]
            places = [self._leaf[rule.events[at]] for at in used]
            for mission in range(missions):
                found = self._ageing.of_rule(rule, first + mission, states[mission, rows])
                leaves.put((places, mission), found.pick(used))
        return self._traced(leaves)

    def outage_trace(self, out: Bools) -> Chances:
        """As `trace`, for the members that are out of service at each stop."""
        missions, _, cases = out.shape
        leaves = np.zeros((len(self._leaf), missions, cases), dtype=bool)
        leaves[self._leaves] = out[:, self._rows].swapaxes(0, 1)
        for block in self._rules:
            if isinstance(block, Block) and block.events[0] in self._leaf:
                members = out[:, [self._row[member] for member in block.members]].swapaxes(0, 1)
                is_out = block.is_out(members.reshape(len(members), -1))
                leaves[self._leaf[block.events[0]]] = is_out.reshape(missions, cases)
        return self._traced(Chances.certain(leaves))

    def of_blocks(self, trace: Chances, missions: int) -> Chances:
        chances = self.circuit.of_nodes(trace, self._blocks)
        return Chances(*(side.reshape(len(side), missions, -1) for side in chances))

    def sway(self, trace: Chances, missions: int) -> tuple[Floats, Ints]:
        """How much each member's own failure sways its block, and which block that is."""
        slopes = self.circuit.slopes(trace, trace, self._blocks)[self._leaves]
        sway = np.zeros((len(self.members), slopes.shape[1]))
        block_of = np.zeros(len(self.members), dtype=np.intp)
        sway[self._rows], block_of[self._rows] = slopes, self._block_of
        return sway.reshape(len(sway), missions, -1), block_of

    def _traced(self, leaves: Chances) -> Chances:
        cases = leaves.fails.shape[1] * leaves.fails.shape[2]
        return self.circuit.trace(Chances(*(side.reshape(len(side), cases) for side in leaves)))
