"""The work_orders table: for each component, the jobs that left it as new."""

import datetime
import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from maintopt.common.errors import refusal, some_of
from maintopt.reading.cell_values import Unreadable
from maintopt.reading.description.components.order_statuses import statuses_of
from maintopt.reading.description.components.rows import Listed
from maintopt.reading.tables.cells import KeywordReader, is_empty, ticks_among
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.table import Table
from maintopt.scenario.service import Omission, OmittedOrder

_FINISH = re.compile("finish|complet|clos", re.I)


class Renewal(NamedTuple):
    day: float
    is_failure: bool
    row: int


class Period(NamedTuple):
    """The days for which the export holds every order. `first` is −inf if nobody has said."""

    first: float
    last: float


def shown(day: float) -> str:
    return datetime.date.fromordinal(int(day)).isoformat()


class OrderReader:
    """Orders no more than `repeat_days` apart are one job, which is dated by the first."""

    def __init__(
        self, table: Table, listed: Mapping[str, Listed], period: Period, repeat_days: float
    ) -> None:
        self.renewals: dict[str, list[Renewal]] = defaultdict(list)
        self.omitted: list[OmittedOrder] = []
        # The components that have an order of any kind, and how many there are of each other kind.
        self.mentioned: set[str] = set()
        self.other_kinds: Counter[str] = Counter()
        self.days: list[float] = []
        self.table, self._listed = table, listed
        self.period, self.repeat_days = period, repeat_days
        self._names: list[str | None] = []
        self._statuses = statuses_of(table)

    def read(self) -> None:
        table = self.table
        for column in ("component", "date", "event"):
            table.require(column)
        self._names, events = self._components(), self._events()
        self.mentioned = self._listed.keys() & {*self._names}
        self._require_some(events)
        rows = []
        for row, (name, event) in enumerate(zip(self._names, events, strict=True)):
            if event is None:
                self._omit(row, "other kind")
            elif name not in self._listed:
                self._omit(row, "other equipment")
            elif self._statuses[row][0] == "cancelled":
                self._omit(row, "cancelled")
            else:
                rows.append(row)
        days = table.only(rows).values("date")
        self._leave_out_open([row for row in rows if days[row] is None], events)
        dated = [row for row in rows if days[row] is not None and not math.isnan(days[row])]
        self._note_cancelled(dated)
        latest: dict[str | None, float] = {}
        for row in sorted(dated, key=days.__getitem__):
            if self._is_in_service(row, days[row]):
                self._add(Renewal(days[row], events[row] == "failed", row), latest)

    def _components(self) -> list[str | None]:
        """As the register spells them."""
        ids, written = KnownIds(self._listed, self.table.findings), self.table.values("component")
        meant: dict[object, str | None] = {}
        for row, name in enumerate(written):
            if name not in meant:
                place = self.table.place(row, "component")
                meant[name] = ids.resolved(name, place) if isinstance(name, str) else None
        ids.report()
        return [meant[name] for name in written]

    def _events(self) -> list[str | None]:
        """None for an order of any other kind."""
        table, cells = self.table, self.table.cells["event"]
        # Among other codes, 1 is a code too, and no tick.
        heading = table.read["event"].heading if ticks_among(cells) else ""
        reader = KeywordReader(table.columns["event"], heading, table.spelling.values, True)

        def meaning(cell: object) -> str | None:
            with suppress(CellError):
                if not is_empty(cell) and (event := reader(cell)) in ("failed", "renewed"):
                    return event
            return None

        for row, cell in enumerate(cells):
            if isinstance(cell, Unreadable):
                table.report([row], "event", cell.message, cell.remedy)
        texts = ["" if is_empty(cell) else str(cell).strip() for cell in cells]
        meanings = {text: meaning(text) for text in {*texts}}
        self.other_kinds.update(text or "no event" for text in texts if not meanings[text])
        return [meanings[text] for text in texts]

    def _require_some(self, events: list[str | None]) -> None:
        table = self.table
        if not any(events):
            kinds = some_of([repr(kind) for kind, _ in self.other_kinds.most_common()], 8)
            raise refusal(
                f"No order is known to be a failure or a renewal. They are {kinds}.",
                'Say which are, in the table\'s entry: values = { failed = ["PM01"], renewed = '
                '["PM02"] }.',
                table.heading("event"),
            )
        if not self.mentioned:
            names = some_of([repr(name) for name in dict.fromkeys(self._names) if name], 3)
            raise refusal(
                f"No order is for a component of this scenario. They are for {names or 'none'}.",
                'Map the column that holds the ids: columns = { component = "Your heading" }.',
                table.heading("component"),
            )

    def _is_in_service(self, row: int, day: float) -> bool:
        name = str(self._names[row])
        installed = self._listed[name].record.get("installed", -math.inf)
        if not self.period.first <= day < self.period.last + 1:
            self._omit(row, "outside the period")
        elif day // 1 < installed // 1:
            self.table.report(
                [row],
                "date",
                f"The order is of {shown(day)}, before {name} was installed on {shown(installed)}.",
                "Correct one of them. With work orders, installed is the day that the first unit "
                "went in, and not the latest; leave it empty if that is not known.",
            )
        elif day // 1 == installed // 1:
            self._omit(row, "installation")
        else:
            self.days.append(day)
            return True
        return False

    def _add(self, order: Renewal, latest: dict[str | None, float]) -> None:
        name = self._names[order.row]
        jobs = self.renewals[str(name)]
        if jobs and order.day // 1 - latest[name] // 1 <= self.repeat_days:
            jobs[-1] = jobs[-1]._replace(is_failure=jobs[-1].is_failure or order.is_failure)
            self._omit(order.row, "repeat")
        else:
            jobs.append(order._replace(day=min(order.day, self.period.last)))
        latest[name] = order.day

    def _omit(self, row: int, reason: Omission) -> None:
        self.omitted.append(OmittedOrder(self.table.place(row, None).row, self._names[row], reason))

    def _leave_out_open(self, rows: list[int], events: list[str | None]) -> None:
        """`rows` have no date. If such a job was done, to leave it out would hide a failure."""
        table, still_open, faulty = self.table, list[int](), list[int]()
        is_finish = _FINISH.search(table.read["date"].heading)
        for row in rows:
            status, _ = self._statuses[row]
            is_open = status == "open" or (status is None and is_finish)
            (still_open if is_open else faulty).append(row)
        remedy = "Fill it in; or remove the row, if the job was never done."
        table.report(faulty, "date", "The order has no date.", remedy)
        for row in still_open:
            self._omit(row, "open")
        if failures := [row for row in still_open if events[row] == "failed"]:
            names = some_of([*dict.fromkeys(str(self._names[row]) for row in failures)])
            message = f"{names}: an order for a failure has no date, and is left out as still open."
            remedy = "If the unit is down now, give it state = failed; if mended, fill in the date."
            table.warn(failures, "date", message, remedy)

    def _note_cancelled(self, rows: list[int]) -> None:
        if doubtful := [row for row in rows if self._statuses[row][0] == "doubtful"]:
            message = "The order may have been cancelled, but is counted, as that is not plain."
            remedy = "If it was, write cancelled as its status."
            self.table.warn(doubtful, self._statuses[doubtful[0]][1], message, remedy)
