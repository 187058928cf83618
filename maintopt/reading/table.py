"""One reader for every table, whether it came from a file, a scenario or a DataFrame."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from maintopt.chances import Floats
from maintopt.errors import Findings, Place, did_you_mean, refusal, some_of
from maintopt.reading.columns import Column, folded
from maintopt.reading.dates import DateOrder, date_orders, parse_date
from maintopt.reading.numbers import (
    CellError,
    DecimalMark,
    decimal_marks,
    parse_number,
    plain_numbers,
)

# Stands for a cell that was reported as wrong, so that it is not reported again as missing.
FAULTY = math.nan
_NOT_APPLICABLE = {"na", "n/a", "n.a.", "null", "none", "-", "–", "—"}
_MOST_FAULTS_A_COLUMN = 100
_ROWS_THAT_SHOW_THE_MARK = 20_000
_INVISIBLE = str.maketrans("\u00a0\u202f", "  ", "\u200b\u200e\u200f\ufeff")

Record = dict[str, Any]


@dataclass(frozen=True)
class Spelling:
    """What settles numbers and dates that can be read two ways."""

    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    # Where semicolons part the cells, 1.234 is as likely to be a thousand as not.
    point_is_doubtful: bool = False


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that has no value to give. It is an error only in a column that is used."""

    message: str
    remedy: str

    def __str__(self) -> str:
        return "#N/A"


@dataclass(frozen=True)
class Table:
    columns: Mapping[str, Column]
    cells: Mapping[str, Sequence[object]]
    other_cells: Mapping[str, Sequence[object]]
    rows: int
    place: Callable[[int, str | None], Place]
    findings: Findings
    spelling: Spelling = field(default_factory=Spelling)

    def values(self, name: str) -> list[Any]:
        """The column, parsed: None where it is empty, and FAULTY where it is wrong."""
        if name not in self.cells:
            return [None] * self.rows
        if numbers := self._plain_numbers(name):
            return numbers
        parse, cells = self._parser(self.columns[name]), self.cells[name]
        text_kept = self.columns[name].kind == "text"
        parsed: dict[str, Any] = {}
        values, faults = [], 0
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and cell in parsed:
                values.append(parsed[cell])
                continue
            try:
                if isinstance(cell, Unreadable):
                    raise CellError(cell.message, cell.remedy)
                values.append(None if is_blank(cell, text_kept) else parse(cell))
            except CellError as error:
                values.append(FAULTY)
                faults += 1
                if faults <= _MOST_FAULTS_A_COLUMN:
                    self.findings.error(self.place(row, name), *error.args)
            else:
                if isinstance(cell, str):
                    parsed[cell] = values[-1]
        return values

    def numbers(self, name: str, empty: float = math.nan) -> Floats:
        """A column of numbers or dates. A wrong cell, which is reported, is NaN."""
        return np.array([empty if v is None else v for v in self.values(name)], dtype=float)

    def require(self, *names: str) -> None:
        """Refuses a table that has none of these columns."""
        if not any(name in self.cells for name in names):
            theirs = f"Its other columns are {some_of([*self.other_cells], 8)}. " * bool(
                self.other_cells
            )
            remedy = (
                f'{theirs}Add it, or map one: columns = {{ {names[0]} = "Your heading" }} in the '
                f"scenario, or --column {names[0]}=HEADING."
            )
            raise refusal(f"There is no column {' or '.join(names)}.", remedy, self.origin)

    def report(self, rows: Iterable[int], column: str | None, message: str, remedy: str) -> None:
        for row in islice(rows, _MOST_FAULTS_A_COLUMN):
            self.findings.error(self.place(row, column), message, remedy)

    @property
    def origin(self) -> Place:
        return replace(self.place(0, None), row=None)

    def picked(self, rows: Sequence[int], **columns: Sequence[object]) -> "Table":
        """These rows, which may repeat. `columns` takes the place of their own cells."""
        cells, others = (
            {name: [cells[row] for row in rows] for name, cells in part.items()}
            for part in (self.cells, self.other_cells)
        )

        def place(row: int, name: str | None) -> Place:
            return self.place(rows[row] if rows else 0, name)

        return replace(
            self, cells={**cells, **columns}, other_cells=others, rows=len(rows), place=place
        )

    def with_other(self, columns: Iterable[Column]) -> "Table":
        """With some of the columns that it did not know read as these."""
        added = {column.name: column for column in columns}
        cells = {name: self.other_cells[name] for name in added}
        return replace(self, columns={**self.columns, **added}, cells={**self.cells, **cells})

    def records(self) -> list[Record]:
        """Each row's known columns, without the empty ones."""
        records: list[Record] = [{} for _ in range(self.rows)]
        for name in self.cells:
            for record, value in zip(records, self.values(name), strict=True):
                if value is not None:
                    record[name] = value
        return records

    def _plain_numbers(self, name: str) -> list[Any] | None:
        column = self.columns[name]
        if column.kind != "number":
            return None
        numbers = plain_numbers(self.cells[name], self._decimal_mark(name))
        values = np.array(numbers or [], dtype=float)
        return (
            None if ((values < column.range.low) | (values > column.range.high)).any() else numbers
        )

    def _parser(self, column: Column) -> Callable[[object], Any]:
        if column.kind == "number":
            return _number_parser(column, self._decimal_mark(column.name))
        if column.kind == "date":
            order = self.spelling.date_order or _only(date_orders(self._texts([column.name])))
            return lambda cell: parse_date(cell, order)
        if column.kind == "keyword":
            return _keyword_parser(column)
        return as_text

    def _decimal_mark(self, name: str) -> DecimalMark | None:
        if self.spelling.decimal:
            return self.spelling.decimal
        if not self.spelling.point_is_doubtful and not self._has_commas:
            return "."
        return _only(
            decimal_marks(self._texts([name], _ROWS_THAT_SHOW_THE_MARK)) or self._decimal_marks
        )

    @cached_property
    def _has_commas(self) -> bool:
        text = "\n".join(_joined_text(self.cells[name]) for name in self._numeric)
        return "," in text or re.search(r"\.\d*\.", text) is not None

    @cached_property
    def _decimal_marks(self) -> set[DecimalMark]:
        return decimal_marks(self._texts(self._numeric, _ROWS_THAT_SHOW_THE_MARK))

    @property
    def _numeric(self) -> list[str]:
        return [name for name in self.cells if self.columns[name].kind == "number"]

    def _texts(self, names: Iterable[str], rows: int | None = None) -> set[str]:
        return {c for name in names for c in self.cells[name][:rows] if isinstance(c, str)}


