"""The least failure probability of each step, for each amount spent under it.

For a row of a diagram, V[row][b] is the least, over what is spent on its input, of
q·V[failed][b − spent] + (1 − q)·V[working][b − spent]. That is exact for a series or a parallel
pair. In other diagrams it lets a choice depend on which earlier inputs failed, which can only
help, so it is a lower bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.selection.methods.recursion.prices import Prices
from maintopt.selection.methods.recursion.steps import Step
from maintopt.selection.options.space import Space
from maintopt.structure.diagram import FAILS, WORKS, Diagram

# In cells. It keeps an amount that is a whole number of cells from being rounded down by one.
_NUDGE = 1e-7


class Grid:
    """Priced costs in whole cells, rounded down.

    They are counted from a reference plan, so only the options that differ from it lose anything.
    """

    def __init__(self, space: Space, prices: Prices, reference: Ints, most: float, cells: int):
        """`most` is the highest priced cost of interest, and `cells` about how many to use."""
        menu, weights = space.menu, prices.weights
        least = menu.least(np.where(prices.open, weights, np.inf))
        widest = -menu.least(np.where(prices.open, -weights, np.inf))
        span = min(most - prices.constant, widest.sum()) - least.sum()
        self.size = max(span, 1e-9 * np.abs(least).sum(), 1e-200) / cells
        # A power of two holds whole-numbered costs exactly.
        self.size = 2.0 ** np.ceil(np.log2(self.size))
        anchor = np.where(weights[reference] - least <= span, weights[reference], least)
        # Per front, the priced cost of its cell 0.
        self.base = anchor + self.size * np.floor((least - anchor) / self.size + _NUDGE)
        self.start = prices.constant + float(self.base.sum())
        self.cell = self.cells_in(weights - self.base[menu.front_of])
        room = np.floor((most - self.start) / self.size + 4 * _NUDGE * (1 + len(least)))
        self.last = int(np.clip(room, -1, self.cells_in(widest - self.base).sum()))

    def cells_in(self, amounts: Floats) -> Ints:
        return np.clip(np.floor(amounts / self.size + _NUDGE), 0, 1 << 30).astype(np.intp)

    def cost_of(self, cells: Ints) -> Floats:
        """No plan in these cells has a lower priced cost."""
        return self.start + self.size * (cells - 4 * _NUDGE * (1 + len(self.base)))


class Curve(NamedTuple):
    """Per cell. A curve that ends early goes on at its last value."""

    any_way: Floats
    # Of the options that keep the part in service during the work.
    in_service: Floats


class Curves:
    def __init__(self, space: Space, steps: Sequence[Step], prices: Prices, grid: Grid) -> None:
        self.space, self.steps, self.prices, self.grid = space, steps, prices, grid
        self.keeps_running = space.regime.keeps_running
        self.fronts = len(space.menu.fronts)
        self.open = prices.open & (grid.cell <= grid.last)
        self.of = [self._of_front(front) for front in range(self.fronts)]
        # Per step, the recursion's value at every row of its diagram.
        self.tables: list[Floats] = []
        for step in steps:
            self.tables.append(self.table(step, frozenset()))
            any_way = in_service = self.tables[-1][-1]
            if self.keeps_running:
                ways = [self.table(step, path)[-1] for path in step.paths]
                in_service = np.min([np.ones(len(any_way)), *ways], axis=0)
            self.of.append(Curve(any_way, in_service))

    @property
    def whole(self) -> Floats:
        return padded(self.of[-1].in_service, self.grid.last + 1)

    def options_of(self, front: int) -> Ints:
        start = self.space.menu.starts[front]
        return start + np.flatnonzero(self.open[start : start + self.space.menu.sizes[front]])

    def _of_front(self, front: int) -> Curve:
        menu, options = self.space.menu, self.options_of(front)
        cells = self.grid.cell[options]

        def least(fails: Floats) -> Floats:
            curve = np.ones(cells.max(initial=0) + 1)
            np.minimum.at(curve, cells, fails)
            return np.minimum.accumulate(curve)

        any_way = least(fails := menu.chances.fails[options])
        if not self.keeps_running:
            return Curve(any_way, any_way)
        return Curve(any_way, least(np.where(menu.down[options], 1.0, fails)))

    def inputs(self, step: Step, path: frozenset[int]) -> list[Floats]:
        return [self.of[node][position in path] for position, node in enumerate(step.inputs)]

    def table(self, step: Step, path: frozenset[int]) -> Floats:
        """With the inputs on `path` kept in service."""
        return recursion(step.diagram, self.inputs(step, path), self.grid.last)

    def plans_within(self, budgets: Ints) -> Ints:
        """For each budget, in cells, a plan that comes close to the whole system's curve."""
        menu, allotted = self.space.menu, {len(self.of) - 1: budgets}
        serving = {len(self.of) - 1: np.full(len(budgets), self.keeps_running)}
        for node, step in reversed(list(enumerate(self.steps, start=self.fronts))):
            budget, must_serve = allotted.pop(node), serving.pop(node)
            shares, least = _split(
                step.diagram,
                self.inputs(step, frozenset()),
                self.tables[node - self.fronts],
                budget,
            )
            on_path, least = np.zeros(shares.shape, dtype=bool), np.where(must_serve, np.inf, -1.0)
            for path in step.paths if must_serve.any() else ():
                others, fails = _split(
                    step.diagram, self.inputs(step, path), self.table(step, path), budget
                )
                better = fails < least
                shares[:, better], least[better] = others[:, better], fails[better]
                on_path[:, better] = np.isin(np.arange(len(shares)), list(path))[:, None]
            allotted.update(zip(step.inputs, shares, strict=True))
            serving.update(zip(step.inputs, on_path, strict=True))
        choices = np.empty((self.fronts, len(budgets)), dtype=np.intp)
        for front in range(self.fronts):
            options = self.options_of(front)[:, None]
            faults = (self.grid.cell[options] > allotted[front]) * 2.0
            faults += menu.down[options] & serving[front]
            choices[front] = options[(faults + menu.chances.fails[options] / 2).argmin(axis=0), 0]
        return choices


