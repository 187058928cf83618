"""The hours of each day in which a resource works."""

import datetime
import json
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from maintopt.common.names import folded
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.numbers import CellError

Shift = tuple[float, float]

_HOW = "Write the hours at which each starts and ends, such as [[7, 19]] or 07:00-19:00."
_ALWAYS = ("24", "24h", "24hr", "24hrs", "24hours", "247", "24x7", "always", "allday")
_BETWEEN_SHIFTS = re.compile(r"[,;&+/|\n]|\band\b")
_FROM_TO = re.compile(r"[-\u2010-\u2015\u2212]+|to|until")
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:h.]?(?P<minute>[0-5]\d)(?::00)?|(?P<fraction>\.\d))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?|h|hrs)?"
)


def parse_shifts(cell: Any) -> tuple[Shift, ...]:
    """With none, the resource is always there."""
    if isinstance(cell, datetime.date):
        message = "The shift has been turned into a date."
        raise CellError(message, "Write it as text, such as 07:00-19:00.")
    if isinstance(cell, str) and cell.strip().startswith("["):
        with suppress(ValueError, RecursionError):
            cell = json.loads(cell)
    if not isinstance(cell, list | tuple):
        if is_empty(cell) or folded(str(cell)) in _ALWAYS:
            return ()
        cell = [part for part in _BETWEEN_SHIFTS.split(str(cell).lower()) if part.strip()]
    if len(cell) == 2 and not any(len(_ends(item)) > 1 for item in cell):
        cell = [cell]
    return tuple(sorted({_shift(item) for item in cell}))


def may_mean_minutes(hour: float) -> bool:
    """Whether it is a rounder time if its decimals are read as minutes, as 7.30 is."""
    decimals = round(hour % 1 * 100, 6)
    return decimals in range(5, 60, 5) and decimals * 60 % 500 != 0


def ever_together(calendars: Iterable[Sequence[Shift]]) -> bool:
    """Whether there is a time of day at which all are on shift."""
    common = [(0.0, 24.0)]
    for shifts in filter(None, calendars):
        spans = [s for a, b in shifts for s in ([(a, b)] if a < b else [(a, 24.0), (0.0, b)])]
        met = {(max(a, c), min(b, d)) for a, b in common for c, d in spans}
        common = [(start, end) for start, end in met if start < end]
    return bool(common)


def in_words(shifts: Sequence[Shift]) -> str:
    def clock(hour: float) -> str:
        return "{:02}:{:02}".format(*divmod(round(hour * 60), 60))

    return ", ".join(f"{clock(start)}-{clock(end)}" for start, end in shifts)


def _ends(shift: object) -> Sequence[object]:
    if isinstance(shift, str):
        return _FROM_TO.split(shift.lower())
    return shift if isinstance(shift, list | tuple) else [shift]


def _shift(given: object) -> Shift:
    if len(ends := _ends(given)) != 2:
        raise CellError(f"{str(given).strip()[:40]!r} is not a shift.", _HOW)
    start, end = map(_hour, ends)
    if (start, end) != (0, 24) and start % 24 == end % 24:
        remedy = "Use the 24-hour clock, or give no shifts for work around the clock."
        raise CellError("A shift ends at the hour at which it starts.", remedy)
    return start % 24, end or 24.0


def _hour(given: object) -> float:
    hour = -1.0
    if isinstance(given, datetime.time):
        hour = given.hour + given.minute / 60
    elif isinstance(given, int | float) and not isinstance(given, bool):
        hour = given
    elif clock := _CLOCK.fullmatch(str(given).strip().lower()):
        hour = int(clock["hour"]) + int(clock["minute"] or 0) / 60 + float(clock["fraction"] or 0)
        if clock["half"] and hour < 13:
            hour = hour % 12 + 12 * (clock["half"] == "p")
    if not 0 <= hour <= 24:
        raise CellError(f"{str(given).strip()[:40]!r} is not an hour from 0 to 24.", _HOW)
    return float(hour)
