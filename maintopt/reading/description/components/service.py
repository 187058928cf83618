"""From work orders to each component's lives, and to its age today."""

import math
from collections.abc import Mapping
from dataclasses import replace

from maintopt.reading.description.components.rows import Listed
from maintopt.reading.description.components.service_notes import (
    note_doubtful_repeats,
    state_what_was_done,
)
from maintopt.reading.description.components.work_orders import OrderReader, Period, Renewal, shown
from maintopt.reading.documents.schema import WorkOrdersEntry
from maintopt.reading.tables.dates import Calendar
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Table
from maintopt.scenario.components import Point, Reading
from maintopt.scenario.service import Event, ServedLife, Service


class ServiceReader:
    """A failed or a renewed order ends a life and starts the next. All calendar time counts."""

    def __init__(
        self, table: Table, entry: WorkOrdersEntry, listed: Mapping[str, Listed], calendar: Calendar
    ) -> None:
        # The components with their ages, and the days on which each of their lives began.
        self.aged: dict[str, Listed] = {}
        self.starts: dict[str, list[float]] = {}
        self._table, self._entry, self._listed = table, entry, listed
        self._today, self._unit_days = calendar.day(), calendar.unit_days()
        first, last = (day and day.toordinal() for day in (entry.first_day, entry.last_day))
        self._period = Period(first or -math.inf, min(last or math.inf, self._today))
        self._doubts = Doubts(table.findings)
        self._lives: list[ServedLife] = []
        self._unknown_starts = 0

    def read(self) -> Service | None:
        """None if a fault has been reported."""
        faults = len(self._table.findings.problems)
        if math.isnan(self._today + self._unit_days):
            return None
        orders = OrderReader(self._table, self._listed, self._period, self._entry.repeat_days)
        orders.read()
        if len(self._table.findings.problems) > faults:
            return None
        # An export is often of some types only, and says nothing of how the others have fared.
        covered = {self._listed[name].component.kind for name in orders.mentioned}
        for name, entry in self._listed.items():
            if entry.component.kind in covered:
                self._serve(entry, orders.renewals.get(name, []))
        omitted = sorted(orders.omitted, key=lambda order: order.row or 0)
        service = Service(self._table.rows, (*self._lives,), (*omitted,), self._unknown_starts)
        kinds = {entry.component.kind for entry in self._listed.values()}
        state_what_was_done(service, orders, sorted(kinds - covered))
        note_doubtful_repeats(service, orders, self._unit_days)
        self._doubts.report()
        return service

    def _serve(self, entry: Listed, renewals: list[Renewal]) -> None:
        component = entry.component
        starts = [self._first_start(entry, renewals), *(renewal.day for renewal in renewals)]
        for start, renewal in zip(starts, renewals, strict=False):
            self._add_life(entry, start, renewal.day, renewal)
        if component.state == "failed" and renewals and renewals[-1].is_failure:
            message = "marked failed, so its last order is taken for that failure, not yet mended."
            remedy = "If it has failed again since, add an order for that."
            self._doubt(entry, message, remedy)
            starts.pop()
        else:
            self._add_life(entry, starts[-1], self._period.last, None)
        known = [start for start in starts if not math.isnan(start)]
        if len(starts) > 1:
            self.starts[component.id] = known
        if known and component.state != "new":
            self._set_age(entry, known[-1], renewals[len(starts) - 2] if len(starts) > 1 else None)

    def _first_start(self, entry: Listed, renewals: list[Renewal]) -> float:
        """NaN if it is not known. An age that reaches back past every order gives it too."""
        start = entry.record.get("installed", math.nan)
        if math.isnan(start) and "age" in entry.record:
            start = self._today - entry.record["age"] * self._unit_days
            # A rounded age may reach just past the order that it counts from.
            slack = max(self._entry.repeat_days, 0.05 * (self._today - start))
            if start < 1 or (renewals and start > renewals[0].day - slack):
                return math.nan
        return float(start)

    def _add_life(self, entry: Listed, start: float, end: float, order: Renewal | None) -> None:
        component = entry.component
        # Before the export begins, it may have been renewed any number of times.
        if not start >= self._period.first:
            self._unknown_starts += 1
        elif end > start:
            event: Event = "failed" if order and order.is_failure else "running"
            if not order and component.state == "failed" and end == self._today:
                message = "marked failed with no order, so it failed at some time in its last life."
                self._doubt(entry, message, "Add an order, to say when.")
                event = "left"
            time, row = (
                (end - start) / self._unit_days,
                order and self._table.place(order.row, None).row,
            )
            self._lives.append(
                ServedLife(component.kind, time, event, component.id, shown(start), shown(end), row)
            )

    def _set_age(self, entry: Listed, start: float, order: Renewal | None) -> None:
        component, record, _ = entry
        age, slack = (self._today - start) / self._unit_days, 1 / self._unit_days
        if "age" in record and (not order or record["age"] <= 1.01 * age + slack):
            if record["age"] < 0.9 * age - slack:
                message = (
                    "its age is kept, though it is less than the time since its last renewal. "
                    "Lives from orders count all calendar time, so its risk may be understated."
                )
                self._doubt(entry, message, "If it runs only part of the time, remove its age.")
            return
        if not order:
            return
        if "age" in record:
            message = "renewed since the components table's age began, so the age counts from then."
            self._doubt(entry, message, "Update that table, or remove its age.")
        record = {
            **{key: value for key, value in record.items() if key != "age"},
            "installed": start,
        }
        if component.reading:
            component = replace(
                component, points=(Point(reading=Reading(age, component.reading.level)),)
            )
        elif component.state == "working":
            component = replace(component, condition_source=str(self._table.place(order.row, None)))
        self.aged[component.id] = entry._replace(
            component=replace(component, age=age), record=record
        )

    def _doubt(self, entry: Listed, message: str, remedy: str) -> None:
        self._doubts.add(replace(entry.place, column=None), entry.component.id, message, remedy)
