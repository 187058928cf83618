"""A workbook of any kind: its sheets, and which of them holds a table."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol

from maintopt.common import size_limits
from maintopt.common.errors import Findings, InputError, Place, did_you_mean, refusal, some_of
from maintopt.common.names import matching
from maintopt.reading.files.grid import Grid, Row

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
# A table's header is looked for in this many rows.
OPENING_ROWS = 50
_OLD_EXCEL, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"


class _Book(Protocol):
    @property
    def sheets(self) -> Mapping[str, bool]:
        """Whether each is visible."""

    def grid(self, name: str, most_rows: int | None) -> Grid: ...


def is_workbook(data: bytes) -> bool:
    return data.startswith((_OLD_EXCEL, _ZIP))


class Workbook:
    def __init__(self, data: bytes, file: str) -> None:
        self._place = Place(file)
        self._grids: dict[tuple[str, int | None], Grid] = {}
        with self._guarded():
            self._book = self._opened(data)
        self.sheets = list(self._book.sheets)

    def find(self, name: str) -> str | None:
        """The sheet of this name, in any case or spacing."""
        return matching(name, self.sheets)

    def choose(
        self, asked: str | None, table: str, score: Callable[[Row], Any], findings: Findings
    ) -> str:
        """The sheet asked for, or the one named after the table, or the one with its headings."""

        def fit(sheet: str) -> Any:
            return max(map(score, self.grid(sheet, OPENING_ROWS).rows), default=score(()))

        visible, chosen = self._book.sheets, self.find(asked or table)
        if asked and not chosen:
            remedy = did_you_mean(asked, self.sheets, f"Its sheets are {', '.join(self.sheets)}.")
            raise refusal(f"There is no sheet {asked!r}.", remedy, self._place)
        if not chosen:
            ranks = {sheet: (fit(sheet), visible[sheet]) for sheet in self.sheets}
            chosen, *tied = (sheet for sheet in ranks if ranks[sheet] == max(ranks.values()))
            if tied and fit(chosen) > score(()):
                remedy = f'Name one, with sheet = "{chosen}" in the scenario or with --sheet.'
                message = (
                    f"The sheets {', '.join([chosen, *tied])} could each be the {table} table."
                )
                raise refusal(message, remedy, self._place)
        remedy = 'If another holds the table, name it: sheet = "NAME" in the scenario, or --sheet.'
        if not visible[chosen]:
            shown = some_of([repr(sheet) for sheet in visible if visible[sheet]])
            message = f"The {table} table is read from the hidden sheet {chosen!r}, not {shown}."
            findings.warn(self._place, message, remedy)
        elif not asked and (
            rivals := [repr(s) for s in visible if not visible[s] and fit(s) >= fit(chosen)]
        ):
            message = (
                f"The {table} table is read from {chosen!r}, not the hidden {some_of(rivals)}."
            )
            findings.warn(self._place, message, remedy)
        return chosen

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        if (name, most_rows) not in self._grids:
            with self._guarded():
                self._grids[name, most_rows] = self._book.grid(name, most_rows)
        return self._grids[name, most_rows]

    def _opened(self, data: bytes) -> _Book:
        # Each reader is imported only for its own kind of file.
        if data.startswith(_OLD_EXCEL):
            from maintopt.reading.files.xls import XlsBook

            return XlsBook(data)
        archive, limit = zipfile.ZipFile(io.BytesIO(data)), size_limits.WORKBOOK_UNPACKED_BYTES
        if sum(member.file_size for member in archive.infolist()) > limit:
            message = f"The workbook unpacks to more than the limit of {limit // 10**6:,} MB."
            raise refusal(message, "Save its long tables as CSV.", self._place)
        if "content.xml" in archive.namelist():
            from maintopt.reading.files.ods import OdsBook

            return OdsBook(data)
        from maintopt.reading.files.xlsx import XlsxBook

        return XlsxBook(data)

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions, which are not needed
                yield
        except (InputError, MemoryError):
            raise
        except Exception:  # a damaged file can break its reader in any way at all
            message = "This is not an .xlsx, .xls or .ods workbook, or it is damaged or locked."
            remedy = "Open it, and save it again as .xlsx with no password."
            raise refusal(message, remedy, self._place) from None
