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

    def offer(self, table: Ints) -> bool:
        """Says whether the plan's worth is settled, which a schedule in doubt leaves open."""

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
        return all(map(_is_settled, course.outcomes))

    def _consider(self, course: Course) -> None:
        if course.is_workable:
            table = course.table
            hazards = self._plant.effects(table).hazard.sum(axis=1)
            value = self._plant.stops.value(course.costs, hazards)
            if (value, course.costs.sum()) < (self.value, self.course.costs.sum()):
                self.course, self.table, self.value, self.hazards = course, table, value, hazards


def _is_settled(outcome: Outcome) -> bool:
    """Whether a shorter schedule could change neither its cost nor whether it fits."""
    schedule, is_paid = outcome.schedule, bool(np.any(outcome.bill.downtime))
    is_too_long = schedule.bound == math.inf or schedule.bound > allowance(outcome.limits.window)
    return not schedule.gap or is_too_long or (outcome.workable and not is_paid)
