"""What the search chooses from: the fronts under the cores, and then the simple blocks.

A choice has one row per front, holding its option, and one column per case.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.options.couplings import LONGEST, SLACK
from maintopt.selection.options.folding import Folded
from maintopt.selection.options.menu import Menu
from maintopt.structure.circuit import Circuit
from maintopt.structure.modules import Module, ModuleTree

MOST_RUNGS = 12
_MOST_SLOPE_VALUES = 8_000_000


class Peak(NamedTuple):
    """A demand paid for once, at its largest. `options` covers each front that has it."""

    price: float
    is_time: bool
    options: Ints
    amounts: Floats
    starts: Ints
    # Per option, the place of its front in `starts`.
    owners: Ints
    # Zero, and a few of the amounts up to the largest.
    rungs: Floats


def _rungs(amounts: Floats) -> Floats:
    distinct = np.unique(amounts)
    if len(distinct) > MOST_RUNGS:
        distinct = np.quantile(distinct, np.linspace(0, 1, MOST_RUNGS), method="lower")
    return np.unique(np.append(0.0, distinct))


class Stock(NamedTuple):
    """Something that options use up: spares, or the crews' hours in the window."""

    use: Floats
    held: float


class Space:
    def __init__(self, folded: Folded) -> None:
        self.folded, self.regime = folded, (regime := folded.regime)
        leaves = [leaf for core in folded.cores for leaf in folded.leaves(core)]
        top = max(*folded.tree.modules, *leaves) + 1
        modules = {**folded.tree.modules, top: Module("series", tuple(folded.cores))}
        if len(folded.cores) == 1:
            top = folded.cores[0]
        self.circuit = Circuit(ModuleTree(folded.tree.components, modules, top), top, leaves)
        self.menu = menu = Menu([*(folded.fronts[leaf] for leaf in leaves), *folded.simple_blocks])
        self.leaf_nodes, self.leaves = leaves, len(leaves)
        self.core_options = slice(0, sum(map(len, menu.fronts[: self.leaves])))

        self.peaks = []
        for demand, need in menu.needs.items():
            if demand.is_peak:
                options = np.flatnonzero(np.isin(menu.front_of, menu.front_of[need.options]))
                _, starts, owners = np.unique(menu.front_of[options], True, True)
                amounts, price = menu.amounts(demand)[options], regime.peak_price(demand)
                self.peaks.append(
                    Peak(
                        price,
                        demand == LONGEST,
                        options,
                        amounts,
                        starts,
                        owners,
                        _rungs(need.amounts),
                    )
                )
        limited = [demand for demand in menu.needs if demand.supply < math.inf]
        self.stocks = [Stock(menu.amounts(demand), demand.supply) for demand in limited]
        # What the mean load on the crews costs in downtime.
        self.load_cost = menu.hours * regime.downtime_rate / (regime.crews or 1)
        if regime.crews and regime.limits.window is not None and menu.hours.any():
            self.stocks.append(Stock(menu.hours, regime.crews * allowance(regime.limits.window)))

    @cached_property
    def has_wide_ranges(self) -> bool:
        """Whether failures are so likely that the slower, tighter slopes are worth their time."""
        if self.circuit.size * self.leaves > _MOST_SLOPE_VALUES:
            return False
        first = self.menu.starts[:, None]
        worst, best = (
            self.circuit.trace(self.core_chances(choice))
            for choice in (first, first + self.menu.sizes[:, None] - 1)
        )
        loose = self.circuit.slopes(worst, Chances(best.works, worst.fails))
        return bool(loose.sum() > 1.25 * self.circuit.slopes(worst, worst).sum())

    def core_chances(self, choice: Ints) -> Chances:
        return self.menu.chances.pick(choice[: self.leaves])

    def hazard(self, choice: Ints) -> Floats:
        core = self.circuit.evaluate(self.core_chances(choice)).hazard
        return core + self.menu.hazard[choice[self.leaves :]].sum(axis=0)

    def heights(self, choice: Ints) -> Floats:
        """One row per peak: the largest amount among the chosen options."""
        chosen = np.zeros((len(self.menu), choice.shape[1]), dtype=bool)
        np.put_along_axis(chosen, choice, True, axis=0)
        rows = [(chosen[peak.options] * peak.amounts[:, None]).max(axis=0) for peak in self.peaks]
        return np.reshape(rows, (len(self.peaks), choice.shape[1]))

    def cost(self, choice: Ints) -> Floats:
        """Exact, but for the hope that the crews can share the work evenly."""
        cost, downtime = self.menu.cost[choice].sum(axis=0), self.load_cost[choice].sum(axis=0)
        for peak, height in zip(self.peaks, self.heights(choice), strict=True):
            if peak.is_time:
                downtime = np.maximum(downtime, peak.price * height)
            else:
                cost += peak.price * height
        return np.asarray(cost + downtime)

    def workable(self, choice: Ints) -> Bools:
        fits = np.ones(choice.shape[1], dtype=bool)
        for stock in self.stocks:
            fits &= stock.use[choice].sum(axis=0) <= stock.held * SLACK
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
