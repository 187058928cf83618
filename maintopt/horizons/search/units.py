"""The ways through the stops of a unit: a component, or a whole with all its parts."""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from maintopt.behaviour.conditions import UNDECIDED
from maintopt.common.chances import Bools, Ints
from maintopt.horizons.plant import Plant
from maintopt.horizons.search.options import Options

# Partial repairs double a component's states at every stop. These are of one, and of all.
_MOST_OWN_STATES, _MOST_STATES = 1_100, 200_000
_MOST_OPTIONS, _MOST_NODES = 256, 20_000


class Layer(NamedTuple):
    """One stop. A node stands for states of the unit in the mission after it, at their best.

    `leads_to` has a row per node of the layer before, and a column per option. The others have a
    row per member, and a column per option or per node.
    """

    jobs: Ints
    leads_to: Ints
    states: Ints
    best: Ints
    out: Bools

    @property
    def nodes(self) -> int:
        return int(self.states.shape[1])


class Unit:
    def __init__(self, plant: Plant, options: Options, members: list[int]) -> None:
        self.members, self._ageing = members, plant.ageing
        self.is_plain = not plant.system.is_entangled[members].any()
        above = [[members.index(whole) for whole in plant.ageing.wholes[m]] for m in members]
        self.layers, before = list[Layer](), np.array(members)[:, None]
        for stop in range(len(plant.stops)):
            listed = [options.at(stop, member).tolist() for member in members]
            count = math.prod(map(len, listed))
            if count > _MOST_OPTIONS or count * before.shape[1] > _MOST_NODES:
                self.layers.clear()
                return
            jobs = np.array([*product(*listed)]).T
            levels = np.array([plant.ageing.level[jobs[own]].max(axis=0) for own in above])[:, None]
            states = plant.ageing.step(before[..., None], levels)
            codes = 2 * states + ((levels > 0) | plant.ageing.failed[before][..., None])
            nodes, leads_to = _distinct(codes.reshape(len(members), -1))
            before, leads_to = nodes // 2, leads_to.reshape(-1, count)
            self.layers.append(Layer(jobs, leads_to, before, before, nodes % 2 > 0))

    @property
    def width(self) -> int:
        return max(layer.nodes for layer in self.layers)

    def ends(self, extreme: np.ufunc) -> Ints:
        """A row per mission, with each member's best state or its worst."""
        hazard, found = self._ageing.hazard, []
        for layer in self.layers:
            own = hazard[layer.states]
            at = (own == extreme.reduce(own, axis=1, keepdims=True)).argmax(axis=1)
            found.append(layer.states[np.arange(len(at)), at])
        return np.array(found)

    def narrowed(self, width: int) -> list[Layer]:
        """A relaxation in which nodes of like risk are merged, so that no layer is any wider."""
        if self.width <= width:
            return self.layers
        # For each node, the exact nodes that it stands for.
        layers, sets = [], np.ones((1, 1), dtype=bool)
        for layer in self.layers:
            reached: Bools = np.zeros((len(sets), layer.jobs.shape[1], layer.nodes), dtype=bool)
            node, exact = np.nonzero(sets)
            reached[node[:, None], np.arange(reached.shape[1]), layer.leads_to[exact]] = True
            reached = reached.reshape(-1, layer.nodes)
            group = self._groups(layer, reached, width)
            sets = (group == np.arange(group.max() + 1)[:, None]) @ reached
            hazards = np.minimum(self._ageing.hazard[layer.states], 1e300)
            risks = np.where(sets, hazards[:, None], np.inf)
            best = np.take_along_axis(layer.states, risks.argmin(axis=2), axis=1)
            is_one = (~sets | (layer.states[:, None] == best[..., None])).all(axis=2)
            out = (~sets | layer.out[:, None]).all(axis=2)
            leads_to = group.reshape(-1, layer.jobs.shape[1])
            layers.append(Layer(layer.jobs, leads_to, np.where(is_one, best, UNDECIDED), best, out))
        return layers

    def _groups(self, layer: Layer, sets: Bools, width: int) -> Ints:
        """Parts them where their least risks are furthest apart, and by being out of service."""
        risk = np.where(sets, self._ageing.chances.fails[layer.states[0]], np.inf).min(axis=1)
        place = np.sqrt(risk) + 2 * (~sets | layer.out[0]).all(axis=1)
        places, at = np.unique(place, return_inverse=True)
        cuts = np.sort(np.argsort(-np.diff(places), kind="stable")[: width - 1])
        return np.searchsorted(cuts, at)


def list_units(plant: Plant, options: Options) -> list[list[Unit] | None]:
    """Per cluster. None where the states of some unit are too many to list."""
    listed, families = _reach_states(plant, options), defaultdict(list)
    for component, above in enumerate(plant.ageing.wholes):
        families[above[-1]].append(component)
    found: list[list[Unit] | None] = [[] for _ in range(len(plant))]
    for top, members in families.items():
        if (units := found[cluster := plant.cluster_of[top]]) is not None:
            unit = Unit(plant, options, members) if listed.issuperset(members) else None
            found[cluster] = [*units, unit] if unit and unit.layers else None
    return found


def _reach_states(plant: Plant, options: Options) -> set[int]:
    """Makes all the states of the components that have few enough. It is quicker all at once."""
    ageing, stops = plant.ageing, range(len(plant.stops))
    levels = [
        [sorted({x for c in above for x in ageing.level[options.at(t, c)].tolist()}) for t in stops]
        for above in ageing.wholes
    ]
    counts = np.array([_count(plant, component, own) for component, own in enumerate(levels)])
    order = np.argsort(counts, kind="stable")
    fits = (counts[order] <= _MOST_OWN_STATES) & (counts[order].cumsum() <= _MOST_STATES)
    reached = {component: [component] for component in order[fits].tolist()}
    for stop in stops if reached else ():
        pairs = [pair for c, own in reached.items() for pair in product(own, levels[c][stop])]
        ageing.step(*np.array(pairs).T)
        reached = {component: ageing.listed[stop, component] for component in reached}
    return {*reached}


def _count(plant: Plant, component: int, levels: list[list[int]]) -> float:
    """Of its states in all missions, at the most. A renewal leads to one, whatever came before."""
    states, total = 1.0, 0.0
    for own in levels:
        renews = plant.ageing.renews(component, own[-1])
        states = states * (len(own) - renews) + renews
        total += states
    return total


def _distinct(columns: Ints) -> tuple[Ints, Ints]:
    """The distinct ones, and the place of each among those."""
    kinds = np.zeros(columns.shape[1], dtype=np.intp)
    for row in columns:
        _, firsts, kinds = np.unique(kinds * (row.max() + 1) + row, True, True)
    return columns[:, firsts], kinds
