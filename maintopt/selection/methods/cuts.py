"""Chooses the jobs and their schedule together, by logic-based Benders decomposition.

The other methods find the best plan under the floors, which bounds every real plan. That plan is
then scheduled. If it takes longer than hoped, a new floor says why, and the search goes again.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.collisions import Quota, colliding, colliding_kinds
from maintopt.economics.scheduling.floors import Floors
from maintopt.economics.scheduling.loads import Floor, loads_of
from maintopt.economics.scheduling.shortest import Timing
from maintopt.selection.methods.fitting import fit_in
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import Incumbent, Query
from maintopt.solving.clock import Clock

METHOD = "scheduling, with cuts for the plans that do not fit"

# The best plan under some floors, if there is one, and a bound on all.
Chooser = Callable[[Floors, Query, Clock], tuple[Outcome | None, float]]

_FIRST_EFFORT, _GROWTH = 0.05, 3
_MOST_EFFORT = 1e4
_ROUGHEST = 1e-3
_STEPS_A_ROUND = 20


class _Lesson(NamedTuple):
    """No plan that fills the quotas ends before `late`."""

    quotas: list[Quota]
    late: int
    rests_on: set[int]


class Cuts:
    """`floors` has all that has been proven so far, which holds for every query."""

    def __init__(self, floors: Floors) -> None:
        self.floors = floors
        self._timings: dict[tuple[int, ...], Timing] = {}
        self._lessons: list[_Lesson] = []

    def learn_from(self, other: "Cuts") -> None:
        """Under other limits, a lesson still holds if they make no difference to its pieces."""
        for lesson in other._lessons:
            if self.floors.site.treats_alike(other.floors.site, lesson.rests_on):
                self._keep(lesson)

    def bounds(self, regime: Regime, incumbent: Incumbent, choose: Chooser) -> Iterator[float]:
        """A plan that is neither scheduled nor ruled out is set aside by a guess at a floor.

        The search then goes on for good plans, but proves nothing. When it has no more to find, the
        guesses are dropped, and the schedules get more effort.
        """
        query, clock = incumbent.query, incumbent.clock
        bound, effort, tolerance = -math.inf, _FIRST_EFFORT, max(query.tolerance, _ROUGHEST)
        guesses: list[Floor] = []
        while effort < _MOST_EFFORT:
            floors = self.floors.plus(guesses) if guesses else self.floors
            rough = replace(query, tolerance=tolerance)
            hoped, least = choose(floors, rough, clock.share(0.5, max(clock.steps, _STEPS_A_ROUND)))
            bound = bound if guesses else max(bound, least)
            learnt = False
            if hoped and least < incumbent.cutoff and incumbent.would_take(hoped):
                timing = self._timing(hoped, incumbent)
                learnt = self._learn(timing, hoped, floors, incumbent, effort)
                if incumbent.would_take(hoped):
                    fit_in(regime, incumbent, timing)
                if not learnt and incumbent.would_take(hoped):
                    guesses.append(_guess(timing, len(guesses)))
                    learnt = True
            yield bound
            if learnt:
                continue
            if guesses:
                guesses, effort = [], effort * _GROWTH
            elif tolerance > query.tolerance:
                tolerance = query.tolerance
            else:
                return

    def _timing(self, hoped: Outcome, incumbent: Incumbent) -> Timing:
        if hoped.jobs not in self._timings:
            self._timings[hoped.jobs] = timing = Timing(self.floors.site, hoped.jobs)
            if best := incumbent.best:
                timing.follow(best.schedule.starts(best.jobs))
        return self._timings[hoped.jobs]

    def _learn(
        self, timing: Timing, hoped: Outcome, floors: Floors, incumbent: Incumbent, effort: float
    ) -> bool:
        """Schedules the plan. Says whether that has given a floor which it does not keep under."""
        clock, jobs = incumbent.clock, hoped.jobs
        timing.deadline = _latest(hoped, floors, incumbent)
        is_charged = incumbent.query.per_cost > 0 and incumbent.ledger.rate_for(hoped) > 0
        enough = floors.end(jobs) if is_charged else timing.deadline
        rows = self.floors.missed(jobs, beyond=enough) if timing.bound > enough else []
        timing.shorten(enough, 0.0 if rows else effort, clock.share(0.5))
        incumbent.offer_scheduled(jobs, timing.schedule())
        if rows:
            self.floors = self.floors.plus(rows)
        elif timing.bound > enough:
            late = int(min(timing.bound, timing.deadline + 1))
            if quotas := colliding_kinds(timing, late, effort, clock.share(0.5)):
                self._keep(_Lesson(quotas, late, {p for quota in quotas for p in quota.pieces}))
            else:
                few = colliding(timing, late, effort, clock.share(0.5))
                self._keep(_Lesson([Quota(frozenset(few), len(few))], late, {*floors.pieces(few)}))
        return timing.bound > enough

    def _keep(self, lesson: _Lesson) -> None:
        self._lessons.append(lesson)
        self.floors = self.floors.with_cover(lesson.quotas, lesson.late)


def _latest(hoped: Outcome, floors: Floors, incumbent: Incumbent) -> float:
    """The last end, in ticks, that keeps the plan within the window and the budget."""
    site, rate, budget = floors.site, incumbent.ledger.rate_for(hoped), incumbent.query.budget
    if not rate or budget is None:
        return site.deadline
    spare = (allowance(budget) - hoped.cost) / rate / float(site.tick)
    return min(site.deadline, floors.end(hoped.jobs) + math.floor(spare + 1e-9))


def _guess(timing: Timing, earlier: int) -> Floor:
    """That the busiest resource cannot do so much any sooner. Each guess rules out more."""
    loads, pieces = loads_of(timing.site), timing.network.pieces
    busiest = max(loads.floors(pieces), key=lambda floor: floor[0], default=None)
    if not busiest or not earlier:
        return Floor.of_some(timing.jobs, len(timing.jobs), int(timing.end))
    amounts = loads.amounts(busiest[1])
    total = sum(amounts.get(piece, 0) for piece in pieces)
    margin = 1 + total * (earlier - 1) // 200
    return Floor(amounts, 0, ((total - margin, int(timing.end)),))
