"""The sheets of an XLSX file, as rows of cells that mean what the user sees in them."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from maintopt import size_limits
from maintopt.errors import InputError, Place, did_you_mean, refusal
from maintopt.reading.columns import matching
from maintopt.reading.table import Unreadable

_NOT_CALCULATED = Unreadable(
    "The cell has a formula with no saved value.",
    "Open the workbook in Excel or LibreOffice and save it again, or type the value.",
)
_OPENING_ROWS = 50


def is_workbook(data: bytes, place: Place) -> bool:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = "This is an old .xls workbook, or one with a password."
        raise refusal(message, "Save it as .xlsx with no password, or as CSV.", place)
    return data.startswith(b"PK\x03\x04")


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._place = data, Place(file)
        self._rows: dict[str, list[list[object]]] = {}
        is_workbook(data, self._place)
        with self._guarded():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            limit = size_limits.WORKBOOK_UNPACKED_BYTES
            if sum(member.file_size for member in self._archive.infolist()) > limit:
                message = f"The workbook unpacks to more than the limit of {limit // 10**6:,} MB."
                raise refusal(message, "Save its long tables as CSV.", self._place)
            self._book = self._load(formulas=False)
        self.sheets: list[str] = [sheet.title for sheet in self._book.worksheets]

    def find(self, name: str) -> str | None:
        """The sheet of this name, in any case or spacing."""
        return matching(name, self.sheets)

    def choose(
        self, asked: str | None, table: str, score: Callable[[Sequence[object]], int]
    ) -> str:
        """The sheet asked for, or the one named after the table, or the one with its headings."""
        if sheet := self.find(asked or table):
            return sheet
        remedy = f"Its sheets are {', '.join(self.sheets)}."
        if asked:
            remedy = did_you_mean(asked, self.sheets, remedy)
            raise refusal(f"There is no sheet {asked!r}.", remedy, self._place)
        scores = [max(map(score, self.rows(s)[:_OPENING_ROWS]), default=0) for s in self.sheets]
        best = [s for s, own in zip(self.sheets, scores, strict=True) if own == max(scores)]
        if len(best) > 1 and max(scores):
            remedy = f'Name one, with sheet = "{best[0]}" in the scenario or with --sheet.'
            message = f"The sheets {', '.join(best)} could each be the {table} table."
            raise refusal(message, remedy, self._place)
        return best[0]

    def rows(self, name: str) -> list[list[object]]:
        if name not in self._rows:
            with self._guarded():
                self._rows[name] = self._read(name)
        return self._rows[name]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions, which are not needed
                yield
        except InputError:
            raise
        except Exception:  # a damaged file can break openpyxl in any way at all
            message = "This is not an .xlsx workbook, or it is damaged."
            raise refusal(message, "Open it, and save it again as .xlsx.", self._place) from None

    def _load(self, formulas: bool) -> Any:
        from openpyxl import load_workbook

        stream = io.BytesIO(self._data)
        return load_workbook(stream, read_only=True, data_only=not formulas, keep_links=False)

    def _read(self, name: str) -> list[list[object]]:
        from openpyxl.utils import range_boundaries

        sheet = self._book[name]
        sheet.reset_dimensions()  # some programs write a size that leaves rows out
        # openpyxl's quick reader tells of neither formulas nor merged cells, so look for them here.
        markup = self._archive.read(sheet._worksheet_path)
        unsaved = self._unsaved_formulas(name) if re.search(rb"<(\w+:)?f[ >/]", markup) else ()
        rows = [[_value(cell) for cell in row] for row in sheet.iter_rows()]
        for row, column in unsaved:
            rows[row][column] = _NOT_CALCULATED
        for merged in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup):
            left, top, _, bottom = (n or 1 for n in range_boundaries(merged.decode()))
            _fill_down(rows[top - 1 : bottom], left - 1)
        return rows

    def _unsaved_formulas(self, name: str) -> Iterator[tuple[int, int]]:
        # A program that cannot calculate writes 0 for each formula, and asks Excel to redo them.
        properties = self._archive.read("xl/workbook.xml")
        zeros_are_stand_ins = re.search(rb'fullCalcOnLoad="(1|true)"', properties)
        written = self._load(formulas=True)[name]
        written.reset_dimensions()
        for row, cells in enumerate(zip(written.rows, self._book[name].rows, strict=True)):
            for column, (source, saved) in enumerate(zip(*cells, strict=True)):
                missing = saved.value is None and saved.data_type != "str"
                if source.data_type == "f" and (
                    missing or (saved.value == 0 and zeros_are_stand_ins)
                ):
                    yield row, column


def _value(cell: Any) -> object:
    if cell.data_type == "e":
        return Unreadable(
            f"The cell shows the error {cell.value}.", "Mend its formula, or empty it."
        )
    # The id 007, typed into a cell, is kept as the number 7 with the format 000.
    if (
        type(cell.value) is int
        and cell.value >= 0
        and re.fullmatch("00+", cell.number_format or "")
    ):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value


def _fill_down(rows: list[list[object]], column: int) -> None:
    """A cell merged over several rows belongs to each of them."""
    if rows and column < len(rows[0]):
        for row in rows[1:]:
            row.extend([None] * (column + 1 - len(row)))
            row[column] = rows[0][column]
