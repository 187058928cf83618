"""One price per option that stands in for everything that couples the options.

Each set-up is shared out among the fronts that could need it, and each limited thing is charged
for by the unit. Whatever the shares and the charges, no plan within the limits has a priced cost
above its real cost. So the problem with priced costs alone, a surrogate relaxation, bounds the
real one.
"""

import copy

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.selection.methods.nodes.costs import fractions
from maintopt.selection.methods.nodes.relaxation import bounded, root
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.economy import MOST_RUNGS
from maintopt.selection.options.knapsack import Linear
from maintopt.selection.options.space import Space
from maintopt.selection.question.query import Query

_STEPS_A_LESSON = 25
_ROUNDS_A_GUESS = 4


class Ladders:
    """Each peak as a ladder, on which a plan pays for every rung up to the highest that it needs.

    A level is a count of rungs. Where a peak has many amounts, they are rounded down to a few.
    """

    def __init__(self, space: Space) -> None:
        rungs = max((len(peak.rungs) - 1 for peak in space.peaks), default=1)
        # Per peak and level. A short ladder repeats its top.
        self.heights = np.zeros((len(space.peaks), rungs + 1))
        # Per option and peak.
        self.levels = np.zeros((len(space.menu), len(space.peaks)), dtype=np.int8)
        for index, peak in enumerate(space.peaks):
            self.heights[index] = np.pad(peak.rungs, (0, rungs + 1 - len(peak.rungs)), "edge")
            self.levels[peak.options, index] = np.searchsorted(
                peak.rungs[1:], peak.amounts, "right"
            )
        self.unit_prices = np.array([peak.price for peak in space.peaks])
        self.is_time = np.array([peak.is_time for peak in space.peaks], dtype=bool)


