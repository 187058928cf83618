"""Proves the best plan for blocks in series.

The relaxation prices every option. Options with a high regret cannot be in a good plan, so the
solver sees the most promising few first, and more only while the proof needs them.
"""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.common.chances import Bools, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.greedy import trim
from maintopt.selection.methods.milp.formulation import Formulation, Lessons
from maintopt.selection.methods.milp.hazards import Hazard, SeriesHazard
from maintopt.selection.methods.milp.pricing import Priced, by_knapsack, by_solver_prices
from maintopt.selection.methods.milp.sums import Sum
from maintopt.selection.options.couplings import LONGEST, SLACK
from maintopt.selection.options.forms import Forms
from maintopt.selection.options.menu import Menu
from maintopt.selection.question.query import FINE, PROOF
from maintopt.solving.program import Solution, Terms

# A program with this few options is quick, whatever is asked of it.
_FEW_OPTIONS = 150
_GROWTH = 3
_ROUGH = 1e-3
_MOST_PRICINGS = 8
# Nodes of the solver's search that count as one step of a clock.
_NODES_A_STEP = 20


def fit(forms: Forms) -> Fit:
    return Fit.NONE if forms.folded.cores else Fit.TIGHT


def bounds(attempt: Attempt) -> Iterator[float]:
    attempt.uses(f"MILP over module plans, by {attempt.backend.name}")
    menu = attempt.forms.series
    return SeriesSearch(menu, SeriesHazard(menu), attempt).bounds()


