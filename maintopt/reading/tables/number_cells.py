"""A column's cells as numbers in the scenario's own units."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from maintopt.common.errors import Findings, Place, some_of
from maintopt.common.names import folded
from maintopt.reading.cell_values import FRACTION
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.conventions import Conventions
from maintopt.reading.tables.numbers import (
    CellError,
    DecimalMark,
    parse_quantity,
    plain_numbers,
    scaled,
)
from maintopt.reading.tables.units import is_plain_money, same_unit

# What is typed where a number must be given and nobody knows it.
_STAND_INS = (-99999, -9999, -999, 99999, 999999, 9999999, 99999999)
_INTERVALS = {
    "daily": "1 day",
    "weekly": "1 week",
    "fortnightly": "2 weeks",
    "monthly": "1 month",
    "quarterly": "3 months",
    **dict.fromkeys(("sixmonthly", "halfyearly", "semiannual", "semiannually"), "6 months"),
    **dict.fromkeys(("yearly", "annual", "annually"), "1 year"),
}


class Fraction(float):
    """A level that was shown as a percentage, such as 0.8 for 80%."""


class Points(float):
    """A level in percentage points, such as 80 under Wear (%)."""


class NumberReader:
    """`unit` is the heading's, as written. A cell's own unit comes before it."""

    def __init__(
        self,
        column: Column,
        unit: str,
        mark: DecimalMark | None,
        conventions: Conventions,
        heading: Place,
    ) -> None:
        self._column, self._mark = column, mark
        self._conventions, self._heading = conventions, heading
        # For each unit met, its factor and the unit that this leads to.
        self._met: dict[str, tuple[float, str]] = {}
        self._heading_unit = unit
        self._usual_factor = self._factor(unit) if unit else 1.0

    def __call__(self, cell: object) -> float | str:
        column = self._column
        if column.keywords and folded(str(cell)) in column.keywords:
            return folded(str(cell))
        if column.name == "test_interval" and isinstance(cell, str):
            cell = _as_interval(cell)
        value, unit = parse_quantity(cell, self._mark)
        value = scaled(value, self._cell_factor(unit))
        if not column.range.low <= value <= column.range.high:
            wording = "within ±1e100" if abs(value) > 1e100 else column.range.wording
            remedy = f"It must be {wording}."
            if column.measure == "share" and 1 < value <= 100 and not (unit or self._heading_unit):
                remedy += f" If it is a percentage, write {value:g}% or {value / 100:g}."
            raise CellError(f"{column.name} is {value:g}.", remedy)
        if unit and column.measure == "level" and (unit == FRACTION or same_unit(unit, "%")):
            return Fraction(value)
        if column.name == "drift" and (unit or self._heading_unit).startswith("%"):
            return Points(value) if (unit or self._heading_unit) != "%" else Fraction(value)
        return value

    def all_at_once(self, cells: Sequence[object]) -> list[Any] | None:
        """The quick way, for a column of bare numbers that are all in range."""
        values = plain_numbers(cells, self._mark) if self._usual_factor == 1 else None
        numbers, allowed = np.array(values or [], dtype=float), self._column.range
        return None if ((numbers < allowed.low) | (numbers > allowed.high)).any() else values

    @property
    def unit(self) -> str | None:
        written = [unit for unit in self._met if unit != FRACTION]
        return some_of(written) or self._conventions.unit_of(self._column.measure)

    @property
    def conversion(self) -> str | None:
        spellings: dict[tuple[float, str], str] = {}
        for unit, change in self._met.items():
            spellings.setdefault(change, unit)
        changes = [f"from {u} to {to} (× {f:,.6g})" for (f, to), u in spellings.items() if f != 1]
        return some_of(changes) or None

    def note_conversions(self, findings: Findings, bare_times: Sequence[str]) -> None:
        """`bare_times` has the headings of the table's times that give no unit."""
        measure = self._column.measure
        # That 5% is 0.05 is no news, unless it is a threshold, which sets the scale of a model.
        if {*self._met} <= {"%", FRACTION} and measure != "level" and not self._heading_unit:
            return
        assumed = measure in ("time", "rate") and not self._conventions.time_unit_is_given
        if self._column.name == "test_interval":
            if not assumed:
                return
            # An interval is set against the mission's length, whatever else the table holds.
            bare_times = ["mission.duration"]
        remedy = f"If h is not the unit of {some_of(bare_times)}, set time_unit." * bool(bare_times)
        findings.warn(self._heading, f"It is converted {self.conversion}.", remedy * assumed)

    def _cell_factor(self, unit: str) -> float:
        if not unit:
            return self._usual_factor
        if is_plain_money(unit):
            self._met[unit] = 1.0, unit
            self._conventions.note_currency(unit, self._heading)
            # Under the heading $000, a cell of $14 is still in thousands.
            return self._usual_factor
        if self._column.measure == "level" and same_unit(unit, "%"):
            # What becomes of a measured level is said once its threshold is known.
            self._met[unit] = (
                (1.0, unit) if self._column.name == "level" else (0.01, "a fraction of 1")
            )
            return 0.01
        return self._factor(unit)

    def _factor(self, unit: str) -> float:
        if unit not in self._met:
            self._met[unit] = self._conventions.conversion(self._column.measure, unit)
            self._conventions.note_currency(unit, self._heading)
        return self._met[unit][0]


def _as_interval(text: str) -> str:
    """From monthly or 6-monthly to a time. Biweekly and its like have two meanings."""
    if every := re.fullmatch(r"\s*(\d+)[ -]?(week|month|year)ly\s*", text, re.I):
        return f"{every[1]} {every[2]}s"
    if re.match(r"bi(week|month|annual|year)", folded(text)):
        raise CellError(f"{text[:40]!r} has two meanings.", "Write a time, such as 6 months.")
    return _INTERVALS.get(folded(text), text)


def stand_ins(values: Sequence[Any]) -> list[int]:
    """The rows that hold a row of nines, beyond all that the column has otherwise."""
    numbers = np.array(values, dtype=float)
    nines = np.isin(numbers, _STAND_INS)
    largest = np.abs(numbers[~nines & ~np.isnan(numbers)]).max(initial=0)
    return np.flatnonzero(nines & (np.abs(numbers) > largest)).tolist()
