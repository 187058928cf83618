"""One reader for every table, whether it came from a file, a scenario or a DataFrame."""

import datetime
import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.errors import MOST_ALIKE, Findings, Place, Problem, refusal, some_of
from maintopt.common.wording import counted
from maintopt.reading.cell_values import Unreadable, is_blank
from maintopt.reading.files.grid import DAY_ZERO_1900
from maintopt.reading.tables.cells import (
    KeywordReader,
    UnclearTicksError,
    as_text,
    is_empty,
    ticks_among,
)
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.conventions import Conventions
from maintopt.reading.tables.dates import (
    PLACEHOLDER_DAYS,
    DateOrder,
    date_orders,
    parse_date,
    start_of_period,
)
from maintopt.reading.tables.decimal_marks import DecimalMarks
from maintopt.reading.tables.headings import unit_in
from maintopt.reading.tables.lists import as_list
from maintopt.reading.tables.number_cells import NumberReader, stand_ins
from maintopt.reading.tables.numbers import CellError, DecimalMark, Quantity, parse_quantity
from maintopt.reading.tables.units import parse_unit, usual_name
from maintopt.scenario.provenance import ColumnRead

# Stands for a cell that was reported as wrong, so that it is not reported again as missing.
FAULTY = math.nan

Record = dict[str, Any]


