"""The choice of one option per block, as a mixed-integer program.

Blocks in series add in hazard, so the program is exact. Set-ups and the longest job are maxima,
written as ladders of 0-1 variables, one rung per distinct amount.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.crews import common_step
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.floors import Cover, Floors
from maintopt.economics.scheduling.loads import Floor
from maintopt.selection.methods.milp.sums import Sum, joined, onto_the_grid
from maintopt.selection.options.couplings import LONGEST, SLACK, Demand, Regime
from maintopt.selection.options.menu import Menu, Need
from maintopt.selection.question.query import Query
from maintopt.solving.program import Program

# Solvers work to absolute tolerances, so sums are scaled to about these sizes.
_ROW_SIZE = 1e4
_OBJECTIVE_SIZE = 1e6
_MOST_TIME_STEPS = 1e5


@dataclass
class Lessons:
    """What the exact model has found wrong with earlier answers to the same query."""

    # The mean load was too hopeful, so jobs must be assigned to crews.
    assign_crews: bool = False
    # Sets of options that must not all be chosen.
    refused: list[Ints] = field(default_factory=list)


class Formulation:
    """Only the `open` options take part, and a block with just one of them is a constant."""

    def __init__(self, menu: Menu, regime: Regime, query: Query, open_: Bools, lessons: Lessons):
        self.program = Program()
        # Set where a limit is broken whatever is chosen.
        self.impossible = False
        self._menu, self._regime, self._open = menu, regime, open_
        choices = menu.count(open_)
        self._settled = open_ & (choices[menu.front_of] == 1)
        # The first variables are these options, and the first rows pick one in each block.
        self.options = np.flatnonzero(open_ & ~self._settled)
        self._variable = np.full(len(menu), -1)
        self._variable[self.options] = self.program.add_variables(len(self.options))
        for start, end in pairwise(np.cumsum([0, *choices[choices > 1]]).tolist()):
            self.program.add_row(range(start, end), [1.0] * (end - start), 1, exact=True)
        self.choice_rows = len(self.program.rows)

        # Per bundle of tasks that takes time, whether it is done.
        self._tasks = {d: self._peak(need) for d, need in menu.needs.items() if d.kind == "task"}
        self._reached: dict[tuple[int, int], Sum] = {}
        self.cost = self.total(menu.cost) + self._setups() + self._downtime(lessons)
        self.at_most(self.cost, allowance(query.budget))
        for demand in dict.fromkeys([*menu.needs, *regime.loads]):
            if demand.supply < math.inf:
                self.at_most(self._used(demand), demand.supply)
        for cover in regime.covers:
            if regime.floors and cover.end > regime.floors.site.deadline:
                self.at_most(self._meets(cover), 0)
        if query.needs_a_job:
            self.at_most(self.total(-(menu.precedence > 0).astype(float)), -1)
        for options in lessons.refused:
            chosen = np.bincount(options, minlength=len(menu)).astype(float)
            self.at_most(self.total(chosen), len(options) - 1)
        self._offset, self.unit = 0.0, 1.0

    def total(self, values: Floats) -> Sum:
        """The sum of the chosen options' values, counted from each block's least."""
        least = self._menu.least(np.where(self._open, values, np.inf))
        above = values[self.options] - least[self._menu.front_of[self.options]]
        return Sum(np.flatnonzero(above), above[above != 0], float(least.sum()))

    def at_most(self, total: Sum, limit: float) -> None:
        if limit == math.inf:
            return
        room = limit - total.constant + (SLACK - 1) * max(abs(limit), abs(total.constant))
        if not total.weights.any():
            self.impossible |= room < 0
            return
        if all(self.program.whole[variable] for variable in total.variables.tolist()):
            room = onto_the_grid(room, total.weights)
        # A power of two, so that whole-numbered costs stay exact.
        size = max(abs(room), np.abs(total.weights).max())
        scale = 1.0 if 1 <= size <= _ROW_SIZE else 2.0 ** round(math.log2(_ROW_SIZE / size))
        self.program.add_row(total.variables, total.weights * scale, room * scale)

    def aim(self, query: Query, hazard: Sum, expected: float) -> None:
        self.at_most(hazard, query.most_hazard)
        objective = self.cost * query.per_cost + hazard * query.per_hazard
        objective += self.total(self._menu.precedence) * query.per_precedence
        self.minimise(objective, expected)

    def minimise(self, objective: Sum, expected: float) -> None:
        """`expected` is about the size of the optimum, if that is known."""
        if not 0 < expected < math.inf:
            expected = max(objective.constant, np.abs(objective.weights).max(initial=0.0)) or 1.0
        self._offset, self.unit = objective.constant, max(expected / _OBJECTIVE_SIZE, 1e-300)
        weights = np.zeros(len(self.program.objective))
        weights[objective.variables] = np.minimum(objective.weights, 1e3 * expected) / self.unit
        self.program.objective = weights.tolist()

    @property
    def size(self) -> float:
        """The size of optimum that the objective is scaled for."""
        return self.unit * _OBJECTIVE_SIZE

    def value(self, solver_value: float) -> float:
        return self._offset + self.unit * solver_value

    def chosen(self, values: Floats) -> Ints:
        """Per block, the option that the solver's values favour most."""
        weight = self._settled.astype(float)
        weight[self.options] = values[: len(self.options)]
        return np.lexsort((-weight, self._menu.front_of))[self._menu.starts]

    def _setups(self) -> Sum:
        ladders = [self._peak(need) for d, need in self._menu.needs.items() if d.kind == "setup"]
        tasks = [done * self._regime.peak_price(demand) for demand, done in self._tasks.items()]
        return joined([*ladders, *tasks])

    def _used(self, demand: Demand) -> Sum:
        """By the jobs, and by the tasks that they bring in."""
        used, bundles = self.total(self._menu.amounts(demand)), self._regime.bundles
        if row := self._regime.loads.get(demand):
            used += joined([done * row.total(bundles[d]) for d, done in self._tasks.items()])
        return used

    def _peak(self, need: Need) -> Sum:
        """The largest amount among the chosen options."""
        floor = need.amounts[self._settled[need.options]].max(initial=0.0)
        matters = (self._variable[need.options] >= 0) & (need.amounts > floor)
        options, amounts = need.options[matters], need.amounts[matters]
        heights, rung_of = np.unique(amounts, return_inverse=True)
        rungs = self.program.add_variables(len(heights))
        for lower, upper in pairwise(rungs.tolist()):
            self.program.add_row([upper, lower], [1, -1], 0)
        users: dict[int, list[tuple[int, int]]] = {}
        blocks, variables = self._menu.front_of[options].tolist(), self._variable[options].tolist()
        for block, rung, variable in zip(blocks, rungs[rung_of].tolist(), variables, strict=True):
            users.setdefault(block, []).append((rung, variable))
        for pairs in users.values():
            for rung in sorted({rung for rung, _ in pairs}):
                reaching = [variable for reached, variable in pairs if reached >= rung]
                self.program.add_row([*reaching, rung], [1] * len(reaching) + [-1], 0)
        return Sum(rungs, np.diff(heights, prepend=floor), float(floor))

    def _downtime(self, lessons: Lessons) -> Sum:
        menu, regime = self._menu, self._regime
        need = menu.needs.get(LONGEST)
        longest = self._peak(need) if need else Sum()
        if regime.floors and regime.downtime_rate:
            return self._finish(regime.floors, longest) * regime.downtime_rate
        lengths = [demand for demand in menu.needs if demand.kind == "length"]
        if not lengths or not regime.crews:
            return longest * regime.downtime_rate

        # Every schedule ends on a multiple of the durations' common step.
        step = float(common_step(demand.which for demand in lengths))
        most = min(allowance(regime.limits.window), -menu.least(-menu.hours).sum()) * SLACK
        whole = most / step <= _MOST_TIME_STEPS
        step = step if whole else most / _MOST_TIME_STEPS
        steps = self.program.add_variables(1, most // step if whole else _MOST_TIME_STEPS, whole)
        finish = Sum(steps, np.array([step]))
        loads = self._crew_loads(lengths, regime.crews) if lessons.assign_crews else []
        for duration in (longest, self.total(menu.hours) * (1 / regime.crews), *loads):
            self.at_most((duration + finish * -1) * (1 / step), 0)
        return finish * regime.downtime_rate

    def _finish(self, floors: Floors, longest: Sum) -> Sum:
        """The end of the break, which is at or above each floor."""
        tick, loads = float(floors.site.tick), self._regime.loads
        ends = [Sum(constant=floors.least), longest * (1 / tick)]
        for demand, row in loads.items():
            load = self._used(demand) + Sum(constant=row.total(floors.site.work.always))
            ends.append(self._end_of(row, load))
        ends += [self._meets(cover) * cover.end for cover in self._regime.covers]
        chains = (end for end in floors.reach if end < math.inf)
        by_rows = (row.end(sum(row.amounts.values())) for row in loads.values())
        by_covers = (cover.end for cover in self._regime.covers)
        most = min(floors.site.deadline, max([floors.least, *chains, *by_rows, *by_covers]))
        whole = most <= _MOST_TIME_STEPS
        step = 1.0 if whole else most / _MOST_TIME_STEPS
        finish = Sum(self.program.add_variables(1, most / step, whole), np.array([step]))
        for end in ends:
            self.at_most((end + finish * -1) * (1 / step), 0)
        return finish * tick

    def _meets(self, cover: Cover) -> Sum:
        """1 if every total of the cover is reached. Otherwise it can be 0 or less."""
        assert self._regime.floors
        floors = self._regime.floors
        for row, least in (total for total in cover.totals if total not in self._reached):
            demand = next(demand for demand in self._regime.loads if demand.which == row)
            load = self._used(demand) + Sum(
                constant=floors.rows[row].total(floors.site.work.always)
            )
            self._reached[row, least] = self._end_of(
                Floor.of_some(floors.rows[row].amounts, least, 1), load
            )
        return sum(
            (self._reached[total] for total in cover.totals), Sum(constant=1 - len(cover.totals))
        )

    def _end_of(self, row: Floor, load: Sum) -> Sum:
        """In ticks. Each pause is a 0-1 variable, which makes room for the load up to the next."""
        most = min(float(sum(row.amounts.values())), load.constant + load.weights.sum())
        pauses = [pause for pause in row.pauses if pause[0] < most]
        working = load * (1 / row.rate) if row.rate else Sum()
        if not pauses:
            return working
        totals, lost = np.array(pauses, dtype=float).T
        taken = self.program.add_variables(len(pauses))
        for earlier, later in pairwise(taken.tolist()):
            self.program.add_row([later, earlier], [1, -1], 0)
        self.at_most(load + Sum(taken, -np.diff(totals, append=most)), totals[0])
        return working + Sum(taken, lost)

    def _crew_loads(self, lengths: list[Demand], crews: int) -> list[Sum]:
        """Counts how many jobs of each duration each crew takes."""
        shares = []
        for length in lengths:
            counts = self._menu.amounts(length)
            most = -self._menu.least(np.where(self._open, -counts, 0.0)).sum()
            shares.append(self.program.add_variables(crews, most))
            self.at_most(self.total(counts) + Sum(shares[-1], -np.ones(crews)), 0)
        durations = np.array([length.which for length in lengths])
        return [Sum(taken, durations) for taken in np.transpose(shares)]
