"""CSV and its relatives, split into rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from maintopt.common.errors import Place, refusal
from maintopt.reading.files.grid import Grid, Row, first_rows

_DELIMITERS = ",;\t|"
_OPENING_ROWS = 50
_PIECE = 1 << 20


class DelimitedText:
    """The delimiter is the declared one, or the one that gives the best header."""

    def __init__(self, text: str, place: Place, header_score: Callable[[Row], Any]) -> None:
        if re.match(r"\s*(<(\?xml|!doctype|html|table)|mime-version:)", text[:200], re.I):
            message = "This is a web page or an XML file, and not a table of plain text."
            raise refusal(message, "Open it in a spreadsheet, and save it as .xlsx or CSV.", place)
        self._text, self._place = text, place
        if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
            # The line stays, empty, so that row numbers match the file's.
            self._text, self._delimiter = "\n" + text[declared.end() :], declared[1]
        else:
            self._delimiter = max(_DELIMITERS, key=lambda d: _fit(text[:100_000], d, header_score))

    def grid(self, most_rows: int | None) -> Grid:
        try:
            rows = first_rows(self._rows(), most_rows)
        except (csv.Error, ValueError):
            read = 0
            with suppress(csv.Error, ValueError):
                for _ in self._rows():
                    read += 1
            where = Place(self._place.file, self._place.table, read + 1)
            remedy = 'Close its quotation mark (").'
            raise refusal("A cell here never ends.", remedy, where) from None
        if '"' in self._text:
            _check_quotes(rows, self._delimiter, self._place)
        return Grid(rows, self._delimiter)

    def _rows(self) -> Iterator[Row]:
        lines = chain.from_iterable(self._pieces())
        # Unlike lists, tuples of text are soon left alone by the garbage collector.
        return map(tuple, csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True))

    def _pieces(self) -> Iterator[io.StringIO]:
        """A stream takes four bytes a character, so the text goes through a piece at a time."""
        start = 0
        while start < len(self._text):
            end = self._text.find("\n", start + _PIECE) + 1 or len(self._text)
            yield io.StringIO(self._text[start:end])
            start = end


def _fit(opening: str, delimiter: str, header_score: Callable[[Row], Any]) -> tuple[Any, int]:
    rows = list(islice(csv.reader(io.StringIO(opening), delimiter=delimiter), _OPENING_ROWS))
    widths = sorted(len(row) for row in rows if row) or [0]
    return max(map(header_score, [(), *rows])), widths[len(widths) // 2]


def _check_quotes(rows: Sequence[Sequence[Any]], delimiter: str, place: Place) -> None:
    """An unclosed quotation mark swallows the rows after it, which must not pass unnoticed."""
    separators = max(map(len, rows), default=0) - 1
    for number, row in enumerate(rows, start=1):
        for cell in row:
            if "\n" in cell and cell.split("\n")[1].count(delimiter) >= max(separators, 2):
                raise refusal(
                    "A quoted cell here runs on through the next row.",
                    'Close its quotation mark (").',
                    Place(place.file, place.table, number),
                )
