"""When work can advance: shifts that repeat every day, on the break's own time line."""

import datetime
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, count, pairwise, takewhile

# The hours of each day at which a resource comes and goes. With none, it is always there.
Shifts = Sequence[tuple[float, float]]

SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class Calendar:
    """Working time, in whole ticks from the start of the break. `spans` repeat every `day`."""

    day: int
    # In rising order, apart from each other, and within the first day.
    spans: tuple[tuple[int, int], ...]

    @staticmethod
    def of(day: int, spans: Iterable[tuple[int, int]]) -> "Calendar":
        """The spans may overlap, and begin on any day."""
        parts = []
        for begin, end in spans:
            begin, end = begin % day, begin % day + min(end - begin, day)
            parts += [(begin, min(end, day)), (0, end - day)]
        joined: list[tuple[int, int]] = []
        for begin, end in sorted(part for part in parts if part[0] < part[1]):
            if joined and begin <= joined[-1][1]:
                begin, end = joined[-1][0], max(end, joined.pop()[1])
            joined.append((begin, end))
        return Calendar(day, tuple(joined))

    def __and__(self, other: "Calendar") -> "Calendar":
        both = ((max(a, c), min(b, d)) for a, b in self.spans for c, d in other.spans)
        return Calendar.of(self.day, both)

    def mirrored(self, end: int) -> "Calendar":
        """With time running backward from `end`."""
        return Calendar.of(self.day, ((end - stop, end - begin) for begin, stop in self.spans))

    @cached_property
    def never_stops(self) -> bool:
        return self.spans == ((0, self.day),)

    def worked(self, until: int) -> int:
        """The working time from the start of the break."""
        days, rest = divmod(until, self.day)
        today = sum(min(end, rest) - begin for begin, end in self.spans if begin < rest)
        return days * self._before[-1] + today

    def resumes(self, time: int) -> int:
        """The first moment from `time` on at which work can advance."""
        if self.never_stops:
            return time
        days, rest = divmod(self.worked(time), self._before[-1])
        span = bisect_right(self._before, rest) - 1
        return days * self.day + self.spans[span][0] + rest - self._before[span]

    def next_shift(self, time: int) -> int:
        """The first moment after `time` at which a span begins."""
        days, rest = divmod(time, self.day)
        later = (begin for begin, _ in self.spans if begin > rest)
        return days * self.day + next(later, self.day + self.spans[0][0])

    def finish(self, start: int, length: int) -> int:
        if self.never_stops or not length:
            return start + length
        days, rest = divmod(self.worked(start) + length - 1, self._before[-1])
        span = bisect_left(self._before, rest + 1) - 1
        return days * self.day + self.spans[span][0] + rest + 1 - self._before[span]

    def between(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Each unbroken stretch of working time."""
        if self.never_stops:
            yield from [(start, end)] * (start < end)
            return
        days = takewhile(lambda day: day * self.day < end, count(start // self.day))
        held = None
        for begin, stop in (
            (d * self.day + a, d * self.day + b) for d in days for a, b in self.spans
        ):
            begin, stop = max(begin, start), min(stop, end)
            if begin < stop and held and held[1] == begin:
                held = held[0], stop
            elif begin < stop:
                yield from [held] if held else ()
                held = begin, stop
        yield from [held] if held else ()

    def elapsed_by_start(self, length: int) -> dict[int, list[tuple[int, int]]]:
        """Each time that such work can take with its pauses, and the first day's starts for it.

        The starts are ranges that include both ends.
        """
        last_starts = {
            (self._before[i] - length) % self._before[-1] for i in range(len(self.spans))
        }
        found: dict[int, list[tuple[int, int]]] = {}
        for (begin, end), before in zip(self.spans, self._before, strict=False):
            inner = (begin + last - before + 1 for last in last_starts)
            edges = sorted({begin, end, *(edge for edge in inner if begin < edge < end)})
            for first, beyond in pairwise(edges):
                found.setdefault(self.finish(first, length) - first, []).append((first, beyond - 1))
        return found

    @cached_property
    def _before(self) -> list[int]:
        """The working time before each span of a day, and then the whole day's."""
        return [0, *accumulate(end - begin for begin, end in self.spans)]


def in_seconds(shifts: Shifts, start: datetime.datetime | None) -> Calendar:
    """A resource's calendar, with a tick of one second. [19, 7] runs overnight."""
    offset = 3600 * start.hour + 60 * start.minute + start.second if start else 0
    spans = []
    for begin, end in shifts or [(0, 24)]:
        first, last = round(3600 * begin), round(3600 * end)
        spans.append((first - offset, last + SECONDS_A_DAY * (last <= first) - offset))
    return Calendar.of(SECONDS_A_DAY, spans)


def on_shift(
    needed: Iterable[Shifts], start: datetime.datetime, hours_per_unit: float, until: float
) -> list[tuple[float, float]]:
    """The stretches of the break in which all these resources are on shift, in the time unit."""
    calendar, unit = in_seconds((), start), 3600 * hours_per_unit
    for shifts in needed:
        calendar &= in_seconds(shifts, start)
    stretches = calendar.between(0, round(until * unit))
    return [(begin / unit, end / unit) for begin, end in stretches]


def clock_time(
    start: datetime.datetime | None, hours_per_unit: float | None, elapsed: float
) -> str | None:
    """In ISO 8601, to the second. None where the break has no place on the calendar."""
    if start is None or hours_per_unit is None:
        return None
    try:
        moment = start + datetime.timedelta(seconds=round(3600 * hours_per_unit * elapsed))
    except OverflowError:
        return None
    return moment.isoformat(timespec="seconds")


def exactly(amount: float) -> Fraction:
    """The amount as it was meant: 0.1 is a tenth, and 8 hours in days are a third."""
    written = Fraction(f"{amount:.15g}")
    simple = written.limit_denominator(1_000_000)
    return simple if abs(simple - written) <= 6e-15 * written else written
