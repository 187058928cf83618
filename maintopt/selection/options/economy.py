"""What the plans from a menu cost, and which limited things they use.

A plan, or choice, has one row per front, holding its option, and one column per case.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.floors import Floors
from maintopt.selection.options.couplings import LONGEST, SLACK, Demand, Regime
from maintopt.selection.options.menu import Menu

MOST_RUNGS = 12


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


class Stock(NamedTuple):
    """Something that options use up: spares, or the crews' hours in the window."""

    use: Floats
    held: float


class Economy:
    def __init__(self, menu: Menu, regime: Regime) -> None:
        self.menu, self.regime = menu, regime
        self.peaks = [self._peak(d) for d in menu.needs if d.is_peak and regime.peak_price(d)]
        limited = [demand for demand in menu.needs if demand.supply < math.inf]
        self.stocks = [Stock(menu.amounts(demand), demand.supply) for demand in limited]
        # What the mean load on the crews costs in downtime.
        self.load_cost = menu.hours * regime.downtime_rate / (regime.crews or 1)
        if regime.floors and regime.downtime_rate:
            per_tick = regime.downtime_rate * float(regime.floors.site.tick)
            costs = (menu.amounts(d) * per_tick / r.rate for d, r in regime.loads.items() if r.rate)
            self.load_cost = max(costs, key=np.sum, default=self.load_cost)
        if regime.crews and regime.limits.window is not None and menu.hours.any():
            self.stocks.append(Stock(menu.hours, regime.crews * allowance(regime.limits.window)))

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
        if (floors := self.regime.floors) and self.regime.downtime_rate:
            per_tick = self.regime.downtime_rate * float(floors.site.tick)
            downtime = np.maximum(downtime, per_tick * self._ends(floors, choice))
        return np.asarray(cost + downtime)

    def workable(self, choice: Ints) -> Bools:
        fits = np.ones(choice.shape[1], dtype=bool)
        for stock in self.stocks:
            fits &= stock.use[choice].sum(axis=0) <= stock.held * SLACK
        if floors := self.regime.floors:
            fits &= self._ends(floors, choice) <= floors.site.deadline
        return fits

    def _ends(self, floors: Floors, choice: Ints) -> Floats:
        """In ticks, by the loads of the jobs and of the tasks that they bring in."""
        ends, totals = np.zeros(choice.shape[1]), {}
        brought = self._brings[:, choice].any(axis=1)
        for demand, row in self.regime.loads.items():
            jobs, tasks = self._loads[demand]
            total = jobs[choice].sum(axis=0) + tasks @ brought + row.total(floors.site.work.always)
            ends, totals[demand.which] = np.maximum(ends, row.ends(total / SLACK)), total
        for cover in self.regime.covers:
            is_met = np.all([totals[row] >= least for row, least in cover.totals], axis=0)
            ends = np.maximum(ends, is_met * float(cover.end))
        return ends

    @cached_property
    def _loads(self) -> dict[Demand, tuple[Floats, Floats]]:
        """Per floor, the amount of each option and of each bundle of tasks."""
        bundles = self.regime.bundles.values()
        return {
            demand: (self.menu.amounts(demand), np.array([float(row.total(b)) for b in bundles]))
            for demand, row in self.regime.loads.items()
        }

    @cached_property
    def _brings(self) -> Bools:
        """Per bundle of tasks and option."""
        rows = [self.menu.amounts(demand) > 0 for demand in self.regime.bundles]
        return np.reshape(rows, (-1, len(self.menu))).astype(bool)

    def _peak(self, demand: Demand) -> Peak:
        menu, need = self.menu, self.menu.needs[demand]
        options = np.flatnonzero(np.isin(menu.front_of, menu.front_of[need.options]))
        _, starts, owners = np.unique(menu.front_of[options], True, True)
        rungs = np.unique(need.amounts)
        if len(rungs) > MOST_RUNGS:
            rungs = np.quantile(rungs, np.linspace(0, 1, MOST_RUNGS), method="lower")
        amounts, price = menu.amounts(demand)[options], self.regime.peak_price(demand)
        return Peak(price, demand == LONGEST, options, amounts, starts, owners, np.append(0, rungs))
