"""Builds a table from a grid or from named columns, and notes what it made of each."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from maintopt.common.errors import Findings, Place, did_you_mean
from maintopt.common.names import folded, id_key
from maintopt.common.wording import counted
from maintopt.reading.cell_values import is_blank
from maintopt.reading.files.grid import Grid, Row, has_content
from maintopt.reading.files.workbook import OPENING_ROWS
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.conventions import Conventions
from maintopt.reading.tables.extra_rows import holds_units, is_a_ruled_line, totals_among
from maintopt.reading.tables.headings import Headings, How, unit_in
from maintopt.reading.tables.source import Source
from maintopt.reading.tables.table import Spelling, Table
from maintopt.reading.tables.titles import note_units_in_titles
from maintopt.reading.tables.unit_columns import UnitColumns
from maintopt.reading.tables.units import parse_unit, ratio
from maintopt.reading.tables.unused_columns import doubt_about
from maintopt.scenario.provenance import ColumnRead

# A table that has one of a pair needs no usual heading to stand for the other.
_ALTERNATIVES = {
    "age": ("installed", "date"),
    "installed": ("age",),
    "date": ("age",),
    "rate": ("mtbf",),
}
# Nothing can be read without these, so a fault in their cells is an error under any heading.
_ESSENTIAL = ("id", "component", "level", "time", "date", "event")


@dataclass
class Assembler:
    """`withheld` has the columns that the scenario gives elsewhere, or cannot use.

    `models` has those that its types name.
    """

    headings: Headings
    origin: Place
    findings: Findings
    conventions: Conventions
    spelling: Spelling = field(default_factory=Spelling)
    withheld: Collection[str] = ()
    models: Sequence[object] = ()
    # The folded headings of the columns that the user has set aside.
    ignored: Collection[str] = ()

    def from_grid(self, grid: Grid) -> Table:
        """It may have titles above the header, and empty rows anywhere."""
        rows = grid.rows
        at = self.headings.header_row(rows[:OPENING_ROWS], self.origin)
        header = ["" if is_blank(cell) else str(cell).strip() for cell in rows[at]]
        numbers, units = self._rows_of_data(rows, at)
        hidden = [n for n in numbers if n in grid.hidden_rows] if grid.hidden_rows else []
        self._note_rows(
            hidden, "It is hidden, but is read like any other.", "Delete what is not meant."
        )
        for doubt in grid.doubts:
            self.findings.warn(self.origin, *doubt)
        body = [rows[number] for number in numbers]
        sources = [
            Source(
                heading,
                [row[n] if n < len(row) else "" for row in body],
                str(units[n]).strip() if n < len(units) and not is_blank(units[n]) else "",
                n in grid.hidden_columns,
            )
            for n, heading in enumerate(header)
        ]
        self.spelling = replace(
            self.spelling, has_semicolons=grid.delimiter == ";", day_zero=grid.day_zero
        )
        table = self.from_sources(sources, [number + 1 for number in numbers])
        note_units_in_titles(rows[:at], table)
        width = len(header)
        if overlong := [
            n for n in numbers if len(rows[n]) > width and has_content(rows[n][width:])
        ]:
            message = f"The row has {len(rows[overlong[0]])} cells, and the header {width}."
            remedy = "Put quotation marks around any cell that holds the separator."
            # By the file's own rows, which in a wide sheet are not the table's.
            in_file = replace(table, place=lambda n, _: replace(self.origin, row=n + 1))
            in_file.report(overlong, None, message, remedy)
        return table

    def _rows_of_data(self, rows: Sequence[Row], at: int) -> tuple[list[int], Row]:
        """Those under the header, by number; and the row of units. Each other row is named."""
        header, below = rows[at], range(at + 1, len(rows))
        known = {
            n: self.headings.columns[match.name]
            for n, cell in enumerate(header)
            if not is_blank(cell) and (match := self.headings.match(cell))
        }
        numbers = [n for n in below if has_content(rows[n])]
        if header in rows[at + 1 :]:
            repeats = [n for n in numbers if rows[n] == header]
            self._note_rows(repeats, "It repeats the header, and is left out.")
            numbers = sorted({*numbers} - {*repeats})
        first, *following = [rows[n] for n in numbers[:OPENING_ROWS]] or [()]
        units: Row = ()
        if first and is_a_ruled_line(first):
            self._note_rows([numbers.pop(0)], "It has only dashes, and is left out.")
        elif first and holds_units(first, following, known):
            units = first
            self._note_rows([numbers.pop(0)], "It is read as a row of units, and not of data.")
        totals = [numbers[n] for n in totals_among([rows[n] for n in numbers], known)]
        self._note_rows(totals, "It is a row of totals, and is left out.")
        return sorted({*numbers} - {*totals}) if totals else numbers, units

    def from_sources(self, sources: Sequence[Source], row_numbers: Sequence[int]) -> Table:
        sources = [s for s in self._kept(sources) if s.heading or not all(map(is_blank, s.cells))]
        if "part_of" in self.headings.columns and not self._has_parts(sources):
            self.headings = self.headings.without(["part_of"])
        chosen = self._chosen(sources, row_numbers)
        others: dict[str, Source] = {}
        for number, source in enumerate(sources, start=1):
            if not self.headings.name_of(source.heading):
                is_new = source.heading and source.heading not in others
                others[
                    source.heading if is_new else f"{source.heading} (column {number})".strip()
                ] = source
        self._require_mapped(chosen, others)
        used = {id(source) for source in chosen.values()}
        unused = {heading: source for heading, source in others.items() if id(source) not in used}
        unit_columns = UnitColumns(
            sources, chosen, self.headings.columns, self.conventions, self.origin, self.findings
        )
        for heading in unit_columns.apply(unused):
            del unused[heading]
        for heading, source in unused.items():
            if doubt := doubt_about(source, self.headings, chosen):
                self.findings.warn(self.origin.at(heading), *doubt)
        for source in chosen.values():
            if source.is_hidden:
                self.findings.warn(
                    self.origin.at(source.heading), "This column is hidden, but is read."
                )
        return replace(
            self._table(chosen, row_numbers, self.findings, self.conventions),
            other_cells={heading: source.cells for heading, source in others.items()},
            lookalikes={
                name: self.headings.resembling(name, unused) for name in self.headings.columns
            },
            unused=tuple(unused),
        )

    def _kept(self, sources: Sequence[Source]) -> list[Source]:
        return [s for s in sources if (folded(s.heading) or s.heading) not in self.ignored]

    def _has_parts(self, sources: Sequence[Source]) -> bool:
        """A column named part_of that names no component is one of the user's own."""
        found = ((self.headings.match(source.heading), source.cells) for source in sources)
        matched = [
            (m.name, cells) for m, cells in found if m and (m.name == "id" or m.how <= How.NAMED)
        ]

        def keys_under(column: str) -> set[object]:
            cells = (cell for name, own in matched if name == column for cell in own)
            return {id_key(text) for text in {*map(str, cells)} if not is_empty(text)}

        wholes = keys_under("part_of")
        return "part_of" in self.headings.renamed or bool(wholes and wholes & keys_under("id"))

    def _chosen(self, sources: Sequence[Source], row_numbers: Sequence[int]) -> dict[str, Source]:
        """The source of each known column that the table has."""
        matched = [(m, n) for n, s in enumerate(sources) if (m := self.headings.match(s.heading))]
        if not self._has_an_exponential([sources[n] for m, n in matched if m.name == "model"]):
            # Beside any other model, a failure rate is only a remark or a criterion.
            matched = [(m, n) for m, n in matched if (m.name, m.how) != ("rate", How.USUAL)]
        chosen: dict[str, tuple[How, int]] = {}
        for (how, _, name), n in sorted(matched):
            source = sources[n]
            if (name in chosen and chosen[name][0] == how != How.USUAL) or (
                name in chosen and how <= How.NAMED
            ):
                first = sources[chosen[name][1]].heading
                message = f"Two columns, {first!r} and {source.heading!r}, both stand for {name}."
                report = self.findings.error if how <= How.NAMED else self.findings.warn
                report(self.origin.at(source.heading), message, "Remove or rename one of them.")
            elif name not in chosen and (
                how != How.USUAL or self._may_stand_in(name, source, chosen, row_numbers)
            ):
                chosen[name] = how, n
        in_order = {
            name: sources[n] for name, (_, n) in sorted(chosen.items(), key=lambda c: c[1][1])
        }
        if usual := [
            f"{s.heading!r} as {name}"
            for name, s in in_order.items()
            if chosen[name][0] == How.USUAL
        ]:
            remedy = "To confirm or change that, map the headings with `columns`."
            self.findings.warn(
                self.origin, f"By their headings, it reads {', '.join(usual)}.", remedy
            )
        return in_order

    def _has_an_exponential(self, model_columns: Sequence[Source]) -> bool:
        models = [*self.models, *(cell for source in model_columns for cell in source.cells)]
        return "exponential" in map(folded, {*map(str, models)})

    def _may_stand_in(
        self,
        name: str,
        source: Source,
        chosen: dict[str, tuple[How, int]],
        row_numbers: Sequence[int],
    ) -> bool:
        """A usual heading is a guess, which must not spoil a table that is whole without it."""
        if name in self.withheld or all(map(is_blank, source.cells)):
            return False
        if any(
            chosen.get(other, (How.USUAL,))[0] != How.USUAL for other in _ALTERNATIVES.get(name, ())
        ):
            return False
        if name in _ESSENTIAL:
            return True
        trial, own = Findings(), self.conventions
        self._table({name: source}, row_numbers, trial, Conventions(own.time_unit)).values(name)
        # Other columns may yet show the decimal mark, and if they do not, the user must be asked.
        faults = [p for p in trial.problems if "files." not in p.remedy]
        for fault in faults[:1]:
            message = f"This column looks like {name}, but is not used. {fault.message}"
            self.findings.warn(fault.place, message, fault.remedy)
        return not faults

    def _table(
        self,
        chosen: dict[str, Source],
        row_numbers: Sequence[int],
        findings: Findings,
        conventions: Conventions,
    ) -> Table:
        origin, written = self.origin, {name: source.heading for name, source in chosen.items()}

        def place(row: int, name: str | None) -> Place:
            number = row_numbers[row] if row_numbers else None
            return replace(origin, row=number, column=name and written.get(name, name))

        units = {
            name: unit
            for name, source in chosen.items()
            if (unit := self._unit(name, source, findings))
        }
        cells = {name: source.cells for name, source in chosen.items()}
        read = {name: ColumnRead(heading, name) for name, heading in written.items()}
        columns, rows = self.headings.columns, len(row_numbers)
        return Table(
            columns, cells, {}, rows, place, findings, conventions, self.spelling, units, read=read
        )

    def _unit(self, name: str, source: Source, findings: Findings) -> str:
        """What is in brackets may be a mere remark, or a unit of the user's own."""
        column, own = self.headings.columns[name], self.conventions
        unit = source.unit.strip("()[]-– ") if column.kind in ("number", "quantity") else ""
        unit = unit or unit_in(source.heading, column)
        known, is_a_time = parse_unit(unit), column.measure == "time"
        if not unit or column.kind == "quantity" or (is_a_time and ratio(unit, own.time_unit)):
            return unit
        unlabelled = is_a_time and not own.time_unit_is_given and name in self.headings.renamed
        if known and not unlabelled:
            return unit
        if usual := own.unit_of(column.measure) if column.measure != "money" else None:
            message = f"{unit!r} cannot be converted, so the numbers are taken to be in {usual}."
            findings.warn(
                self.origin.at(source.heading), message, "If they are not, set time_unit."
            )
        return ""

    def _require_mapped(self, chosen: Collection[str], others: Collection[str]) -> None:
        unmapped = Findings()
        for name, heading in self.headings.renamed.items():
            if name not in chosen:
                remedy = did_you_mean(heading, others, "Correct the heading given for it.")
                unmapped.error(
                    self.origin, f"There is no column {heading!r} to read {name} from.", remedy
                )
        unmapped.raise_if_any()

    def _note_rows(self, rows: Sequence[int], message: str, remedy: str = "") -> None:
        if rows:
            more = f" This is so for {counted(len(rows), 'row')}." * (len(rows) > 1)
            self.findings.warn(replace(self.origin, row=rows[0] + 1), message + more, remedy)
