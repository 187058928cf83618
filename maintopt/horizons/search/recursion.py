"""One cluster's best plans at given prices, by dynamic programming over its units' states.

A mission's hazard is tabulated once for every combination of those states. A stop's jobs change
each unit by itself, so the recursion takes the least along one axis of the table at a time. Where
the table would be too large, states are merged at their best. That makes it a lower bound, and the
plans that it lists are evaluated exactly.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.behaviour.conditions import UNDECIDED
from maintopt.common.chances import Bools, Floats, Ints
from maintopt.horizons.plant import MOST_HAZARD, Effects, Plant
from maintopt.horizons.search.features import Prices
from maintopt.horizons.search.units import Unit

_VALUES_AT_ONCE = 1 << 19
# With more units than this merged to one state, the bound is too loose to list plans under.
_MOST_IGNORED = 8


class Listing(NamedTuple):
    """`jobs` has axes for stops, members and plans. No other plan is worth less than `rest`."""

    jobs: Ints
    effects: Effects
    values: Floats
    rest: float


class _Step(NamedTuple):
    """One unit's options at one stop, and the least that is still to pay after each.

    `ahead` has axes for the units before it, for its own new node, and for the units after it.
    """

    paid: Floats
    ahead: Floats


class Recursion:
    def __init__(self, plant: Plant, cluster: int, units: list[Unit], size: float) -> None:
        """`size` is the most entries that a mission's table may have."""
        self._cluster, self._section, self._ageing = cluster, plant.sections[cluster], plant.ageing
        self._units, self._stops, self.size = units, len(plant.stops), size
        row_of = {member: row for row, member in enumerate(self._section.members.tolist())}
        self._rows = [[row_of[member] for member in unit.members] for unit in units]
        self._above = [[row_of[whole] for whole in plant.ageing.wholes[m]] for m in row_of]
        widths = self._widths(size / self._section.dearness)
        self.is_exact = widths == [unit.width for unit in units]
        self.ignored = sum(own == 1 < unit.width for own, unit in zip(widths, units, strict=True))
        self.can_list = self.ignored <= _MOST_IGNORED
        self._layers = [*zip(*map(Unit.narrowed, units, widths), strict=True)]

    def hazard_range(self) -> tuple[Floats, Floats]:
        """Per mission. Only a whole table says how badly a block or a common cause can do."""
        if self.is_exact:
            low, high = np.array([(table.min(), table.max()) for table in self._hazards]).T
            return low, high
        states = np.full((self._stops, len(self._above), 1), UNDECIDED)
        low, high = (self._hazard(states, self._ends(end)) for end in (np.minimum, np.maximum))
        return low[:, 0], np.maximum(high[:, 0], MOST_HAZARD * self._section.has_rules)

    def solve(self, prices: Prices) -> tuple[float, Callable[[float, int], Listing]]:
        """A floor under every plan, and a function that lists the best few under a ceiling."""
        ahead: Floats = np.zeros(1)
        steps, missions = list[list[_Step]](), list[Floats]()
        for stop in reversed(range(self._stops)):
            mission = prices.hazard[stop] * self._hazards[stop]
            if downtime := prices.down[stop, self._cluster]:
                mission += downtime * self._downs[stop]
            ahead, later, own = ahead.ravel() + mission, 1, []
            for layer in reversed(self._layers[stop]):
                paid = prices.job[stop, layer.jobs].sum(axis=0)
                own.append(_Step(paid, ahead := ahead.reshape(-1, layer.nodes, later)))
                ahead, later = _least(ahead, layer.leads_to, paid), later * len(layer.leads_to)
            steps.insert(0, own[::-1])
            missions.insert(0, mission)

        def listed(ceiling: float, most: int) -> Listing:
            jobs, rest = self._paths(steps, missions, ceiling, most)
            return self._evaluated(jobs, prices, rest)

        return float(ahead.item()), listed

    def _paths(
        self, steps: list[list[_Step]], missions: list[Floats], ceiling: float, most: int
    ) -> tuple[Ints, float]:
        """A path's place in a table is told by the units that have moved, and those to come."""
        spent, waiting, trail, rest = np.zeros(1), np.zeros(1, dtype=np.intp), [], ceiling
        for stop, mission in enumerate(missions):
            moved = np.zeros_like(waiting)
            for unit, (paid, ahead) in enumerate(steps[stop]):
                node, waiting = np.divmod(waiting, ahead.shape[2])
                leads_to = self._layers[stop][unit].leads_to[node]
                worth = spent[:, None] + paid + ahead[moved[:, None], leads_to, waiting[:, None]]
                path, option = np.nonzero(worth <= ceiling)
                if len(path) > most:
                    order = np.argpartition(worth[path, option], most)
                    rest = min(rest, float(worth[path, option][order[most]]))
                    path, option = path[order[:most]], option[order[:most]]
                spent, waiting = spent[path] + paid[option], waiting[path]
                moved = moved[path] * ahead.shape[1] + leads_to[path, option]
                trail.append((stop, unit, path, option))
            spent, waiting = spent + mission[moved], moved
        jobs = np.empty((self._stops, len(self._above), len(spent)), np.intp)
        at = np.arange(len(spent))
        for stop, unit, path, option in reversed(trail):
            jobs[stop, self._rows[unit]] = self._layers[stop][unit].jobs[:, option[at]]
            at = path[at]
        return jobs, rest

    def _evaluated(self, jobs: Ints, prices: Prices, rest: float) -> Listing:
        effects = Effects(np.zeros((self._stops, 0)), np.zeros((self._stops, 0), dtype=bool))
        if jobs.size:
            own = self._ageing.level[jobs]
            levels = np.stack([own[:, above].max(axis=1) for above in self._above], axis=1)
            states, out = self._ageing.walk(self._section.members[:, None], levels)
            effects = Effects(self._hazard(states), self._section.is_down(out))
        paid = prices.job[np.arange(self._stops)[:, None, None], jobs].sum(axis=(0, 1))
        values = paid + prices.hazard @ effects.hazard
        return Listing(jobs, effects, values + prices.down[:, self._cluster] @ effects.down, rest)

    @cached_property
    def _hazards(self) -> list[Floats]:
        def of(stop: int, nodes: list[Ints]) -> Floats:
            states, best = (self._gathered(stop, side, nodes) for side in ("states", "best"))
            return self._hazard(states, best, stop)[0]

        return [self._table(stop, of) for stop in range(self._stops)]

    @cached_property
    def _downs(self) -> list[Bools]:
        def of(stop: int, nodes: list[Ints]) -> Bools:
            return self._section.is_down(self._gathered(stop, "out", nodes))[0]

        return [self._table(stop, of) for stop in range(self._stops)]

    def _table(self, stop: int, of: Callable[[int, list[Ints]], NDArray[Any]]) -> NDArray[Any]:
        sizes = [layer.nodes for layer in self._layers[stop]]
        total, step, parts = math.prod(sizes), 1 + _VALUES_AT_ONCE // self._section.circuit.size, []
        for start in range(0, total, step):
            entries, nodes = np.arange(start, min(start + step, total)), []
            for size in reversed(sizes):
                entries, node = np.divmod(entries, size)
                nodes.append(node)
            parts.append(of(stop, nodes[::-1]))
        return np.concatenate(parts)

    def _gathered(self, stop: int, side: str, nodes: list[Ints]) -> NDArray[Any]:
        own = [getattr(layer, side) for layer in self._layers[stop]]
        found = np.empty((1, len(self._above), len(nodes[0])), dtype=own[0].dtype)
        for rows, values, node in zip(self._rows, own, nodes, strict=True):
            found[0, rows] = values[:, node]
        return found

    def _hazard(self, states: Ints, stand_ins: Ints | None = None, first: int = 0) -> Floats:
        trace = self._section.trace(states, stand_ins, first)
        hazard = self._section.of_blocks(trace, len(states)).hazard.sum(axis=0)
        return np.minimum(hazard, MOST_HAZARD)

    def _ends(self, extreme: np.ufunc) -> Ints:
        ends = np.empty((self._stops, len(self._above), 1), dtype=np.intp)
        for rows, unit in zip(self._rows, self._units, strict=True):
            ends[:, rows, 0] = unit.ends(extreme)
        return ends

    def _widths(self, size: float) -> list[int]:
        """The widest are narrowed first, and then those that matter least are merged whole."""
        widths, plain = [unit.width for unit in self._units], self._stops + 1
        order = self._by_influence() if math.prod(widths) > size else []
        while math.prod(widths) > size and order:
            widest = max(order, key=lambda unit: widths[unit] * self._units[unit].is_plain)
            if self._units[widest].is_plain and widths[widest] > plain:
                widths[widest] = max(plain, int(0.85 * widths[widest]))
            else:
                widths[order.pop(0)] = 1
        return widths

    def _by_influence(self) -> list[int]:
        """The units, from the one whose renewal would gain least if all were at their worst."""
        best, worst = self._ends(np.minimum), self._ends(np.maximum)
        states = worst.repeat(len(self._units), axis=2)
        for unit, rows in enumerate(self._rows):
            states[:, rows, unit] = best[:, rows, 0]
        return np.argsort(-self._hazard(states).sum(axis=0), kind="stable").tolist()


def _least(ahead: Floats, leads_to: Ints, paid: Floats) -> Floats:
    """Over the options, for each node before the stop."""
    if leads_to.shape[0] == ahead.shape[1] == 1:
        return ahead + paid.min()
    least = ahead.take(leads_to[:, 0], axis=1) + paid[0]
    for nodes, price in zip(leads_to.T[1:], paid[1:], strict=True):
        np.minimum(least, ahead.take(nodes, axis=1) + price, out=least)
    return least
