"""Answers queries: a quick plan first, then the exact methods that suit the structure."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain

from maintopt.common.progress import progress, show_gap
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.floors import Floors
from maintopt.economics.scheduling.shortest import Timing
from maintopt.economics.scheduling.site import site_of
from maintopt.scenario.settings import Limits
from maintopt.selection.methods import cuts, exchanges
from maintopt.selection.methods.attempt import Attempt
from maintopt.selection.methods.greedy import build_up
from maintopt.selection.methods.joint import Joint
from maintopt.selection.methods.race import race
from maintopt.selection.options.couplings import Regime, regimes
from maintopt.selection.options.folding import fold
from maintopt.selection.options.forms import Forms
from maintopt.selection.options.oversize import relaxed
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import Incumbent, Ledger, Query
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

_FEW_JOBS = 150
# Each round of cuts asks for it again.
_relaxed = lru_cache(maxsize=1)(relaxed)


@dataclass(frozen=True)
class Answer:
    """No plan is worth less than `bound`. With no plan, an infinite bound proves there is none."""

    best: Outcome | None
    value: float
    bound: float

    @property
    def gap(self) -> float:
        if self.bound >= self.value:
            return 0.0
        if self.value == math.inf:
            return 1.0
        return (self.value - self.bound) / abs(self.value) if self.value else math.inf


class Optimiser:
    """Queries may have any budget up to that of `limits`, and share the work that they can."""

    def __init__(
        self, system: System, limits: Limits, solver: SolverName, floors: Floors | None = None
    ) -> None:
        """With `floors` it schedules nothing, and a plan takes only as long as they say."""
        self.system, self.limits, self.solver, self.floors = system, limits, solver, floors
        self.ledger = Ledger(system, limits, floors)
        self._cuts = None
        if system.jobs.work and not floors:
            bare = Regime(system, limits, floors=Floors(site_of(system.jobs.work, limits)))
            floors = Floors.of(system.jobs.work, limits, chain.from_iterable(bare.candidates))
            self._cuts = cuts.Cuts(floors, Joint(regimes(system, limits, floors)))
        self.regimes = regimes(system, limits, floors)
        self._forms: dict[Regime, Forms] = {}
        self._chooser: Optimiser | None = None
        # Is told, step by step, how the query under way stands.
        self.watcher: Callable[[Answer], None] | None = None

    @property
    def method(self) -> str:
        return "; ".join(self.ledger.methods) or "greedy choice, against a direct bound"

    @property
    def is_small(self) -> bool:
        """Whether a further search costs next to nothing."""
        searched = bool(self._cuts) or any(forms.needs_branching for forms in self._forms.values())
        return not self.relaxation and len(self.system.jobs) <= (
            _FEW_JOBS // 5 if searched else _FEW_JOBS
        )

    @cached_property
    def least_hazard(self) -> float:
        return min(regime.least_hazard for regime in self.regimes)

    @cached_property
    def relaxation(self) -> "Optimiser | None":
        """What gives the bounds, where a block has too many options to list."""
        system = _relaxed(self.system)
        return Optimiser(system, self.limits, self.solver, self.floors) if system else None

    def minimise(self, query: Query, clock: Clock) -> Answer:
        incumbent = Incumbent(self.ledger, query, clock)
        if (changes := self.regimes[0].changes) and changes.supply < 0:
            return Answer(None, math.inf, math.inf)
        if self._cuts:
            return self._with_schedules(self._cuts, incumbent)
        if self.relaxation:
            return self._between_bounds(self.relaxation, incumbent)
        is_bare = not incumbent.best or len(incumbent.best.jobs) <= len(self.system.required)
        if is_bare or (clock.steps < math.inf and not self.floors):
            build_up(self.regimes[0], incumbent)
        bounds = {regime: _first_bound(regime, query) for regime in self.regimes}
        searches = {regime: self._search(regime, incumbent) for regime in self.regimes}
        self._tell(incumbent, min(bounds.values()))
        while searches and not clock.expired:
            regime = min(searches, key=bounds.__getitem__)
            if bounds[regime] >= incumbent.cutoff:
                break
            bound = next(searches[regime], None)
            if bound is None:
                del searches[regime]
                continue
            bounds[regime] = max(bounds[regime], bound)
            clock.tick()
            self._tell(incumbent, min(bounds.values()))
        return Answer(incumbent.best, incumbent.value, min(incumbent.value, *bounds.values()))

    def learn_from(self, other: "Optimiser") -> None:
        """Takes over what it has proven of the same system's schedules, as far as that holds."""
        if self._cuts and other._cuts:
            self._cuts.learn_from(other._cuts)

    def shortened(self, plan: Outcome, effort: float, clock: Clock) -> Outcome:
        """The search is content with any schedule that fits. The user gets the shortest."""
        if not self._cuts or not plan.schedule.gap:
            return plan
        timing = Timing.of(self._cuts.floors.site, plan.jobs, plan.schedule)
        timing.shorten(0, effort, clock)
        return self.ledger.record(plan.jobs, timing.schedule())

    def _with_schedules(self, search: cuts.Cuts, incumbent: Incumbent) -> Answer:
        regime, clock = self.regimes[0], incumbent.clock
        if search.floors.schedule(()).bound > min(allowance(self.limits.window), 1e300):
            return Answer(None, math.inf, math.inf)
        if search.rules_out_the_required(regime, self.ledger, clock.share(0.5)):
            return Answer(None, math.inf, math.inf)
        if clock.expired:
            build_up(regime, incumbent)

        def choose(floors: Floors, query: Query, clock: Clock) -> tuple[Outcome | None, float]:
            if not self._chooser or self._chooser.floors is not floors:
                self._chooser = Optimiser(self.system, self.limits, self.solver, floors)
            if incumbent.best:
                self._chooser.ledger.evaluate(incumbent.best.jobs)
            answer = self._chooser.minimise(query, clock)
            self.ledger.methods |= self._chooser.ledger.methods | {cuts.METHOD: None}
            return answer.best, answer.bound

        bound = min(_first_bound(regime, incumbent.query) for regime in self.regimes)
        steps, is_built = search.bounds(regime, incumbent, choose), False
        while bound < incumbent.cutoff and not clock.expired:
            if (raised := next(steps, None)) is None:
                break
            if not incumbent.best and not is_built and raised < math.inf:
                build_up(regime, incumbent)
                is_built = True
            bound = max(bound, raised)
            clock.tick()
            self._tell(incumbent, bound)
        return Answer(incumbent.best, incumbent.value, min(incumbent.value, bound))

    def _between_bounds(self, relaxation: "Optimiser", incumbent: Incumbent) -> Answer:
        query, regime = incumbent.query, self.regimes[0]
        ideal = relaxation.minimise(replace(query, needs_a_job=False), incumbent.clock.share(0.5))
        self.ledger.methods |= relaxation.ledger.methods | {exchanges.METHOD: None}
        build_up(regime, incumbent)
        self._tell(incumbent, ideal.bound)
        for start in (ideal.best, incumbent.best):
            if start and ideal.bound < incumbent.cutoff:
                exchanges.improve(regime, incumbent, start.jobs)
        return Answer(incumbent.best, incumbent.value, min(ideal.bound, incumbent.value))

    def _search(self, regime: Regime, incumbent: Incumbent) -> Iterator[float]:
        if regime not in self._forms:
            progress.info("listing the options of each module")
            folded = fold(regime, incumbent.clock)
            if incumbent.clock.out_of_time:
                return
            self._forms[regime] = Forms(folded)
            progress.info("searching for the best plan")
        yield from race(Attempt(self._forms[regime], incumbent, self.solver))

    def _tell(self, incumbent: Incumbent, bound: float) -> None:
        if not self.floors:
            answer = Answer(incumbent.best, incumbent.value, bound)
            show_gap(answer.gap)
            if self.watcher:
                self.watcher(answer)


def _first_bound(regime: Regime, query: Query) -> float:
    if regime.least_hazard > query.most_hazard:
        return math.inf
    return query.weigh(0.0, regime.least_hazard, 0.0)