@dataclass(frozen=True)
class Spelling:
    """What settles cells that can be read two ways."""

    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    has_semicolons: bool = False
    day_zero: datetime.date = DAY_ZERO_1900
    # The user's own words for each keyword.
    values: Mapping[Any, Sequence[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    columns: Mapping[str, Column]
    cells: Mapping[str, Sequence[object]]
    # By heading: all that are not a known column's own name, even if they are read as one.
    other_cells: Mapping[str, Sequence[object]]
    rows: int
    place: Callable[[int, str | None], Place]
    findings: Findings
    conventions: Conventions
    spelling: Spelling = field(default_factory=Spelling)
    # The unit that a column's heading gives, as written.
    units: Mapping[str, str] = field(default_factory=dict)
    # For a column, the unused headings that look as if they held it.
    lookalikes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    unused: tuple[str, ...] = ()
    # How each column was read, which is known once its values have been asked for.
    read: dict[str, ColumnRead] = field(default_factory=dict)
    # Rows that count as empty, so that nothing in them is an error.
    passed_over: Container[int] = ()
    # For a resource, the heading of the column that ticks or counts the need of it.
    ticked: Mapping[str, str] = field(default_factory=dict)

    def values(self, name: str) -> list[Any]:
        """The column, parsed: None where it is empty, and FAULTY where it is wrong."""
        if name not in self.cells:
            return [None] * self.rows
        kind = self.columns[name].kind
        if kind == "list":
            return self._parsed(name, as_list, is_blank)
        if kind == "quantity":
            mark, unit = self._decimal_mark(name), self.units.get(name, "")
            return [None if is_empty(c) else _quantity(c, mark, unit) for c in self.cells[name]]
        if kind == "cell":
            return [None if is_empty(cell) else cell for cell in self.cells[name]]
        return {"number": self._numbers, "date": self._dates, "keyword": self._keywords}.get(
            kind, self._texts
        )(name)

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
        """The same problem in many rows. The last that is spelled out stands for the rest."""
        listed = list(rows)
        for number, row in enumerate(listed[: MOST_ALIKE + 1]):
            count = len(listed) - MOST_ALIKE if number == MOST_ALIKE else 1
            self.findings.problems.append(Problem(self.place(row, column), message, remedy, count))

    def warn(self, rows: Sequence[int], column: str, message: str, remedy: str = "") -> None:
        if len(rows):
            more = f" This is so in {counted(len(rows), 'row')}." * (len(rows) > 1)
            self.findings.warn(self.place(rows[0], column), message + more, remedy)

    @property
    def origin(self) -> Place:
        return replace(self.place(0, None), row=None)

    def heading(self, name: str) -> Place:
        return replace(self.place(0, name), row=None)

    def unit_given(self, name: str) -> str:
        """The unit of time or of use that a column's heading gives, or else its first cells."""
        written = [self.units.get(name) or unit_in(self.read[name].heading, self.columns[name])]
        for cell in self.cells[name][:100]:
            with suppress(CellError):
                written.append(parse_quantity(cell, ".").unit)
        return next((usual_name(unit) for unit in written if parse_unit(unit)), "")

    def without_unit(self, *measures: str) -> list[str]:
        """The columns of these measures that have bare numbers, judged by their first cells."""
        return [
            name
            for name, cells in self.cells.items()
            if self.columns[name].measure in measures
            and name not in self.units
            and any(map(_is_a_bare_number, cells[:100]))
        ]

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

    def only(self, rows: Iterable[int]) -> "Table":
        """With the other rows left unread. They still show how numbers and dates are written."""
        return replace(self, passed_over={*range(self.rows)}.difference(rows))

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

    def _parsed(
        self, name: str, parse: Callable[[object], Any], lacks: Callable[[object], bool] = is_empty
    ) -> list[Any]:
        parsed: dict[str, Any] = {}
        faults: dict[tuple[str, ...], list[int]] = {}
        values: list[Any] = []
        question = None
        for row, cell in enumerate(self.cells[name]):
            if row in self.passed_over:
                values.append(None)
                continue
            if isinstance(cell, str) and cell in parsed:
                values.append(parsed[cell])
                continue
            try:
                if isinstance(cell, Unreadable):
                    raise CellError(cell.message, cell.remedy)
                values.append(None if lacks(cell) else parse(cell))
            except UnclearTicksError as error:
                values.append(FAULTY)
                question = error.args
            except CellError as error:
                values.append(FAULTY)
                # Past a hundred different faults, the rest are only counted.
                fault = error.args if len(faults) < 100 else next(reversed(faults))
                faults.setdefault(fault, []).append(row)
            else:
                if isinstance(cell, str):
                    parsed[cell] = values[-1]
        for fault, rows in faults.items():
            self.report(rows, name, *fault)
        if question:
            self.findings.error(self.heading(name), *question)
        return values

    def _texts(self, name: str) -> list[Any]:
        def type_name(cell: object) -> str:
            written = as_text(cell)
            if (known := self.conventions.type_named(written)) != written:
                respelled[written] = f"{written!r} for {known!r}"
            return known

        respelled: dict[str, str] = {}
        values = self._parsed(name, type_name if name == "type" else as_text, is_blank)
        if respelled:
            pairs = some_of([*respelled.values()])
            message = f"Types that differ only in case or spacing are taken for one: {pairs}."
            self.findings.warn(self.heading(name), message)
        return values

    def _keywords(self, name: str) -> list[Any]:
        heading, cells = self.heading(name), self.cells[name]
        written = heading.column or name
        reader = KeywordReader(
            self.columns[name], written, self.spelling.values, written in self.other_cells
        )
        values = self._parsed(name, reader)
        if reader.assumption:
            self.findings.warn(heading, reader.assumption, reader.how_to_say)
        if name != "rule" and None in values and ticks_among(cells) == {True}:
            self._read_gaps_as_no(name, values, reader)
        return values

    def _read_gaps_as_no(self, name: str, values: list[Any], reader: KeywordReader) -> None:
        """A flag is often X or nothing, as SAP exports it."""
        try:
            meaning: object = reader("no")
        except CellError:
            meaning = FAULTY
        gaps = [row for row, cell in enumerate(self.cells[name]) if is_blank(cell)]
        for row in gaps if meaning != "working" else ():
            values[row] = meaning
        if meaning in ("failed", "running"):
            self.warn(gaps, name, f"A cell with no tick is taken to mean {meaning}.")

    def _dates(self, name: str) -> list[Any]:
        def parse(cell: object) -> float:
            # A month is close enough for an age, but would put readings out of order.
            if name == "installed" and (start := start_of_period(cell)):
                starts[start.toordinal()] = f"{as_text(cell)} as {start}"
                return start.toordinal()
            return parse_date(cell, order, self.spelling.day_zero)

        starts: dict[int, str] = {}
        orders = date_orders({cell for cell in self.cells[name] if isinstance(cell, str)})
        order = self.spelling.date_order or (orders.pop() if len(orders) == 1 else None)
        values = self._parsed(name, parse)
        if starts:
            message = f"A year or month is read as its first day: {some_of([*starts.values()])}."
            self.findings.warn(self.heading(name), message, "Give the day where it matters.")
        days = np.floor(np.array(values, dtype=float))
        for day in np.unique(days[np.isin(days, [*PLACEHOLDER_DAYS])]).astype(int).tolist():
            message = "is implausible: it is a usual placeholder for an unknown date."
            rows, remedy = np.flatnonzero(days == day), "Give the true date, or your best guess."
            self.warn(rows.tolist(), name, f"{PLACEHOLDER_DAYS[day]} {message}", remedy)
        return values

    def _numbers(self, name: str) -> list[Any]:
        column, heading, mark = self.columns[name], self.heading(name), self._decimal_mark(name)
        try:
            reader = NumberReader(column, self.units.get(name, ""), mark, self.conventions, heading)
        except CellError as error:
            self.findings.error(heading, *error.args)
            return [FAULTY] * self.rows
        quickly = not self.passed_over and reader.all_at_once(self.cells[name])
        values = quickly or self._parsed(name, reader)
        may_stand_in = column.measure in ("time", "level", "money") and not column.keywords
        rows = stand_ins(values) if may_stand_in else []
        for value in dict.fromkeys(values[row] for row in rows):
            message = f"{value:,.0f} is implausible: it often stands for an unknown value."
            own = [row for row in rows if values[row] == value]
            self.warn(own, name, message, "If it does here, empty the cell.")
        if reader.conversion:
            bare = self.without_unit("time", "rate")
            bare = [self.read[n].heading if n in self.read else n for n in bare]
            reader.note_conversions(self.findings, bare)
        if name in self.read:
            self.read[name] = replace(
                self.read[name], unit=reader.unit, conversion=reader.conversion
            )
        return values

    def _decimal_mark(self, name: str) -> DecimalMark | None:
        if self.spelling.decimal:
            return self.spelling.decimal
        mark, doubtful = self._marks.of(name, self.columns[name].measure)
        if doubtful:
            self.findings.warn(
                self.place(self.cells[name].index(doubtful), name),
                f"{doubtful!r} is read as having three decimals, and not as thousands.",
                'Set files.decimal to "." or ",", whichever marks decimals here.',
            )
        return mark

    @cached_property
    def _marks(self) -> DecimalMarks:
        kinds = ("number", "quantity")
        numeric = {n: cells for n, cells in self.cells.items() if self.columns[n].kind in kinds}
        return DecimalMarks(numeric, self.spelling.has_semicolons)


def _quantity(cell: object, mark: DecimalMark | None, unit: str) -> Quantity | Unreadable:
    """`unit` is the heading's. A cell's own comes before it."""
    if isinstance(cell, Unreadable):
        return cell
    try:
        value, own = parse_quantity(cell, mark)
        return Quantity(value, own or unit)
    except CellError as error:
        return Unreadable(*error.args)


def _is_a_bare_number(cell: object) -> bool:
    with suppress(CellError):
        return not parse_quantity(cell, ".").unit
    return False
