"""What a set of jobs really does and costs. Every plan passes through here before it counts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from maintopt.common.chances import Chances, Ints
from maintopt.economics.crews import Schedule, schedule
from maintopt.economics.pricing import Bill, keeps_to, price, tidy
from maintopt.economics.scheduling.shortest import schedule_work
from maintopt.scenario.settings import Limits, cap_on_changes
from maintopt.system import System


@dataclass(frozen=True, eq=False)
class Outcome:
    jobs: tuple[int, ...]
    # Those that it was scheduled under.
    limits: Limits
    chances: Chances
    hazard: float
    bill: Bill
    cost: float
    stops: bool
    schedule: Schedule
    # Whether it keeps to the window, the spares, the rules and any cap on changes.
    workable: bool


def as_set(jobs: Iterable[int]) -> Ints:
    """The jobs as the one row of an array of sets."""
    return np.array([sorted(jobs)], dtype=np.intp)


def starts_by_id(system: System, outcome: Outcome) -> dict[str, float]:
    """Of its jobs' components and its tasks. Empty where only the crews hold a job up."""
    if not (work := system.jobs.work):
        return {}
    return {work.ids[piece]: at for piece, at in outcome.schedule.starts(outcome.jobs).items()}


def schedule_of(
    system: System,
    limits: Limits,
    jobs: list[int],
    seconds: float,
    shortest: bool,
    like: Mapping[str, float] | None,
) -> Schedule:
    if work := system.jobs.work:
        return schedule_work(work, limits, jobs, seconds, shortest, like)
    return schedule(system.jobs.duration[jobs].tolist(), limits.crews, seconds)


def evaluate(
    system: System,
    limits: Limits,
    jobs: Iterable[int],
    seconds: float,
    timetable: Schedule | None = None,
    like: Mapping[str, float] | None = None,
    shortest: bool = True,
) -> Outcome:
    """Schedules these jobs under `limits`, with the tasks that they bring in, and costs them.

    Unless a `timetable` is given, up to `seconds` go to finding the shortest, whether or not it
    fits the window. With `shortest` off, any within the window will do if no downtime is charged.
    `like` has the starts of an earlier schedule by id, as from `starts_by_id`. If that held all
    this work under limits no looser, the new one is no longer.

    Jobs that are not `workable` may yet fit the window, unless their schedule's bound is beyond it.
    """
    sets, work = as_set(jobs), system.jobs.work
    components = system.chances_after(sets).pick(np.s_[:, 0])
    is_busy = sets.size > 0 or bool(work and work.always)
    stops = system.circuit.is_down(system.down_during(sets)) & is_busy
    shortest |= bool(stops[0]) and system.description.costs.downtime_rate > 0
    timetable = timetable or schedule_of(system, limits, sets[0].tolist(), seconds, shortest, like)
    duration = np.array([timetable.duration])
    bill = price(system.jobs, system.description.costs, sets, duration, stops)
    fits = keeps_to(
        limits.model_copy(update={"budget": None}), system.jobs, sets, bill.total, duration
    )
    fits &= timetable.bound < np.inf
    fits &= system.allowed[sets].all()
    if (cap := cap_on_changes(limits)) is not None:
        fits &= system.changes_in(sets[0].tolist()) <= cap
    return Outcome(
        jobs=tuple(sets[0].tolist()),
        limits=limits,
        chances=system.circuit.evaluate(components),
        hazard=system.hazard(components),
        bill=bill,
        cost=tidy(bill.total[0]),
        stops=bool(stops[0]),
        schedule=timetable,
        workable=bool(fits[0] and np.isin(system.required, system.jobs.component[sets]).all()),
    )
