"""A break's rules of time as linear limits, for a search that chooses work before it schedules it.

No schedule is shorter than its floors say. So whatever plan is best under them bounds the real one.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from maintopt.economics.crews import Schedule
from maintopt.economics.scheduling.collisions import Quota
from maintopt.economics.scheduling.loads import Floor, loads_of
from maintopt.economics.scheduling.site import Site, site_of
from maintopt.economics.work import Work
from maintopt.scenario.settings import Limits


class Cover(NamedTuple):
    """A plan takes until `end` if, for each of these rows, its total is at least that."""

    totals: tuple[tuple[int, int], ...]
    end: int


@dataclass(frozen=True, eq=False)
class Floors:
    """Times are in the site's ticks, and pieces are numbered as in `Work`.

    A plan that fits the window has, for each of `rows`, amounts that sum over its jobs and tasks to
    at most that row's supply. Its tasks are `work.always`, and each of `work.bundles` that one of
    its jobs brings in.
    """

    site: Site
    rows: tuple[Floor, ...] = ()
    # These are not linear. Only a search adds them.
    covers: tuple[Cover, ...] = ()

    @staticmethod
    def of(work: Work, limits: Limits, jobs: Iterable[int]) -> "Floors":
        """With one row for each resource that these jobs could run short of."""
        floors = Floors(site_of(work, limits))
        return floors.plus(floors.missed(jobs, beyond=0))

    def plus(self, rows: Iterable[Floor]) -> "Floors":
        return replace(self, rows=(*self.rows, *rows))

    def with_cover(self, quotas: Sequence[Quota], end: int) -> "Floors":
        """Rows that only count pieces are shared among the covers."""
        if len(quotas) == 1:
            return self.plus([Floor.of_some(*quotas[0], end)])
        rows, totals = list(self.rows), []
        for pieces, least in quotas:
            counts = Floor(dict.fromkeys(sorted(pieces), 1), 0, ())
            if counts not in rows:
                rows.append(counts)
            totals.append((rows.index(counts), least))
        return Floors(self.site, tuple(rows), (*self.covers, Cover(tuple(totals), end)))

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
        return max([0, *(self._chain([task]) for task in always), self._by_totals(always)])

    @cached_property
    def reach(self) -> list[float]:
        """Per job, what it takes with the tasks that it brings in and those always done."""
        work = self.site.work
        place = {piece: at for at, piece in enumerate(work.in_order)}
        return [
            max(self.least, self._chain(sorted([job, *work.brings[job]], key=place.__getitem__)))
            for job in range(work.first_task)
        ]

    def end(self, jobs: Iterable[int]) -> float:
        jobs = list(jobs)
        chains = (self.reach[job] for job in jobs)
        return max([self.least, *chains, self._by_totals(self.pieces(jobs))])

    def schedule(self, jobs: Iterable[int]) -> Schedule:
        """A stand-in that has nothing but its length."""
        duration = self.site.in_time_unit(self.end(jobs))
        ends = (duration,) * (duration < math.inf)
        return Schedule((), (0.0,) * len(ends), ends, duration)

    def _by_totals(self, pieces: Collection[int]) -> int:
        totals = [row.total(pieces) for row in self.rows]
        ends = [row.end(total) for row, total in zip(self.rows, totals, strict=True)]
        ends += [c.end for c in self.covers if all(totals[row] >= n for row, n in c.totals)]
        return max(ends, default=0)

    def _chain(self, pieces: Sequence[int]) -> float:
        """Of pieces that are all done. Each is listed after those that it waits for."""
        site, ends = self.site, dict[int, int]()
        if not site.unworkable.isdisjoint(pieces):
            return math.inf
        for piece in pieces:
            earlier = (end for other, end in ends.items() if other in site.work.before[piece])
            ends[piece] = site.finish(piece, max([site.heads[piece], *earlier]))
        return max(end + site.tails[piece] for piece, end in ends.items())
