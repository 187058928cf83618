"""Finds the best plan for all stops, and bounds how much better any other could be.

With the limits priced, the clusters are independent, and the best plan of each gives a Lagrangian
bound. A plan is worth that bound plus its clusters' regrets, at least. So a MILP sees the plans of
least regret, and more only while the proof needs them.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from maintopt.common.chances import Floats, Ints
from maintopt.common.progress import progress
from maintopt.horizons.plant import MOST_HAZARD, Plant
from maintopt.horizons.search.best import Best
from maintopt.horizons.search.exchanges import exchange
from maintopt.horizons.search.features import Columns, Features, joined
from maintopt.horizons.search.listing import Lister
from maintopt.horizons.search.losses import Losses
from maintopt.horizons.search.options import Options
from maintopt.horizons.search.paths import list_paths
from maintopt.horizons.search.prices import Market, Pricing, distinct
from maintopt.horizons.search.programs import Choice, Linear
from maintopt.horizons.search.rows import Rows
from maintopt.horizons.stops import Course
from maintopt.selection.question.query import PROOF
from maintopt.solving.backends import SolverName, backend_named
from maintopt.solving.clock import Clock
from maintopt.solving.program import Terms

# The values that the search of one cluster may hold at once, at first and at the most.
_EFFORT, _MOST_EFFORT = 2e6, 1.3e8
_FEW_COLUMNS, _MOST_COLUMNS, _GROWTH = 200, 50_000, 3


class Listed(NamedTuple):
    """No plan is worth less than `bound` and the regrets of its columns.

    A column that is not listed has a regret of at least `unseen`.
    """

    bound: float
    columns: Columns
    regrets: Floats
    unseen: float
    # The part of the priced value that the search for each cluster's best plan left open.
    doubt: float


class Search:
    def __init__(self, plant: Plant, first: Course, solver: SolverName, clock: Clock) -> None:
        """`first` is a plan within the limits."""
        options, features = Options(plant), Features(plant)
        rows = Rows(features, options)
        self._market = Market(plant, options, features, rows, backend_named(solver))
        self.best, self.bound, self._clock = Best(plant, rows, first, clock), 0.0, clock
        self._pricing, self._effort = Pricing(self._market, self.best), _EFFORT
        # Plans that need not be chosen again, and the least that those not settled could be worth.
        self._tried: list[Ints] = []
        self._doubt = math.inf

    @property
    def method(self) -> str:
        return f"column generation over blocks, and a MILP by {self._market.backend.name}"

    @property
    def gap(self) -> float:
        return self._open / self.best.value if self._open else 0.0

    @property
    def _open(self) -> float:
        return max(self.best.value - min(self.bound, self._doubt), 0.0)

    @property
    def _is_over(self) -> bool:
        return self.bound >= self.best.cutoff or self._clock.out_of_time

    def run(self) -> None:
        shown, reach, before = _FEW_COLUMNS, 0.01 * self.best.value / len(self._market.plant), None
        while not self._is_over:
            listed = self._price(reach, shown)
            if listed.doubt > 0.1 * self._open and not self._is_over:
                tangents = self._losses.tangents(self.best.hazards)
                objective = self._objective(tangents, self._constants_at_best(tangents))
                charged = self._pricing.charged(objective)
                exchange(self._market, self.best, objective, charged, self._clock.share(0.5))
            self._choose(listed, shown)
            progress.info("best so far is within %.3g%% of the bound", 100 * self.gap)
            if listed.unseen < 0.9 * reach:
                self._effort = min(4 * self._effort, _MOST_EFFORT)
            count = len(listed.regrets) - len(self._market.plant)
            if count < _GROWTH * shown and listed.doubt < 0.5 * self._open:
                reach = min(_GROWTH * reach, 1.01 * (self.best.value - listed.bound))
            if count >= shown:
                shown = min(_GROWTH * shown, _MOST_COLUMNS)
            now = np.array([self.best.value, self.bound, self._effort, reach, shown])
            if before is not None and np.allclose(now, before, rtol=1e-9, atol=0):
                return
            before = now

    def _price(self, reach: float, most: int) -> Listed:
        """Lists at good prices, which it narrows the missions' hazards for where that pays."""
        while True:
            objective = self._objective(*self._losses.chords())
            tolerance = max(self._open / 300, PROOF * self.best.value / 10)
            self._pricing.improve(objective, tolerance, self._clock.share(0.4))
            listed = self._list(self._pricing.charged(objective), reach, most)
            self.bound = max(self.bound, listed.bound)
            count = len(self._pricing.pool.group)
            self._pricing.add(listed.columns.pick(listed.columns.least(listed.regrets)))
            if self._is_over or self._narrowed(listed):
                if self._is_over:
                    return listed
            elif (
                count == len(self._pricing.pool.group)
                or self._pricing.value - listed.bound - listed.doubt <= 0.2 * self._open
            ):
                return listed

    def _list(self, charged: Linear, reach: float, most: int) -> Listed:
        """Each cluster's plans that are within `reach` of its best."""
        features, pool = self._market.features, self._pricing.pool
        prices, values = features.prices(charged.weights), pool.matrix @ charged.weights
        known = values[pool.least(values)]
        # No price is negative, so nor is the value of a cluster that is not searched.
        least, rest, parts = np.zeros(len(known)), np.zeros(len(known)), []
        for cluster, lister in self._listers.items():
            if self._clock.out_of_time:
                break
            found = lister.run(prices, known[cluster] + reach, most, self._effort, self._clock)
            least[cluster], rest[cluster] = found.least, found.rest
            owner = np.broadcast_to(np.arange(len(found.values)), found.jobs.shape)
            groups = np.full(len(found.values), cluster)
            parts.append(features.of(groups, found.jobs, owner, found.effects))
        columns = distinct(joined([*parts, pool]), features)
        values = columns.matrix @ charged.weights
        best = values[columns.least(values)]
        least = np.minimum(least, best)
        bound = charged.constant + float(least.sum()) * (1 - 1e-12)
        doubt = float((best - least)[best - least > 1e-9 * best].sum())
        unseen = max(float((rest - least).min()), 0.0)
        return Listed(bound, columns, values - best[columns.group], unseen, doubt)

    def _narrowed(self, listed: Listed) -> bool:
        """Bounds each mission's hazard from both sides, by giving it less weight and more."""
        losses, best = self._losses, self.best
        before = losses.shortfalls(best.hazards)
        if before.sum() <= max(0.25 * self._open, listed.doubt):
            return False
        for mission in np.argsort(-before).tolist():
            hazard, tangent = best.hazards[mission], losses.tangents(best.hazards)[mission]
            tilt = min(1.0, 2 * math.sqrt(self._open / max(tangent * hazard, 1e-300)))
            for slope in (tangent * (1 - tilt), tangent * (1 + 2 * tilt)):
                slopes, constants = losses.chords()
                slopes[mission], constants[mission] = slope, 0.0
                charged = self._pricing.charged(self._objective(slopes, constants))
                rest = self._list(charged, 0.0, 1).bound
                losses.narrow(mission, slope, best.value - rest, hazard)
        return bool(losses.shortfalls(best.hazards).sum() < 0.6 * before.sum())

    def _choose(self, listed: Listed, shown: int) -> None:
        """Solves over the columns of least regret, until the exact model agrees with the answer."""
        market, best, losses = self._market, self.best, self._losses
        order = np.argsort(listed.regrets, kind="stable")
        order, hidden = np.split(order, [len(market.plant) + shown])
        ceiling = listed.bound + listed.regrets[hidden].min(initial=listed.unseen)
        sure = market.features.of_table(best.table), self._pricing.support
        columns = distinct(joined([listed.columns.pick(order), *sure]), market.features)
        none, clock = np.zeros(len(losses.knots)), self._clock.share(0.5)
        objective = self._objective(none + losses.is_linear, none)
        for attempt in range(100):
            if self._is_over or clock.out_of_time:
                return
            losses.refine(best.hazards)
            choice = Choice(market.rows, columns, np.arange(len(market.rows.arrays[1])))
            self._leave_out_tried(choice)
            choice.minimise(objective, best.value)
            if not losses.is_linear:
                choice.add_losses(market.features, losses)
            is_final, size = ceiling >= best.cutoff, best.value
            gap = PROOF * size / 8 + (
                0.0 if is_final else 0.05 * min(best.value - ceiling, size / 100)
            )
            terms = Terms(gap=choice.solver_gap(gap), most_nodes=None if is_final else 5 * shown)
            solution = choice.solve(market.backend, terms, clock)
            bound, before = choice.value(solution.bound), best.value
            if solution.values is not None and bound < best.cutoff:
                self._try(choice.point(solution.values), min(bound, ceiling))
            # An optimum far below the program's scale is lost in the solver's tolerances.
            if size <= 10 * best.value:
                self.bound = max(self.bound, min(bound, ceiling, best.value))
            is_as_hoped = best.value <= choice.worth(solution) + gap
            if solution.values is None or (not is_final and (is_as_hoped or attempt >= 3)):
                return
            if best.value == before and bound >= ceiling:
                return

    def _try(self, point: Floats, bound: float) -> None:
        features = self._market.features
        if not self.best.offer(features.table_of(point)):
            self._doubt = min(self._doubt, max(bound, self.bound))
        self._tried.append(np.flatnonzero(point[features.job.ravel()] > 0.5))
        self._losses.refine(point[features.hazard])

    def _leave_out_tried(self, choice: Choice) -> None:
        rows, jobs = self._market.rows, self._market.features.job.ravel()
        signs = np.zeros((len(self._tried), rows.costs.shape[1]))
        for row, done in zip(signs, self._tried, strict=True):
            row[jobs], row[jobs[done]] = -1, 1
        if self._tried:
            choice.limit(sparse.csr_array(signs), np.array([len(d) - 1.0 for d in self._tried]))

    def _objective(self, slopes: Floats, constants: Floats) -> Linear:
        rows, per_cost = self._market.rows, self._losses.per_cost
        weights = per_cost @ rows.costs
        weights[self._market.features.hazard] = slopes
        return Linear(weights, float(per_cost @ rows.fixed_costs + constants.sum()))

    def _constants_at_best(self, slopes: Floats) -> Floats:
        """Those of the lines with these slopes that touch the losses at the best plan so far."""
        losses, hazards = self._losses, self.best.hazards
        touched = [h if losses.is_linear else losses.loss(m, h) for m, h in enumerate(hazards)]
        return np.array(touched) - slopes * hazards

    @cached_property
    def _listers(self) -> dict[int, Lister]:
        plant = self._market.plant
        paths = list_paths(plant, self._market.options)
        return {
            cluster: Lister(plant, cluster, [paths[member] for member in members])
            for cluster, section in enumerate(plant.sections)
            if paths.keys() >= {*(members := section.members.tolist())}
        }

    @cached_property
    def _losses(self) -> Losses:
        plant, best = self._market.plant, self.best
        ranges = np.tile([[0], [MOST_HAZARD]], (len(plant), 1, len(plant.stops)))
        for cluster, lister in (
            self._listers.items() if plant.stops.objective == "total-cost" else ()
        ):
            ranges[cluster] = lister.hazard_range()
        least, most = ranges.sum(axis=0)
        losses = Losses(
            plant.stops, np.minimum(least, best.hazards), np.maximum(most, best.hazards)
        )
        floors = [losses.loss(mission, knots[0]) for mission, knots in enumerate(losses.knots)]
        for mission, floor in enumerate(floors if not losses.is_linear else ()):
            losses.narrow(mission, 0.0, best.value - sum(floors) + floor, best.hazards[mission])
        return losses
