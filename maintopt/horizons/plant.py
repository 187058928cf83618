"""The system as clusters in series, which share no component and so add in hazard.

A table has a row per stop and a column per component, and holds each one's job or NO_JOB.
"""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.behaviour.layout import Rule
from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.common.ragged import Ragged
from maintopt.horizons.ageing import Ageing
from maintopt.horizons.sections import Section
from maintopt.horizons.stops import Stops
from maintopt.structure.formula import depth_first

# A cluster's hazard in one mission counts up to here, which is a reliability of 4e-44.
MOST_HAZARD = 100.0
_VALUES_AT_ONCE = 1 << 22


class Effects(NamedTuple):
    """Each has a row per stop. A cluster that is down in a stop stops the system."""

    hazard: Floats
    down: Bools

    def pick(self, columns: Ints | int) -> "Effects":
        return Effects(self.hazard[..., columns], self.down[..., columns])


class Moves(NamedTuple):
    """Each is another column of a table for one component."""

    component: Ints
    jobs: Ints

    def pick(self, moves: Ints | Bools) -> "Moves":
        return Moves(self.component[moves], self.jobs[:, moves])


class Plant:
    def __init__(self, stops: Stops) -> None:
        self.stops, self.system, self.ageing = stops, stops.systems[0], Ageing(stops)
        self._unchanging = self.system.now
        self._clusters = self._joined()
        self.cluster_of = np.zeros(len(self.ageing.wholes), dtype=np.intp)
        for number, (_, members, _) in enumerate(self._clusters):
            self.cluster_of[members] = number
        self._blocks = Ragged.of([len(blocks) for blocks, _, _ in self._clusters])
        blocks, _, rules = (
            [x for own in side for x in own] for side in zip(*self._clusters, strict=True)
        )
        self._whole = self._section(blocks, [*range(len(self.cluster_of))], rules)
        self._parts = [(c, list(own)) for c, own in enumerate(self.ageing.wholes) if own[1:]]

    def __len__(self) -> int:
        return len(self._clusters)

    @cached_property
    def sections(self) -> list[Section]:
        """One for each cluster."""
        return [self._section(*cluster) for cluster in self._clusters]

    def effects(self, table: Ints) -> Effects:
        """With a column per cluster."""
        return self._effects(table[..., None]).pick(0)

    def effects_of(self, table: Ints, moves: Moves) -> Effects:
        """With a column per move: its cluster's, if that move alone is made."""
        found = Effects(np.empty(moves.jobs.shape), np.empty(moves.jobs.shape, dtype=bool))
        is_entangled = self.system.is_entangled[moves.component]
        for chosen, way in ((~is_entangled, self._by_slopes), (is_entangled, self._by_trial)):
            if chosen.any():
                found.hazard[:, chosen], found.down[:, chosen] = way(table, moves.pick(chosen))
        return found

    def _walk(self, tables: Ints) -> tuple[Ints, Bools]:
        levels = self.ageing.level[tables]
        for part, above in self._parts:
            levels[:, part] = levels[:, above].max(axis=1)
        return self.ageing.walk(self._whole.members[:, None], levels)

    def _effects(self, tables: Ints) -> Effects:
        (states, out), whole = self._walk(tables), self._whole
        hazard = whole.of_blocks(whole.trace(states), len(tables)).hazard
        down = whole.of_blocks(whole.outage_trace(out), len(tables)).fails
        hazard, down = (self._blocks.sum(side).swapaxes(0, 1) for side in (hazard, down))
        return Effects(np.minimum(hazard, MOST_HAZARD), down > 0)

    def _by_slopes(self, table: Ints, moves: Moves) -> Effects:
        """A block's chances are linear in those of a component that is in no rule."""
        (states, out), whole, count = self._walk(table[..., None]), self._whole, len(table)
        own, cluster = moves.component, self.cluster_of[moves.component]
        moved, moved_out = self.ageing.walk(own, self.ageing.level[moves.jobs])

        def changed(trace: Chances, gain: Floats) -> tuple[Chances, Chances, Ints]:
            sway, block_of = whole.sway(trace, count)
            blocks = whole.of_blocks(trace, count).pick(np.s_[..., 0])
            works, fails = blocks.pick(block_of[own])
            gain = sway[own, :, 0] * gain.T
            return blocks, Chances(np.maximum(works + gain, 0), fails - gain), block_of[own]

        chances = self.ageing.chances
        gain = chances.pick(moved).gain_over(chances.pick(states[:, own, 0]))
        blocks, block, at = changed(whole.trace(states), gain)
        before, after = (np.minimum(each.hazard, MOST_HAZARD) for each in (blocks, block))
        hazard = self._blocks.sum(before)[cluster] - before[at] + after
        blocks, block, at = changed(whole.outage_trace(out), 1.0 * out[:, own, 0] - moved_out)
        down = self._blocks.sum(blocks.fails)[cluster] - blocks.fails[at] + block.fails
        return Effects(np.clip(hazard.T, 0, MOST_HAZARD), down.T > 0.5)

    def _by_trial(self, table: Ints, moves: Moves) -> Effects:
        """Clusters are independent, so each trial makes one move in every cluster."""
        cluster = self.cluster_of[moves.component]
        trial = np.empty(len(cluster), dtype=np.intp)
        trial[np.argsort(cluster, kind="stable")] = Ragged.of(np.bincount(cluster)).ranks
        found = Effects(np.empty(moves.jobs.shape), np.empty(moves.jobs.shape, dtype=bool))
        step = 1 + _VALUES_AT_ONCE // (len(table) * (self._whole.circuit.size + table.shape[1]))
        for first in range(0, trial.max() + 1, step):
            (own,) = np.nonzero((first <= trial) & (trial < first + step))
            case = trial[own] - first
            tables = table[..., None].repeat(case.max() + 1, axis=2)
            tables[:, moves.component[own], case] = moves.jobs[:, own]
            for side, values in zip(found, self._effects(tables), strict=True):
                side[:, own] = values[:, cluster[own], case]
        return found

    def _section(self, blocks: list[int], members: list[int], rules: list[Rule]) -> Section:
        return Section(self.system, self.ageing, blocks, members, rules, self._unchanging)

    def _joined(self) -> list[tuple[list[int], list[int], list[Rule]]]:
        """Each cluster's blocks, components and rules."""
        tree, wholes = self.system.tree, self.ageing.wholes
        rule_of = {event: rule for rule in self.system.layout.rules for event in rule.events}
        # Blocks are numbered from −1 down, apart from the components.
        links, rules = defaultdict[int, list[int]](list), defaultdict[int, list[Rule]](list)
        for at, block in enumerate(tree.blocks):
            for event in tree.under(block):
                rule = rule_of.get(event)
                rules[~at] += [rule] if rule else []
                for component in rule.components if rule else [event] * (event < len(wholes)):
                    for whole in wholes[component]:
                        links[~at].append(whole)
                        links[whole].append(~at)
        clusters, seen = [], set[int]()
        for at in range(len(tree.blocks)):
            if ~at not in seen:
                nodes = sorted(depth_first(~at, links.__getitem__))
                seen.update(nodes)
                own = [node for node in nodes if node < 0]
                in_it = [*dict.fromkeys(rule for node in own for rule in rules[node])]
                clusters.append(([tree.blocks[~node] for node in own], nodes[len(own) :], in_it))
        # A component that cannot affect the system may still have a job that must be done.
        for idle in (component for component in range(len(wholes)) if component not in seen):
            home = next((c for c in clusters if wholes[idle][-1] in c[1]), clusters[0])
            home[1].append(idle)
        return clusters
