"""Rows of a sheet that hold no data: a row of units, a repeated header, and totals."""

import math
import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from maintopt.reading.cell_values import is_blank
from maintopt.reading.files.grid import Row
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.numbers import CellError, parse_quantity
from maintopt.reading.tables.units import parse_unit

_TOTAL = re.compile(
    r"(.*\s)?(grand\s*|sub-?)?totals?(\W.*)?|(sum|summe|gesamt|gesamtsumme|somme|suma|Σ)\b.*|\*+",
    re.I,
)
# Subtotals are looked for in a table that a person could have made by hand.
_MOST_ROWS_WITH_SUBTOTALS = 20_000


def holds_units(row: Row, numeric: Collection[int]) -> bool:
    """Whether it has a unit, and never a number, in the columns of numbers."""
    cells = [row[n] for n in numeric if n < len(row) and not is_empty(row[n])]
    words = [cell for cell in cells if isinstance(cell, str) and _number(cell) is None]
    only_dashes = all(is_blank(cell) or not str(cell).strip("[]() -–—") for cell in row)
    return only_dashes or (len(words) == len(cells) and any(map(parse_unit, words)))


def totals_among(body: Sequence[Row], naming: Collection[int]) -> list[int]:
    """A total shows two of three signs: its label, a sum, and a gap in a column of names.

    `naming` has the columns that hold ids and keywords.
    """
    last = len(body) - 1
    first = 1 if len(body) <= _MOST_ROWS_WITH_SUBTOTALS else last
    labelled = [n for n in range(first, len(body)) if _is_labelled(body[n])]
    candidates = sorted({*labelled, last}) if last > 0 else []
    plain = [row for n, row in enumerate(body[:last]) if n not in labelled] if candidates else []
    found = []
    for n in candidates:
        row, is_labelled = body[n], n in labelled
        # Only a labelled row is worth comparing in every column.
        gaps = (
            c for c in (range(len(plain[0])) if is_labelled else naming) if is_blank(_at(row, c))
        )
        has_gap = any(not any(is_blank(_at(other, c)) for other in plain) for c in gaps)
        if (is_labelled and has_gap) or ((is_labelled or has_gap) and _holds_a_sum(row, plain)):
            found.append(n)
    return found


def _is_labelled(row: Row) -> bool:
    first = next((cell for cell in row if not is_blank(cell)), None)
    return isinstance(first, str) and _TOTAL.fullmatch(first.strip()) is not None


def _holds_a_sum(row: Row, others: Sequence[Row]) -> bool:
    for column, total in enumerate(map(_number, row)):
        if total:
            parts = [part for other in others if (part := _number(_at(other, column)))]
            if len(parts) > 1 and math.isclose(sum(parts), total, rel_tol=1e-6):
                return True
    return False


def _at(row: Row, column: int) -> object:
    return row[column] if column < len(row) else None


def _number(cell: object) -> float | None:
    with suppress(CellError):
        grouped = isinstance(cell, str) and "," in cell
        return parse_quantity(cell, "." if grouped else ",").value
    return None
