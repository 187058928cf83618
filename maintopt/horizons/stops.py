"""The stops in their order, and what any jobs at each of them really do and cost."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.condition.state import aged
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import allowance
from maintopt.selection.question.outcome import Outcome
from maintopt.system import System

HorizonObjective = Literal["reliability", "total-cost"]
_HOURS_A_YEAR = 8766


@dataclass(frozen=True, eq=False)
class Course:
    """For each stop, the system as the stop finds it, and the outcome of the work there."""

    systems: tuple[System, ...]
    outcomes: tuple[Outcome, ...]

    @property
    def is_workable(self) -> bool:
        return all(o.workable and o.cost <= allowance(o.limits.budget) for o in self.outcomes)

    @property
    def costs(self) -> Floats:
        return np.array([outcome.cost for outcome in self.outcomes])

    @property
    def hazards(self) -> Floats:
        return np.array([outcome.hazard for outcome in self.outcomes])

    @property
    def table(self) -> Ints:
        """A row per stop, and a column per component, holding its job or NO_JOB."""
        system = self.systems[0]
        table = np.full((len(self.outcomes), len(system.description.components)), NO_JOB)
        for row, outcome in zip(table, self.outcomes, strict=True):
            row[system.jobs.component[list(outcome.jobs)]] = outcome.jobs
        return table


class Stops:
    """Jobs have the same numbers at every stop."""

    def __init__(self, system: System, objective: HorizonObjective) -> None:
        description, self.objective = system.description, objective
        # A job that must be done is for the first stop only.
        free = tuple(
            replace(c, rule=None) if c.rule == "must" else c for c in description.components
        )
        tasks = tuple(replace(t, must=False) if t.first_stop_only else t for t in description.tasks)
        later = (
            replace(
                description,
                mission=description.mission.model_copy(update={"duration": stop.duration}),
                limits=stop.limits,
                components=free,
                tasks=tasks,
                later_stops=(),
            )
            for stop in description.later_stops
        )
        # Each has its stop's limits and mission, and its components as they are today.
        self.systems = [system, *(replace(system, description=each) for each in later)]
        self.durations = [each.description.mission.duration for each in self.systems]
        self.starts = [*accumulate(self.durations[:-1], initial=0.0)]
        years = np.array(self.starts) * (description.hours_per_unit or 0.0) / _HOURS_A_YEAR
        self.discounts: Floats = (1 + description.costs.discount_rate) ** -years
        self.loss = description.costs.mission_failure

    def __len__(self) -> int:
        return len(self.systems)

    def follow(self, work_at: Callable[[int, System], Outcome | None]) -> Course:
        """Asks for each stop's outcome in turn. With none, the course ends at that system."""
        systems, outcomes = [self.systems[0]], list[Outcome]()
        while outcome := work_at(len(outcomes), systems[-1]):
            outcomes.append(outcome)
            if len(outcomes) == len(self):
                break
            systems.append(self._as_found(len(outcomes), systems[-1].after_work(outcome.jobs)))
        return Course(tuple(systems), tuple(outcomes))

    def left_by(self, jobs: Sequence[Sequence[int]]) -> list[System]:
        """The system as each stop's jobs leave it, whether or not they fit its limits."""
        left = [self.systems[0].after_work(jobs[0])]
        for stop in range(1, len(self)):
            left.append(self._as_found(stop, left[-1]).after_work(jobs[stop]))
        return left

    def total_cost(self, costs: Floats, hazards: Floats) -> float:
        return float(self.discounts @ (costs - (self.loss or 0.0) * np.expm1(-hazards)))

    def value(self, costs: Floats, hazards: Floats) -> float:
        """In the objective's terms. Less is better."""
        if self.objective == "total-cost":
            return self.total_cost(costs, hazards)
        return math.fsum(hazards)

    def _as_found(self, stop: int, left: System) -> System:
        model, time = self.systems[stop], self.durations[stop - 1]
        older = (aged(component, time) for component in left.description.components)
        components = (replace(c, rule=None) if c.rule == "must" else c for c in older)
        system = replace(model, description=replace(model.description, components=(*components,)))
        # Prices do not change with condition, and what is known of schedules goes with the jobs.
        vars(system)["jobs"] = model.jobs
        return system


def jobs_in(row: Ints | Sequence[int]) -> list[int]:
    """Of one stop in a course's table."""
    return [job for job in np.asarray(row).tolist() if job != NO_JOB]
