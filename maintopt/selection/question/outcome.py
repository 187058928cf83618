"""What a set of jobs really does and costs. Every plan passes through here before it counts."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from maintopt.common.chances import Chances, Ints
from maintopt.economics.crews import Schedule, schedule
from maintopt.economics.pricing import Bill, keeps_to, price, tidy
from maintopt.scenario.settings import Limits
from maintopt.system import System


@dataclass(frozen=True, eq=False)
class Outcome:
    jobs: tuple[int, ...]
    chances: Chances
    hazard: float
    bill: Bill
    cost: float
    stops: bool
    schedule: Schedule
    # Whether it keeps to the window and the spares, and does every job that must be done.
    workable: bool


def as_set(jobs: Iterable[int]) -> Ints:
    """The jobs as the one row of an array of sets."""
    return np.array([sorted(jobs)], dtype=np.intp)


def evaluate(
    system: System,
    limits: Limits,
    jobs: Iterable[int],
    seconds: float,
    timetable: Schedule | None = None,
) -> Outcome:
    """`seconds` is for the schedule, where the shortest is hard to find and none is given."""
    sets = as_set(jobs)
    components = system.chances_after(sets).pick(np.s_[:, 0])
    stops = system.circuit.is_down(system.down_during(sets)) & (sets.size > 0)
    timetable = timetable or schedule(system.jobs.duration[sets[0]].tolist(), limits.crews, seconds)
    duration = np.array([timetable.duration])
    bill = price(system.jobs, system.description.costs, sets, duration, stops)
    fits = keeps_to(
        limits.model_copy(update={"budget": None}), system.jobs, sets, bill.total, duration
    )
    return Outcome(
        jobs=tuple(sets[0].tolist()),
        chances=system.circuit.evaluate(components),
        hazard=system.hazard(components),
        bill=bill,
        cost=tidy(bill.total[0]),
        stops=bool(stops[0]),
        schedule=timetable,
        workable=bool(fits[0] and np.isin(system.required, system.jobs.component[sets]).all()),
    )
