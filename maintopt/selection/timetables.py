"""A plan's schedule as the user gets it: its jobs, tasks and resources, in time and by date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from maintopt.economics.pricing import tidy
from maintopt.economics.scheduling.chain import CriticalStep, critical_chain
from maintopt.economics.scheduling.checking import faults, most_at_once
from maintopt.economics.scheduling.listing import by_start, from_list
from maintopt.economics.scheduling.network import Network
from maintopt.economics.scheduling.site import site_of
from maintopt.economics.shifts import clock_time
from maintopt.selection.question.outcome import Outcome
from maintopt.system import System

# A count that has been lifted, to show what would be possible, is given as the most in use.
_LIFTED = 10**9


@dataclass(frozen=True)
class PlannedTask:
    id: str
    name: str | None
    start: float
    end: float
    cost: float
    # The rest are as on a job.
    duration: float = 0.0
    starts_at: str | None = None
    ends_at: str | None = None
    needs: Mapping[str, int] = field(default_factory=dict, hash=False)
    follows: tuple[str, ...] = ()
    own_columns: Mapping[str, object] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class PlannedResource:
    name: str
    count: int
    # The hours of each day. With none, it is always there.
    shifts: tuple[tuple[float, float], ...]
    most_at_once: int
    # Its count times its time on shift during the break, and how much of that is spent working.
    available: float
    worked: float


class Timetable:
    """Refuses to exist for a schedule that breaks a rule."""

    def __init__(self, system: System, outcome: Outcome) -> None:
        limits = outcome.limits
        self._system, self._limits, self._work = system, limits, system.jobs.work
        self._schedule = outcome.schedule
        self._times = outcome.schedule.times(outcome.jobs)
        if self._work and (fault := next(faults(self._work, limits, self._times), None)):
            raise AssertionError(f"The schedule failed its check: {fault}.")

    def clock_time(self, elapsed: float) -> str | None:
        return clock_time(self._limits.start, self._system.description.hours_per_unit, elapsed)

    def placed(self, piece: int) -> dict[str, Any]:
        """The fields that a job and a task have in common."""
        (start, end), work = self._times[piece], self._work
        fields = {
            "start": start,
            "end": end,
            "starts_at": self.clock_time(start),
            "ends_at": self.clock_time(end),
        }
        if not work:
            return {**fields, "duration": float(self._system.jobs.duration[piece])}
        earlier = sorted(work.before[piece] & self._times.keys())
        return {
            **fields,
            "duration": work.durations[piece],
            "needs": dict(work.needs[piece]),
            "follows": tuple(work.ids[other] for other in earlier),
        }

    def tasks(self) -> tuple[PlannedTask, ...]:
        if not (work := self._work):
            return ()
        done = ((piece, work.tasks[piece - work.first_task]) for piece in self._schedule.tasks)
        tasks = [
            PlannedTask(t.id, t.name, cost=t.cost, own_columns=t.other_columns, **self.placed(p))
            for p, t in done
        ]
        return tuple(sorted(tasks, key=lambda task: (task.start, task.end)))

    def resources(self) -> tuple[PlannedResource, ...]:
        if not (work := self._work):
            return ()
        site, listed = site_of(work, self._limits), []
        end = site.in_ticks(self._schedule.duration)
        for shifts, (name, resource) in zip(
            site.shifts, self._limits.resources.items(), strict=False
        ):
            needs = {piece: dict(work.needs[piece]).get(name, 0) for piece in self._times}
            most = most_at_once(self._times, needs)
            count = most if resource.count >= _LIFTED else resource.count
            listed.append(
                PlannedResource(
                    name,
                    count,
                    resource.shifts,
                    most,
                    available=site.in_time_unit(count * shifts.worked(end)),
                    worked=tidy(sum(need * work.durations[p] for p, need in needs.items())),
                )
            )
        return tuple(listed)

    def critical_chain(self) -> tuple[CriticalStep, ...]:
        if not self._work:
            return ()
        network = Network(site_of(self._work, self._limits), list(self._times))
        order = by_start(network, {piece: start for piece, (start, _) in self._times.items()})
        return critical_chain(network, from_list(network, order))
