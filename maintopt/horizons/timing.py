"""When each job of a horizon is done, and what doing it a stop earlier or later would change."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import allowance, price, tidy
from maintopt.horizons.plant import Moves, Plant
from maintopt.horizons.results import Shift, TimedJob
from maintopt.horizons.stops import Course, jobs_in
from maintopt.selection.question.outcome import as_set, schedule_of, starts_by_id
from maintopt.solving.clock import Clock

_SECONDS_A_SCHEDULE = 0.2
# The moves that are tried for each job.
_EARLIER, _LATER, _AT_FIRST = range(3)


class _Stop(NamedTuple):
    cost: float
    broken: tuple[str, ...]


class Timing:
    def __init__(self, plant: Plant, course: Course, clock: Clock) -> None:
        self._plant, self._course, self._clock, self._table = plant, course, clock, course.table
        self._effects = plant.effects(self._table)
        self._hazards = self._effects.hazard.sum(axis=1)
        # Set if time ran out, and some shifts were left out for that.
        self.is_cut_short = False

    def jobs(self) -> tuple[TimedJob, ...]:
        system, table = self._plant.system, self._table
        stops, owners = np.nonzero(table != NO_JOB)
        tried = [*self._moves(stops, owners)]
        columns = np.array([jobs for _, _, jobs in tried], dtype=np.intp).reshape(-1, len(table))
        moves = Moves(owners[[job for job, _, _ in tried]], columns.T)
        clusters, after = (
            self._plant.cluster_of[moves.component],
            self._plant.effects_of(table, moves),
        )
        added = after.hazard - self._effects.hazard[:, clusters]
        others_down = self._effects.down.sum(axis=1)[:, None] - self._effects.down[:, clusters]
        is_down = after.down | (others_down > 0)
        shifts, meanwhile = dict[tuple[int, int], Shift](), dict[int, tuple[float, float]]()
        for at, (job, kind, jobs) in enumerate(tried):
            stop = int(stops[job])
            if kind == _AT_FIRST:
                own = self._hazards[:stop], added[:stop, at]
                meanwhile[job] = -_added_risk(*own), -_added_failures(*own)
            elif self._clock.out_of_time:
                self.is_cut_short = True
            else:
                to = stop + (1 if kind == _LATER else -1)
                shifts[job, kind] = self._shift(owners[job], jobs, to, added[:, at], is_down[:, at])
        return tuple(
            TimedJob(
                component=(component := system.description.components[owner]).id,
                name=component.name,
                action=system.jobs.actions[table[stop, owner]].name,
                stop=stop + 1,
                cost=float(system.jobs.cost[table[stop, owner]]),
                earlier=shifts.get((job, _EARLIER)),
                later=shifts.get((job, _LATER)),
                risk_meanwhile=meanwhile[job][0] if job in meanwhile else None,
                expected_failures_meanwhile=meanwhile[job][1] if job in meanwhile else None,
            )
            for job, (stop, owner) in enumerate(zip(stops.tolist(), owners.tolist(), strict=True))
        )

    def _moves(self, stops: Ints, owners: Ints) -> Iterator[tuple[int, int, Ints]]:
        required = {*self._plant.system.required.tolist()}
        for job, (stop, owner) in enumerate(zip(stops.tolist(), owners.tolist(), strict=True)):
            # With room for a stop after the last.
            own = np.append(self._table[:, owner], NO_JOB)
            targets = {_EARLIER: stop - 1, _LATER: stop + 1}
            targets |= {_AT_FIRST: 0} if (own[:stop] == NO_JOB).all() else {}
            for kind, to in targets.items() if stop or owner not in required else ():
                if to >= 0 and own[to] == NO_JOB:
                    moved = own.copy()
                    moved[[stop, to]] = NO_JOB, own[stop]
                    yield job, kind, moved[:-1]

    def _shift(self, owner: int, jobs: Ints, to: int, added: Floats, is_down: Floats) -> Shift:
        stops, costs, broken = self._plant.stops, self._course.costs, list[str]()
        for stop, outcome in enumerate(self._course.outcomes):
            if jobs[stop] != self._table[stop, owner] or is_down[stop] != outcome.stops:
                row = self._table[stop].copy()
                row[owner] = jobs[stop]
                costs[stop], own = self._changed(stop, jobs_in(row), bool(is_down[stop]))
                broken += own
        before = stops.total_cost(self._course.costs, self._hazards)
        change = stops.total_cost(costs, self._hazards + added) - before
        return Shift(
            to_stop=to + 1 if to < len(stops) else None,
            failure_probability_change=_added_risk(self._hazards, added),
            cost_change=tidy(tidy(costs.sum()) - tidy(self._course.costs.sum())),
            total_cost_change=None if stops.loss is None else change,
            broken_limits=tuple(dict.fromkeys(broken)),
            expected_failures_change=_added_failures(self._hazards, added),
        )

    def _changed(self, stop: int, jobs: list[int], is_down: bool) -> _Stop:
        system, known = self._course.systems[stop], self._course.outcomes[stop]
        limits, costs = system.description.limits, system.description.costs
        is_charged, duration = is_down and costs.downtime_rate > 0, 0.0
        if system.jobs.work or is_charged or limits.window is not None:
            seconds = min(_SECONDS_A_SCHEDULE, self._clock.left / (8 * self._table.size))
            found = schedule_of(
                system, limits, jobs, seconds, is_charged, starts_by_id(system, known)
            )
            duration = found.duration if found.bound < math.inf else math.inf
        paid_for = np.array([duration if duration < math.inf else 0.0])
        cost = tidy(price(system.jobs, costs, as_set(jobs), paid_for, np.array([is_down])).total[0])
        is_late = duration == math.inf or duration > allowance(limits.window)
        broken = ["budget"] * (cost > allowance(limits.budget)) + ["window"] * is_late
        for stock, (name, held) in enumerate(limits.spares.items()):
            broken += [f"spares.{name}"] * bool((system.jobs.stock[jobs] == stock).sum() > held)
        return _Stop(cost, tuple(broken))


def _added_failures(hazards: Floats, added: Floats) -> float:
    """Unlike the next, this does not fade as the horizon grows and some failure becomes certain."""
    return float(Chances.from_hazard(hazards).gain_over(Chances.from_hazard(hazards + added)).sum())


def _added_risk(hazards: Floats, added: Floats) -> float:
    """To the chance that any of these missions fails."""
    before, after = (
        Chances.from_hazard(total) for total in (hazards.sum(), (hazards + added).sum())
    )
    return float(before.gain_over(after))
