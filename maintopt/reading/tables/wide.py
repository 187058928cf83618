"""Wide sheets of readings, with a column per survey or per unit, as a row per reading."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from maintopt.common.errors import Place, refusal, some_of
from maintopt.common.names import folded
from maintopt.reading.cell_values import Unreadable, is_blank
from maintopt.reading.files.grid import Row
from maintopt.reading.tables.assembly import Assembler
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.headings import Headings, How
from maintopt.reading.tables.numbers import CellError, parse_quantity
from maintopt.reading.tables.source import Source, with_unit
from maintopt.reading.tables.survey_times import as_one_column, survey_time
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.units import parse_unit

Layout = Literal["times", "components"]

# What the rows of each layout are told apart by.
_KEYS = {"times": ("component",), "components": ("age", "date")}
# These belong to one reading, so a column of them has no place in a wide sheet.
_OF_A_READING = ("age", "date", "level", "grade", "state")
_STATES = ("new", "replaced", "renewed", "failed")
_SUMMARY = re.compile(
    r"(average|avg|mean|median|min|max|minimum|maximum|total|sum|stdev|sd|limit|threshold|nominal)"
)
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]{2,}|[%m])[)\]]")


class WideHeadings(Headings):
    """Most of the headings are the user's own, and the corner may be empty."""

    def __init__(self, headings: Headings, layout: Layout) -> None:
        super().__init__([*headings.columns.values()], headings.renamed, headings.usual)
        self.layout = layout

    def names_the_rows(self, heading: object) -> bool:
        found = None if is_blank(heading) else self.match(heading)
        return found is not None and found.name in _KEYS[self.layout]

    def score(self, row: Row) -> tuple[int, ...]:
        filled = sum(not is_blank(cell) for cell in row)
        return filled > 1 and any(map(self.names_the_rows, row[:20])), filled > 1

    def header_row(self, rows: Sequence[Row], origin: Place) -> int:
        widths = [sum(not is_blank(cell) for cell in row) for row in rows]
        most = max(widths, default=0)
        if most < 2:
            raise refusal("It has no columns of readings.", "Check the file and sheet.", origin)
        named = [n for n, row in enumerate(rows) if 2 * widths[n] > most and self.score(row)[0]]
        if named:
            return max(named, key=widths.__getitem__)
        corner = min(n for row in rows for n, cell in enumerate(row) if not is_blank(cell))
        return next(
            n
            for n, row in enumerate(rows)
            if widths[n] == most or (0 < widths[n] == most - 1 and is_blank(row[corner]))
        )


class _Readings(NamedTuple):
    """A column of readings. `key` is what its heading gives: a time, or a component."""

    source: Source
    key: object
    unit: str


