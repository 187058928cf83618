"""Chooses the jobs and their schedule together, by logic-based Benders decomposition.

The other methods find the best plan under the floors, which bounds every real plan. That plan is
then scheduled. If it takes longer than hoped, a new floor says why, and the search goes again.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.collisions import Quota, colliding, colliding_kinds
from maintopt.economics.scheduling.floors import Floors
from maintopt.economics.scheduling.loads import Floor
from maintopt.economics.scheduling.shortest import Timing
from maintopt.selection.methods.fitting import fit_in
from maintopt.selection.methods.joint import Joint
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import Incumbent, Ledger, Query
from maintopt.solving.clock import Clock

METHOD = "scheduling, with cuts for the plans that do not fit"

# The best plan under some floors, if there is one, and a bound on all.
Chooser = Callable[[Floors, Query, Clock], tuple[Outcome | None, float]]

_FIRST_EFFORT, _GROWTH = 0.05, 3
_MOST_EFFORT = 1e4
_ROUGHEST = 1e-2
_STEPS_A_ROUND, _STEPS_A_GUESS = 20, 8
# A round stalls if it closes less than this share of the gap.
_HEADWAY, _PATIENCE = 0.1, 1
# A resource is busy if its work alone takes this share of the time.
_BUSY = 0.9
_MANY = 15
_REQUIRED_EFFORT, _JOINT_EFFORT = 1.0, 0.3


class _Lesson(NamedTuple):
    """No plan that fills the quotas ends before `late`."""

    quotas: list[Quota]
    late: int
    rests_on: set[int]

    @property
    def is_narrow(self) -> bool:
        """Whether it names so much work that it rules out few other plans."""
        return max(quota.least for quota in self.quotas) > _MANY or len(self.quotas) > _MANY


class _Miss(NamedTuple):
    """A plan whose best schedule so far does not end by `enough`."""

    timing: Timing
    enough: int


class Cuts:
    """`floors` has all that has been proven so far, which holds for every query."""

    def __init__(self, floors: Floors, joint: Joint) -> None:
        self.floors, self._joint = floors, joint
        self._timings: dict[tuple[int, ...], Timing] = {}
        self._lessons: list[_Lesson] = []

    def learn_from(self, other: "Cuts") -> None:
        """Under other limits, a lesson still holds if they make no difference to its pieces."""
        for lesson in other._lessons:
            if self.floors.site.treats_alike(other.floors.site, lesson.rests_on):
                self._keep(lesson)

    def rules_out_the_required(self, regime: Regime, ledger: Ledger, clock: Clock) -> bool:
        """Schedules by themselves the jobs that are in every plan, since no plan is quicker."""
        required = [regime.candidates[component] for component in regime.system.required]
        if not all(required):
            return True
        if not (jobs := tuple(sorted(listed[0] for listed in required if len(listed) == 1))):
            return False
        if jobs not in self._timings:
            self._timings[jobs] = timing = Timing(self.floors.site, jobs)
            timing.shorten(timing.deadline, _REQUIRED_EFFORT, clock)
            ledger.record(jobs, timing.schedule())
            if self.floors.end(jobs) < timing.bound < math.inf:
                self.floors = self.floors.plus([Floor.of_some(jobs, len(jobs), int(timing.bound))])
        return self._timings[jobs].bound > self.floors.site.deadline

    def bounds(self, regime: Regime, incumbent: Incumbent, choose: Chooser) -> Iterator[float]:
        """Ever higher bounds on every plan.

        Where a plan is neither scheduled nor ruled out, or the cuts gain little, the search turns
        to guessing floors, which finds good plans but proves nothing. Where plans keep
        colliding in ways that no load foresees, the joint model gets ever longer turns.
        """
        query = incumbent.query
        bound, effort, tolerance = -math.inf, _FIRST_EFFORT, max(query.tolerance, _ROUGHEST)
        stalls, patience, steps = 0, _PATIENCE, max(incumbent.clock.steps, _STEPS_A_ROUND)
        collisions, turn, joint_effort = 0, self._joint.first_turn, _JOINT_EFFORT
        while effort < _MOST_EFFORT:
            hoped, least = _chosen(choose, self.floors, incumbent, tolerance, steps)
            is_slow, known = (
                least - bound < _HEADWAY * (incumbent.value - least),
                len(self._lessons),
            )
            bound = max(bound, least)
            miss = self._scheduled(regime, hoped, self.floors, incumbent, effort) if hoped else None
            collisions += bool(miss and not self.floors.missed(miss.timing.jobs, miss.enough))
            if collisions >= turn and self._joint.suits(incumbent.clock):
                clock = incumbent.clock.share(0.6)
                yield (bound := max(bound, self._joint.bound(incumbent, joint_effort, clock)))
                turn, joint_effort = 2 * collisions + 2, joint_effort * _GROWTH
            is_ruled_out = miss and self._learn(miss, effort, incumbent.clock)
            stalls += is_slow or any(lesson.is_narrow for lesson in self._lessons[known:])
            yield bound
            if not miss:
                if tolerance == query.tolerance:
                    return
                tolerance = query.tolerance
                continue
            gap = 1 - bound / incumbent.value if 0 < incumbent.value < math.inf else 1.0
            tolerance = max(query.tolerance, min(_ROUGHEST, gap / 10))
            if not is_ruled_out or stalls >= patience:
                for _ in self._guessing(regime, incumbent, choose, miss, effort, tolerance):
                    yield bound
                stalls, patience = 0, 2 * patience
                effort *= 1 if is_ruled_out else _GROWTH

    def _guessing(
        self,
        regime: Regime,
        incumbent: Incumbent,
        choose: Chooser,
        miss: _Miss,
        effort: float,
        tolerance: float,
    ) -> Iterator[None]:
        """Asks less of the busiest resources each time, until nothing better is hoped for."""
        floors = self.floors
        for earlier in count():
            floors = floors.plus(_guesses(floors, miss, earlier))
            hoped, _ = _chosen(choose, floors, incumbent, tolerance, _STEPS_A_GUESS)
            again = hoped and self._scheduled(regime, hoped, floors, incumbent, effort)
            yield
            if not again:
                return
            miss = again

    def _scheduled(
        self, regime: Regime, hoped: Outcome, floors: Floors, incumbent: Incumbent, effort: float
    ) -> _Miss | None:
        """Offers the plan, or what fits of it. None if it is as good as was hoped."""
        timing = self._timing(hoped, incumbent)
        timing.deadline = _latest(hoped, floors, incumbent)
        is_charged = incumbent.query.per_cost > 0 and incumbent.ledger.rate_for(hoped) > 0
        enough = floors.end(hoped.jobs) if is_charged else timing.deadline
        timing.shorten(enough, effort * (timing.bound <= enough), incumbent.clock.share(0.5))
        incumbent.offer_scheduled(hoped.jobs, timing.schedule())
        if timing.end <= enough:
            return None
        fit_in(regime, incumbent, timing, effort)
        return _Miss(timing, int(enough))

    def _timing(self, hoped: Outcome, incumbent: Incumbent) -> Timing:
        if hoped.jobs not in self._timings:
            self._timings[hoped.jobs] = timing = Timing(self.floors.site, hoped.jobs)
            if best := incumbent.best:
                timing.follow(best.schedule.starts(best.jobs))
        return self._timings[hoped.jobs]

    def _learn(self, miss: _Miss, effort: float, clock: Clock) -> bool:
        """Says whether the plan is proven to take too long. If so, a new floor holds that."""
        timing, enough = miss
        if timing.bound <= enough:
            return False
        late = int(min(timing.bound, timing.deadline + 1))
        if rows := self.floors.missed(timing.jobs, beyond=enough):
            self.floors = self.floors.plus(rows)
        elif quotas := colliding_kinds(timing, late, effort, clock.share(0.5)):
            self._keep(_Lesson(quotas, late, {p for quota in quotas for p in quota.pieces}))
        else:
            few = colliding(timing, late, effort, clock.share(0.5))
            self._keep(_Lesson([Quota(frozenset(few), len(few))], late, {*self.floors.pieces(few)}))
        return True

    def _keep(self, lesson: _Lesson) -> None:
        self._lessons.append(lesson)
        self.floors = self.floors.with_cover(lesson.quotas, lesson.late)


def _chosen(
    choose: Chooser, floors: Floors, incumbent: Incumbent, tolerance: float, steps: float
) -> tuple[Outcome | None, float]:
    """Gives no plan unless it could be better than the best so far."""
    share = 0.9 if tolerance == incumbent.query.tolerance else 0.3
    clock = incumbent.clock.share(share, steps)
    hoped, least = choose(floors, replace(incumbent.query, tolerance=tolerance), clock)
    is_better = hoped and least < incumbent.cutoff and incumbent.would_take(hoped)
    return hoped if is_better else None, least


def _latest(hoped: Outcome, floors: Floors, incumbent: Incumbent) -> float:
    """The last end, in ticks, that keeps the plan within the window and the budget."""
    site, rate, budget = floors.site, incumbent.ledger.rate_for(hoped), incumbent.query.budget
    if not rate or budget is None:
        return site.deadline
    spare = (allowance(budget) - hoped.cost) / rate / float(site.tick)
    return min(site.deadline, floors.end(hoped.jobs) + math.floor(spare + 1e-9))


def _guesses(floors: Floors, miss: _Miss, earlier: int) -> list[Floor]:
    """That the plan can be no quicker, and nor can any that asks nearly as much of a resource."""
    timing, end = miss.timing, int(miss.timing.end)
    share = (1 - miss.enough / end) / 3 + earlier / 200
    guesses = [Floor.of_some(timing.jobs, len(timing.jobs), end)]
    for row in floors.missed(timing.jobs, beyond=_BUSY * miss.enough):
        total = row.total(timing.network.pieces)
        guesses.append(Floor(row.amounts, 0, ((int(total * (1 - share)), end),)))
    return guesses[1:] or guesses
