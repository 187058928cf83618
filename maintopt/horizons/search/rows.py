"""Each stop's cost and limits, as linear rows over the features and some variables of their own.

The rows are a relaxation: they take a stop to be no longer than its floors say. Where a real
schedule is longer, they learn that.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from maintopt.common.chances import Bools, Floats
from maintopt.economics.crews import common_step
from maintopt.economics.pricing import allowance
from maintopt.horizons.search.features import Features
from maintopt.horizons.search.options import Options
from maintopt.selection.options.couplings import LONGEST, SLACK, Demand, Regime
from maintopt.selection.question.outcome import Outcome

# For each feature or variable, its weight.
Terms = dict[int, float]
_MOST_TIME_STEPS = 1e5


class Rows:
    """Each says that a weighted sum is at most a limit. The variables follow the features."""

    def __init__(self, features: Features, options: Options) -> None:
        self._features, self._options = features, options
        self.upper: list[float] = []
        self.whole: list[bool] = []
        self._rows: list[Terms] = []
        self._limits: list[float] = []
        # Few of these bind, so a linear program takes them only when they are broken.
        self._lazy: list[bool] = []
        # Where a stop's length matters: its variable, and the time that one unit of it stands for.
        self._lengths: dict[int, tuple[int, float]] = {}
        costs = [self._add_stop(stop, regime) for stop, regime in enumerate(options.regimes)]
        self.costs = self._as_matrix(costs)
        self.fixed_costs = np.array([regime.fixed_cost for regime in options.regimes])

    @cached_property
    def arrays(self) -> tuple[Any, Floats, Bools]:
        """The weights, the limits, and whether each row is lazy."""
        return self._as_matrix(self._rows), np.array(self._limits), np.array(self._lazy, bool)

    @property
    def ranges(self) -> tuple[Floats, Floats]:
        """The lower and the upper limits of the features, and then of the variables."""
        upper = np.append(np.full(self._features.size, np.inf), self.upper)
        return np.zeros(len(upper)), upper

    def ruled_out(self, upper: Floats) -> Bools:
        """The features that must be 0 under these upper limits."""
        matrix, limits, _ = self.arrays
        matrix = matrix[limits <= 0]
        asking, giving = matrix.maximum(0), matrix.minimum(0)
        is_zero = upper == 0
        while (more := ((giving @ ~is_zero == 0) @ asking > 0) & ~is_zero).any():
            is_zero |= more
        return is_zero & (np.arange(len(is_zero)) < self._features.size)

    def learn(self, stop: int, outcome: Outcome) -> None:
        """That these jobs take so long, and no less with others beside them."""
        if stop not in self._lengths or not outcome.jobs:
            return
        (length, step), least = self._lengths[stop], outcome.schedule.bound
        is_too_long = least == math.inf or least > allowance(outcome.limits.window)
        row = dict.fromkeys(self._features.job[stop, list(outcome.jobs)].tolist(), 1.0)
        if least > 0:
            self._add(
                row | {length: 0.0 if is_too_long else -step / least}, len(row) - 1, lazy=True
            )
            vars(self).pop("arrays", None)

    def _add_stop(self, stop: int, regime: Regime) -> Terms:
        """Gives its cost, without that of the tasks that are always done."""
        feature, allowed = self._features.job[stop].tolist(), self._options.allowed[stop]
        users = defaultdict[Demand, dict[int, float]](dict)
        cost = {feature[job]: float(regime.own_cost[job]) for job in np.flatnonzero(allowed[:-1])}
        for job in np.flatnonzero(allowed[:-1]).tolist():
            for demand, amount in regime.demands(job).items():
                users[demand][job] = amount
        peaks = {d: self._peak(stop, own) for d, own in users.items() if d.is_peak}
        sums = {d: {feature[job]: x for job, x in own.items()} for d, own in users.items()}
        for demand, peak in peaks.items():
            cost |= _times(peak, regime.peak_price(demand)) if demand != LONGEST else {}
        for demand, floor in regime.loads.items():
            for bundle, tasks in regime.bundles.items():
                if bundle.kind == "task" and bundle in peaks:
                    sums.setdefault(demand, {}).update(_times(peaks[bundle], floor.total(tasks)))
        for demand, total in sums.items():
            self._add(total, demand.supply)
        cost |= self._downtime(stop, regime, peaks.get(LONGEST, {}), sums, allowed)
        self._add(cost, allowance(regime.limits.budget) - regime.fixed_cost)
        return cost

    def _peak(self, stop: int, amounts: Mapping[int, float]) -> Terms:
        """The largest amount among the jobs done, as a ladder of 0-1 variables."""
        heights = sorted({*amounts.values()})
        rungs = {height: self._variable(1) for height in heights}
        for lower, upper in pairwise(rungs.values()):
            self._add({upper: 1.0, lower: -1.0}, 0)
        owner, rivals = self._options.regimes[stop].system.jobs.component, defaultdict(list)
        for job in amounts:
            rivals[owner[job]].append(job)
        for job, amount in amounts.items():
            reaching = [other for other in rivals[owner[job]] if amounts[other] >= amount]
            row = dict.fromkeys(self._features.job[stop, reaching].tolist(), 1.0)
            self._add(row | {rungs[amount]: -1.0}, 0, lazy=True)
        return dict(zip(rungs.values(), np.diff(heights, prepend=0).tolist(), strict=True))

    def _downtime(
        self, stop: int, regime: Regime, longest: Terms, sums: dict[Demand, Terms], allowed: Bools
    ) -> Terms:
        jobs, floors, rate = regime.system.jobs, regime.floors, regime.downtime_rate
        limits = regime.system.description.limits
        if not (floors or rate or (limits.crews and limits.window is not None)):
            return {}
        # Each is a sum, and a constant, that the stop cannot be shorter than.
        lengths = [(longest, 0.0)]
        if floors:
            step, always = float(floors.site.tick), floors.site.work.always
            lengths.append(({}, floors.least * step))
            for demand, row in regime.loads.items():
                share = step / row.rate if row.rate else 0.0
                lengths.append((_times(sums.get(demand, {}), share), row.total(always) * share))
            most = self._options.longest_break(stop)
        else:
            own = jobs.duration[allowed]
            step, most = float(common_step(own)), own.sum() if limits.crews else own.max()
            hours = zip(self._features.job[stop, allowed[:-1]].tolist(), own, strict=False)
            lengths.append((_times(dict(hours), 1 / limits.crews if limits.crews else 0), 0.0))
        most = min(most, allowance(limits.window)) * SLACK
        # Every schedule ends on a multiple of the durations' common step.
        is_whole = most / step <= _MOST_TIME_STEPS
        step = step if is_whole else most / _MOST_TIME_STEPS
        steps = most // step if is_whole else _MOST_TIME_STEPS
        length = self._variable(steps, is_whole)
        self._lengths[stop] = length, step
        for terms, constant in lengths:
            self._add(_times(terms, 1 / step) | {length: -1.0}, -constant / step)
        if not rate:
            return {}
        stops, charged = self._variable(1), self._variable(steps, is_whole)
        for down in self._features.down[stop].tolist():
            self._add({down: 1.0, stops: -1.0}, 0, lazy=True)
        self._add({length: 1.0, stops: steps, charged: -1.0}, steps)
        return {charged: rate * step}

    def _variable(self, upper: float, whole: bool = True) -> int:
        self.upper.append(float(upper))
        self.whole.append(whole)
        return self._features.size + len(self.upper) - 1

    def _add(self, terms: Terms, limit: float, lazy: bool = False) -> None:
        if limit < math.inf:
            self._rows.append(terms)
            self._limits.append(limit + (SLACK - 1) * abs(limit))
            self._lazy.append(lazy)

    def _as_matrix(self, rows: Iterable[Terms]) -> Any:
        rows = list(rows)
        columns = np.array([column for row in rows for column in row], dtype=np.intp)
        weights = np.array([weight for row in rows for weight in row.values()], dtype=float)
        starts = np.cumsum([0, *map(len, rows)])
        shape = len(rows), self._features.size + len(self.upper)
        return sparse.csr_array((weights, columns, starts), shape)


def _times(terms: Terms, factor: float) -> Terms:
    return {variable: weight * factor for variable, weight in terms.items() if factor}