class Prices:
    """The prices for the plans that use only `open` options and pay for the `paid` levels."""

    def __init__(self, space: Space, counts_cost: bool) -> None:
        """With neither a budget nor a wish to save, only the limited things have a price."""
        menu = space.menu
        self.ladders = Ladders(space)
        self._space, self._per_cost = space, float(counts_cost)
        self._uses = np.reshape([stock.use for stock in space.stocks], (-1, len(menu)))
        self._held = np.array([stock.held for stock in space.stocks]) * SLACK
        # A charge of this size makes a limited thing weigh about as much as all the money.
        money = np.abs(menu.cost).sum() * counts_cost or 1.0
        self._charge_scale = money / (np.abs(self._uses).sum(axis=1) + 1e-100)
        self._charges = np.zeros(len(self._held))
        peaks, rungs = self.ladders.heights[:, 1:].shape
        self._claims = np.zeros((len(menu.fronts), peaks, rungs))
        # Downtime is by the longest job or by the mean load, and so at least any blend of the two.
        self._by_load = 1.0 if space.load_cost.any() else 0.0
        self._lessons = 0
        self._restrict(np.ones(len(menu), dtype=bool), np.zeros(peaks, dtype=np.int8))

    def within(self, open_: Bools, paid: Ints) -> "Prices":
        """A copy for a part of the search, which starts from what has been learnt so far."""
        part = copy.copy(self)
        part._lessons = min(self._lessons, 4)
        part._restrict(open_, paid)
        return part

    def _restrict(self, open_: Bools, paid: Ints) -> None:
        menu, levels = self._space.menu, self.ladders.levels
        least = np.minimum.reduceat(np.where(open_[:, None], levels, MOST_RUNGS), menu.starts)
        most = np.maximum.reduceat(np.where(open_[:, None], levels, 0), menu.starts)
        self.open, self.paid = open_, np.maximum(paid, least.max(axis=0))
        rung = np.arange(self._claims.shape[2])
        self._is_paid = rung < self.paid[:, None]
        self._sharers = np.nonzero((rung < most[:, :, None]) & ~self._is_paid)
        self._settle()

    @property
    def is_exact(self) -> bool:
        """Whether there is nothing to price, so that the priced cost is the real one."""
        return not (len(self._sharers[0]) or len(self._held) or self._by_load)

    def _rung_prices(self) -> Floats:
        ladders = self.ladders
        per_unit = ladders.unit_prices * np.where(ladders.is_time, 1 - self._by_load, 1.0)
        return self._per_cost * per_unit[:, None] * np.diff(ladders.heights, axis=1)

    def _fractions(self) -> Floats:
        """Per sharer, the fraction of its rung that it bears."""
        _, peak, rung = self._sharers
        slot, claims = peak * self._claims.shape[2] + rung, np.exp(self._claims[self._sharers])
        return claims / np.bincount(slot, claims)[slot] if len(slot) else claims

    def _settle(self) -> None:
        space, prices = self._space, self._rung_prices()
        shares = np.zeros(self._claims.shape)
        shares[self._sharers] = self._fractions() * prices[self._sharers[1:]]
        # Per front, peak and level: what an option at that level bears.
        self.shares = np.pad(shares.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        # Per option: its priced cost without the shares, and with them.
        self.own = self._per_cost * (space.menu.cost + self._by_load * space.load_cost)
        self.own += self._charges @ self._uses
        peak = np.arange(len(prices))
        borne = self.shares[space.menu.front_of[:, None], peak, self.ladders.levels]
        self.weights = self.own + borne.sum(axis=1)
        self.constant = float(prices[self._is_paid].sum() - self._charges @ self._held)

    def unpaid(self, choices: Ints) -> Floats:
        """Per plan, peak and rung: what the plan would owe for it, beyond the shares it bears."""
        levels, rung = self.ladders.levels[choices.T], np.arange(self._claims.shape[2])
        reaches = levels[:, :, :, None] > rung
        borne = (reaches * np.diff(self.shares, axis=2)).sum(axis=1)
        due = self._per_cost * self.ladders.unit_prices[:, None] * np.diff(self.ladders.heights)
        due = np.where(self.ladders.is_time[:, None], self._rung_prices(), due)
        return (reaches.any(axis=1) & ~self._is_paid) * due - borne

    def guessed(self, query: Query, plans: Ints, steepest: float) -> "Prices":
        """A copy with the prices that would be right if ln(hazard) were linear around `plans`.

        Where the money does not run out, a thing that does weighs `steepest` times as much.
        """
        space, pupil = self._space, copy.copy(self)
        hazards = np.maximum(space.swapped_hazards(plans, space.menu.chances), 1e-300)
        here = hazards[plans[0], np.arange(plans.shape[1])]
        size = np.exp(np.log(here).mean())
        hazard = Linear(size * np.log(hazards / here).mean(axis=1, keepdims=True), size)
        paid = self.ladders.heights[np.arange(len(self.paid)), self.paid]
        nodes = root(space, self.open)._replace(promised=paid[:, None])
        for _ in range(_ROUNDS_A_GUESS):
            result = bounded(space, query, nodes, hazard, plans[:, :1], np.inf)
            nodes = nodes._replace(prices=result.nodes.prices)
        charges = nodes.prices[: len(space.stocks), 0]
        per_cost = max([result.per_cost[0], 1e-200, *(charges / self._charge_scale / steepest)])
        pupil._charges = charges / per_cost
        pupil._claims = self._claims.copy()
        for index, peak in enumerate(space.peaks):
            assert result.burdens is not None
            burdens = np.where(self.open[:, None], result.burdens, np.inf)[peak.options]
            borne = np.hstack(fractions(peak, result.costs.heights[index], burdens))
            fronts = space.menu.front_of[peak.options[peak.starts]]
            pupil._claims[fronts, index, : borne.shape[1]] = np.log(borne + 0.1 / len(fronts))
        pupil._settle()
        return pupil

    def taught(self, choices: Ints, worth: Floats) -> "Prices":
        """A copy moved against the plans that look best, by a soft max-min ascent.

        `choices` has a plan a column. `worth` is each one's risk, counted in money.
        """
        pupil = copy.copy(self)
        pupil._learn(choices, worth)
        return pupil

    def _learn(self, choices: Ints, worth: Floats) -> None:
        space, (front, peak, rung) = self._space, self._sharers
        reaches = (self.ladders.levels[choices[front], peak[:, None]] > rung[:, None]).astype(float)
        excess = self._uses[:, choices].sum(axis=1) - self._held[:, None]
        load = self._per_cost * space.load_cost[choices].sum(axis=0)
        base = worth + self._per_cost * space.menu.cost[choices].sum(axis=0)
        ladders, is_time = self.ladders, self.ladders.is_time[peak]
        full = self._per_cost * ladders.unit_prices[:, None] * np.diff(ladders.heights)
        paid_time = (full * self._is_paid)[ladders.is_time].sum()
        softness = 1e-3 * (np.abs(self.weights[choices]).sum(axis=0).mean() or 1.0)
        self._lessons += 1
        pace = 1 / (_STEPS_A_LESSON * self._lessons**0.5)
        spread = np.abs(self._uses[:, choices]).sum(axis=1).mean(axis=1) + 1e-100
        self._claims = self._claims.copy()
        for _ in range(_STEPS_A_LESSON):
            shares = self._fractions() * full[peak, rung]
            longest = paid_time + (shares * is_time) @ reaches
            score = base + (shares * ~is_time) @ reaches + self._charges @ excess
            score += self._by_load * load + (1 - self._by_load) * longest
            weight = np.exp((score.min() - score) / softness)
            weight /= weight.sum()
            claims = self._claims[self._sharers] + 12 * pace * (reaches @ weight - 1)
            self._claims[self._sharers] = np.maximum(claims, -500)
            pull = np.tanh(20 * (excess @ weight) / spread)
            step = pace * pull * (0.3 * self._charge_scale + 0.5 * self._charges)
            self._charges = np.maximum(self._charges + step, 0.0)
            if space.load_cost.any():
                pull = np.sign((load - longest) @ weight)
                self._by_load = float(np.clip(self._by_load + pace * pull, 0, 1))
        self._settle()