def recursion_work(space: Space, steps: Sequence[Step], cells: int) -> float:
    """About how many values the recursion handles, on a grid of so many cells."""
    options, work = np.minimum(space.menu.sizes, cells).tolist(), 0.0
    for step in steps:
        sizes = [options[node] for node in step.inputs]
        *inner, _ = reversed(step.diagram.layers)
        work += cells * sum(sizes[tested] * (rows.stop - rows.start) for tested, rows in inner)
        options.append(min(math.prod(sizes), 2 * sum(sizes), cells))
    return work + cells * sum(len(step.diagram) for step in steps)


def padded(curve: Floats, length: int) -> Floats:
    return curve.take(np.arange(length), mode="clip")


def falling_cells(curve: Floats) -> Ints:
    """The cells at which a curve falls, and its first."""
    falls = np.ones(len(curve), dtype=bool)
    np.less(curve[1:], curve[:-1], out=falls[1:])
    return falls.nonzero()[0]


def recursion(diagram: Diagram, inputs: Sequence[Floats], last_cell: int) -> Floats:
    length = min(last_cell, sum(map(len, inputs)) - len(inputs)) + 1
    table = np.empty((len(diagram.tests), length))
    table[WORKS], table[FAILS] = 0.0, 1.0
    for tested, rows in diagram.layers:
        curve, failed, working = inputs[tested], diagram.if_failed[rows], diagram.if_working[rows]
        if_working = table[working]
        # A failure never helps, whatever the relaxation has made of the two branches.
        swing = np.maximum(table[failed] - if_working, 0.0)
        if max(failed.max(), working.max()) <= FAILS:
            table[rows] = if_working + padded(curve, length) * swing
            continue
        least = table[rows]
        least[:] = if_working + curve[0] * swing
        for cell in falling_cells(curve[:length])[1:].tolist():
            value = swing[:, : length - cell] * curve[cell]
            value += if_working[:, : length - cell]
            np.minimum(least[:, cell:], value, out=least[:, cell:])
    return table


def _split(
    diagram: Diagram, inputs: Sequence[Floats], table: Floats, budgets: Ints
) -> tuple[Ints, Floats]:
    """Shares each budget among the inputs in turn, trusting the recursion for the later ones."""
    shares = np.zeros((len(inputs), len(budgets)), dtype=np.intp)
    reach, left, every = np.ones((len(budgets), 1)), budgets, np.arange(len(budgets))
    for cut in diagram.cuts:
        cells = falling_cells(inputs[cut.tested])
        fails, rest = inputs[cut.tested][cells], left[:, None] - cells
        if_failed, if_working = cut.onward(reach)
        values = table[cut.rows[:, None, None], np.clip(rest, 0, table.shape[1] - 1)]
        value = fails * np.einsum("pr,rpc->pc", if_failed, values)
        value += (1 - fails) * np.einsum("pr,rpc->pc", if_working, values)
        best = np.where(rest >= 0, value, np.inf).argmin(axis=1)
        shares[cut.tested], left = cells[best], rest[every, best]
        reach = fails[best, None] * if_failed + (1 - fails[best, None]) * if_working
    return shares, value[every, best]
