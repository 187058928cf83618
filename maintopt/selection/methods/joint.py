"""Chooses the options and schedules their jobs in one CP-SAT model, for fronts in series.

A cut rules out one collision at a time. Where many different sets of jobs each run a little late,
as when every hour of downtime comes out of the budget, a solver that sees the schedule is quicker.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from maintopt.economics.scheduling.floors import Floors
from maintopt.economics.scheduling.shortest import Timing
from maintopt.selection.methods.milp.formulation import Formulation, Lessons
from maintopt.selection.methods.milp.hazards import SeriesHazard
from maintopt.selection.methods.milp.sums import Sum
from maintopt.selection.options.couplings import Regime
from maintopt.selection.options.folding import fold
from maintopt.selection.options.forms import Forms
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.oversize import relaxed
from maintopt.selection.question.query import FINE, PROOF, Incumbent
from maintopt.solving.clock import Clock

METHOD = "one model of the jobs and their schedule, by CP-SAT"

_MOST_JOBS, _MOST_OPTIONS = 150, 3000
_MOST_TICKS, _MOST_DAYS = 100_000, 400
_JOBS_A_COLLISION = 32


class _Timed(Formulation):
    """Downtime is paid up to `end`, which the schedule sets and the floors only hold up."""

    def __init__(self, menu: Menu, regime: Regime, incumbent: Incumbent, latest: int) -> None:
        self._latest, self.end, query = latest, -1, incumbent.query
        open_ = np.isfinite(menu.hazard) | (not query.minds_hazard)
        super().__init__(menu, regime, query, open_, Lessons())
        if self.end < 0:
            (self.end,) = self.program.add_variables(1, latest).tolist()
        hazard = SeriesHazard(menu).express(self) if query.minds_hazard else Sum()
        self.aim(query, hazard, incumbent.value)

    def _finish(self, floors: Floors, longest: Sum) -> Sum:
        tick, floor = float(floors.site.tick), super()._finish(floors, longest)
        (self.end,) = self.program.add_variables(1, self._latest).tolist()
        self.program.add_row([*floor.variables, self.end], [1, -1], 0)
        return Sum(np.array([self.end]), np.array([tick]))


class Joint:
    """One for all of an optimiser's queries."""

    def __init__(self, regimes: Sequence[Regime]) -> None:
        self._regimes = [replace(regime, by_job=True) for regime in regimes]
        self._jobs = {job for listed in regimes[0].candidates for job in listed}
        self._forms: dict[Regime, Forms] = {}
        assert regimes[0].floors
        self._floors = regimes[0].floors

    @property
    def first_turn(self) -> int:
        """After so many collisions. The more jobs, the likelier the cuts are to be quicker."""
        return 1 + len(self._jobs) // _JOBS_A_COLLISION

    def suits(self, clock: Clock) -> bool:
        """Whether the work is of modest size, and the structure folds into fronts in series."""
        site = self._floors.site
        if len(self._jobs) > _MOST_JOBS or self._latest > _MOST_TICKS:
            return False
        if relaxed(self._regimes[0].system):
            return False
        if site.shift_step and self._latest > _MOST_DAYS * site.always_open.day:
            return False
        for regime in self._regimes:
            if regime not in self._forms:
                self._forms[regime] = Forms(fold(regime, clock))
            folded = self._forms[regime].folded
            if folded.cores or sum(map(len, folded.simple_blocks)) > _MOST_OPTIONS:
                return False
        return True

    def bound(self, incumbent: Incumbent, effort: float, clock: Clock) -> float:
        """Offers the best plan that it finds, and gives a bound on any better one."""
        try:
            return min(self._bound_in(r, incumbent, effort, clock) for r in self._regimes)
        except ImportError:
            # OR-Tools cannot be loaded after highspy. The cuts go on alone.
            return -math.inf

    @cached_property
    def _latest(self) -> int:
        """In ticks. No plan need take longer than all the work does, one piece after another."""
        site, pieces, end = self._floors.site, {*self._floors.pieces(self._jobs)}, 0
        for piece in (p for p in site.work.in_order if p in pieces):
            end = site.finish(piece, site.calendars[piece].resumes(end))
        return int(min(end, site.deadline))

    def _bound_in(self, regime: Regime, incumbent: Incumbent, effort: float, clock: Clock) -> float:
        from ortools.sat.python import cp_model

        from maintopt.economics.scheduling.optional import schedule_chosen
        from maintopt.economics.scheduling.solver import run
        from maintopt.solving.whole_numbers import WholeProgram

        forms, query, site = self._forms[regime], incumbent.query, self._floors.site
        if forms.is_impossible:
            return math.inf
        menu = forms.series
        if query.minds_hazard and not menu.count(np.isfinite(menu.hazard)).all():
            return math.inf
        timed = _Timed(menu, regime, incumbent, self._latest)
        if timed.impossible:
            return math.inf
        if not all(timed.program.whole):
            return -math.inf
        tolerance = query.tolerance if query.tolerance >= PROOF else min(FINE, query.tolerance)
        ceiling = incumbent.value * (1 - tolerance)
        whole = WholeProgram(timed.program, (ceiling - timed.value(0)) / timed.unit)
        model, variables = whole.model, whole.variables
        done = {}
        for demand in (demand for demand in menu.needs if demand.kind == "job"):
            total = timed.total(menu.amounts(demand))
            done[int(demand.which)] = is_done = model.new_bool_var("")
            model.add(is_done == sum(variables[v] for v in total.variables) + int(total.constant))
        intervals = schedule_chosen(model, site, done, variables[timed.end], self._latest)

        incumbent.ledger.methods[METHOD] = None
        solver = cp_model.CpSolver()
        status = run(solver, model, effort, clock, linearization=1)
        if status == cp_model.INFEASIBLE:
            return ceiling
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return -math.inf
        timing = Timing(site, [job for job, is_done in done.items() if solver.value(is_done)])
        timing.follow({p: solver.value(intervals[p].start_expr()) for p in timing.network.pieces})
        incumbent.offer_scheduled(timing.jobs, timing.schedule())
        return min(ceiling, timed.value(whole.bound(solver)))
