"""Improves a choice by changing one or two options at a time, guided by exact gradients."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.greedy import trim
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.space import Space
from maintopt.selection.question.query import Incumbent

# Keeps the hazard finite, so that mending one of two failed components counts as progress.
_LEAST_CHANCE = 1e-12
_MOST_BASES = 96
_NEARLY = 1.02
_FEW_FRONTS = 150
# Options times bases in one round of swaps, and in all the rounds from one start.
_VALUES_A_ROUND, _VALUES_A_START = 200_000, 2_000_000


class _Swaps(NamedTuple):
    cost: Floats
    # By how much it breaks the limits other than the budget, as a share of each.
    excess: Floats
    hazard: Floats
    precedence: Floats


class LocalSearch:
    """`best` is the best choice so far: one option per front."""

    def __init__(self, space: Space, incumbent: Incumbent) -> None:
        self._space, self._incumbent, self._query = space, incumbent, incumbent.query
        self._random = np.random.default_rng(0)
        menu = space.menu
        self._chances = Chances(np.maximum(menu.chances.works, _LEAST_CHANCE), menu.chances.fails)
        self._hazard = self._chances.hazard
        self._cheapest = space.menu.best(menu.cost[:, None])[:, 0]
        self._bases = max(2, min(_MOST_BASES, space.circuit.batch, _VALUES_A_ROUND // len(menu)))
        self._rounds = 1 + _VALUES_A_START // (
            4 * len(menu) + space.circuit.size + 100 * space.leaves
        )
        self.best, self._best_score = self._cheapest, math.inf

    def consider(self, choices: Ints) -> None:
        """Takes the best of these choices further, if it beats the best so far."""
        scores = self._scores(choices)
        if scores.min() < self._best_score:
            self._improve(choices[:, scores.argmin()])

    def mend(self, choice: Ints) -> None:
        """Brings a choice within the limits, and takes it further if it is then nearly the best."""
        choice, budget = choice.copy(), allowance(self._query.budget) * SLACK
        for _ in range(min(len(choice), self._rounds)):
            cost, excess, hazard, _ = np.array(self._neighbours(choice[:, None]))[..., 0]
            excess, here = excess + np.maximum(cost - budget, 0) / (budget or 1), choice[0]
            (options,) = np.nonzero(excess < excess[here] * (1 - 1e-9))
            if not len(options) or self._incumbent.clock.out_of_time:
                break
            relief = excess[here] - excess[options]
            order = np.argsort((hazard - hazard[here])[options] / relief, kind="stable")
            # Far from the limits, several steps are taken at once.
            taken = options[order[: 1 + np.searchsorted(relief[order].cumsum(), excess[here] / 2)]]
            choice[self._space.menu.front_of[taken[::-1]]] = taken[::-1]
        choice = self._filled(choice[:, None])[:, 0]
        if self._scores(choice[:, None])[0] < _NEARLY * self._best_score:
            self._improve(choice)

    def start(self) -> None:
        """From the best plan so far, and from nothing too if that is quick."""
        if self._incumbent.best:
            self.mend(self._space.menu.nearest(self._incumbent.best.jobs))
        if len(self._cheapest) <= _FEW_FRONTS or not self._incumbent.best:
            self._improve(self._cheapest)

    def shake(self) -> None:
        """Undoes parts of the best choice in many ways, fills each anew, and improves the best."""
        undone = np.column_stack([self._some_fronts() for _ in range(1 + self._bases // 2)])
        choices = np.where(undone, self._cheapest[:, None], self.best[:, None])
        barred = choices != self.best[:, None]
        # Some jobs only pay together, so most of the choices also take one at random.
        lucky = self._random.integers(len(self._space.menu), size=choices.shape[1] * 2 // 3)
        choices[self._space.menu.front_of[lucky], np.arange(len(lucky))] = lucky
        choices = self._filled(choices, barred)
        scores = np.where(
            (choices == self.best[:, None]).all(axis=0), np.inf, self._scores(choices)
        )
        self._improve(choices[:, scores.argmin()])

    def _some_fronts(self) -> Bools:
        """A few of those with work in the best choice, or all that need one set-up."""
        space, random = self._space, self._random
        if space.peaks and random.random() < 0.3:
            peak = space.peaks[random.integers(len(space.peaks))]
            return np.isin(self.best, peak.options[peak.amounts >= random.choice(peak.rungs[1:])])
        busy = np.flatnonzero(self.best != self._cheapest)
        return np.isin(np.arange(len(self.best)), random.permutation(busy)[: random.integers(1, 7)])

    def _improve(self, choice: Ints) -> None:
        choice = self._filled(choice[:, None])[:, 0]
        score = self._keep(choice)
        for _ in range(1 + self._rounds * 8 // self._bases):
            if self._incumbent.clock.out_of_time:
                return
            bases = self._with_less(choice)
            scores = self._score(*self._neighbours(bases))
            # The scores are estimates, so the few best are checked.
            leaders = np.argsort(scores.min(axis=0), kind="stable")[:4]
            options, trials = scores[:, leaders].argmin(axis=0), bases[:, leaders]
            trials[self._space.menu.front_of[options], np.arange(len(leaders))] = options
            checked = self._scores(trials)
            if not checked.min() < score * (1 - 1e-10):
                return
            choice = trials[:, checked.argmin()]
            score = self._keep(choice)

    def _keep(self, choice: Ints) -> float:
        score = float(self._scores(choice[:, None])[0])
        if score < self._best_score:
            outcome = self._incumbent.offer(self._space.menu.jobs_of(choice), thorough=False)
            if outcome.workable and outcome.cost <= allowance(self._query.budget):
                self.best, self._best_score = choice, score
            else:
                trim(self._incumbent, outcome)
        return score

    def _filled(self, choices: Ints, barred: Bools | None = None) -> Ints:
        """Keeps buying the most hazard for the money in each, while that improves its score.

        The fronts in `barred` are left as they are.
        """
        choices, front_of = choices.copy(), self._space.menu.front_of
        allowed = np.ones(choices.shape, dtype=bool) if barred is None else ~barred
        active = np.arange(choices.shape[1])
        for _ in range(self._rounds):
            if not len(active) or self._incumbent.clock.out_of_time:
                break
            swaps = self._neighbours(choices[:, active])
            here = choices[0, active], np.arange(len(active))
            scores, gain = self._score(*swaps), swaps.hazard[here] - swaps.hazard
            better = (
                (scores < scores[here] * (1 - 1e-10)) & (gain > 0) & allowed[:, active][front_of]
            )
            merit = gain / np.maximum(swaps.cost - swaps.cost[here], 1e-100)
            going = better.any(axis=0) & (scores[here] < math.inf)
            options, active = np.where(better, merit, -1).argmax(axis=0)[going], active[going]
            choices[front_of[options], active] = options
        return choices

    def _with_less(self, choice: Ints) -> Ints:
        """The choice itself, and copies of it that each step one front down."""
        fronts, steps = np.nonzero(choice[:, None] - [1, 2, 4] >= self._space.menu.starts[:, None])
        some = self._random.permutation(len(fronts))[: self._bases]
        bases = np.repeat(choice[:, None], len(some) + 1, axis=1)
        bases[fronts[some], np.arange(len(some)) + 1] -= 2 ** steps[some]
        return bases

    def _scores(self, choices: Ints) -> Floats:
        space = self._space
        core = space.circuit.evaluate(self._chances.pick(choices[: space.leaves])).hazard
        hazard = np.minimum(core, 1e3) + self._hazard[choices[space.leaves :]].sum(axis=0)
        excess = np.where(space.workable(choices), 0.0, 1.0)
        return self._score(
            space.cost(choices), excess, hazard, space.menu.precedence[choices].sum(axis=0)
        )

    def _score(self, cost: Floats, excess: Floats, hazard: Floats, precedence: Floats) -> Floats:
        """The query's value. A missed hazard limit comes after any plan that meets it."""
        query = self._query
        value = query.weigh(cost, hazard, precedence)
        value = np.where(hazard <= query.most_hazard * SLACK, value, 1e200 * hazard)
        return np.where((cost <= allowance(query.budget) * SLACK) & (excess == 0), value, np.inf)

    def _neighbours(self, bases: Ints) -> _Swaps:
        """Each base with each option put in. The cost ignores any peak that this lowers."""
        space, menu = self._space, self._space.menu
        replaced = bases[menu.front_of]

        def total(amounts: Floats) -> Floats:
            return np.asarray(amounts[bases].sum(axis=0) + (amounts[:, None] - amounts[replaced]))

        cost, downtime = total(menu.cost), total(space.load_cost)
        setups = np.zeros(bases.shape[1])
        for peak, height in zip(space.peaks, space.heights(bases), strict=True):
            reached = np.maximum(peak.amounts[:, None], height)
            if peak.is_time:
                downtime = np.maximum(downtime, peak.price * height)
                downtime[peak.options] = np.maximum(downtime[peak.options], peak.price * reached)
            else:
                setups += peak.price * height
                cost[peak.options] += peak.price * (reached - height)
        excess = np.zeros(cost.shape)
        for stock in space.stocks:
            excess += np.maximum(total(stock.use) - stock.held * SLACK, 0) / (stock.held or 1)
        if space.regime.keeps_running:
            excess += space.would_stop(menu.down[bases[: space.leaves]])

        hazard = space.swapped_hazards(bases, self._chances)
        return _Swaps(cost + setups + downtime, excess, hazard, total(menu.precedence))
