"""Dates in their usual spellings, as days; and days in the scenario's unit of time."""

import datetime
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from maintopt.common.errors import Findings, Place
from maintopt.reading.files.grid import DAY_ZERO_1900
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.units import days_per_unit

DateOrder = Literal["dmy", "mdy"]

_MONTHS = "january february march april may june july august september october november december"
_ZONE = (
    r"(?:Z|[A-Z]{2,4}[TCZ]|[A-Z]+/[A-Z_/]+)?\s*(?:[+-]\d\d?(?::?\d\d)?)?"
    r"(?:\s*(?:[A-Z]{2,4}T|[(\[].*[)\]]))?"
)
_CLOCK = re.compile(
    rf"(?:[T ,]+|(?<=-\d\d-\d\d)-)(\d{{1,2}})[:.](\d\d)"
    rf"(?:[:.](\d\d(?:[.,]\d+)?))?\s*([ap]m)?\s*{_ZONE}$",
    re.I,
)
_WHOLE_HOUR = re.compile(r"[ T](\d\d?) ?([ap]m)$", re.I)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ][\d:.]+Z?)?")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+", re.I)
_YEAR_FIRST = re.compile(r"(?P<year>(19|20)\d\d)([-/](?P<month>\d\d?))?")
_MONTH_FIRST = re.compile(r"(?P<month>\d\d?|[a-z]+)[-/. ]+(?P<year>(19|20)\d\d)")
# 1927 to 2119. Smaller numbers are more likely years or ages than Excel's day counts.
_EXCEL_DAYS = (10_000, 80_000)
# What databases and spreadsheets write where nobody gave a date.
PLACEHOLDER_DAYS = {
    datetime.date.fromisoformat(day).toordinal(): day
    for day in (
        *("0001-01-01", "1753-01-01", "1800-01-01", "1899-12-30", "1899-12-31", "1900-01-01"),
        *("1901-01-01", "1904-01-01", "1969-12-31", "1970-01-01", "9999-12-31"),
    )
}


def parse_date(
    cell: object, order: DateOrder | None, day_zero: datetime.date = DAY_ZERO_1900
) -> float:
    """The day's ordinal, with the time of day as a fraction. `order` settles 03/04/2026.

    A time is taken as its own clock shows it, whatever its zone.
    """
    if isinstance(cell, datetime.time | datetime.timedelta):
        return day_zero.toordinal()  # a spreadsheet's day 0, which it takes for a time of day
    if isinstance(cell, datetime.datetime):
        return cell.toordinal() + (cell.hour + cell.minute / 60 + cell.second / 3600) / 24
    if isinstance(cell, datetime.date):
        return cell.toordinal()
    text = str(cell).strip()
    if _ISO.fullmatch(text):
        with suppress(ValueError):
            return parse_date(datetime.datetime.fromisoformat(text), order)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        serial = float(text.replace(",", "."))
        if _EXCEL_DAYS[0] <= serial <= _EXCEL_DAYS[1]:
            return day_zero.toordinal() + serial
    try:
        return _calendar_day(_fields(text), text, order).toordinal() + _time_of_day(text)
    except (ValueError, OverflowError):
        raise CellError(f"{text[:40]!r} is not a date.", "Write it as 2027-03-01.") from None


def parse_moment(
    cell: object, order: DateOrder | None, day_zero: datetime.date = DAY_ZERO_1900
) -> datetime.datetime:
    """A date with its time of day, to the second."""
    remedy = "Write the date and the time, as in 2027-06-14 06:00."
    if isinstance(cell, datetime.time | datetime.timedelta):
        raise CellError("It has a time, but no date.", remedy)
    if isinstance(cell, str):
        cell = _WHOLE_HOUR.sub(r" \1:00\2", cell.replace(" at ", " ").strip())
    try:
        seconds = round((parse_date(cell, order, day_zero) - 1) * 86_400)
    except CellError as error:
        message, own = error.args
        raise CellError(message, own if "date_order" in own else remedy) from None
    if not 1900 * 365 < seconds / 86_400 < 3000 * 365:
        raise CellError(f"{str(cell)[:40]!r} is too far from today.", remedy)
    return datetime.datetime.min + datetime.timedelta(seconds=seconds)


