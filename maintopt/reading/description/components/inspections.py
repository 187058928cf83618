"""The inspections table: each component's condition today, and each type's histories."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count, product
from typing import Any

import numpy as np

from maintopt.common.chances import Ints
from maintopt.common.errors import did_you_mean, some_of
from maintopt.condition.catalogue import AUTO
from maintopt.condition.state import restored
from maintopt.reading.description.components.disagreements import Disagreements
from maintopt.reading.description.components.grades import (
    is_graded,
    levels_and_grades,
    require_levels_or_grades,
)
from maintopt.reading.description.components.histories import (
    Life,
    Visits,
    ages_run_in_order,
    by_point,
    counted_from,
    in_time_order,
    lives_by_age,
    lives_by_date,
    on_one_clock,
)
from maintopt.reading.description.components.meters import columns_that_differ, require_one_meter
from maintopt.reading.description.components.percent_levels import PercentLevels
from maintopt.reading.description.components.point_names import numbered_points, with_twins_joined
from maintopt.reading.description.components.repeats import merged
from maintopt.reading.description.components.rows import Listed
from maintopt.reading.tables.dates import Calendar
from maintopt.reading.tables.ids import KnownIds, note_twins
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Record, Table
from maintopt.scenario.components import Component, Point, Reading
from maintopt.scenario.evidence import History

_MOST_SUGGESTIONS = 20


class InspectionReader:
    """`levels_of` gives a type's initial and threshold, for units with no row of their own."""

    def __init__(
        self,
        table: Table,
        listed: Mapping[str, Listed],
        calendar: Calendar,
        levels_of: Callable[[str], Record],
        default_type: str | None,
    ) -> None:
        self.components: dict[str, Component] = {}
        # Under the unit's type, or under its id if it has none.
        self.histories: dict[str, list[History]] = defaultdict(list)
        self._table, self._listed, self._calendar = table, listed, calendar
        self._levels_of, self._default_type = levels_of, default_type
        self._doubts = Doubts(table.findings)
        self._ids = KnownIds(listed, table.findings)
        self._disagreements = Disagreements(table, self._doubts)
        self._offered_as_place: set[str] = set()
        self._row_order = 0
        self._point_names: dict[int, str] = {}
        self._name, self._first_row = "", 0

    def read(self) -> None:
        for names in (("component",), ("age", "date")):
            self._table.require(*names)
        require_levels_or_grades(self._table)
        faults = len(self._table.findings.problems)
        units, unit_of_row = self._units()
        records = [self._record_of(name, kind) for name, kind in units]
        visits = self._visits(levels_and_grades(self._table, records, unit_of_row))
        require_one_meter(self._table, unit_of_row, [name for name, _ in units])
        if len(self._table.findings.problems) > faults:
            return
        time, ids = np.where(np.isnan(visits.day), visits.age, visits.day), [u[0] for u in units]
        point = with_twins_joined(
            self._table, visits.point, self._point_names, unit_of_row, ids, time
        )
        visits, order = visits._replace(point=point), np.argsort(unit_of_row, kind="stable")
        visits, unit_of_row = visits.pick(order), unit_of_row[order]
        self._row_order = _row_order(visits, unit_of_row)
        edges = np.searchsorted(unit_of_row, np.arange(len(units) + 1))
        for (name, kind), first, end in zip(units, edges, edges[1:], strict=False):
            self._name, self._first_row = name, int(visits.position[first])
            self._read_unit(kind, visits.pick(np.s_[first:end]))
        self._ids.report()
        self._note_strangers(units, visits.position[edges[:-1]])
        self._note_lack_of_points()
        self._disagreements.note(self._offered_as_place)
        self._doubts.report()

    def _units(self) -> tuple[list[tuple[str, str]], Ints]:
        """Each unit's name and type, and the unit of each row."""
        units: dict[tuple[str, str], int] = {}
        # For each row, the first that names the same component and type.
        firsts: dict[tuple[str | None, str | None], int] = {}
        pairs = zip(self._table.values("component"), self._table.values("type"), strict=True)
        rows = np.fromiter(map(firsts.setdefault, pairs, count()), np.intp, self._table.rows)
        numbers = np.zeros(self._table.rows, dtype=np.intp)
        for (name, kind), row in firsts.items():
            numbers[row] = units.setdefault(self._identified(name, kind, row), len(units))
        return list(units), numbers[rows]

    def _identified(self, name: str | None, kind: str | None, row: int) -> tuple[str, str]:
        place, findings = self._table.place(row, "component"), self._table.findings
        if not isinstance(name, str):
            findings.error(place, "The row names no component.", "Fill it in, on every row.")
            return "", ""
        alike = self._ids.like(name)
        types = [self._listed[other].component.type for other in alike]
        # A row that gives another type is of another unit, however like its id is.
        if alike == [name] or (len(alike) == 1 and (kind is None or types[0] in (kind, None))):
            return self._ids.resolved(name, place), types[0] or alike[0]
        if not (kind := kind or self._default_type) or len(alike) > 1:
            remedy = "If it is a retired unit that should inform the fit, give its type."
            if len(alike) > 1:
                remedy = f"It could be {' or '.join(map(repr, alike))}: spell it as one of them."
            elif len(findings.problems) < _MOST_SUGGESTIONS:
                remedy = did_you_mean(name, self._listed, remedy)
            findings.error(place, f"There is no component {name!r}.", remedy)
        elif alike:
            message = f"taken for a retired unit, although its id is nearly {alike[0]!r}."
            self._doubts.add(place, name, message, "Correct it if it is that component.")
        return name, kind or ""

    def _note_strangers(self, units: list[tuple[str, str]], first_rows: Ints) -> None:
        """A spreadsheet can mangle an id past knowing, as when it turns 1-2 into a date."""
        read, unread = {name for name, _ in units}, defaultdict(list)
        for name, (component, *_) in self._listed.items():
            if name not in read and not component.reading and component.state == "working":
                unread[component.type].append(repr(name))
        for (name, kind), row in zip(units, first_rows.tolist(), strict=True):
            if name not in self._listed and unread[kind]:
                message = (
                    f"taken for retired, while {some_of(unread[kind])} of that type has no reading."
                )
                remedy = "If they are the same, correct the id."
                self._doubts.add(self._table.place(row, "component"), repr(name), message, remedy)
        strangers = read - self._listed.keys()
        note_twins(
            sorted(strangers), "units", self._table.heading("component"), self._table.findings
        )

    def _note_lack_of_points(self) -> None:
        kinds = {c.type for c in self.components.values() if len(c.points) > 1} - {None}
        for name, (component, _, place) in self._listed.items() if kinds else ():
            points = self.components.get(name, component).points
            if component.type in kinds and len(points) == 1 and not points[0].name:
                message = (
                    "no point is named, so it has only one, while others of its type have more."
                )
                self._doubts.add(
                    place, name, message, "Its risk may be understated: list its points."
                )

    def _record_of(self, name: str, kind: str) -> Record:
        return self._listed[name].record if name in self._listed else self._levels_of(kind)

    def _visits(self, levels: list[Any]) -> Visits:
        table, faults = self._table, len(self._table.findings.problems)
        states = np.array(table.values("state"), dtype=object)
        self._percent = PercentLevels(table, self._doubts, levels)
        points, self._point_names = numbered_points(table)
        visits = Visits(
            table.numbers("age"),
            table.numbers("date"),
            np.array(levels, dtype=float),
            states == "new",
            states == "failed",
            np.arange(table.rows),
            points,
        )
        if len(table.findings.problems) == faults:
            timeless = np.isnan(visits.age) & np.isnan(visits.day) & ~visits.replaced
            column = "age" if "age" in table.cells else "date"
            message = "The row has neither an age nor a date."
            table.report(np.flatnonzero(timeless).tolist(), column, message, "Fill one in.")
        return visits

    def _read_unit(self, kind: str, visits: Visits) -> None:
        listed, record = self._listed.get(self._name), self._record_of(self._name, kind)
        initial = (listed.component.parameters if listed else record).get("initial")
        level = self._percent.of_readings(visits.level, visits.position, record, self._name)
        visits = visits._replace(level=level)
        if (unread := np.isnan(visits.level) & ~visits.replaced & ~visits.failed).any():
            column = "grade" if is_graded(record) else "level"
            message = f"a row has no {column}, so it gives no reading."
            self._doubt(visits.position[unread][0], column, message, "Fill it in, or remove it.")
        dated, has_age = not np.isnan(visits.day).any(), ~np.isnan(visits.age)
        by_age = (has_age | visits.replaced).all() and (has_age.any() or not dated)
        if not (by_age or dated):
            message = f"Some rows of {self._name} have only an age, and some only a date."
            self._error(self._first_row, None, message, "Give all of them the one or the other.")
            return
        found = {
            point: self._by_age(own, dated, initial or 0.0, listed)
            if by_age
            else self._by_date(own, initial or 0.0, listed)
            for point, own in by_point(visits).items()
        }
        if 0 in found and len(found) > 1:
            row = visits.position[(visits.point == 0) & ~np.isnan(level)][0]
            message = "readings that name no point are taken as a point of their own."
            self._doubt(row, "point", message, "Fill it in, on every row.")
        age = on_one_clock([*found.values()])
        now: list[tuple[Life, History]] = []
        for point, (lives, _) in found.items():
            histories = [self._history(life, point, initial, record) for life in lives]
            self.histories[kind].extend(history for history in histories if len(history.age))
            for history in histories:
                self._disagreements.add(history, record)
            now.append((lives[-1], histories[-1]))
        if listed and listed.component.state != "new":
            self.components[self._name] = self._as_it_is_now(listed, now, age)
        elif listed and listed.has_a_level:
            points = tuple(Point(history.point) for _, history in now)
            self.components[self._name] = replace(listed.component, points=points)

    def _by_age(
        self, visits: Visits, dated: bool, initial: float, listed: Listed | None
    ) -> tuple[list[Life], float]:
        """The unit's lives, and the age of the last one today."""
        visits = visits._replace(age=np.nan_to_num(visits.age))
        if dated:
            visits = visits.pick(np.argsort(visits.age))
            visits = in_time_order(visits, visits.day, initial)
        elif self._row_order and visits.replaced.any():
            visits = visits.pick(np.s_[:: self._row_order])
        else:
            self._require_one_clock(visits)
            visits = in_time_order(visits, visits.age, initial)
        lives = lives_by_age(visits)
        for life in lives[1:]:
            if not life.visits.replaced[0]:
                message = (
                    "the age falls from one date to the next, which is taken for a replacement."
                )
                self._doubt(life.visits.position[0], "age", message, "Mark it with state = new.")
        last, start = lives[-1].visits, lives[-1].start
        if not (listed and listed.has_age and listed.component.state != "new"):
            return lives, float(last.age[-1])
        age = listed.component.age
        if last.age[-1] > age * (1 + 1e-9):
            message = f"{self._name} is {age:g} old, but was inspected at {last.age[-1]:g}."
            remedy = "Correct one of them, or mark a replacement since then with state = new."
            self._error(last.position[-1], "age", message, remedy)
        elif start and age >= start + last.age[-1]:
            message = "the age in the components table is taken as the time since the replacement."
            self._doubt(last.position[0], "age", message, "Correct it if it counts from before.")
        return lives, age

    def _require_one_clock(self, visits: Visits) -> None:
        """Rows in no order can be sorted by age only if the ages never start again."""
        restarts, ages = (visits.replaced & (visits.age == 0)).sum(), visits.age[~visits.replaced]
        if restarts > 1 or (restarts and len(np.unique(ages)) < len(ages)):
            self._error(
                self._first_row,
                "age",
                f"{self._name} was replaced, and its rows do not show which came before that.",
                "Add a date column, or list the rows in the order of time.",
            )
        elif restarts and not visits.replaced[0] and ages_run_in_order(visits, 0 * visits.position):
            message = (
                "the table is not in the order of time, so the replacement is taken to come before "
                "all of the readings."
            )
            self._doubt(
                self._first_row, "age", message, "If it did not, add dates or sort the rows."
            )

    def _by_date(
        self, visits: Visits, initial: float, listed: Listed | None
    ) -> tuple[list[Life], float]:
        visits, unit_days = in_time_order(visits, visits.day, initial), self._calendar.unit_days()
        if listed is None:
            return lives_by_date(visits, None, 0.0, unit_days), 0.0
        today, record = self._calendar.day(), listed.record
        if record.get("age") and today > record.get("installed", today):
            # It has run only part of the time, which is taken to be spread evenly.
            unit_days = (today - record["installed"]) / record["age"]
        served = listed.component.age * unit_days
        if visits.day[-1] >= today + 1:
            message = f"{self._name} was inspected after the mission's date."
            self._error(visits.position[-1], "date", message, "Correct it, or mission.date.")
        installed = today - served if listed.has_age and served == served else None
        # An age is often rounded, and a date has no time of day.
        slack = 0.999 + 0.01 * served * ("installed" not in record)
        lives = lives_by_date(visits, installed, slack, unit_days)
        if installed is not None and "age" not in record and len(lives) > 1:
            lives[0] = counted_from(lives[0], installed, unit_days)
        last = lives[-1]
        if not last.age_is_known:
            message = "the age is not given, so it is counted from the first inspection."
            self._doubt(visits.position[0], "date", message, "Give age or installed.")
        elif installed is not None and last.start > installed + slack:
            message = (
                "replaced since the components table's age began, so the age counts from then."
            )
            self._doubt(last.visits.position[0], "state", message, "Update that table.")
        elif len(lives) > 1 and not last.visits.replaced[:1].any():
            message = "some inspections are from before it was installed, and only inform the fit."
            self._doubt(visits.position[0], "date", message, "Check its age or installed date.")
        return lives, float(last.visits.age.max(initial=(today - last.start) / unit_days))

    def _history(self, life: Life, point: int, initial: float | None, record: Record) -> History:
        readings = life.visits.pick(~np.isnan(life.visits.level))
        age, level, row, repeats = readings.age, readings.level, readings.position + 1, None
        if not np.diff(age).all():
            level, kept, repeats = merged(
                age, level, initial, record.get("threshold"), record.get("gauge_sd")
            )
            self._note_repeats(readings, were_averaged=repeats is not None)
            age, row = age[kept], row[kept]
        name = self._point_names.get(point)
        return History(self._name, age, level, row, life.age_is_known, initial, name, repeats)

    def _note_repeats(self, readings: Visits, were_averaged: bool) -> None:
        before, again = readings.position[np.diff(readings.age).argmin() :][:2]
        message = "readings at the same time are averaged, as they agree."
        remedy = "If they are of different places, name each in a point column."
        if not were_averaged:
            message = "readings at the same time disagree, so the worst of each time is used."
            remedy += " If they are repeats, give gauge_sd, the gauge's error."
        remedy += " If they are of different units, mark the replacement with state = new."
        if differing := columns_that_differ(self._table, before, again):
            self._offered_as_place.add(differing[0])
            remedy += (
                f" If {some_of(differing)} is the place, map it: columns = "
                f'{{ point = "{differing[0]}" }}. If it parts two quantities, keep the rows of one.'
            )
        self._doubt(again, "level", message, remedy)

    def _as_it_is_now(
        self, listed: Listed, now: list[tuple[Life, History]], age: float
    ) -> Component:
        """`now` has each point's present life."""
        component, level_now = listed.component, listed.component.reading
        visits = max((life.visits for life, _ in now), key=lambda v: (*v.age[-1:], *v.failed[-1:]))
        source = visits.position[-1] if len(visits.age) else None
        if listed.has_a_level:
            component = replace(component, points=tuple(_point(h, age) for _, h in now))
        elif any(len(history.age) for _, history in now):
            lacking = "without a threshold" if component.model == AUTO else f"by {component.model}"
            message = f"readings are not used {lacking}."
            remedy = "To use them, give a threshold, with a process model or none."
            self._doubt(self._first_row, "level", message, remedy)
        worst = component.worst_point
        if level_now:
            if worst.history:
                self._disagreements.add_level_now(worst.history, level_now.level, listed.record)
            read = replace(worst, reading=Reading(age, level_now.level))
            points = tuple(read if point is worst else point for point in component.points)
            component, source = replace(component, points=points), None
            if len(points) > 1:
                message = "the level in the components table is taken as that of its worst point."
                self._doubt(self._first_row, "point", message, "List it here, with its point.")
        elif worst.history:
            source = worst.history.row[-1] - 1
        state = component.state
        if visits.failed[-1:].any():
            if listed.record.get("state") == "working":
                message = "marked working, but last seen failed, so treated as failed."
                self._doubt(visits.position[-1], "state", message, "Add a row for the repair.")
            state, source = "failed", visits.position[-1]
        elif state == "working" and not age and visits.replaced[-1:].any() and not level_now:
            component, state = restored(component, 1.0), "new"
        if source is not None:
            component = replace(component, condition_source=str(self._table.place(source, None)))
        return replace(component, age=age, state=state)

    def _doubt(self, row: int, column: str, message: str, remedy: str) -> None:
        self._doubts.add(self._table.place(row, column), self._name, message, remedy)

    def _error(self, row: int, column: str | None, message: str, remedy: str) -> None:
        self._table.report([row], column, message, remedy)


def _row_order(visits: Visits, unit: Ints) -> int:
    """1 if the rows are in order of time, as a whole or by point; −1 if in reverse; else 0."""
    groupings = [unit]
    if visits.point.any() and visits.point[visits.replaced].all():
        groupings.append(unit * (visits.point.max() + 1) + visits.point)
    for step, groups in product((1, -1), groupings):
        order = np.argsort(groups, kind="stable")[::step]
        if ages_run_in_order(visits.pick(order), groups[order]):
            return step
    return 0


def _point(history: History, age: float) -> Point:
    if not len(history.age):
        return Point(history.point)
    reading = Reading(min(float(history.age[-1]), age), float(history.level[-1]))
    return Point(history.point, reading, history)
