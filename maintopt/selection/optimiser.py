"""Answers queries: a quick plan first, then the exact method that suits the structure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from maintopt.common.progress import progress
from maintopt.scenario.settings import Limits
from maintopt.selection.methods.gradients.branching import CoreSearch
from maintopt.selection.methods.greedy import build_up
from maintopt.selection.methods.milp.hazards import SeriesHazard
from maintopt.selection.methods.milp.series import SeriesSearch
from maintopt.selection.methods.shared_supplies import SupplySearch
from maintopt.selection.methods.uncoupled import uncoupled_bound
from maintopt.selection.options.couplings import Regime, regimes
from maintopt.selection.options.folding import fold
from maintopt.selection.options.menu import Menu
from maintopt.selection.options.space import Space
from maintopt.selection.options.supplies import Supplied, split_at_supplies
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import Incumbent, Ledger, Query
from maintopt.solving.backends import SolverName, backend_named
from maintopt.solving.clock import Clock
from maintopt.system import System

_FEW_JOBS = 150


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

    def __init__(self, system: System, limits: Limits, solver: SolverName) -> None:
        self.system, self.limits, self.solver = system, limits, solver
        self.ledger = Ledger(system, limits)
        self.regimes = regimes(system, limits)
        # The exact methods that have been used, for the plan to name.
        self.methods: dict[str, None] = {}
        self._prepared: dict[Regime, Menu | Supplied | Space | None] = {}

    @property
    def method(self) -> str:
        return "; ".join(self.methods) or "greedy choice, against a direct bound"

    @property
    def is_small(self) -> bool:
        """Whether a further search costs next to nothing."""
        searched = any(isinstance(prepared, Space) for prepared in self._prepared.values())
        return len(self.system.jobs) <= (_FEW_JOBS // 5 if searched else _FEW_JOBS)

    @cached_property
    def least_hazard(self) -> float:
        return min(regime.least_hazard for regime in self.regimes)

    def minimise(self, query: Query, clock: Clock) -> Answer:
        incumbent = Incumbent(self.ledger, query, clock)
        if not incumbent.best or not incumbent.best.jobs or clock.steps < math.inf:
            build_up(self.regimes[0], incumbent)
        bounds = {regime: _first_bound(regime, query) for regime in self.regimes}
        searches = {regime: self._search(regime, incumbent) for regime in self.regimes}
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
            gap = Answer(incumbent.best, incumbent.value, min(bounds.values())).gap
            progress.info("best so far is within %.3g%% of the bound", 100 * gap)
        return Answer(incumbent.best, incumbent.value, min(incumbent.value, *bounds.values()))

    def _options(self, regime: Regime, clock: Clock) -> Menu | Supplied | Space | None:
        if regime not in self._prepared:
            progress.info("listing the options of each module")
            prepared = _prepare(regime, clock)
            if clock.out_of_time:
                return None
            self._prepared[regime] = prepared
        return self._prepared[regime]

    def _search(self, regime: Regime, incumbent: Incumbent) -> Iterator[float]:
        prepared = self._options(regime, incumbent.clock)
        if isinstance(prepared, Space) and prepared.menu.needs:
            relaxed = self._options(replace(regime, uncoupled=True), incumbent.clock)
            if isinstance(relaxed, Menu):
                self.methods["a bound with set-up and downtime left out"] = None
                yield uncoupled_bound(relaxed, regime, incumbent)
        if incumbent.clock.out_of_time:
            return
        match prepared:
            case None:
                yield math.inf
            case Menu() as menu:
                backend = backend_named(self.solver)
                self.methods[f"MILP over module plans, by {backend.name}"] = None
                yield from SeriesSearch(
                    menu, SeriesHazard(menu), regime, backend, incumbent
                ).bounds()
            case Supplied() as supplied:
                backend = backend_named(self.solver)
                self.methods[f"MILP over the states of shared supplies, by {backend.name}"] = None
                yield from SupplySearch(supplied, regime, backend, incumbent).bounds()
            case Space() as space:
                self.methods["branch and bound on the decision diagram"] = None
                yield from CoreSearch(space, incumbent).bounds()


def _prepare(regime: Regime, clock: Clock) -> Menu | Supplied | Space | None:
    """The options, in the form of the strongest method that applies. None if a part has none."""
    folded = fold(regime, clock)
    if clock.out_of_time or not all(map(len, [*folded.fronts.values(), *folded.simple_blocks])):
        return None
    if not folded.cores:
        return Menu(folded.simple_blocks)
    return split_at_supplies(folded) or Space(folded)


def _first_bound(regime: Regime, query: Query) -> float:
    if regime.least_hazard > query.most_hazard:
        return math.inf
    return query.weigh(0.0, regime.least_hazard, 0.0)
