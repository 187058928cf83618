"""Bounds by the budget recursion, lists the plans near the bound, and branches if they are many."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.best_first import BestFirst
from maintopt.selection.methods.recursion.ceilings import NOTHING_FITS, ceilings
from maintopt.selection.methods.recursion.curves import Curves, Grid, recursion_work
from maintopt.selection.methods.recursion.listing import Listing, TooManyError
from maintopt.selection.methods.recursion.prices import Prices
from maintopt.selection.methods.recursion.steps import FEW_INPUTS, steps_of
from maintopt.selection.methods.settling import settle
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.forms import Forms

_FEWEST_CELLS, _MOST_CELLS = 256, 2048
_MOST_WORK = 6e7
_WORK_A_STEP = 1e6
_MOST_LESSONS = 14
_PATIENCE = 3
# The budgets, in steps from the best one, whose plans the prices learn from.
_NEARBY_BUDGETS = np.arange(-18, 6)
_REMEMBERED_PLANS = 300
_LONGEST_LIST = 400_000
_FIRST_GAP = 0.003
_FEW_BLOCKS = 100
_STEEPEST_CHARGES = 5.0, 300.0


def fit(forms: Forms) -> Fit:
    """The recursion is loose where a path through a diagram skips inputs that a plan pays for.

    It is also slow beside a long series of simple blocks, which the gradients bound exactly.
    """
    if not forms.needs_branching:
        return Fit.NONE
    tree, leaves = forms.folded.tree, forms.folded.fronts
    nodes = (n for core in forms.folded.cores for n in tree.under(core, leaves) if n not in leaves)
    large = (m for m in map(tree.modules.get, nodes) if m and len(m.inputs) > FEW_INPUTS)
    votes = all(not m.diagram or m.failures_to_fail for m in large)
    return Fit.TIGHT if votes and len(forms.folded.simple_blocks) <= _FEW_BLOCKS else Fit.LOOSE


def bounds(attempt: Attempt) -> Iterator[float]:
    search = _Search(attempt)
    if search.cells >= _FEWEST_CELLS:
        attempt.uses("budget recursion with priced couplings")
        yield from search.bounds()


class _Search:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._space = attempt, (space := attempt.forms.space)
        self._incumbent, self._query = attempt.incumbent, attempt.incumbent.query
        self._steps, self._nodes = steps_of(space), BestFirst(attempt.incumbent)
        self._longest = _LONGEST_LIST // (1 if fit(attempt.forms) == Fit.TIGHT else 8)
        self.cells = _MOST_CELLS
        while self.cells and recursion_work(space, self._steps, self.cells) > _MOST_WORK:
            self.cells //= 2
        self._seen = np.empty((len(space.menu.fronts), 0), dtype=np.intp)

    def bounds(self) -> Iterator[float]:
        counts_cost = self._query.budget is not None or self._query.per_cost > 0
        self._nodes.add(0.0, self._node(Prices(self._space, counts_cost), 0.0))
        return self._nodes.bounds()

    def _node(self, prices: Prices, bound: float) -> Iterator[float]:
        """Ever higher bounds on the plans that `prices` are for."""
        curves = yield from self._learning(prices)
        if curves:
            bound = yield from self._listing(curves, bound)
            if bound >= self._incumbent.cutoff:
                return
            self._attempt.local.shake()
            self._branch(curves, bound)
        yield math.inf

    def _learning(self, prices: Prices) -> Generator[float, None, Curves | None]:
        """Improves the prices until the bound stalls. Returns the best curves, if a plan fits."""
        best, highest, stalled = None, -math.inf, 0
        # The first node starts from guesses. The later ones inherit their prices.
        guesses = [] if self._seen.size else [*_STEEPEST_CHARGES[: 1 + bool(self._space.stocks)]]
        guessed = len(guesses)
        weights = np.where(prices.open, prices.weights, np.inf)
        reference = self._space.menu.best(weights[:, None])[:, 0]
        for lesson in range(_MOST_LESSONS):
            if (curves := self._curves(prices, reference)) is None:
                return None
            values = self._values(curves)
            cell, value = int(values.argmin()), float(values.min())
            if value >= self._incumbent.cutoff:
                self._nodes.set_aside(value)
                return None
            around = cell + max(1, curves.grid.last // 600) * _NEARBY_BUDGETS
            plans = curves.plans_within(np.append(cell, np.maximum(around, 0)))
            reference = plans[:, 0]
            self._attempt.local.consider(plans)
            if lesson and value < 0.99 * self._incumbent.value:
                self._attempt.local.mend(reference)
            gained = value - highest > 0.1 * (self._incumbent.value - value)
            stalled = 0 if gained or self._incumbent.value == math.inf else stalled + 1
            if value > highest:
                best, highest = curves, value
            yield highest
            if stalled >= _PATIENCE or (prices.is_exact and lesson):
                break
            self._seen = np.hstack([self._seen, plans])[:, -_REMEMBERED_PLANS:]
            if guesses:
                prices = prices.guessed(self._query, plans, guesses.pop(0))
            else:
                assert best
                guessed_badly = lesson == guessed and value < highest
                prices = self._taught(best.prices if guessed_badly else prices, curves, cell)
        return best

    def _listing(self, curves: Curves, bound: float) -> Generator[float, None, float]:
        """Settles every plan within a gap of the curves' bound, and widens that while it can."""
        floor, gap = float(self._values(curves).min()), _FIRST_GAP
        bound = max(bound, floor)
        while bound < (cutoff := self._incumbent.cutoff):
            is_last = floor <= 0 or gap > 4 or floor * (1 + 1.3 * gap) > cutoff
            aim = cutoff if is_last else max(bound, floor * (1 + gap))
            limits = ceilings(curves, self._ceiling(curves, aim))
            listing = Listing(curves, limits, self._longest, self._incumbent.clock)
            try:
                plans = listing.plans()
            except TooManyError:
                break
            finally:
                self._attempt.work += listing.work + 3 * _WORK_A_STEP * len(self._steps)
            self._nodes.set_aside(settle(self._space, self._incumbent, plans))
            yield (bound := aim)
            if listing.longest > self._longest / 2:
                break
            gap *= 2.5 if listing.longest < self._longest / 100 else 1.4
        return bound

    def _branch(self, curves: Curves, bound: float) -> None:
        """Splits on the set-up that the prices miss most, or else on the dearest front."""
        menu, prices = self._space.menu, curves.prices
        limits = ceilings(curves, self._ceiling(curves, self._incumbent.cutoff))
        open_ = curves.open.copy()
        for index, ceiling in enumerate(limits[: curves.fronts]):
            open_[curves.options_of(index)] = ceiling.admits_options(curves, index)
        self._nodes.set_aside(self._incumbent.cutoff)
        if not menu.count(open_).all():
            return
        if open_.sum() == curves.fronts:
            only = np.flatnonzero(open_)[:, None]
            self._nodes.set_aside(settle(self._space, self._incumbent, only))
            return
        plans = self._seen[:, open_[self._seen].all(axis=0)][:, -100:]
        unpaid = prices.unpaid(plans).mean(axis=0) if plans.size else np.zeros(1)
        without, within, paid = open_.copy(), open_.copy(), prices.paid.copy()
        if unpaid.max(initial=0.0) > curves.grid.size:
            peak, rung = np.unravel_index(unpaid.argmax(), unpaid.shape)
            without[prices.ladders.levels[:, peak] > rung] = False
            paid[peak] = rung + 1
        else:
            low, high = (menu.least(np.where(open_, s * prices.weights, np.inf)) for s in (1, -1))
            front = np.where(menu.count(open_) > 1, -high - low, -1).argmax()
            lower, upper = np.array_split(np.flatnonzero(open_ & (menu.front_of == front)), 2)
            without[upper] = within[lower] = False
        for half, levels in ((without, prices.paid), (within, paid)):
            if menu.count(half).all():
                self._nodes.add(bound, self._node(prices.within(half, levels), bound))

    def _curves(self, prices: Prices, reference: Ints) -> Curves | None:
        query = self._query
        most = (
            allowance(query.budget) * SLACK if query.budget is not None or query.per_cost else 0.0
        )
        if query.per_cost:
            most = min(most, self._incumbent.value / query.per_cost)
        grid = Grid(self._space, prices, reference, most, self.cells)
        if not self._space.menu.count(prices.open & (grid.cell <= grid.last)).all():
            return None
        self._attempt.work += _WORK_A_STEP * len(self._steps)
        self._attempt.work += 10 * recursion_work(self._space, self._steps, grid.last + 1)
        return Curves(self._space, self._steps, prices, grid)

    def _values(self, curves: Curves) -> Floats:
        """Per cell, a bound on the plans that spend that much."""
        query, fails = self._query, curves.whole * (1 - 1e-12)
        hazard = Chances(1 - fails, fails).hazard
        cost = np.maximum(curves.grid.cost_of(np.arange(len(fails))), 0.0)
        values = query.weigh(cost, hazard, np.zeros(1))
        return np.where(hazard <= query.most_hazard, values, np.inf)

    def _ceiling(self, curves: Curves, aim: float) -> Floats:
        """Per cell, the highest failure probability of a plan whose value is below `aim`."""
        query = self._query
        room = aim - query.per_cost * curves.grid.cost_of(np.arange(curves.grid.last + 1))
        hazard = np.maximum(room, 0.0) / query.per_hazard if query.per_hazard else np.inf
        fails = -np.expm1(-np.minimum(hazard, query.most_hazard)) * SLACK
        return np.where(room >= 0, fails, NOTHING_FITS)

    def _taught(self, prices: Prices, curves: Curves, cell: int) -> Prices:
        seen = np.column_stack([self._seen, self._attempt.local.best])
        seen = seen[:, prices.open[seen].all(axis=0)]
        # What risk is worth in money here, from the slope of the whole system's curve.
        cheaper = max(0, cell - 1 - curves.grid.last // 20)
        fails = np.clip(curves.whole[[cheaper, cell]], 1e-300, 1 - 1e-12)
        fall = -np.diff(np.log(-np.log1p(-fails)))[0]
        rate = (cell - cheaper) * curves.grid.size / fall if fall > 1e-9 else 0.0
        return prices.taught(seen, rate * np.log(np.clip(self._space.hazard(seen), 1e-300, 1e3)))
