"""The stops after the first, each with whatever it leaves out taken from the first."""

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from maintopt.common import size_limits
from maintopt.common.errors import Findings, Place, did_you_mean
from maintopt.common.names import folded, matching, without_spacing
from maintopt.common.ranges import NOT_NEGATIVE
from maintopt.reading.description.stocks import Stocks
from maintopt.reading.description.stop_dates import StopDates
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.features import has_table
from maintopt.reading.documents.schema import unknown_key
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.columns import LATER_STOPS, Column
from maintopt.reading.tables.dates import parse_moment
from maintopt.reading.tables.lists import as_list
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.table import Table
from maintopt.scenario.settings import Costs, LaterStop, Limits

TABLE = "later_stops"
_KEYS = [column.name for column in LATER_STOPS]
_LIMITS = ("budget", "window", "crews")
_STOCK = Column("spares", "number", "", NOT_NEGATIVE, measure="count")
_MOST_COUNTED = 10**9


@dataclass
class _Row:
    """What one stop gives itself. None lifts a limit."""

    place: Place
    given: dict[str, Any] = field(default_factory=dict)
    spares: dict[str, int | None] = field(default_factory=dict)
    lifts_spares: bool = False
    has_clock_time: bool = True


class LaterStopReader:
    def __init__(self, document: Document, stocks: Stocks, findings: Findings) -> None:
        self._document, self._stocks, self._findings = document, stocks, findings
        self._rows: list[_Row] = []
        if has_table(document.content, TABLE) or document.stop_changes:
            self._tables = Tables(document, Findings())
            self._tables.findings = findings
            with findings.collecting():
                if table := self._tables.open(TABLE):
                    self._read_table(table)
                self._apply(document.stop_changes)
                self._check_names()
            self._tables.conventions.report_mixed_currencies(findings)
        if len(self._rows) >= size_limits.STOPS:
            message = (
                f"With the first, there are {len(self._rows) + 1:,} stops, "
                f"past the limit of {size_limits.STOPS}."
            )
            findings.error(document.key(TABLE), message, "Leave out the last, or merge small ones.")

    def stops(
        self, first: Limits, duration: float, hours_per_unit: float | None
    ) -> tuple[LaterStop, ...]:
        """Only once no fault has been found. It may find some more, in the dates."""
        stops: list[LaterStop] = []
        before, mission, dates = first, duration, StopDates(first, hours_per_unit, self._findings)
        for row in self._rows:
            start = dates.next(
                row.place, row.given.get("start"), row.has_clock_time, before, mission
            )
            spares = ({} if row.lifts_spares else first.spares) | row.spares
            limits = {key: row.given[key] for key in _LIMITS if key in row.given} | {
                "spares": {name: held for name, held in spares.items() if held is not None},
                "start": start,
            }
            taken = ["duration", *(k for k in (*_LIMITS, "start") if getattr(first, k) is not None)]
            taken += ["spares"] * any(name not in row.spares for name in spares)
            before, mission = first.model_copy(update=limits), row.given.get("duration", duration)
            stops.append(
                LaterStop(
                    name=row.given.get("name"),
                    duration=mission,
                    limits=before,
                    inherited=tuple(key for key in taken if key not in row.given),
                )
            )
        return tuple(stops)

    def _read_table(self, table: Table) -> None:
        self._rows = [_Row(table.place(number, None)) for number in range(table.rows)]
        for key in table.cells:
            self._fill(self._rows, table, key)
        is_a_file = bool(self._tables.entry(TABLE).file)
        for heading in table.unused:
            section, _, stock = heading.partition(".")
            if folded(section) == "spares" and stock:
                for number, cell in enumerate(table.other_cells[heading]):
                    self._stock(self._rows[number], stock, cell, table.place(number, heading))
            elif not is_a_file:
                # A file may have columns of the user's own, but a key in a scenario is a slip.
                number = next(
                    (n for n, c in enumerate(table.other_cells[heading]) if c is not None), 0
                )
                self._findings.error(table.place(number, heading), *unknown_key(heading, _KEYS))
        for row in self._rows if is_a_file else ():
            if not (row.given.keys() - {"name"} or row.spares or row.lifts_spares):
                message = "It gives no duration or limit, and is read as a stop like the first."
                self._findings.warn(row.place, message, "If it is a note, remove it.")

    def _fill(self, rows: list[_Row], table: Table, key: str) -> None:
        for number, (row, value) in enumerate(zip(rows, table.values(key), strict=True)):
            cell, place = table.cells[key][number], table.place(number, key)
            try:
                if _lifts(cell) and key == "spares":
                    row.lifts_spares, row.spares = True, {}
                elif _lifts(cell) and key in _LIMITS:
                    row.given[key] = None
                elif value is None or value != value:
                    row.given.pop(key, None)
                elif key == "spares":
                    for name, held in _stocks_in(value):
                        self._stock(row, name, held, place)
                elif key == "start":
                    spelling = table.spelling
                    row.given[key] = parse_moment(value, spelling.date_order, spelling.day_zero)
                    row.has_clock_time = self._has_clock_time(value, row.given[key])
                else:
                    row.given[key] = _whole(value, key, least=1) if key == "crews" else value
            except CellError as error:
                self._findings.error(place, *error.args)

    def _has_clock_time(self, cell: object, moment: datetime.datetime) -> bool:
        """A spreadsheet keeps a bare date as its midnight."""
        if moment.time() != datetime.time():
            return True
        if isinstance(cell, datetime.datetime):
            return not (self._document.rows or self._tables.entry(TABLE).file)
        return bool(re.search(r"\d:\d\d|\d ?am\b", str(cell), re.I))

    def _stock(self, row: _Row, name: str, cell: object, place: Place) -> None:
        (held,) = self._setting(_STOCK, cell, place).values("spares")
        try:
            if _lifts(cell):
                row.spares[self._stocks.named(name.strip(), place)] = None
            elif held is not None and held == held:
                row.spares[self._stocks.named(name.strip(), place)] = _whole(
                    held, "spares", least=0
                )
        except CellError as error:
            self._findings.error(place, *error.args)

    def _setting(self, column: Column, cell: object, place: Place) -> Table:
        return self._tables.of_settings([column], {column.name: [cell]}, lambda *_: place)

    def _apply(self, changes: Mapping[str, Any]) -> None:
        """Stops are dropped last, so that each number means the row that it did in the file."""
        dropped = set()
        for dotted, value in changes.items():
            _, which, *keys = (part.strip() for part in dotted.split(".", 3))
            place = self._document.key(dotted)
            if (row := self._row_called(which, place)) is None:
                continue
            if not keys and value is None:
                dropped.add(id(row))
            elif not keys:
                remedy = f"Set one of its keys, such as {dotted}.budget, or drop it with none."
                self._findings.error(place, "A stop cannot be set as a whole.", remedy)
            elif keys[0] == "spares" and keys[1:]:
                self._stock(row, keys[1], "none" if value is None else value, place)
            elif (key := ".".join(keys)) in _KEYS:
                cell = "none" if value is None and key != "name" else value
                self._fill([row], self._setting(LATER_STOPS[_KEYS.index(key)], cell, place), key)
            else:
                self._findings.error(place, *unknown_key(key, _KEYS))
        self._rows = [row for row in self._rows if id(row) not in dropped]

    def _row_called(self, which: str, place: Place) -> _Row | None:
        """By its number among the later stops, or its name. The next number adds a stop."""
        if which == str(len(self._rows) + 1):
            self._rows.append(_Row(place))
        named = {row.given["name"]: row for row in self._rows if "name" in row.given}
        rows = named | {str(number): row for number, row in enumerate(self._rows, start=1)}
        if found := matching(which, rows):
            return rows[found]
        remedy = (
            f"Use its name, or its number among the later stops. {len(self._rows) + 1} adds one."
        )
        message = f"There is no later stop {which!r}."
        self._findings.error(place, message, did_you_mean(which, named, remedy))
        return None

    def _check_names(self) -> None:
        seen = {without_spacing("Stop 1")}
        for number, row in enumerate(self._rows, start=2):
            name = row.given.get("name", f"Stop {number}")
            if without_spacing(name) in seen:
                remedy = "Give each its own name. The scenario's own stop is Stop 1."
                self._findings.error(row.place, f"Two stops are named {name!r}.", remedy)
            seen.add(without_spacing(name))


