"""Excel's .xlsx workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from openpyxl import load_workbook
from openpyxl.utils import range_boundaries

from maintopt.reading.files.grid import (
    DAY_ZERO_1900,
    DAY_ZERO_1904,
    NOT_CALCULATED,
    Grid,
    as_shown,
    error_cell,
    fill_down,
    first_rows,
)

_HIDDEN = rb' hidden="(?:1|true)"'
_UNCALCULATED_ZEROS = (
    "Every formula here has the saved value 0, and the workbook asks to be calculated again.",
    "If they are not all 0, open it in Excel or LibreOffice and save it.",
)


class _Layout(NamedTuple):
    has_formulas: bool
    merged: list[str]
    hidden_rows: frozenset[int]
    hidden_columns: frozenset[int]


class XlsxBook:
    def __init__(self, data: bytes) -> None:
        self._data, self._archive = data, zipfile.ZipFile(io.BytesIO(data))
        self._book = self._load(formulas=False)
        self._layout = cache(self._scan)
        self.sheets = {s.title: s.sheet_state == "visible" for s in self._book.worksheets}

    def grid(self, name: str, most_rows: int | None) -> Grid:
        sheet, layout = self._book[name], self._layout(name)
        sheet.reset_dimensions()  # some programs write a size that leaves rows out
        rows: list[Any] = first_rows(([*map(_value, row)] for row in sheet.rows), most_rows)
        unsaved, zeros = self._formulas(name, len(rows)) if layout.has_formulas else ([], [])
        properties = self._archive.read("xl/workbook.xml")
        if not re.search(rb'fullCalcOnLoad="(1|true)"', properties):
            zeros = []
        elif b'rupBuild="4505"' in properties:
            # The mark of XlsxWriter, which cannot calculate and saves 0 for every formula.
            unsaved, zeros = unsaved + zeros, []
        for row, column in unsaved:
            rows[row] = [*rows[row], *[None] * (column + 1 - len(rows[row]))]
            rows[row][column] = NOT_CALCULATED
        for merged in layout.merged:
            left, top, _, bottom = (n or 1 for n in range_boundaries(merged))
            fill_down(rows, top - 1, bottom, left - 1)
        return Grid(
            rows,
            hidden_rows=layout.hidden_rows,
            hidden_columns=layout.hidden_columns,
            day_zero=DAY_ZERO_1904 if self._book.epoch.year == 1904 else DAY_ZERO_1900,
            doubts=(_UNCALCULATED_ZEROS,) if zeros else (),
        )

    def _load(self, formulas: bool) -> Any:
        stream = io.BytesIO(self._data)
        return load_workbook(stream, read_only=True, data_only=not formulas, keep_links=False)

    def _scan(self, name: str) -> _Layout:
        """openpyxl's quick reader tells of none of these."""
        has_formulas, merged, rows, columns = False, [], set[int](), set[int]()
        for markup in self._pieces(name):
            has_formulas |= re.search(rb"<(\w+:)?f[ >/]", markup) is not None
            merged += re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup)
            if b" hidden=" not in markup:
                continue
            for tag in re.findall(rb"<(?:\w+:)?(?:row|col)(?= )[^>]*%b[^>]*" % _HIDDEN, markup):
                numbers = {key: int(n) for key, n in re.findall(rb' (r|min|max)="(\d+)"', tag)}
                rows.update([numbers[b"r"] - 1] if b"r" in numbers else ())
                columns.update(
                    range(numbers.get(b"min", 1) - 1, min(numbers.get(b"max", 0), 16384))
                )
        ranges = [cells.decode() for cells in merged]
        return _Layout(has_formulas, ranges, frozenset(rows), frozenset(columns))

    def _pieces(self, name: str) -> Iterator[bytes]:
        """The sheet's markup, a little at a time and cut only between tags."""
        with self._archive.open(self._book[name]._worksheet_path) as stream:
            rest = b""
            while piece := stream.read(1 << 22):
                whole, _, rest = (rest + piece).rpartition(b">")
                yield whole + b">"

    def _formulas(self, name: str, rows: int) -> tuple[list[Any], list[Any]]:
        """The cells with no saved value; and those with 0, if no formula has any other."""
        written = self._load(formulas=True)[name]
        written.reset_dimensions()
        unsaved, saved = [], {}
        for row, *cells in zip(range(rows), written.rows, self._book[name].rows, strict=False):
            for column, (source, result) in enumerate(zip(*cells, strict=True)):
                if source.data_type == "f" and result.value is None and result.data_type != "str":
                    unsaved.append((row, column))
                elif source.data_type == "f":
                    saved[row, column] = result.value
        return unsaved, [*saved] if all(value == 0 for value in saved.values()) else []


def _value(cell: Any) -> object:
    if cell.data_type == "e":
        return error_cell(cell.value)
    if type(cell.value) in (int, float) and cell.has_style:
        return as_shown(cell.value, cell.number_format or "")
    return cell.value
