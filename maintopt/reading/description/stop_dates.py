"""When each later stop starts: as given, or as the windows and missions before it lead to."""

from datetime import datetime, timedelta

from maintopt.common.errors import Findings, Place
from maintopt.scenario.settings import Limits

# The time between two starts is much longer than their missions and windows from this ratio on.
_MUCH_LONGER = 1.5


class StopDates:
    """It is asked for the stops in their order."""

    def __init__(self, first: Limits, hours_per_unit: float | None, findings: Findings) -> None:
        self._first, self._hours, self._findings = first.start, hours_per_unit, findings
        # The last start that was given, and the missions and the windows since.
        self._dated, self._running, self._stopped = first.start, 0.0, 0.0

    def next(
        self,
        place: Place,
        given: datetime | None,
        has_clock_time: bool,
        before: Limits,
        mission: float,
    ) -> datetime | None:
        """`before` and `mission` are those of the stop before."""
        self._running += mission
        self._stopped += before.window or 0
        if not given:
            return self._following(place, before, mission)
        start = given if has_clock_time else self._at_the_usual_time(place, given)
        if self._hours is None:
            message = "The time unit is not a time, so a stop cannot have a start."
            self._findings.error(place, message, "Remove it, or correct time_unit.")
            return start
        self._check_interval(place, start, self._hours / 24)
        if before.start and start <= before.start:
            message = (
                f"It starts on {start:%Y-%m-%d}, and the stop before on {before.start:%Y-%m-%d}."
            )
            self._findings.error(place, message, "List the stops in the order of time.")
        self._dated, self._running, self._stopped = start, 0.0, 0.0
        return start

    def _following(self, place: Place, before: Limits, mission: float) -> datetime | None:
        if not (self._first and before.start and self._hours):
            return None
        try:
            day = before.start + timedelta(hours=((before.window or 0) + mission) * self._hours)
        except OverflowError:
            message = "The stop would start after the year 9999."
            self._findings.error(place, message, "Check the unit of the durations.")
            return None
        return datetime.combine(day.date(), self._first.time())

    def _at_the_usual_time(self, place: Place, day: datetime) -> datetime:
        if not self._first or self._first.time() == day.time():
            return day
        message = f"The start has no time of day, and takes the first stop's: {self._first:%H:%M}."
        self._findings.warn(place, message, f'For another, write it as in "{day:%Y-%m-%d} 00:00".')
        return datetime.combine(day.date(), self._first.time())

    def _check_interval(self, place: Place, start: datetime, days_per_unit: float) -> None:
        if not self._dated or start <= self._dated:
            return
        days = (start - self._dated) / timedelta(days=1)
        running, stopped = self._running * days_per_unit, self._stopped * days_per_unit
        message = (
            f"It starts {days:,.4g} days after the stop on {self._dated:%Y-%m-%d}, and the plant "
            f"is to run for {running:,.4g} days in between."
        )
        # A calendar's months and years are not all of one length.
        if days < running - max(running / 100, min(3, running / 10)):
            remedy = "Move the start, or shorten the duration of the mission before it."
            self._findings.error(place, message, remedy)
        elif days > _MUCH_LONGER * (running + stopped) + 1:
            remedy = (
                "Components age only in the missions. Unless the plant stands idle for the rest, "
                "lengthen the duration of the mission before it."
            )
            self._findings.warn(place, message, remedy)