def is_blank(cell: object, text_kept: bool = True) -> bool:
    """`text_kept` keeps words such as NA, which are fair names but mean 'empty' as numbers."""
    if not isinstance(cell, str):
        return cell is None
    return not cell.strip() or (not text_kept and cell.strip().lower() in _NOT_APPLICABLE)


def as_text(cell: object) -> str:
    """An id stays the same whether a file holds it as 7, 7.0 or "7"."""
    if isinstance(cell, list | dict) or cell != cell:
        raise CellError(f"{str(cell)[:40]} is not a name.", "Write one name, as text.")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return normalised(str(cell))


def normalised(text: str) -> str:
    """Text without the differences that cannot be seen."""
    if text.isascii():
        return text.strip()
    visible = unicodedata.normalize("NFC", text).translate(_INVISIBLE).strip()
    return visible.encode(errors="replace").decode()


def _joined_text(cells: Sequence[Any]) -> str:
    try:
        return "\n".join(cells)
    except TypeError:
        return "\n".join(cell for cell in cells if isinstance(cell, str))


def _only(options: set[Any]) -> Any:
    return next(iter(options)) if len(options) == 1 else None


def _number_parser(column: Column, decimal: DecimalMark | None) -> Callable[[object], Any]:
    def parse(cell: object) -> float | str:
        if column.keywords and folded(str(cell)) in column.keywords:
            return folded(str(cell))
        return _in_range(parse_number(cell, decimal), column)

    return parse


def _in_range(value: float, column: Column) -> float:
    if not column.range.low <= value <= column.range.high:
        wording = "within ±1e100" if abs(value) > 1e100 else column.range.wording
        raise CellError(f"{column.name} is {value:g}.", f"It must be {wording}.")
    return value


def _keyword_parser(column: Column) -> Callable[[object], str]:
    meanings = {
        folded(spelling): keyword
        for keyword, others in column.keywords.items()
        for spelling in (keyword, *others)
    }

    def parse(cell: object) -> str:
        word = as_text(cell)
        # Without its sign, -1 would read as 1.
        if folded(word) not in meanings or re.match(r"-\d", word):
            choices = f"Use one of: {', '.join(column.keywords)}."
            message = f"{word[:40]!r} is not a known {column.name}."
            raise CellError(message, did_you_mean(word, column.keywords, choices))
        return meanings[folded(word)]

    return parse
