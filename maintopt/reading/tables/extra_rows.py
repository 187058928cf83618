"""Rows of a sheet that hold no data: a row of units, and totals."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from maintopt.reading.cell_values import is_blank
from maintopt.reading.files.grid import Row
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.numbers import CellError, parse_quantity
from maintopt.reading.tables.units import parse_unit

_TOTAL = re.compile(
    r"(.*\s)?(grand\s*|sub-?)?totals?(\W.*)?|(sum|summe|gesamt|gesamtsumme|somme|suma|Σ)\b.*|\*+",
    re.I,
)
# What a row of units has under an id, a date or a keyword.
_NO_UNIT = re.compile(
    r"[\W_]*(units?|uom|einheit(en)?|text|string|date|id|tag|name|no|code|n/a|y/n|f/s|[01]/[01]"
    r"|[dmyjt]{2,4}([-./][dmyjt]{2,4}){2})?[\W_]*|[(\[]\D*[)\]]",
    re.I,
)
# Subtotals are looked for in a table that a person could have made by hand.
_MOST_ROWS_WITH_SUBTOTALS = 20_000


def is_a_ruled_line(row: Row) -> bool:
    return all(is_blank(cell) or not str(cell).strip("[]() -–—") for cell in row)


def holds_units(row: Row, below: Sequence[Row], known: Mapping[int, Column]) -> bool:
    """Whether it names nothing, and has a unit but never a number in the columns of numbers.

    `known` has the columns that the header names, by position.
    """
    naming = [n for n in known if known[n].kind != "number"] or {0} - {*known}
    if not all(is_blank(_at(row, n)) or _NO_UNIT.fullmatch(str(row[n]).strip()) for n in naming):
        return False
    numeric = [n for n in known if n not in naming] or [
        n for n in range(len(row)) if any(_number(_at(other, n)) is not None for other in below)
    ]
    cells = [row[n] for n in numeric if n not in naming and not is_empty(_at(row, n))]
    words = [cell for cell in cells if isinstance(cell, str) and _number(cell) is None]
    return len(words) == len(cells) and any(map(parse_unit, words))


def totals_among(body: Sequence[Row], known: Mapping[int, Column]) -> list[int]:
    """A total shows two of three signs: its label, a sum, and a gap where the others have none."""
    last = len(body) - 1
    first = 1 if len(body) <= _MOST_ROWS_WITH_SUBTOTALS else last
    labelled = [n for n in range(first, len(body)) if _is_labelled(body[n])]
    candidates = sorted({*labelled, last}) if last > 0 else []
    candidates = [n for n in candidates if not _describes_a_unit(body[n], known)]
    plain = [row for n, row in enumerate(body[:last]) if n not in labelled] if candidates else []
    names = [n for n in known if known[n].kind == "text"] or [0]
    found = []
    for n in candidates:
        row, is_labelled = body[n], n in labelled
        # Only a labelled row is worth comparing in every column.
        gaps = (
            c for c in (range(len(plain[0])) if is_labelled else names) if is_blank(_at(row, c))
        )
        has_gap = any(not any(is_blank(_at(other, c)) for other in plain) for c in gaps)
        if (is_labelled and has_gap) or ((is_labelled or has_gap) and _holds_a_sum(row, plain)):
            found.append(n)
    return found


def _describes_a_unit(row: Row, known: Mapping[int, Column]) -> bool:
    """No total has an id, a date or a keyword, other than its label."""
    cells = [
        str(row[n]).strip()
        for n, column in known.items()
        if (column.kind in ("date", "keyword") or column.name in ("id", "component"))
        and not is_empty(_at(row, n))
    ]
    # TOTAL-1 is a tag.
    return any(not _TOTAL.fullmatch(c) or re.fullmatch(r"[^\W\d]+-\d\w*", c) for c in cells)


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
