"""One reader for every table, whether it came from a file, a scenario or a DataFrame."""

import datetime
import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from maintopt.errors import Findings, Place, did_you_mean
from maintopt.reading.columns import Column, folded
from maintopt.reading.dates import DateOrder, date_orders, parse_date
from maintopt.reading.numbers import CellError, DecimalMark, decimal_marks, parse_number

# Stands for a cell that was reported as wrong, so that it is not reported again as missing.
FAULTY = math.nan
_NOT_APPLICABLE = {"na", "n/a", "n.a.", "null", "none", "-", "–", "—"}
_MOST_FAULTS_A_COLUMN = 100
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
        parse, cells = self._parser(self.columns[name]), self.cells[name]
        text_kept = self.columns[name].kind == "text"
        parsed: dict[str, Any] = {}
        values, faults = [], 0
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and cell in parsed:
                values.append(parsed[cell])
                continue
            try:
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

    def records(self) -> list[Record]:
        """Each row's known columns, without the empty ones."""
        records: list[Record] = [{} for _ in range(self.rows)]
        for name in self.cells:
            for record, value in zip(records, self.values(name), strict=True):
                if value is not None:
                    record[name] = value
        return records

    def _parser(self, column: Column) -> Callable[[object], Any]:
        if column.kind == "number":
            decimal = self._decimal_mark(column.name)
            return lambda cell: _in_range(parse_number(cell, decimal), column)
        if column.kind == "date":
            order = self.spelling.date_order or _only(date_orders(self._texts([column.name])))
            return lambda cell: parse_date(cell, order)
        if column.kind == "keyword":
            return _keyword_parser(column)
        return as_text

    def _decimal_mark(self, name: str) -> DecimalMark | None:
        if self.spelling.decimal:
            return self.spelling.decimal
        if not self._has_commas and not self.spelling.point_is_doubtful:
            return "."
        return _only(decimal_marks(self._texts([name])) or self._decimal_marks)

    @cached_property
    def _number_texts(self) -> set[str]:
        return self._texts(name for name in self.cells if self.columns[name].kind == "number")

    @cached_property
    def _has_commas(self) -> bool:
        return any("," in text or text.count(".") > 1 for text in self._number_texts)

    @cached_property
    def _decimal_marks(self) -> set[DecimalMark]:
        return decimal_marks(self._number_texts)

    def _texts(self, names: Iterable[str]) -> set[str]:
        return {cell for name in names for cell in self.cells[name] if isinstance(cell, str)}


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


def _only(options: set[Any]) -> Any:
    return next(iter(options)) if len(options) == 1 else None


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
        if folded(word) not in meanings:
            choices = f"Use one of: {', '.join(column.keywords)}."
            message = f"{word[:40]!r} is not a known {column.name}."
            raise CellError(message, did_you_mean(word, column.keywords, choices))
        return meanings[folded(word)]

    return parse
