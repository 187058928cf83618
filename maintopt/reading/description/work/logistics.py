"""A row's needs, after and requires, from however many columns it gives them in."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from maintopt.common.errors import Findings, Place
from maintopt.reading.description.work.needs import Needs, whole_number
from maintopt.reading.tables.cells import is_empty, ticks_among
from maintopt.reading.tables.columns import LOGISTICS, MAPPED_ONLY
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.numbers import CellError, parse_number
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Record, Table
from maintopt.scenario.components import Logistics
from maintopt.scenario.settings import Resource

_NOTHING = Logistics()
_COLUMNS = {column.name for column in (*LOGISTICS, *MAPPED_ONLY)}
At = Callable[[str], Place]


class LogisticsReader:
    """The ids are left as they are written. `places` has only the columns that the row fills."""

    def __init__(
        self,
        resources: Mapping[str, Resource] | None,
        task_ids: Collection[str],
        findings: Findings,
    ) -> None:
        """`resources` is None if their table cannot be read, and then no need is blamed."""
        self._has_resources = resources is not None
        self._needs, self._tasks = Needs(resources or {}), KnownIds(task_ids, findings)
        self._findings, self.doubts = findings, Doubts(findings)

    def read(self, table: Table, row: int, record: Record, at: At | None = None) -> Logistics:
        """`at` gives each column's place, where that may be other than the row."""
        if not table.ticked and _COLUMNS.isdisjoint(record):
            return _NOTHING
        at = at or partial(table.place, row)
        places = {c.name: at(c.name) for c in LOGISTICS if c.name in record}
        after, requires = _listed(record, "after"), _listed(record, "requires")
        if "predecessors" in record:
            places = dict.fromkeys(("after", "requires"), at("predecessors")) | places
            after += _listed(record, "predecessors")
            requires += tuple(filter(self._tasks.like, _listed(record, "predecessors")))
        needs: Counter[str] = Counter()
        may_be_done = record.get("rule") != "never"
        for place, read in self._sources(table, row, record, at) if self._has_resources else ():
            places.setdefault("needs", place)
            with self._reported(place):
                # Two columns that name one resource say the same thing twice.
                needs |= (own := read())
                if may_be_done:
                    self._needs.require_enough(own)
        if needs and may_be_done:
            with self._reported(places["needs"]):
                self._needs.require_overlap(needs)
        return Logistics(tuple(needs.items()), after, requires, places)

    def _sources(
        self, table: Table, row: int, record: Record, at: At
    ) -> Iterator[tuple[Place, Callable[[], Counter[str]]]]:
        if "needs" in record:
            yield at("needs"), partial(self._needs.parse, _listed(record, "needs"))
        if "trade" in record or record.get("headcount"):
            yield at("trade"), partial(self._crew, record)
            name = str(record.get("id") or record.get("action"))
            if _listed(record, "trade") and record.get("headcount") == 0:
                message = "the headcount is 0, so the work takes nobody of its trade."
                remedy = "Give the headcount, or clear the trade if that is meant."
                self.doubts.add(at("headcount"), name, message, remedy)
            if _listed(record, "trade") and "headcount" not in record:
                message = "there is a trade but no headcount, which is taken to be 1."
                self.doubts.add(at("trade"), name, message, "Give the headcount, and map it.")
        for name, heading in table.ticked.items():
            if not is_empty(cell := table.other_cells[heading][row]):
                yield table.place(row, heading), partial(self._ticked, name, cell)

    def _crew(self, record: Record) -> Counter[str]:
        trades, count = self._needs.parse(_listed(record, "trade")), record.get("headcount")
        if count is None or count != count or isinstance(record.get("trade"), float):
            return trades
        if not trades and count:
            raise CellError("There is a headcount, but no trade.", "Name the trade.")
        if len(trades) > 1 and count != trades.total():
            message = f"It is not clear how the {count:g} people are split among the trades."
            raise CellError(message, "Give each trade its number, as in 2 fitter, 1 rigger.")
        if len(trades) > 1:
            return trades
        return Counter({name: whole_number(count, name) for name in trades})

    def _ticked(self, written: str, cell: Any) -> Counter[str]:
        name = self._needs.named(written)
        if ticks := ticks_among([cell]):
            return Counter({name: int(True in ticks)})
        try:
            count = parse_number(cell, "," if "," in str(cell) else ".")
        except CellError:
            message = f"{str(cell)[:40]!r} does not say whether it needs {name}."
            raise CellError(message, "Write Y or N, or how many.") from None
        return Counter({name: whole_number(count, name)})

    @contextmanager
    def _reported(self, place: Place) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            self._findings.error(place, *error.args)


def inheriting(own: Logistics, row: Logistics) -> Logistics:
    """An alternative takes from its component's row each of the three that it leaves blank."""
    needs, after, requires = (
        own if column in own.places else row for column in ("needs", "after", "requires")
    )
    return Logistics(needs.needs, after.after, requires.requires, {**row.places, **own.places})


def _listed(record: Record, column: str) -> tuple[str, ...]:
    items = record.get(column)
    return items if isinstance(items, tuple) else ()
