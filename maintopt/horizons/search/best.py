"""The best plan so far. Every plan is followed through the exact model before it counts."""

import math

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.horizons.plant import Plant
from maintopt.horizons.search.rows import Rows
from maintopt.horizons.stops import Course, jobs_in
from maintopt.selection.question.outcome import Outcome, evaluate, starts_by_id
from maintopt.selection.question.query import PROOF
from maintopt.solving.clock import Clock
from maintopt.system import System

_SECONDS_A_SCHEDULE = 2.0


class Best:
    def __init__(self, plant: Plant, rows: Rows, first: Course, clock: Clock) -> None:
        self._plant, self._rows, self._clock = plant, rows, clock
        self.course, self.table, self.value = first, first.table, math.inf
        self.hazards: Floats = first.hazards
        self._consider(first)

    @property
    def cutoff(self) -> float:
        """A bound at or above this leaves nothing worth finding."""
        return self.value * (1 - PROOF / 2)

    def offer(self, table: Ints) -> float:
        """Gives the least that the plan could be worth, if its schedules were the shortest."""

        def work_at(stop: int, system: System) -> Outcome:
            jobs, known = jobs_in(table[stop]), self.course.outcomes[stop]
            limits, seconds = system.description.limits, self._clock.left / 20
            outcome = evaluate(
                system,
                limits,
                jobs,
                min(seconds, _SECONDS_A_SCHEDULE),
                timetable=known.schedule if sorted(jobs) == [*known.jobs] else None,
                like=starts_by_id(system, known),
                shortest=False,
            )
            self._rows.learn(stop, outcome)
            return outcome

        course = self._plant.stops.follow(work_at)
        self._consider(course)
        costs = np.array([*map(_least_cost, course.outcomes)])
        if np.isinf(costs).any():
            return math.inf
        return self._plant.stops.value(costs, self._plant.effects(table).hazard.sum(axis=1))

    def _consider(self, course: Course) -> None:
        if course.is_workable:
            table = course.table
            hazards = self._plant.effects(table).hazard.sum(axis=1)
            value = self._plant.stops.value(course.costs, hazards)
            if (value, course.costs.sum()) < (self.value, self.course.costs.sum()):
                self.course, self.table, self.value, self.hazards = course, table, value, hazards


def _least_cost(outcome: Outcome) -> float:
    """Infinite if the work is sure to break a limit."""
    schedule, limits = outcome.schedule, outcome.limits
    cost = outcome.cost - float(outcome.bill.downtime[0]) * schedule.gap
    may_fit = outcome.workable or (schedule.gap and schedule.bound <= allowance(limits.window))
    return cost if may_fit and cost <= allowance(limits.budget) else math.inf
