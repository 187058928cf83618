"""What the search chooses from: the fronts under the cores, and then the simple blocks."""

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.selection.options.economy import Economy, Stock
from maintopt.selection.options.folding import Folded
from maintopt.selection.options.menu import Menu
from maintopt.structure.circuit import Circuit
from maintopt.structure.modules import Module, ModuleTree


class Space(Economy):
    def __init__(self, folded: Folded) -> None:
        self.folded = folded
        leaves = [leaf for core in folded.cores for leaf in folded.leaves(core)]
        top = max(*folded.tree.modules, *leaves) + 1
        modules = {**folded.tree.modules, top: Module("series", tuple(folded.cores))}
        if len(folded.cores) == 1:
            top = folded.cores[0]
        self.circuit = Circuit(ModuleTree(folded.tree.components, modules, top), top, leaves)
        menu = Menu([*(folded.fronts[leaf] for leaf in leaves), *folded.simple_blocks])
        super().__init__(menu, folded.regime)
        self.leaf_nodes, self.leaves = leaves, len(leaves)
        self.core_options = slice(0, sum(map(len, menu.fronts[: self.leaves])))
        for core in map(modules.__getitem__, folded.cores if self.regime.keeps_running else ()):
            if core.failures_to_fail:
                self.stocks.append(self._outages_allowed(core, core.failures_to_fail))

    def _outages_allowed(self, vote: Module, failures: int) -> Stock:
        """A vote that must keep running can only have so many of its inputs out of service."""
        voters = np.flatnonzero(np.isin(self.leaf_nodes, vote.inputs))
        return Stock(1.0 * (self.menu.down & np.isin(self.menu.front_of, voters)), failures - 1)

    def core_chances(self, choice: Ints) -> Chances:
        return self.menu.chances.pick(choice[: self.leaves])

    def hazard(self, choice: Ints) -> Floats:
        core = self.circuit.evaluate(self.core_chances(choice)).hazard
        return core + self.menu.hazard[choice[self.leaves :]].sum(axis=0)

    def swapped_hazards(self, bases: Ints, chances: Chances) -> Floats:
        """Per option and base, the hazard with that option put in. `chances` are the options'."""
        core, front_of = self.core_options, self.menu.front_of
        trace, replaced = self.circuit.trace(chances.pick(bases[: self.leaves])), bases[front_of]
        now, gain = self.circuit.outcome(trace), np.zeros(replaced.shape)
        gain[core] = chances.pick(np.s_[core, None]).gain_over(chances.pick(replaced[core]))
        gain[core] *= self.circuit.slopes(trace, trace)[front_of[core]]
        after = Chances(np.maximum(now.works + gain, 0), np.maximum(now.fails - gain, 0))
        simple = np.where(front_of < self.leaves, 0.0, np.minimum(chances.hazard, 1e3))
        others = simple[bases].sum(axis=0) + (simple[:, None] - simple[replaced])
        return np.minimum(after.hazard, 1e3) + others

    def workable(self, choice: Ints) -> Bools:
        fits = super().workable(choice)
        if self.regime.keeps_running:
            fits &= ~self.circuit.is_down(self.menu.down[choice[: self.leaves]])
        return fits

    def would_stop(self, down: Bools) -> Bools:
        """Per option: whether it stops the system, while the leaves in `down` are out."""
        core, states = self.core_options, Chances.certain(down)
        trace = self.circuit.trace(states)
        vital = (self.circuit.slopes(trace, trace) > 0) & ~down
        stops = np.zeros((len(self.menu), down.shape[1]), dtype=bool)
        stops[core] = vital[self.menu.front_of[core]] & self.menu.down[core, None]
        return stops | (self.circuit.outcome(trace).fails > 0)
