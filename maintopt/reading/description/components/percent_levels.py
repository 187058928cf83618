"""Brings levels in percent to the scale of their threshold, on which 80% may be 0.8 or 80."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.reading.tables.number_cells import Fraction, Points
from maintopt.reading.tables.numbers import scaled
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Record, Table
from maintopt.reading.tables.units import same_unit

_LIMITS = ("threshold", "initial")
# Nobody means 1,000% by a threshold of 10, or takes readings at ten times the threshold.
_FAR = 10


class PercentLevels:
    """For one table. `levels` is its level column, if that is to be taken a unit at a time."""

    def __init__(self, table: Table, doubts: Doubts, levels: Sequence[Any] = ()) -> None:
        self._table, self._doubts = table, doubts
        self._in_points = {name for name, unit in table.units.items() if same_unit(unit, "%")}
        has_fractions = Fraction in {*map(type, levels)}
        self._fractions = np.array([type(v) is Fraction for v in levels]) if has_fractions else None
        self._has_asked = False

    def marked(self, own: Record) -> Record:
        """A row of the table, with what its headings say is in percent."""
        return own | {n: Points(own[n]) for n in self._in_points if _is_a_bare_level(n, own)}

    def of_record(self, record: Record, name: str, row: int) -> Record:
        """A component's levels and drift, all on one scale."""
        shown = {
            k: v for k, v in record.items() if isinstance(v, Fraction | Points) and k != "speed_cv"
        }
        if not shown:
            return record
        fractions = [
            abs(v)
            for k, v in shown.items()
            if isinstance(v, Fraction) and k not in ("drift", "gauge_sd")
        ]
        whole = self._whole(record, max(fractions, default=None), name, row)
        if isinstance(record.get("level"), Fraction):
            self._note(whole, name, row)
        return record | {key: _rescaled(value, whole, record) for key, value in shown.items()}

    def of_readings(self, levels: Floats, rows: Ints, record: Record, name: str) -> Floats:
        """One unit's readings, on the scale of `record`."""
        if self._fractions is None and not self._in_points:
            return levels
        fractions = np.zeros(len(rows), bool) if self._fractions is None else self._fractions[rows]
        if "level" in self._in_points and _is_in_fractions(record):
            levels = np.where(fractions, levels, levels / 100)
        if fractions.any():
            row = int(rows[fractions][0])
            whole = self._whole(record, np.abs(levels[fractions]).max(), name, row)
            self._note(whole, name, row)
            if whole != 1:
                levels = np.where(fractions, np.round(levels * whole, 12), levels)
        return levels

    def _whole(self, record: Record, largest: float | None, name: str, row: int) -> int:
        """What 100% is on the record's scale. `largest` is of the fractions to be put on it."""
        limits = [record[key] for key in _LIMITS if key in record]
        if any(isinstance(limit, Points) for limit in limits):
            return 100
        top = max((abs(limit) for limit in limits if not isinstance(limit, Fraction)), default=0)
        if top >= _FAR:
            return 100
        if top > 1 and largest is not None and 100 * largest < _FAR * top and not self._has_asked:
            self._has_asked = True
            self._table.report(
                [row],
                "level" if "level" in self._table.cells else None,
                f"{name} has levels in percent, so its threshold or initial of {top:g} "
                f"could mean {top:g}% or {100 * top:g}%.",
                f'Write it as "{top:g}%" or "{100 * top:g}%", with any other parameters on the '
                "scale where 100% is 1. Or give the levels as plain numbers on its scale.",
            )
        return 1

    def _note(self, whole: int, name: str, row: int) -> None:
        self._doubts.add(
            self._table.place(row, "level"),
            name,
            f"levels in percent are read so that 80% is {0.8 * whole:g}.",
            "The threshold and the model's parameters must be on that scale.",
        )


def _is_a_bare_level(name: str, record: Record) -> bool:
    return name in (*_LIMITS, "level", "gauge_sd") and type(record.get(name)) is float


def _is_in_fractions(record: Record) -> bool:
    return any(isinstance(record.get(key), Fraction) for key in _LIMITS)


def _rescaled(value: float, whole: int, record: Record) -> float:
    if isinstance(value, Fraction):
        return value if whole == 1 else Points(scaled(value, whole))
    # Against a bare threshold, points stay as they are written.
    return Fraction(scaled(value, 0.01)) if whole == 1 and _is_in_fractions(record) else value
