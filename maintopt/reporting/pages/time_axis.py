"""The time line that the Gantt chart and the loads share: in dates, or in time into the break."""

import datetime
import math
from typing import NamedTuple

from maintopt.economics.shifts import on_shift
from maintopt.reporting.formats import amount
from maintopt.selection.plans import Plan

_MOST_DATES, _MOST_HOURS, _MOST_NUMBERS = 7, 17, 6
# Past this many days a shift is too thin to see.
MOST_DAYS_WITH_SHIFTS = 45

Stretch = tuple[float, float]


class Tick(NamedTuple):
    """`at` is in percent of the width. A narrow page leaves out what is `before` and `after`."""

    at: float
    label: str
    before: str = ""
    after: str = ""


class TimeAxis:
    def __init__(self, plan: Plan, window: float | None) -> None:
        """A window much longer than the work is not drawn to its end."""
        assert plan.duration
        self.span = max(window if window and window < 2 * plan.duration else 0, plan.duration)
        self._shifts = {resource.name: resource.shifts for resource in plan.resources}
        self._hours_per_unit = plan.hours_per_unit or 1.0
        self._hours = self.span * self._hours_per_unit
        self._start = None
        if plan.starts_at and plan.ends_at:
            self._start = datetime.datetime.fromisoformat(plan.starts_at)
        self.shows_shifts = self._hours <= 24 * MOST_DAYS_WITH_SHIFTS and any(self._shifts.values())
        self._open: dict[frozenset[str], list[Stretch]] = {}

    def at(self, time: float) -> float:
        return round(100 * time / self.span, 2)

    def on_shift(self, resources: frozenset[str]) -> list[Stretch]:
        """When all of them are there."""
        if not (self._start and self.shows_shifts):
            return [(0.0, self.span)]
        if resources not in self._open:
            shifts = [self._shifts.get(name, ()) for name in resources]
            self._open[resources] = on_shift(shifts, self._start, self._hours_per_unit, self.span)
        return self._open[resources]

    def off_shift(self, resources: frozenset[str]) -> list[Stretch]:
        """In percent of the width."""
        edges = [0.0, *(self.at(t) for stretch in self.on_shift(resources) for t in stretch), 100]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]

    def dates(self) -> list[Tick]:
        """The start of the break, and then midnights."""
        if not self._start:
            return []
        first, step = self._start.date(), math.ceil(self._hours / 24 / _MOST_DATES)
        step = 7 * math.ceil(step / 7) if step > 3 else step
        days = min(
            math.ceil((self._hours + self._clock) / 24), (datetime.date.max - first).days + 1
        )
        ticks = []
        for day in range(0, days, step):
            date, at = first + datetime.timedelta(day), max(24 * day - self._clock, 0)
            if self._hours > 24 * 365:
                words = f"{date:%b} ’{date:%y}", f"{date.day} ", ""
            else:
                words = f"{date.day} {date:%b}", f"{date:%a} ", ""
            ticks.append(Tick(round(100 * at / self._hours, 2), *words))
        return ticks

    def times(self) -> list[Tick]:
        """Hours of the clock, or with no dates the time into the break."""
        if not self._start:
            size = 10 ** math.floor(math.log10(self.span / _MOST_NUMBERS))
            gap = next(n * size for n in (1, 2, 5, 10) if self.span / (n * size) <= _MOST_NUMBERS)
            times = (n * gap for n in range(math.floor(self.span / gap + 1e-9) + 1))
            return [Tick(self.at(time), amount(time)) for time in times]
        steps = [step for step in (1, 2, 3, 6, 12) if self._hours / step <= _MOST_HOURS]
        hours = range(0, math.floor(self._hours + self._clock) + 1, steps[0]) if steps else ()
        return [
            Tick(round(100 * (hour - self._clock) / self._hours, 2), f"{hour % 24:02}", after=":00")
            for hour in hours
            if hour >= self._clock
        ]

    @property
    def _clock(self) -> float:
        """The hour of the day at which the break starts."""
        start = self._start or datetime.time()
        return start.hour + start.minute / 60 + start.second / 3600