class SeriesSearch:
    def __init__(
        self, menu: Menu, hazard: Hazard, attempt: Attempt, open_: Bools | None = None
    ) -> None:
        self._menu, self._hazard, incumbent = menu, hazard, attempt.incumbent
        self._regime, self._backend = attempt.forms.folded.regime, attempt.backend
        self._incumbent, self._query, self._clock = incumbent, incumbent.query, incumbent.clock
        self._lessons = Lessons()
        self._is_exact = isinstance(hazard, SeriesHazard) or not self._query.minds_hazard
        self._priced = Priced(-math.inf, np.zeros(len(menu)), None)
        # The options that a plan as good as the incumbent could still use.
        self.open = np.isfinite(menu.hazard) | (not self._query.minds_hazard)
        self.open &= True if open_ is None else open_

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on every plan better than the incumbent."""
        shown, priced_for = _FEW_OPTIONS, None
        while self._close_hopeless():
            many = self.open.sum() > len(self._menu.fronts) + shown
            if priced_for != self._incumbent.value and (
                not self._is_exact or (many and priced_for is None)
            ):
                yield self.price()
                priced_for = self._incumbent.value
                continue
            bound, regrets, _ = self._priced
            unseen = np.sort(regrets[self.open])[len(self._menu.fronts) + shown :]
            least_unseen = unseen[unseen > 0].min(initial=math.inf)
            ceiling = bound + least_unseen if least_unseen < math.inf else math.inf
            yield from self._solve(regrets < least_unseen, ceiling)
            if least_unseen == math.inf:
                return
            shown *= _GROWTH
        yield math.inf

    def price(self) -> float:
        """Bounds by the relaxation, and again for as long as that narrows the hazard's floor."""
        bound = -math.inf
        for _ in range(_MOST_PRICINGS):
            if not self._close_hopeless():
                return math.inf
            gap = self._incumbent.value - bound
            self._priced = self._relaxation()
            bound, choice = max(bound, self._priced.bound), self._priced.choice
            if choice is None or bound >= self._incumbent.cutoff:
                break
            trim(self._incumbent, self._incumbent.offer(self._menu.jobs_of(choice), thorough=False))
            if self._is_exact or not self._close_hopeless() or self._clock.out_of_time:
                break
            slack = self._incumbent.value - self._priced.bound
            self._hazard.narrow(self.open, self._priced.regrets, slack, choice)
            if self._incumbent.value - bound > 0.8 * gap:
                break
        return bound

    def _close_hopeless(self) -> bool:
        """Closes the options that spoil any plan, and says whether every block has one left.

        This also keeps the program's numbers within a range that solvers can handle.
        """
        menu, query = self._menu, self._query
        hazard, constant = self._hazard.floor()
        self.open &= self._priced.regrets <= self._incumbent.value * SLACK - self._priced.bound
        for amounts, start, limit in (
            (
                query.weigh(menu.cost, hazard, menu.precedence),
                query.per_hazard * constant,
                self._incumbent.value,
            ),
            (menu.cost, 0.0, allowance(query.budget)),
            (hazard, constant, query.most_hazard),
        ):
            least = menu.least(np.where(self.open, amounts, np.inf))
            if np.isinf(least).any():
                return False
            room = limit * SLACK + 1e-13 * abs(start) - start - least.sum()
            self.open &= amounts - least[menu.front_of] <= room
        return bool(menu.count(self.open).all())

    def _relaxation(self) -> Priced:
        menu, query, (weights, constant) = self._menu, self._query, self._hazard.floor()
        if (
            not menu.needs
            and not query.needs_a_job
            and (query.budget is None or query.most_hazard == math.inf)
        ):
            return by_knapsack(menu, self.open, query, weights, constant)
        formulation = Formulation(menu, self._regime, query, self.open, Lessons())
        hazard = formulation.total(weights) + Sum(constant=constant)
        formulation.aim(query, hazard, self._incumbent.value)
        return by_solver_prices(menu, formulation, self._run(formulation, Terms(relaxed=True)))

    def _run(self, formulation: Formulation, terms: Terms) -> Solution:
        if formulation.impossible:
            return Solution(bound=math.inf)
        if not formulation.program.objective:
            return Solution(np.empty(0), 0.0, np.empty(0))
        return self._backend.solve(formulation.program, terms, self._clock)

    def _solve(self, shown: Bools, ceiling: float) -> Iterator[float]:
        """Solves on the options shown until the exact model agrees with the solver's answer.

        `ceiling` bounds the plans that use any other option.
        """
        menu, query = self._menu, self._query
        while self._close_hopeless() and menu.count(self.open & shown).all():
            formulation = Formulation(menu, self._regime, query, self.open & shown, self._lessons)
            hazard = self._hazard.express(formulation) if query.minds_hazard else Sum()
            formulation.aim(query, hazard, self._incumbent.value)
            few = len(formulation.options) <= _FEW_OPTIONS and query.tolerance < PROOF
            tolerance = (min(FINE, query.tolerance) if few else query.tolerance) / 4
            nodes = (
                None if self._clock.steps == math.inf else int(self._clock.steps * _NODES_A_STEP)
            )
            terms = Terms(gap=tolerance * formulation.size / formulation.unit, most_nodes=nodes)
            solution = self._run(formulation, terms)
            bound = formulation.value(solution.bound)
            if solution.values is None:
                yield min(bound, ceiling)
                return
            agreed = self._check(formulation.chosen(solution.values))
            # An optimum far below the program's scale is lost in the solver's tolerances.
            scale = formulation.size / (self._incumbent.value or math.inf)
            yield min(bound - (formulation.size * PROOF if scale > 10 else 0.0), ceiling)
            if ((agreed or bound >= self._incumbent.cutoff) and scale <= 2) or bound >= ceiling:
                return
        yield ceiling

    def _check(self, choice: Ints) -> bool:
        """Whether the plan is what the program took it for. If not, the program learns why."""
        menu, regime, query = self._menu, self._regime, self._query
        outcome = self._incumbent.offer(menu.jobs_of(choice))
        admitted, timetable = query.admits(outcome), outcome.schedule
        if not admitted:
            trim(self._incumbent, outcome)
        is_known = timetable.bound >= timetable.duration
        # Leaving a plan out is quicker than refining the hazard, unless many look as good.
        tolerance = max(query.tolerance / 8, _ROUGH / 4 ** len(self._lessons.refused) * is_known)
        refined = not self._is_exact and self._hazard.refine(choice, tolerance)
        if not self._is_exact and is_known:
            self._lessons.refused.append(choice)
        if regime.crews and regime.crews > 1 and not self._lessons.assign_crews:
            hoped = max(
                menu.hours[choice].sum() / regime.crews, menu.amounts(LONGEST)[choice].max()
            )
            matters = not admitted or query.per_cost * regime.downtime_rate > 0
            if matters and timetable.duration > hoped * SLACK:
                self._lessons.assign_crews = True
                return False
        if not self._is_exact and (is_known or refined):
            return False
        # A plan cannot be ruled out for a schedule that a longer search might shorten.
        if admitted or (not is_known and outcome.hazard <= query.most_hazard):
            return True
        # More jobs never cost less, so past the budget the idle blocks make no difference.
        too_dear = outcome.cost > allowance(query.budget)
        self._lessons.refused.append(choice[menu.precedence[choice] > 0] if too_dear else choice)
        return False
