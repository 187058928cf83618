"""CSV and its relatives, split into rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from itertools import islice

from maintopt.errors import Place, refusal

_DELIMITERS = ",;\t|"
_OPENING_ROWS = 50


def split_rows(
    text: str, place: Place, header_score: Callable[[Sequence[object]], int]
) -> tuple[Sequence[Sequence[object]], str]:
    """The rows, and the delimiter: the declared one, or the one that gives the best header."""
    declared = re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE)
    if declared:
        # The line stays, empty, so that row numbers match the file's.
        text, delimiter = "\n" + text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda option: _fit(text[:100_000], option, header_score))
    rows: list[tuple[str, ...]] = []
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        # Unlike lists, tuples of text are soon left alone by the garbage collector.
        rows.extend(map(tuple, reader))
    except (csv.Error, ValueError):
        where = Place(place.file, place.table, len(rows) + 1)
        raise refusal("A cell here never ends.", 'Close its quotation mark (").', where) from None
    if '"' in text:
        _check_quotes(rows, delimiter, place)
    return rows, delimiter


def _fit(
    opening: str, delimiter: str, header_score: Callable[[Sequence[object]], int]
) -> tuple[int, int]:
    rows = list(islice(csv.reader(io.StringIO(opening), delimiter=delimiter), _OPENING_ROWS))
    widths = sorted(len(row) for row in rows if row) or [0]
    return max(map(header_score, rows), default=0), widths[len(widths) // 2]


def _check_quotes(rows: list[tuple[str, ...]], delimiter: str, place: Place) -> None:
    """An unclosed quotation mark swallows the rows after it, which must not pass unnoticed."""
    separators = max(map(len, rows)) - 1
    for number, row in enumerate(rows, start=1):
        for cell in row:
            if "\n" in cell and cell.split("\n")[1].count(delimiter) >= max(separators, 2):
                raise refusal(
                    "A quoted cell here runs on through the next row.",
                    'Close its quotation mark (").',
                    Place(place.file, place.table, number),
                )
