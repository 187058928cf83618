"""Lists one cluster's plans whose priced value is under a ceiling, by branch and bound.

Components are decided one at a time, each for all the stops. Those that are still open start from
their best states. What a worse state adds is bounded through the least sway that it can have, which
leaves each of them a shortest path through its states.
"""

from typing import NamedTuple

import numpy as np

from maintopt.behaviour.conditions import UNDECIDED
from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.jobs import NO_JOB
from maintopt.horizons.plant import MOST_HAZARD, Effects, Plant
from maintopt.horizons.search.features import Prices
from maintopt.horizons.search.paths import Paths
from maintopt.solving.clock import Clock

# Once nodes are being dropped with so many components open, going on would raise no bound.
_DEEP = 12


class Listing(NamedTuple):
    """`jobs` has axes for stops, members and plans. No other plan is worth less than `rest`."""

    jobs: Ints
    effects: Effects
    values: Floats
    rest: float

    @property
    def least(self) -> float:
        return float(self.values.min(initial=self.rest))


class _Nodes(NamedTuple):
    jobs: Ints
    states: Ints
    out: Bools
    spent: Floats

    def pick(self, nodes: Ints) -> "_Nodes":
        return _Nodes._make(side[..., nodes] for side in self)


class Lister:
    def __init__(self, plant: Plant, cluster: int, paths: list[Paths]) -> None:
        """`paths` are those of the cluster's members."""
        self._cluster, self._paths, self._ageing = cluster, paths, plant.ageing
        self._section, self._stops = plant.sections[cluster], len(plant.stops)
        members = self._section.members.tolist()
        self._above = [[members.index(w) for w in plant.ageing.wholes[c]] for c in members]
        self._best, self._worst = (np.array([p.ends[side] for p in paths]).T for side in (0, 1))
        self._order = sorted(
            (row for row, own in enumerate(paths) if own.is_open),
            key=lambda row: (len(self._above[row]), *paths[row].priority),
        )

    def hazard_range(self) -> tuple[Floats, Floats]:
        """Per mission. Nothing is known of how badly a block or a common cause can do."""
        states = self._root().states
        low, high = (
            self._hazard(self._section.trace(states, s)) for s in (self._best, self._worst)
        )
        return low[:, 0], np.maximum(high[:, 0], MOST_HAZARD * self._section.has_rules)

    def run(
        self, prices: Prices, ceiling: float, most: int, effort: float, clock: Clock
    ) -> Listing:
        """At most `most` plans. With too little `effort`, `rest` is below the ceiling."""
        size = self._stops * (self._section.circuit.size + len(self._paths))
        width = max(1, int(effort / size / len(self._paths)))
        nodes, rest = self._root(), ceiling
        for depth, row in enumerate(self._order):
            open_ = self._order[depth:]
            last = len(open_) == 1 and self._paths[row].is_plain
            parents, jobs, bounds, dropped = self._children(
                nodes, open_, prices, rest, min(width, 4 * most) if last else width
            )
            nodes, rest = self._decided(nodes.pick(parents), row, jobs, prices), min(rest, dropped)
            if clock.out_of_time or (rest < ceiling and len(open_) > _DEEP):
                nodes, rest = nodes.pick(parents[:0]), float(bounds.min(initial=rest))
            if not len(nodes.spent):
                none = np.zeros((self._stops, 0))
                return Listing(nodes.jobs, Effects(none, none > 0), nodes.spent, rest)
        effects = Effects(self._hazard(self._section.trace(nodes.states)), self._down(nodes))
        values = self._value(nodes, effects, prices)
        order = np.argsort(values, kind="stable")
        kept, rest = order[:most], float(values[order[most:]].min(initial=rest))
        return Listing(nodes.jobs[..., kept], effects.pick(kept), values[kept], rest)

    def _root(self) -> _Nodes:
        jobs = np.full((self._stops, len(self._paths), 1), NO_JOB)
        states, out = np.full(jobs.shape, UNDECIDED), np.zeros(jobs.shape, dtype=bool)
        settled = [row for row, own in enumerate(self._paths) if not own.is_open]
        members, levels = self._section.members[settled, None], 0 * jobs[:, settled]
        states[:, settled], out[:, settled] = self._ageing.walk(members, levels)
        return _Nodes(jobs, states, out, np.zeros(1))

    def _children(
        self, nodes: _Nodes, open_: list[int], prices: Prices, ceiling: float, width: int
    ) -> tuple[Ints, Ints, Floats, float]:
        """Each one's parent, its jobs on the first open member, and its bound; and the least bound
        of those that there was no room for."""
        section, stops = self._section, self._stops
        best, worst = (section.trace(nodes.states, ends) for ends in (self._best, self._worst))
        sway, block_of = section.sway(best, Chances(worst.works, best.fails), stops)
        works, hazard = section.of_blocks(best, stops).works, self._hazard(best)
        is_charged = prices.down[:, self._cluster].any()
        down = self._down(nodes) if is_charged else np.zeros(hazard.shape, dtype=bool)
        bounds = self._value(nodes, Effects(hazard, down), prices)
        room = (MOST_HAZARD - hazard) / len(open_)
        for row in reversed(open_):
            ahead = self._paths[row].ahead(
                sway[row] / np.maximum(works[block_of[row]], 1e-300), room, prices
            )
            bounds = bounds + ahead.least
        return ahead.within(bounds, ceiling + 1e-12 * abs(ceiling), width)

    def _decided(self, nodes: _Nodes, row: int, jobs: Ints, prices: Prices) -> _Nodes:
        nodes.jobs[:, row] = jobs
        levels = self._ageing.level[nodes.jobs[:, self._above[row]]].max(axis=1)
        component = self._section.members[row : row + 1]
        nodes.states[:, row], nodes.out[:, row] = self._ageing.walk(component, levels)
        paid = prices.job[np.arange(self._stops)[:, None], jobs].sum(axis=0)
        return nodes._replace(spent=nodes.spent + paid)

    def _hazard(self, trace: Chances) -> Floats:
        hazard = self._section.of_blocks(trace, self._stops).hazard.sum(axis=0)
        return np.minimum(hazard, MOST_HAZARD)

    def _down(self, nodes: _Nodes) -> Bools:
        trace = self._section.outage_trace(nodes.out)
        return np.asarray(self._section.of_blocks(trace, self._stops).fails.any(axis=0))

    def _value(self, nodes: _Nodes, effects: Effects, prices: Prices) -> Floats:
        downtime = prices.down[:, self._cluster] @ effects.down
        return nodes.spent + prices.hazard @ effects.hazard + downtime
