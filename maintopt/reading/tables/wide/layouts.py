"""Which columns of a wide sheet hold readings, and what their headings and their rows say."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from maintopt.common.errors import Findings, Place, refusal, some_of
from maintopt.common.names import folded
from maintopt.reading.cell_values import Unreadable
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.grade_names import HOW_TO_LIST, grade_key
from maintopt.reading.tables.numbers import CellError, parse_quantity
from maintopt.reading.tables.source import Source
from maintopt.reading.tables.units import parse_unit
from maintopt.reading.tables.wide.header import WideHeadings
from maintopt.reading.tables.wide.survey_times import (
    SurveyTime,
    as_one_column,
    heads_a_time,
    survey_time,
)

# A cell may hold one of these in place of a reading.
STATES = ("new", "replaced", "renewed", "failed")
NAMELESS = "(column "
_SUMMARY = re.compile(
    r"average|avg|mean|median|min|max|minimum|maximum|total|sum|stdev|sd|limit|threshold|nominal"
)
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]{2,}|[%m])[)\]]")


class Readings(NamedTuple):
    """A column of them. `key` is what its heading gives: a time, or a component."""

    source: Source
    key: object
    unit: str


class Sheet(NamedTuple):
    """`side` tells the rows apart, as the column `down`. The headings give `across`."""

    down: str
    side: Source
    across: str
    readings: list[Readings]


@dataclass
class Layouts:
    headings: WideHeadings
    origin: Place
    findings: Findings
    time_unit: str
    # The keys of the words that are readings too.
    grades: Collection[object]

    def sheet(self, sources: Sequence[Source]) -> Sheet:
        if len(sources) < 2 or not sources[0].cells:
            raise refusal("It has no readings.", "Add some, or remove the table.", self.origin)
        by_survey = self.headings.layout == "times"
        return self._by_survey(sources) if by_survey else self._by_unit(sources)

    def is_a_gap(self, cell: object) -> bool:
        """A word such as none may be a grade."""
        return is_empty(cell) and not (isinstance(cell, str) and grade_key(cell) in self.grades)

    def holds_readings(self, source: Source) -> bool:
        """A column of remarks may have a number in it, but not as the rule."""
        cells = [cell for cell in source.cells if not self.is_a_gap(cell)][:200]
        return bool(cells) and 2 * sum(map(self._is_a_reading, cells)) >= len(cells)

    def _by_survey(self, sources: Sequence[Source]) -> Sheet:
        timed = [(source, survey_time(source.heading, self.time_unit)) for source in sources]
        side = self._named(sources) or self._guessed([s for s, time in timed if not time], "ids")
        timed = [(s, t) for s, t in timed if s is not side and not self.headings.name_of(s.heading)]
        for source, time in timed:
            if not time and source.heading[0].isdigit():
                remedy = "Head it as 2027-03-01 or 250 h, or remove the column."
                place = self.origin.at(source.heading)
                raise refusal("This heading is neither a date nor an age.", remedy, place)
        found = [(s, time) for s, time in timed if time and not all(map(self.is_a_gap, s.cells))]
        if not found:
            message = "No column of readings is headed by a date or an age."
            remedy = 'Head each as 2027-03-01 or 250 h. For a column per unit, use "components".'
            raise refusal(message, remedy, self.origin)
        labels = {time.label: repr(s.heading) for s, time in found if self.holds_readings(s)}
        if not labels and not self.grades:
            raise refusal("The surveys hold words, and not levels.", HOW_TO_LIST, self.origin)
        if len(labels) > 1:
            message = f"The surveys seem to be of different things: {some_of([*labels.values()])}."
            remedy = "Keep the columns of the one that the threshold is for, and head them alike."
            raise refusal(message, remedy, self.origin)
        found = [(source, time) for source, time in found if time.label in labels or not labels]
        column = as_one_column([time for _, time in found], self.origin, self.findings)
        if column is None:
            remedy = "Head all of them with the one or the other."
            raise refusal("Some surveys have a date, and some an age.", remedy, self.origin)
        readings = [
            Readings(source, key, time.level_unit or _unit_under(source))
            for (source, time), key in zip(found, column[1], strict=True)
        ]
        return Sheet("component", side, column[0], readings)

    def _by_unit(self, sources: Sequence[Source]) -> Sheet:
        clock, side = self._clock(sources)
        own = [
            source
            for source in sources
            if source.heading != side.heading
            and not self.headings.names_the_rows(source.heading)
            and not heads_a_time(source.heading, self.time_unit)
            and not is_a_summary(source.heading)
            and self.holds_readings(source)
        ]
        if not own:
            remedy = f'Head each with its id. For a column per survey, use "times". {HOW_TO_LIST}'
            raise refusal("No column holds a component's readings.", remedy, self.origin)
        if nameless := [s.heading for s in own if s.heading.startswith(NAMELESS)]:
            raise refusal("It has no heading.", "Head it with its id.", self.origin.at(nameless[0]))
        # P-101 (mm) has a unit, unless its neighbour is P-102 (spare).
        parts = [_WITH_UNIT.fullmatch(source.heading) for source in own]
        have_units = all(parse_unit(part[2]) for part in parts if part)
        readings = [
            Readings(source, part[1], part[2])
            if part and have_units
            else Readings(source, source.heading, _unit_under(source))
            for source, part in zip(own, parts, strict=True)
        ]
        return Sheet(clock, side, "component", readings)

    def _named(self, sources: Sequence[Source]) -> Source | None:
        """Of an age and a date the age comes first, as it says how long the unit has run."""
        named = [
            (match.how, match.name, match.rank, number)
            for number, source in enumerate(sources)
            if self.headings.names_the_rows(source.heading)
            and (match := self.headings.match(source.heading))
        ]
        return sources[min(named)[-1]] if named else None

    def _guessed(self, candidates: Sequence[Source], what: str) -> Source:
        if not candidates:
            raise refusal(f"No column holds the {what}.", "Add one, at the left.", self.origin)
        if len(candidates) > 1 and not candidates[0].heading.startswith(NAMELESS):
            place, remedy = self.origin.at(candidates[0].heading), "If another does, map that one."
            self.findings.warn(place, f"This column is taken to hold the {what}.", remedy)
        return candidates[0]

    def _clock(self, sources: Sequence[Source]) -> tuple[str, Source]:
        """Under a heading such as Year or Time, the cells say whether they are ages or dates."""
        if (side := self._named(sources)) and (match := self.headings.match(side.heading)):
            return match.name, side
        likely = [source for source in sources if heads_a_time(source.heading, self.time_unit)]
        likely = likely or [source for source in sources if not self.holds_readings(source)][:1]
        clocks = [source for source in likely if self._times_in(source)]
        side = self._guessed(clocks or sources, "ages or dates")
        times, place = self._times_in(side), self.origin.at(side.heading)
        if not (column := times and as_one_column([*times.values()], place, self.findings)):
            remedy = 'Head the right one age or date. For a column per survey, use "times".'
            raise refusal("This column is not all ages, nor all dates.", remedy, place)
        read = dict(zip(times, column[1], strict=True))
        # A number is left as it is, with any unit that its format gives.
        cells = [
            read.get(n, cell) if column[0] == "date" or isinstance(cell, str) else cell
            for n, cell in enumerate(side.cells)
        ]
        return column[0], replace(side, cells=cells)

    def _times_in(self, source: Source) -> dict[int, SurveyTime]:
        """By row. It is empty if any cell is not a time."""
        times = {}
        for row, cell in enumerate(source.cells):
            if not is_empty(cell) and not is_a_summary(cell):
                if not (time := survey_time(str(cell), self.time_unit)):
                    return {}
                times[row] = time
        return times

    def _is_a_reading(self, cell: object) -> bool:
        if not isinstance(cell, str):
            return isinstance(cell, int | float | Unreadable)
        with suppress(CellError):
            unit = parse_quantity(cell.lstrip("<>~ "), ".").unit
            if not unit or parse_unit(unit):
                return True
        return folded(cell) in STATES or grade_key(cell) in self.grades


def is_a_summary(name: object) -> bool:
    return isinstance(name, str) and bool(_SUMMARY.fullmatch(folded(name)))


def _unit_under(source: Source) -> str:
    return source.unit.strip("()[]-– ")
