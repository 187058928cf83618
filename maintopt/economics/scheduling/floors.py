"""A break's rules of time as linear limits, for a search that chooses work before it schedules it.

No schedule is shorter than its floors say. So whatever plan is best under them bounds the real one.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from maintopt.economics.crews import Schedule
from maintopt.economics.scheduling.loads import Floor, loads_of
from maintopt.economics.scheduling.site import Site, site_of
from maintopt.economics.work import Work
from maintopt.scenario.settings import Limits


@dataclass(frozen=True, eq=False)
class Floors:
    """Times are in the site's ticks, and pieces are numbered as in `Work`.

    A plan that fits the window has, for each of `rows`, amounts that sum over its jobs and tasks to
    at most that row's supply. Its tasks are `work.always`, and each of `work.bundles` that one of
    its jobs brings in.
    """

    site: Site
    rows: tuple[Floor, ...] = ()

    @staticmethod
    def of(work: Work, limits: Limits, jobs: Iterable[int]) -> "Floors":
        """With one row for each resource that these jobs could run short of."""
        floors = Floors(site_of(work, limits))
        return floors.plus(floors.missed(jobs, beyond=0))

    def plus(self, rows: Iterable[Floor]) -> "Floors":
        return replace(self, rows=(*self.rows, *rows))

    def missed(self, jobs: Iterable[int], beyond: float) -> list[Floor]:
        """For each resource, its highest floor under these jobs, if that is `beyond` so late."""
        pieces, highest = self.pieces(jobs), {}
        loads = loads_of(self.site)
        for _, load in sorted(loads.floors(pieces), key=lambda floor: floor[0]):
            highest[load.measure.resource] = load
        rows = (loads.as_floor(load) for load in highest.values())
        return [row for row in rows if row.end(row.total(pieces)) > beyond]

    def pieces(self, jobs: Iterable[int]) -> list[int]:
        jobs = list(jobs)
        return [*jobs, *self.site.work.tasks_of(jobs)]

    @cached_property
    def supplies(self) -> list[float]:
        """Per row, the most that fits the window. It is infinite where everything would."""
        return [row.most_by(self.site.deadline) for row in self.rows]

    @cached_property
    def least(self) -> float:
        """What the tasks that are always done take."""
        always = self.site.work.always
        return max([0, *map(self._chain, always), *(r.end(r.total(always)) for r in self.rows)])

    @cached_property
    def reach(self) -> list[float]:
        """Per job, what it takes with the tasks that it brings in and those always done."""
        work = self.site.work
        return [
            max(self.least, *map(self._chain, [job, *work.brings[job]]))
            for job in range(work.first_task)
        ]

    def end(self, jobs: Iterable[int]) -> float:
        jobs = list(jobs)
        pieces = self.pieces(jobs)
        by_rows = (row.end(row.total(pieces)) for row in self.rows)
        return max([self.least, *(self.reach[job] for job in jobs), *by_rows])

    def schedule(self, jobs: Iterable[int]) -> Schedule:
        """A stand-in that has nothing but its length."""
        duration = self.site.in_time_unit(self.end(jobs))
        ends = (duration,) * (duration < math.inf)
        return Schedule((), (0.0,) * len(ends), ends, duration)

    def _chain(self, piece: int) -> float:
        site = self.site
        if piece in site.unworkable:
            return math.inf
        return site.finish(piece, site.heads[piece]) + site.tails[piece]
