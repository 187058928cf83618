"""The work under one set of limits, counted in whole ticks so that every comparison is exact."""

import datetime
import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, lru_cache

from maintopt.economics.pricing import allowance
from maintopt.economics.shifts import SECONDS_A_DAY, Calendar, exactly, in_seconds
from maintopt.economics.work import Work
from maintopt.scenario.settings import Limits, Resource


class Site:
    """Resources are numbered in the order of the limits. Any `crews` are one more, after them."""

    def __init__(self, work: Work, limits: Limits) -> None:
        self.work, self.limits = work, limits
        self.names = [*limits.resources, *["crews"] * bool(limits.crews)]
        self.counts = [resource.count for resource in limits.resources.values()]
        self.counts += [limits.crews] if limits.crews else []
        by_seconds = [in_seconds(r.shifts, limits.start) for r in limits.resources.values()]
        seconds = math.gcd(
            SECONDS_A_DAY, *(t for c in by_seconds for span in c.spans for t in span)
        )
        step = Fraction(0)
        if not all(calendar.never_stops for calendar in by_seconds):
            assert work.hours_per_unit
            step = Fraction(seconds, 3600) / exactly(work.hours_per_unit)
        exact = {duration: exactly(duration) for duration in set(work.durations)}
        self.tick = _common_step([step, *exact.values()])
        self.lengths = [int(exact[duration] / self.tick) for duration in work.durations]
        # Every shift begins and ends on a multiple of this many ticks. With no shifts it is 0.
        self.shift_step = int(step / self.tick)

        def ticks(time: int) -> int:
            return time // seconds * (self.shift_step or 1)

        day = ticks(SECONDS_A_DAY)
        self.always_open = Calendar(day, ((0, day),))
        self.shifts = [
            Calendar(day, tuple((ticks(begin), ticks(end)) for begin, end in c.spans))
            for c in by_seconds
        ] + [self.always_open] * bool(limits.crews)
        # Per piece, how many it holds of each resource. Work that takes no time holds nothing.
        self.holds = [
            self._held(piece) if length else {} for piece, length in enumerate(self.lengths)
        ]
        calendars = {kinds: self._shared(kinds) for kinds in set(map(tuple, self.holds))}
        self.calendars = [calendars[tuple(held)] for held in self.holds]
        window = allowance(limits.window)
        self.deadline = window if window == math.inf else math.floor(Fraction(window) / self.tick)

    def in_time_unit(self, ticks: float) -> float:
        return ticks if ticks == math.inf else float(ticks * self.tick)

    def in_ticks(self, time: float) -> int:
        return round(Fraction(time) / self.tick)

    @cached_property
    def unworkable(self) -> frozenset[int]:
        """The pieces that need more than there is, or resources that are never there together."""
        return frozenset(
            piece
            for piece, held in enumerate(self.holds)
            if not self.calendars[piece].spans or any(n > self.counts[r] for r, n in held.items())
        )

    @cached_property
    def least_elapsed(self) -> list[int]:
        """Per piece, the least time from its start to its end, pauses included."""
        return [
            length if piece in self.unworkable or not length else _least_elapsed(calendar, length)
            for piece, (calendar, length) in enumerate(
                zip(self.calendars, self.lengths, strict=True)
            )
        ]

    @cached_property
    def thrifty(self) -> dict[int, int]:
        """Per piece that idles a resource when it pauses, the most it takes with no long wait."""
        return {
            piece: self.least_elapsed[piece] + self.always_open.day // 12
            for piece, held in enumerate(self.holds)
            if any(self.shifts[resource] != self.calendars[piece] for resource in held)
        }

    @cached_property
    def heads(self) -> list[int]:
        """Per piece, a time before which it cannot start in any plan."""
        heads = [0] * len(self.lengths)
        for piece in (p for p in self.work.in_order if p not in self.unworkable):
            earlier = self._sure_of(piece, self.work.before[piece])
            ready = max((self.finish(other, heads[other]) for other in earlier), default=0)
            heads[piece] = self.calendars[piece].resumes(ready)
        return heads

    @cached_property
    def tails(self) -> list[int]:
        """Per piece, a time for which the break must go on after its end, in any plan."""
        tails = [0] * len(self.lengths)
        for piece in reversed(self.work.in_order):
            later = self._sure_of(piece, self.work.after[piece])
            tails[piece] = max((self.least_elapsed[p] + tails[p] for p in later), default=0)
        return tails

    def finish(self, piece: int, start: int) -> int:
        return self.calendars[piece].finish(start, self.lengths[piece])

    def can_do(self, job: int) -> bool:
        """Whether it, and every task that it brings in, can get what it needs."""
        return self.unworkable.isdisjoint([job, *self.work.brings[job]])

    def treats_alike(self, other: "Site", pieces: Iterable[int]) -> bool:
        """Whether these pieces of the same work can be scheduled in just the same ways on both."""

        def terms(site: Site, piece: int) -> tuple[object, ...]:
            held = {site.names[r]: (n, site.counts[r]) for r, n in site.holds[piece].items()}
            return site.tick, held, site.calendars[piece], site.heads[piece], site.tails[piece]

        return all(terms(self, piece) == terms(other, piece) for piece in pieces)

    def _sure_of(self, piece: int, others: set[int]) -> set[int]:
        """Those that are done whenever the piece is."""
        return (others & self.work.always | others & self.work.brings[piece]) - self.unworkable

    def _held(self, piece: int) -> dict[int, int]:
        held = {self.names.index(name): count for name, count in self.work.needs[piece] if count}
        if self.limits.crews and piece < self.work.first_task:
            held[len(self.names) - 1] = 1
        return held

    def _shared(self, resources: Iterable[int]) -> Calendar:
        calendar = self.always_open
        for resource in resources:
            calendar &= self.shifts[resource]
        return calendar


def site_of(work: Work, limits: Limits) -> Site:
    """The same for any limits that differ only in the budget or the spares."""
    return _site(work, limits.window, limits.crews, limits.start, *limits.resources.items())


@lru_cache(maxsize=32)
def _site(
    work: Work,
    window: float | None,
    crews: int | None,
    start: datetime.datetime | None,
    *resources: tuple[str, Resource],
) -> Site:
    terms = {"window": window, "crews": crews, "start": start, "resources": dict(resources)}
    return Site(work, Limits().model_copy(update=terms))


@lru_cache(maxsize=4096)
def _least_elapsed(calendar: Calendar, length: int) -> int:
    return length if calendar.never_stops else min(calendar.elapsed_by_start(length))


def _common_step(amounts: list[Fraction]) -> Fraction:
    numerator = math.gcd(*(amount.numerator for amount in amounts)) or 1
    return Fraction(numerator, math.lcm(*(amount.denominator for amount in amounts)))