@dataclass
class WideAssembler(Assembler):
    """A fault is reported at its own cell of the sheet."""

    headings: WideHeadings
    # Words that are readings too.
    grades: Collection[str] = ()

    def from_sources(self, sources: Sequence[Source], row_numbers: Sequence[int]) -> Table:
        sources = [
            replace(source, heading=source.heading or f"(column {number})")
            for number, source in enumerate(sources, start=1)
            if source.heading or not all(map(is_blank, source.cells))
        ]
        by_survey = self.headings.layout == "times"
        down, side, across, readings = (self._by_survey if by_survey else self._by_unit)(sources)
        if hidden := [repr(r.source.heading) for r in readings if r.source.is_hidden]:
            self.findings.warn(self.origin, f"These hidden columns are read: {some_of(hidden)}.")
        rows = [n for n in range(len(row_numbers)) if not _is_a_summary(side.cells[n])]
        self._note_summaries([cell for cell in side.cells if _is_a_summary(cell)])
        spots = [(n, r) for r in readings for n in rows if not is_empty(r.source.cells[n])]
        spots = sorted(spots, key=lambda spot: spot[0]) if by_survey else spots
        taken = {side.heading, *(r.source.heading for r in readings)}
        others = [s for s in sources if s.heading not in taken]
        kept = [side, *(s for s in others if by_survey and self._describes_the_row(s))]
        left_out = [s for s in others if not any(s is source for source in kept)]
        if lost := [
            repr(s.heading)
            for s in others
            if self._holds_readings(s) and not self._is_known(s, kept)
        ]:
            what = "a date or an age" if by_survey else "a component"
            message = f"These columns are not read, as none is headed by {what}: {some_of(lost)}."
            self.findings.warn(self.origin, message, "If one holds readings, correct its heading.")
        made = [Source(across, [r.key for _, r in spots])]
        made += self._as_columns([with_unit(r.source.cells[n], r.unit) for n, r in spots])
        repeated = [replace(s, cells=[s.cells[n] for n, _ in spots]) for s in kept]
        renamed = {**self.headings.renamed}
        if not self.headings.name_of(side.heading):
            renamed[down] = side.heading
        headings = Headings([*self.headings.columns.values()], renamed, self.headings.usual)
        plain = Assembler(headings, self.origin, self.findings, self.conventions, self.spelling)
        table = plain.from_sources([*repeated, *made], [row_numbers[n] for n, _ in spots])
        span = " … ".join(dict.fromkeys(r.source.heading for r in (readings[0], readings[-1])))
        names = {source.heading for source in made}
        for name in names & {*table.read}:
            table.read[name] = replace(table.read[name], heading=span)

        def place(row: int, name: str | None) -> Place:
            own = table.place(row, name)
            if not spots or name not in names:
                return own
            number = None if name == across else own.row
            return replace(own, row=number, column=spots[row][1].source.heading)

        return replace(table, place=place, unused=(*table.unused, *(s.heading for s in left_out)))

    def _by_survey(self, sources: Sequence[Source]) -> tuple[str, Source, str, list[_Readings]]:
        """The column that the rows give and its source; that of the headings; and the readings."""
        side = self._side(sources)
        timed = [
            (source, survey_time(source.heading, self.conventions.time_unit))
            for source in sources
            if source is not side and not self.headings.name_of(source.heading)
        ]
        for source, time in timed:
            if not time and source.heading[0].isdigit():
                remedy = "Head it as 2027-03-01 or 250 h, or remove the column."
                place = self.origin.at(source.heading)
                raise refusal("This heading is neither a date nor an age.", remedy, place)
        found = [(s, time) for s, time in timed if time and not all(map(is_empty, s.cells))]
        if not found:
            remedy = (
                'Head each as 2027-03-01 or 250 h. For a column per unit, wide is "components".'
            )
            raise refusal(
                "No column of readings is headed by a date or an age.", remedy, self.origin
            )
        labels = Counter(time.label for s, time in found if self._holds_readings(s))
        if len(labels) > 1:
            examples = some_of([*{t.label: repr(s.heading) for s, t in found}.values()])
            message = (
                f"The surveys are headed in different ways, as if of different things: {examples}."
            )
            remedy = "Keep the columns of the one that the threshold is for, and head them alike."
            raise refusal(message, remedy, self.origin)
        found = [(source, time) for source, time in found if time.label in labels or not labels]
        column = as_one_column([time for _, time in found], self.origin, self.findings)
        if column is None:
            remedy = "Head all of them with the one or the other."
            raise refusal("Some surveys have a date, and some an age.", remedy, self.origin)
        readings = [
            _Readings(source, key, time.level_unit or _unit_under(source))
            for (source, time), key in zip(found, column[1], strict=True)
        ]
        return "component", side, column[0], readings

    def _by_unit(self, sources: Sequence[Source]) -> tuple[str, Source, str, list[_Readings]]:
        side = self._side(sources)
        clock, side = self._as_a_clock(side)
        own = [
            source
            for source in sources
            if source.heading != side.heading
            and not self.headings.names_the_rows(source.heading)
            and not _is_a_summary(source.heading)
            and self._holds_readings(source)
        ]
        if not own:
            remedy = 'Head each with its id. For a column per survey, wide is "times".'
            raise refusal("No column holds a component's readings.", remedy, self.origin)
        if nameless := [s.heading for s in own if s.heading.startswith("(column ")]:
            raise refusal("It has no heading.", "Head it with its id.", self.origin.at(nameless[0]))
        # P-101 (mm) has a unit, unless its neighbour is P-102 (spare).
        parts = [_WITH_UNIT.fullmatch(source.heading) for source in own]
        have_units = all(parse_unit(part[2]) for part in parts if part)
        readings = [
            _Readings(source, part[1], part[2])
            if part and have_units
            else _Readings(source, source.heading, _unit_under(source))
            for source, part in zip(own, parts, strict=True)
        ]
        return clock, side, "component", readings

    def _side(self, sources: Sequence[Source]) -> Source:
        """The column that is headed as telling the rows apart, or else the first."""
        if not sources:
            raise refusal("It has no columns of readings.", "Add some, or remove it.", self.origin)
        named = [source for source in sources if self.headings.names_the_rows(source.heading)]
        # Of an age and a date, the age says how long it has run.
        return min(named, key=lambda s: self._rank(s.heading), default=sources[0])

    def _rank(self, heading: str) -> tuple[How, str, int]:
        found = self.headings.match(heading)
        assert found
        return found.how, found.name, found.rank

    def _as_a_clock(self, side: Source) -> tuple[str, Source]:
        """Under a heading such as Year or Time, the cells say whether they are ages or dates."""
        if self.headings.names_the_rows(side.heading):
            return self._rank(side.heading)[1], side
        rows = [n for n, c in enumerate(side.cells) if not is_empty(c) and not _is_a_summary(c)]
        times = [survey_time(str(side.cells[n]), self.conventions.time_unit) for n in rows]
        place = self.origin.at(side.heading)
        column = as_one_column([*filter(None, times)], place, self.findings)
        if not rows or not all(times) or column is None:
            remedy = 'Head the right one age or date. For a column per survey, wide is "times".'
            raise refusal("This first column is not all ages, nor all dates.", remedy, place)
        read = dict(zip(rows, column[1], strict=True))
        # A number is left as it is, with any unit that its format gives.
        cells = [
            read.get(n, cell) if column[0] == "date" or isinstance(cell, str) else cell
            for n, cell in enumerate(side.cells)
        ]
        return column[0], replace(side, cells=cells)

    def _describes_the_row(self, source: Source) -> bool:
        found = self.headings.match(source.heading)
        return not found or found.name not in _OF_A_READING

    def _is_known(self, source: Source, kept: Sequence[Source]) -> bool:
        return bool(self.headings.match(source.heading)) and any(s is source for s in kept)

    def _holds_readings(self, source: Source) -> bool:
        """A column of remarks may have a number in it, but not as the rule."""
        cells = [cell for cell in source.cells if not is_empty(cell)]
        return bool(cells) and 2 * sum(map(self._is_a_reading, cells)) >= len(cells)

    def _is_a_reading(self, cell: object) -> bool:
        if not isinstance(cell, str):
            return isinstance(cell, int | float | Unreadable)
        with suppress(CellError):
            unit = parse_quantity(cell.lstrip("<>~ "), ".").unit
            if not unit or parse_unit(unit):
                return True
        return folded(cell) in (*self.grades, *_STATES)

    def _as_columns(self, cells: Sequence[object]) -> list[Source]:
        """A cell may mark a replacement or a failure, in place of a reading."""
        marks = {
            cell
            for cell in {cell for cell in cells if isinstance(cell, str)}
            if folded(cell) in _STATES and folded(cell) not in self.grades
        }
        marked = [isinstance(cell, str) and cell in marks for cell in cells]
        values = ["" if is_mark else cell for cell, is_mark in zip(cells, marked, strict=True)]
        states = [cell if is_mark else "" for cell, is_mark in zip(cells, marked, strict=True)]
        columns = [
            Source(name, values) for name in ("level", "grade") if name in self.headings.columns
        ]
        return [*columns, Source("state", states)] if marks else columns

    def _note_summaries(self, names: Sequence[object]) -> None:
        if names:
            listed = some_of([*map(repr, names)])
            self.findings.warn(
                self.origin, f"The rows {listed} are not of readings, and are left out."
            )


def _is_a_summary(name: object) -> bool:
    return isinstance(name, str) and bool(_SUMMARY.fullmatch(folded(name)))


def _unit_under(source: Source) -> str:
    return source.unit.strip("()[]-– ")