def start_of_period(cell: object) -> datetime.date | None:
    """The first day of a bare year or month, such as 2024, 2024-06 or June 2024."""
    text = str(cell).strip().lower().removesuffix(".0")
    parts = _YEAR_FIRST.fullmatch(text) or _MONTH_FIRST.fullmatch(text)
    with suppress(ValueError):
        if parts:
            return datetime.date(int(parts["year"]), _month_number(parts["month"] or "1"), 1)
    return None


def date_orders(cells: Iterable[str]) -> set[DateOrder]:
    """The orders of day and month that these cells prove to be in use."""
    orders: set[DateOrder] = set()
    for fields in (_fields(cell.strip()) for cell in cells if not _ISO.fullmatch(cell)):
        if len(fields) == 3 and all(f.isdigit() and len(f) <= 2 for f in fields[:2]):
            if int(fields[0]) > 12:
                orders.add("dmy")
            if int(fields[1]) > 12:
                orders.add("mdy")
    return orders


def _fields(text: str) -> list[str]:
    clock = _clock_in(text)
    day = _WEEKDAY.sub("", text[: clock.start()] if clock else text).strip()
    day = re.sub(r"(?<=^\d{4}-\d\d-\d\d)\s*(Z|UTC|GMT|[+-]\d\d:\d\d)$", "", day)
    if re.fullmatch(r"\d{8}", day):
        return [day[:4], day[4:6], day[6:]]
    return re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", day.lower()))


def _clock_in(text: str) -> re.Match[str] | None:
    """The time that follows a date. In "Mon 15.03.20" there is none."""
    clock = _CLOCK.search(text)
    return clock if clock and re.search(r"\d", text[: clock.start()]) else None


def _calendar_day(fields: list[str], text: str, order: DateOrder | None) -> datetime.date:
    first, second, last = fields
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, last
    elif first.isalpha():
        month, day, year = fields
    elif second.isalpha() or int(first) > 12 or int(first) == int(second):
        day, month, year = fields
    elif int(second) > 12 or order == "mdy":
        month, day, year = fields
    elif order == "dmy" or re.match(r"\d+\.", text):
        day, month, year = fields
    else:
        remedy = 'Set files.date_order to "dmy" or "mdy".'
        raise CellError(f"{text!r} could have the day or the month first.", remedy)
    if len(year) not in (2, 4):
        raise ValueError(text)
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    return datetime.date(century + int(year), _month_number(month), int(day))


def _month_number(month: str) -> int:
    for number, name in enumerate(_MONTHS.split(), start=1):
        if len(month) >= 3 and name.startswith(month):
            return number
    return int(month)


def _time_of_day(text: str) -> float:
    clock = _clock_in(text)
    if not clock:
        return 0.0
    hours, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in clock.groups()[:3]
    )
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4].lower() == "pm")
    if hours > 24 or minutes >= 60:
        raise ValueError(text)
    return (hours + minutes / 60 + seconds / 3600) / 24


@dataclass(frozen=True)
class Calendar:
    """Turns dates into times, and reports what is missing only if a table holds a date."""

    today: datetime.date | None
    time_unit: str
    file: str | None
    findings: Findings

    def time_since(self, day: float) -> float:
        return (self.day() - day) / self.unit_days()

    def day(self) -> float:
        """The day of the decision."""
        if self.today is None:
            place = Place(self.file, column="mission.date")
            remedy = "Add the date of the decision, such as date = 2027-03-01."
            self.findings.error(place, "A table holds dates, but the mission has none.", remedy)
            return math.nan
        return self.today.toordinal()

    def unit_days(self) -> float:
        days = days_per_unit(self.time_unit)
        if days is None:
            self.findings.error(
                Place(self.file, column="time_unit"),
                f"A table holds dates, which cannot be turned into {self.time_unit!r}.",
                "Give ages instead, or use h, day, week, month or year.",
            )
        return days or math.nan
