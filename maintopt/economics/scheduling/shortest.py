"""The search for one plan's shortest schedule: lists first, and then CP-SAT."""

import heapq
import math
import random
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import islice, product

from maintopt.economics.crews import Schedule
from maintopt.economics.scheduling.listing import (
    by_start,
    first_lists,
    from_list,
    justified,
    shaken,
)
from maintopt.economics.scheduling.loads import loads_of
from maintopt.economics.scheduling.network import Network, Starts
from maintopt.economics.scheduling.site import Site, site_of
from maintopt.economics.work import Work
from maintopt.scenario.settings import Limits
from maintopt.solving.clock import Clock

# Pieces placed in lists for each unit of CP-SAT's effort.
_PLACED_AN_EFFORT = 20_000
_EFFORT = 2.0


class Timing:
    """What is known of the shortest schedule of some jobs: from `bound` to `end`, in ticks.

    Where the work can never be done, both are infinite.
    """

    def __init__(self, site: Site, jobs: Iterable[int], deadline: float | None = None) -> None:
        """Schedules that end after `deadline`, or else the window, are not worth shortening."""
        self.site, self.jobs = site, sorted(jobs)
        self.deadline = site.deadline if deadline is None else deadline
        self.tasks = site.work.tasks_of(self.jobs)
        self.network = Network(site, [*self.jobs, *self.tasks])
        self.starts: Starts = {}
        self.end = math.inf
        self._is_possible = site.unworkable.isdisjoint(self.network.pieces)
        self._proven = 0
        self._chance = random.Random(0)

    @staticmethod
    def of(site: Site, jobs: Sequence[int], known: Schedule) -> "Timing":
        """From a schedule of the same jobs, under limits that are no looser."""
        timing = Timing(site, jobs)
        timing.follow(known.starts(jobs))
        return timing

    @property
    def bound(self) -> float:
        if not self._is_possible:
            return math.inf
        step = self.network.step
        return min(self.end, -(-max(self._floor, self._proven) // step) * step)

    @property
    def is_settled(self) -> bool:
        """Whether its shortest schedule is known, or that none meets the deadline."""
        return self.end <= self.bound or self.bound > self.deadline

    def follow(self, starts: Mapping[int, float]) -> None:
        """Tries the order of another schedule, which may be of other jobs or limits."""
        if self._is_possible:
            self._keep(from_list(self.network, by_start(self.network, starts)))

    def shorten(self, enough: float, effort: float, clock: Clock) -> None:
        """Goes on until the schedule ends by `enough`, or is settled, or the effort is spent."""

        def is_done() -> bool:
            return self.end < math.inf and (self.end <= enough or self.is_settled)

        if not self._is_possible:
            return
        if self.starts and not is_done():
            self._keep(justified(self.network, self.starts))
        # A hasty look at a schedule that follows another seldom gains from starting afresh.
        orders = islice(first_lists(self.network), 1 if self.starts and not effort else None)
        for order, longest in product(orders, [self.site.thrifty, {}][not self.site.thrifty :]):
            if is_done() or (effort and self.starts and clock.out_of_time):
                return
            self._keep(starts := from_list(self.network, order, longest))
            if not is_done() and not (effort and clock.out_of_time):
                self._keep(justified(self.network, starts, longest))
        count = len(self.network.pieces)
        walks = min(int(effort * _PLACED_AN_EFFORT) // (count + 1), count**2 // 4)
        for starts in islice(
            shaken(self.network, self.starts, self._chance), 0 if is_done() else walks
        ):
            self._keep(starts)
            if is_done() or clock.out_of_time:
                return
        if effort and not is_done() and not clock.out_of_time:
            self._solve(enough, effort, clock)

    def schedule(self) -> Schedule:
        site, pieces = self.site, [*self.jobs, *self.tasks] if self.end < math.inf else []
        # With nothing held back for a better shift, every wait has a cause that can be named.
        earliest = self.starts
        if pieces and site.thrifty:
            self._keep(earliest := from_list(self.network, by_start(self.network, earliest)))
        starts = [earliest[piece] for piece in pieces]
        ends = [site.finish(*placed) for placed in zip(pieces, starts, strict=True)]
        return Schedule(
            crew=_crews(starts[: len(self.jobs)], ends),
            start=tuple(map(site.in_time_unit, starts)),
            end=tuple(map(site.in_time_unit, ends)),
            bound=site.in_time_unit(self.bound),
            tasks=tuple(self.tasks),
        )

    def _solve(self, enough: float, effort: float, clock: Clock) -> None:
        try:
            from maintopt.economics.scheduling.solver import solve_schedule
        except ImportError:
            # OR-Tools cannot be loaded after highspy. The schedule stands, but unproven.
            return
        latest = int(min(self.end, self.deadline))
        span = int(self.bound), latest
        starts, bound = solve_schedule(
            self.network, self.starts, span, enough >= latest, effort, clock
        )
        if starts:
            self.follow(starts)
        self._proven = max(self._proven, bound)

    def _keep(self, starts: Starts) -> None:
        if (end := self.network.end(starts)) < self.end:
            self.starts, self.end = starts, end

    @cached_property
    def _floor(self) -> int:
        by_loads = (end for end, _ in loads_of(self.site).floors(self.network.pieces))
        return max([self.network.end(self.network.earliest), *by_loads])


def schedule_work(
    work: Work,
    limits: Limits,
    jobs: Iterable[int],
    seconds: float,
    shortest: bool = True,
    like: Mapping[str, float] | None = None,
) -> Schedule:
    """Unless it is to be the `shortest`, any schedule within the window will do.

    `like` has the starts of another schedule by id, whose order is tried first.
    """
    timing = Timing(site_of(work, limits), jobs, math.inf if shortest else None)
    if like:
        timing.follow({p: like[work.ids[p]] for p in timing.network.pieces if work.ids[p] in like})
    timing.shorten(0 if shortest else timing.deadline, _EFFORT * bool(seconds), Clock(seconds))
    return timing.schedule()


def _crews(starts: list[int], ends: list[int]) -> tuple[int, ...]:
    """Gives each job the first crew that is free. One that takes no time needs none of its own."""
    crews, busy, free = [0] * len(starts), list[tuple[int, int]](), list[int]()
    for job in sorted(
        (j for j, start in enumerate(starts) if start < ends[j]), key=starts.__getitem__
    ):
        while busy and busy[0][0] <= starts[job]:
            heapq.heappush(free, heapq.heappop(busy)[1])
        crews[job] = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (ends[job], crews[job]))
    return tuple(crews)
