"""Which mark parts the decimals in a column, where 14.000 could be 14 or 14,000."""

import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from maintopt.reading.tables.conventions import Measure
from maintopt.reading.tables.numbers import DecimalMark, decimal_marks, digits_of, has_two_readings

_ROWS_THAT_SHOW_THE_MARK = 20_000
# Amounts that are often in the thousands, and seldom have three decimals.
_OFTEN_LARGE = ("money", "money rate", "count", "time", "scale")


class Verdict(NamedTuple):
    """With no `mark`, the user is asked. `doubtful` is a cell that is read on weak evidence."""

    mark: DecimalMark | None
    doubtful: str | None = None


class DecimalMarks:
    def __init__(self, columns: Mapping[str, Sequence[object]], has_semicolons: bool) -> None:
        self._columns, self._has_semicolons = columns, has_semicolons

    def of(self, name: str, measure: Measure | None) -> Verdict:
        texts = self._texts(name)
        if not self._has_commas and not self._has_semicolons:
            # The usual case, and a quick one: a number such as 4.5 settles it.
            joined = _joined(self._columns[name])
            if not re.search(r"\.\d{3}(?!\d)", joined) or re.search(r"\.(\d\d?|\d{4,})\b", joined):
                return Verdict(".")
        if own := decimal_marks(texts):
            return Verdict(_only(own))
        unclear = sorted(filter(has_two_readings, texts))
        if self._shown_elsewhere or self._has_commas or self._has_semicolons or not unclear:
            mark = _only(self._shown_elsewhere) or (None if unclear or self._has_commas else ".")
            priced = [cell for cell in unclear if measure == "money" and str(mark) in cell]
            return Verdict(mark, next(iter(priced), None))
        if measure in _OFTEN_LARGE and (measure in ("money", "count") or _look_grouped(texts)):
            return Verdict(None)
        return Verdict(".", unclear[0] if measure in (*_OFTEN_LARGE, "level") else None)

    @cached_property
    def _has_commas(self) -> bool:
        text = "\n".join(map(_joined, self._columns.values()))
        return "," in text or re.search(r"\.\d+\.\d", text) is not None

    @cached_property
    def _shown_elsewhere(self) -> set[DecimalMark]:
        return decimal_marks({cell for name in self._columns for cell in self._texts(name)})

    def _texts(self, name: str) -> set[str]:
        return {c for c in self._columns[name][:_ROWS_THAT_SHOW_THE_MARK] if isinstance(c, str)}


def _look_grouped(texts: set[str]) -> bool:
    """Measured decimals seldom end in zeros, or stand beside whole numbers below 1,000."""
    digits = [text for text in map(digits_of, texts) if text]
    pointed = [text for text in digits if "." in text]
    return (
        any(len(text) <= 3 for text in digits)
        or all(text.endswith("0") for text in pointed)
        or 5 * sum(text.endswith("00") for text in pointed) >= len(pointed)
    )


def _joined(cells: Sequence[Any]) -> str:
    try:
        return "\n".join(cells)
    except TypeError:
        return "\n".join(cell for cell in cells if isinstance(cell, str))


def _only(marks: set[DecimalMark]) -> DecimalMark | None:
    return next(iter(marks)) if len(marks) == 1 else None
