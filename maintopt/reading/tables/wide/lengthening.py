"""A wide sheet as a table with a row per reading. A fault is still reported at its own cell."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from maintopt.common.errors import Place, some_of
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank
from maintopt.reading.tables.assembly import Assembler
from maintopt.reading.tables.grade_names import grade_key
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.source import Source, with_unit
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.wide.header import WideHeadings
from maintopt.reading.tables.wide.layouts import NAMELESS, STATES, Layouts, Sheet, is_a_summary

# These belong to one reading, so a column of them has no place in a wide sheet.
_OF_A_READING = ("age", "date", "level", "grade", "state")


@dataclass
class WideAssembler(Assembler):
    """`grades` are the keys of the words that are readings too."""

    headings: WideHeadings
    grades: Collection[object] = ()

    def from_sources(self, sources: Sequence[Source], row_numbers: Sequence[int]) -> Table:
        sources = [
            replace(source, heading=source.heading or f"{NAMELESS}{number})")
            for number, source in enumerate(self._kept(sources), start=1)
            if source.heading or not all(map(is_blank, source.cells))
        ]
        time_unit = self.conventions.time_unit
        layouts = Layouts(self.headings, self.origin, self.findings, time_unit, self.grades)
        sheet = layouts.sheet(sources)
        taken = {sheet.side.heading, *(column.source.heading for column in sheet.readings)}
        others = [source for source in sources if source.heading not in taken]
        kept = [source for source in others if self._describes_the_row(source)]
        known = {source.heading for source in kept if self.headings.match(source.heading)}
        lost = [s.heading for s in others if s.heading not in known and layouts.holds_readings(s)]
        self._note_what_is_left_out(sheet, lost)
        table = self._lengthened(sheet, kept, row_numbers, layouts.is_a_gap)
        dropped = [source.heading for source in others if not self._describes_the_row(source)]
        return replace(table, unused=(*table.unused, *dropped))

    def _describes_the_row(self, source: Source) -> bool:
        found = self.headings.match(source.heading)
        return self.headings.layout == "times" and (not found or found.name not in _OF_A_READING)

    def _note_what_is_left_out(self, sheet: Sheet, columns: Sequence[str]) -> None:
        warn, what = self.findings.warn, "a time" if sheet.down == "component" else "a component"
        if columns:
            message = f"Columns that are not headed by {what} are left out: "
            remedy = "If one holds readings, correct its heading."
            warn(self.origin, f"{message}{some_of([*map(repr, columns)])}.", remedy)
        if rows := [repr(cell) for cell in sheet.side.cells if is_a_summary(cell)]:
            warn(self.origin, f"Rows that are not of readings are left out: {some_of(rows)}.")
        if hidden := [repr(r.source.heading) for r in sheet.readings if r.source.is_hidden]:
            warn(self.origin, f"These columns are hidden, but are read: {some_of(hidden)}.")

    def _lengthened(
        self,
        sheet: Sheet,
        kept: Sequence[Source],
        numbers: Sequence[int],
        is_a_gap: Callable[[object], bool],
    ) -> Table:
        rows = [row for row, cell in enumerate(sheet.side.cells) if not is_a_summary(cell)]
        spots = [(n, r) for n in rows for r in sheet.readings if not is_a_gap(r.source.cells[n])]
        made = [Source(sheet.across, [r.key for _, r in spots])]
        made += self._as_columns([with_unit(r.source.cells[n], r.unit) for n, r in spots])
        repeated = [replace(s, cells=[s.cells[n] for n, _ in spots]) for s in (sheet.side, *kept)]
        renamed = {**self.headings.renamed}
        if not self.headings.name_of(sheet.side.heading):
            renamed[sheet.down] = sheet.side.heading
        headings = Headings([*self.headings.columns.values()], renamed, self.headings.usual)
        plain = Assembler(headings, self.origin, self.findings, self.conventions, self.spelling)
        table = plain.from_sources([*repeated, *made], [numbers[n] for n, _ in spots])
        ends = dict.fromkeys(sheet.readings[end].source.heading for end in (0, -1))
        names = {source.heading for source in made}
        for name in names & {*table.read}:
            table.read[name] = replace(table.read[name], heading=" … ".join(ends))

        def place(row: int, name: str | None) -> Place:
            own = table.place(row, name)
            if not spots or name not in names:
                return own
            number = None if name == sheet.across else own.row
            return replace(own, row=number, column=spots[row][1].source.heading)

        return replace(table, place=place)

    def _as_columns(self, cells: Sequence[object]) -> list[Source]:
        """A cell is a level or a grade, as its component's model has it, or else it is a state."""
        words = {cell for cell in cells if isinstance(cell, str)}
        marks = {
            word for word in words if folded(word) in STATES and grade_key(word) not in self.grades
        }
        states = [cell if isinstance(cell, str) and cell in marks else "" for cell in cells]
        values = ["" if state else cell for cell, state in zip(cells, states, strict=True)]
        columns = [Source(name, values) for name in ("level", "grade")[: 1 + bool(self.grades)]]
        return [*columns, Source("state", states)] if marks else columns