def check_discount_rate(
    costs: Costs, time_unit: str, is_a_time: bool, place: Place, findings: Findings
) -> None:
    if (rate := costs.discount_rate) >= 1:
        remedy = f'If {rate:g}% is meant, write {rate / 100:g} or "{rate:g}%".'
        findings.error(place, f"That is {100 * rate:g}% a year, and it must be under 100%.", remedy)
    elif rate and not is_a_time:
        message = f"The rate is for a year, and {time_unit!r} is not a unit of time."
        findings.error(place, message, "Use h, day, week, month or year, or remove the rate.")


def _lifts(cell: object) -> bool:
    return isinstance(cell, str) and cell.strip().lower() == "none"


def _stocks_in(cell: object) -> list[tuple[str, object]]:
    if isinstance(cell, Mapping):
        return [(str(name), held) for name, held in cell.items()]
    pairs = [item.replace("=", ":").rpartition(":") for item in as_list(cell)]
    if not all(name.strip() and (_lifts(held) or not is_empty(held)) for name, _, held in pairs):
        message = f"{str(cell)[:40]!r} does not say how many of each type there are."
        raise CellError(message, "Write it as pump: 2, seal: 4.")
    return [(name, held) for name, _, held in pairs]


def _whole(value: float, what: str, least: int) -> int:
    if not value.is_integer() or value < least:
        raise CellError(f"{what} is {value:g}.", f"It must be a whole number, {least} or more.")
    return min(int(value), _MOST_COUNTED)
