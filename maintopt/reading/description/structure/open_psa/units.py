"""Open-PSA's units of time. The format names them, and leaves their conversion to the reader."""

import math
from collections.abc import Collection

from maintopt.reading.tables.units import days_per_unit

PLAIN_UNITS = ("bool", "int", "float", "demands")
TIME_UNITS = ("hours", "hours-1", "years", "years-1", "fit")
_YEARLY = frozenset({"years", "years-1"})
_FIT = 1e-9
_YEAR_HOURS, _CALENDAR_YEAR_HOURS = 8760.0, 8766.0
# What a file written for a tool that ignores units multiplies or divides them by.
_BY_HAND = {_FIT: {"fit"}, _YEAR_HOURS: _YEARLY, _CALENDAR_YEAR_HOURS: _YEARLY}


class TimeScale:
    """The unit that one expression is worked in, which its bare numbers are taken to be in too.

    That is years if it names no other unit, the scenario's if it names none, and otherwise hours.
    """

    def __init__(self, named: Collection[str], time_unit: str) -> None:
        days = days_per_unit(time_unit)
        # Twelve of the scenario's months must make one of the tree's years.
        self._year = _CALENDAR_YEAR_HOURS if days and days > 7 else _YEAR_HOURS
        self._hours = self._year if {*named} <= _YEARLY else 1.0
        # How many of this unit the scenario's is. None for km or cycles.
        self.per_time_unit = (days and 24 * days / self._hours) if named else 1.0

    def factor(self, unit: str) -> float:
        return {
            "hours": 1 / self._hours,
            "hours-1": self._hours,
            "years": self._year / self._hours,
            "years-1": self._hours / self._year,
            "fit": _FIT * self._hours,
        }[unit]


def converted_by(number: float) -> set[str]:
    """The units that multiplying or dividing by this number would turn into hours."""
    return {
        unit
        for factor, units in _BY_HAND.items()
        if any(math.isclose(number, form, rel_tol=1e-3) for form in (factor, 1 / factor))
        for unit in units
    }
