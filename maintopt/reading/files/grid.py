"""A file's cells in rows, whichever kind of file they came from."""

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from maintopt.reading.cell_values import FRACTION, NumberWithUnit, Unreadable, is_blank

DAY_ZERO_1900, DAY_ZERO_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)

Row = Sequence[object]


@dataclass(frozen=True)
class Grid:
    rows: Sequence[Row]
    delimiter: str | None = None
    # Counted from 0.
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    # What a bare day number counts from.
    day_zero: datetime.date = DAY_ZERO_1900
    # What is doubtful about it, each with its remedy.
    doubts: tuple[tuple[str, str], ...] = ()


NOT_CALCULATED = Unreadable(
    "The cell has a formula with no saved value.",
    "Open the workbook in Excel or LibreOffice and save it again, or type the value.",
)


def error_cell(shown: object) -> Unreadable:
    return Unreadable(f"The cell shows the error {shown}.", "Mend its formula, or empty it.")


def as_shown(value: float, number_format: str) -> object:
    """A workbook's number with what its format adds: leading zeros, or a unit."""
    if re.fullmatch("00+", number_format) and value >= 0 and value == int(value):
        return str(int(value)).zfill(len(number_format))
    unit = _unit_in(number_format)
    return NumberWithUnit.of(value, unit) if unit else value


@lru_cache(maxsize=256)
def _unit_in(number_format: str) -> str:
    literal = r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([$€£¥])|[_*].|\[[^\]]*\]'
    positive = number_format.split(";")[0]
    digits = re.sub(literal, "", positive)
    if "%" in digits:
        return FRACTION
    # A comma after the digits shows thousands, while the value stays whole.
    if re.search(r"[0#],(?![0#])", digits):
        return ""
    return "".join("".join(parts) for parts in re.findall(literal, positive)).strip()


def has_content(row: Row) -> bool:
    first = row[0] if row else None
    return (isinstance(first, str) and bool(first.strip())) or not all(map(is_blank, row))


def first_rows(rows: Iterable[Row], most: int | None) -> list[Row]:
    """Up to the last of `most` rows that hold something, so that a huge file is never all read."""
    if most is None:
        return list(rows)
    kept: list[Row] = []
    for row in rows:
        filled = has_content(row)
        kept.append(row if filled else ())
        if not (most := most - filled):
            break
    return kept


def fill_down(rows: list[Row], top: int, end: int, column: int) -> None:
    """A cell merged over several rows belongs to each of them."""
    if top < len(rows) and column < len(rows[top]):
        for number in range(top + 1, min(end, len(rows))):
            row = [*rows[number], *[None] * (column + 1 - len(rows[number]))]
            row[column] = rows[top][column]
            rows[number] = row
