"""Shifts as Microsoft Project's calendars, and the pieces that its XML is built from."""

import datetime
from collections.abc import Iterable
from functools import reduce
from operator import and_
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from maintopt.common.errors import refusal
from maintopt.economics.shifts import Calendar, in_seconds
from maintopt.reporting.formats import printable
from maintopt.selection.timetables import PlannedResource

# Project's own limits: on the spells of work in a day, and on a name or a text field.
_MOST_SPELLS, LONGEST_TEXT = 5, 255
ROUND_THE_CLOCK = 1


def add(parent: Element, tag: str, **children: Any) -> Element:
    return extend(SubElement(parent, tag), **children)


def extend(element: Element, **children: Any) -> Element:
    """The schema fixes the order of the children. One that is None is left out."""
    for tag, value in children.items():
        if value is not None:
            text = str(int(value) if isinstance(value, bool) else value)
            SubElement(element, tag).text = printable(text)
    return element


def together(resources: Iterable[PlannedResource], start: datetime.datetime | None) -> Calendar:
    """When all of them are on shift, in seconds from `start`, or from midnight."""
    return reduce(and_, (in_seconds(r.shifts, start) for r in resources), in_seconds((), start))


class Calendars:
    """Each pattern of hours gets one base calendar, when it is first asked for."""

    def __init__(self, project: Element) -> None:
        self._element, self._numbers = add(project, "Calendars"), dict[Calendar, int]()
        self.shared_by([])

    def shared_by(self, resources: list[PlannedResource]) -> int:
        calendar = together(resources, None)
        if calendar not in self._numbers:
            if len(calendar.spans) > _MOST_SPELLS:
                raise refusal(
                    f"The shifts of {' with '.join(r.name for r in resources)} make "
                    f"{len(calendar.spans)} spells a day, and Project allows {_MOST_SPELLS}.",
                    "Join some of the shifts, or write a .xlsx file.",
                )
            self._numbers[calendar] = self._add_base(calendar)
        return self._numbers[calendar]

    def add_own(self, name: str, base: int) -> int:
        """Project wants each resource to have a calendar of its own, derived from a base."""
        number = len(self._element) + 1
        add(
            self._element, "Calendar", UID=number, Name=name, IsBaseCalendar=0, BaseCalendarUID=base
        )
        return number

    def _add_base(self, calendar: Calendar) -> int:
        number, spells = len(self._element) + 1, [(_clock(a), _clock(b)) for a, b in calendar.spans]
        hours = " ".join(f"{begin[:5]}-{end[:5]}" for begin, end in spells)
        name = "Round the clock" if calendar.never_stops else f"Daily {hours}"
        base = add(
            self._element, "Calendar", UID=number, Name=name, IsBaseCalendar=1, BaseCalendarUID=-1
        )
        week = add(base, "WeekDays")
        for day in range(1, 8):
            times = add(add(week, "WeekDay", DayType=day, DayWorking=1), "WorkingTimes")
            for begin, end in spells:
                add(times, "WorkingTime", FromTime=begin, ToTime=end)
        return number


def _clock(seconds: int) -> str:
    """The end of the day is 00:00:00 too."""
    return f"{seconds // 3600 % 24:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
