"""Opens a table wherever the scenario keeps it: in a file, inline, or in a DataFrame."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from maintopt.common import size_limits
from maintopt.common.errors import (
    Findings,
    FleetGivenError,
    InputError,
    Place,
    did_you_mean,
    refusal,
)
from maintopt.common.names import folded
from maintopt.condition.catalogue import AUTO, GRADES
from maintopt.reading.cell_values import normalised
from maintopt.reading.documents.cell_changes import with_cells_set
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.features import has_table, idle_columns, section_of
from maintopt.reading.documents.schema import (
    ENTRIES,
    Files,
    InspectionsEntry,
    Labels,
    TableEntry,
    WorkEntry,
    unknown_key,
    validated,
)
from maintopt.reading.documents.work_columns import suggestions, with_idle_noted, with_ticked
from maintopt.reading.files.delimited import DelimitedText
from maintopt.reading.files.encodings import decode
from maintopt.reading.files.grid import Grid, has_content
from maintopt.reading.files.workbook import OPENING_ROWS, is_workbook
from maintopt.reading.tables.assembly import Assembler
from maintopt.reading.tables.columns import EITHER_OR, MAPPED_ONLY, TABLES, Column
from maintopt.reading.tables.conventions import Conventions
from maintopt.reading.tables.grade_names import grade_key, listed_in
from maintopt.reading.tables.headings import Headings, OwnHeadings, unit_in
from maintopt.reading.tables.source import Source
from maintopt.reading.tables.table import Spelling, Table
from maintopt.reading.tables.units import days_per_unit
from maintopt.reading.tables.usual_headings import ALSO_CALLED
from maintopt.reading.tables.wide.header import WideHeadings
from maintopt.reading.tables.wide.lengthening import WideAssembler
from maintopt.scenario.provenance import ColumnRead, TableRead

_MOST_ROWS = {"components": size_limits.COMPONENTS, "criteria": size_limits.RANKED_ROWS}


def conventions_of(document: Document) -> Conventions:
    """A fault in these settings is reported with the others."""
    given = {
        key: document.content[key] for key in ("time_unit", "currency") if key in document.content
    }
    labels = validated(Labels, given, Place(), Findings()) or Labels()
    conventions = Conventions(labels.time_unit, "time_unit" in given, labels.currency)
    if isinstance(types := document.content.get("types"), Mapping):
        conventions.define_types(normalised(str(name)) for name in types)
    return conventions


class Tables:
    """A document's tables, each opened once."""

    def __init__(self, document: Document, findings: Findings) -> None:
        self.document, self.findings = document, findings
        self.conventions = conventions_of(document)
        given = document.content.get("files") or {}
        self._files = validated(Files, given, document.key("files"), findings) or Files()
        self.spelling = Spelling(
            self._files.decimal, self._files.date_order, values=self._files.values
        )
        self._entries = self._checked_entries()
        self.idle_columns = idle_columns(document.content)
        self._opened: dict[str, Table | None] = {}
        for key in document.cell_changes:
            if not has_table(document.content, name := key.partition(".")[0]):
                message = f"The scenario has no {name} table, so it has no cell to set."
                findings.error(Place(column=f"--set {key}"), message, "Add that table.")

    def open(self, name: str) -> Table | None:
        """None if there is no such table."""
        if name not in self._opened:
            self._opened[name] = self.open_with(name, Headings(TABLES[name], {}, ALSO_CALLED[name]))
        return self._opened[name]

    def open_with(self, name: str, headings: Headings) -> Table | None:
        """As `open`, with other headings than the table usually has."""
        changes = {k: v for k, v in self.document.cell_changes.items() if k.startswith(f"{name}.")}
        if self._entries.get(name) is None and self._inline_rows(name) is None:
            return None
        entry = self.entry(name)
        table = self._read(name, headings, entry)
        table = with_cells_set(table, headings, changes) if changes else table
        hints: tuple[str, ...] = ()
        if isinstance(entry, WorkEntry):
            table = with_ticked(table, {} if "needs" in self.idle_columns else entry.needs)
            table = with_idle_noted(table, self.document.content)
            hints = tuple(suggestions(table, name, self.document.content))
        origin = table.origin
        sheet = origin.table if entry.file and is_workbook(self._bytes(name, entry.file)) else None
        ticked = tuple(ColumnRead(h, f"needs {resource}") for resource, h in table.ticked.items())
        read = TableRead(name, origin.file, sheet, table.rows, ticked, table.unused, hints)
        self.document.sources.tables_read[name] = read, table.read
        return table

    def sheet_among(self, name: str, titles: Iterable[str]) -> str | None:
        """The first of these that the table's file has, if that is a workbook."""
        if not (file := self.entry(name).file) or not is_workbook(self._bytes(name, file)):
            return None
        return next(
            filter(None, map(self.document.sources.workbook(file, Place()).find, titles)), None
        )

    def of_settings(
        self,
        columns: Iterable[Column],
        cells: Mapping[str, Sequence[object]],
        place: Callable[[int, str | None], Place],
    ) -> Table:
        """Values from the scenario itself, to be read with the same care as a file's."""
        known, rows = {c.name: c for c in columns}, max(map(len, cells.values()), default=0)
        return Table(
            known, dict(cells), {}, rows, place, self.findings, self.conventions, self.spelling
        )

    def substitute(self, name: str, table: Table | None) -> None:
        """Whoever opens the table from now on gets this instead."""
        self._opened[name] = table

    def default_type(self, name: str) -> str | None:
        """The type of the rows that name none. In a bare table, it is named after the file."""
        if self.document.is_bare_table:
            return Path(self.document.file or "data").stem
        kind = self.entry(name).type
        return self.conventions.type_named(kind) if kind else None

    def _checked_entries(self) -> Mapping[str, Any]:
        entries = self.document.content.get("tables") or {}
        if not isinstance(entries, Mapping):
            remedy = 'Write [tables], then components = "components.csv".'
            self.findings.error(self.document.key("tables"), "It is not a section.", remedy)
            return {}
        for name in entries:
            if name not in TABLES:
                place = self.document.key(f"tables.{name}")
                self.findings.error(place, *unknown_key(str(name), list(TABLES)))
        return entries

    def entry(self, name: str) -> TableEntry:
        """Where the table is and how to read it, in whichever way the scenario says that."""
        given, inline = self._entries.get(name), self._inline_rows(name)
        key, faults = self.document.key(f"tables.{name}"), Findings()
        if isinstance(given, str | os.PathLike):
            given = {"file": given}
        elif given is None or is_frame(given) or isinstance(given, list):
            given = {"rows": given}
        if not (entry := validated(ENTRIES.get(name, TableEntry), given, key, faults)):
            raise InputError(faults.problems)
        places = sum(place is not None for place in (entry.file, entry.rows, inline))
        if places > 1:
            raise refusal(f"The {name} table is given twice.", "Keep the file or the rows.", key)
        if not places and self._entries.get(name) is not None:
            raise refusal("It is missing.", "Add it.", self.document.key(f"tables.{name}.file"))
        return entry if inline is None else entry.model_copy(update={"rows": inline})

    def _inline_rows(self, name: str) -> Any:
        rows = self.document.content.get(name)
        # Resources are usually a section, with a key for each.
        return None if name == "resources" and isinstance(rows, Mapping) else rows

    def _key(self, name: str) -> Place:
        document = self.document
        return Place(document.file) if document.is_bare_table else document.key(f"tables.{name}")

    def _bytes(self, name: str, file: str) -> bytes:
        return self.document.sources.read(file, self._key(name))

    def _read(self, name: str, headings: Headings, entry: TableEntry) -> Table:
        headings = self._as_mapped(headings, entry.columns, self._key(name))
        for column in sorted(self.idle_columns.keys() & headings.renamed.keys()):
            remedy = f"It is read only where {self.idle_columns[column]}."
            self.findings.warn(self._key(name), f"{column} is mapped, but is not used.", remedy)
        unmapped = [column.name for column in MAPPED_ONLY if column.name not in headings.renamed]
        if not (self._grades() or "grade" in headings.renamed):
            # Until a type has grades, this may as well be a grade of steel, or a criterion.
            unmapped.append("grade")
        headings = headings.without([*unmapped, *self.idle_columns])
        if isinstance(entry, InspectionsEntry) and entry.wide:
            headings = WideHeadings(headings, entry.wide)
        spelling = Spelling(
            entry.decimal or self._files.decimal,
            entry.date_order or self._files.date_order,
            values=self._files.values | entry.values,
        )
        if not entry.file:
            assembler = self._assembler(name, headings, Place(self.document.file, name), spelling)
            sources = self._inline(name, headings, entry.rows)
            return assembler.from_sources(sources, range(1, len(entry.rows) + 1))
        files, data = self.document.sources, self._bytes(name, entry.file)
        origin = Place(files.label(entry.file), None if self.document.is_bare_table else name)
        grid: Callable[[int | None], Grid]
        if is_workbook(data):
            book = files.workbook(entry.file, self._key(name))
            sheet = book.choose(entry.sheet, name, headings.score, self.findings)
            origin, grid = Place(origin.file, sheet), partial(book.grid, sheet)
        else:
            text = decode(data, origin, self.findings, entry.encoding or self._files.encoding)
            grid = DelimitedText(text, origin, headings.score).grid
        assembler = self._assembler(name, headings, origin, spelling)
        return assembler.from_grid(_within_the_limit(grid, name, origin))

    def _as_mapped(self, headings: Headings, columns: Mapping[str, str], key: Place) -> Headings:
        known = {folded(column): column for column in headings.columns}
        for column in columns:
            if folded(column) == "asset" and "asset" not in known:
                raise FleetGivenError.at(key, "The table has an asset column")
            if folded(column) not in known:
                remedy = did_you_mean(
                    column, known.values(), f"There are {', '.join(known.values())}."
                )
                raise refusal(
                    f"No known column is named {column!r}.", f"{remedy} Write KNOWN=YOURS.", key
                )
        renamed = {known[folded(column)]: own for column, own in columns.items()}
        return (
            Headings([*headings.columns.values()], renamed, headings.usual) if renamed else headings
        )

    def _assembler(
        self, name: str, headings: Headings, origin: Place, spelling: Spelling
    ) -> Assembler:
        types = [row for row in self._section("types").values() if isinstance(row, Mapping)]
        withheld, models = self._withheld(name, types), [row.get("model") for row in types]
        common = origin, self.findings, self.conventions, spelling
        ignored = {folded(heading) or heading for heading in self.entry(name).ignore}
        if isinstance(headings, WideHeadings):
            return WideAssembler(headings, *common, ignored=ignored, grades=self._grades())
        return Assembler(headings, *common, withheld, models, ignored)

    def _grades(self) -> set[object]:
        """The keys of those of every type."""
        return {
            grade_key(str(grade))
            for kind in (*self._section("types").values(), self.document.bare_type)
            if isinstance(kind, Mapping) and folded(str(kind.get("model", AUTO))) in (GRADES, AUTO)
            for key, listed in kind.items()
            if folded(str(key)) == GRADES
            for grade in listed_in(listed)
        } - {grade_key("")}

    def _section(self, key: str) -> Mapping[str, Any]:
        return section_of(self.document.content, key)

    def _withheld(self, name: str, types: Sequence[Mapping[str, Any]]) -> set[str]:
        """The columns that no usual heading may stand for."""
        entry, mission = self.entry(name), self._section("mission")
        withheld = {"type"} if not types or entry.type else set()
        if name == "components":
            given = {str(key) for row in types for key in row}
            withheld |= given.union(*(pair for pair in EITHER_OR if given & {*pair}))
            if not (mission.get("date") and days_per_unit(self.conventions.time_unit)):
                withheld.add("installed")
        return withheld

    def _inline(self, name: str, headings: Headings, rows: Any) -> list[Source]:
        if is_frame(rows):
            return _frame_columns(rows, headings)
        if isinstance(rows, list | tuple) and all(isinstance(row, Mapping) for row in rows):
            return _record_columns(rows, headings)
        raise refusal(
            f"{name} is not a list of rows.",
            f'Write each row under [[{name}]], or name a file: [tables] {name} = "{name}.csv".',
            self.document.key(name),
        )


def _within_the_limit(grid: Callable[[int | None], Grid], name: str, origin: Place) -> Grid:
    """A table that is far too long is refused before all of it is read. A fleet's has no limit."""
    if (limit := _MOST_ROWS.get(name)) is None:
        return grid(None)
    most = limit + 2 * OPENING_ROWS
    opening = grid(most)
    if sum(map(has_content, opening.rows)) < most:
        return opening
    if name == "components" and any(
        folded(str(c)) == "asset" for row in opening.rows[:OPENING_ROWS] for c in row
    ):
        limit = size_limits.FLEET_COMPONENTS
        if sum(map(has_content, (whole := grid(limit + 1)).rows)) <= limit:
            return whole
    message = f"The {name} table has more rows than the limit of {limit:,}."
    raise refusal(message, "Split it into parts, and take each by itself.", origin)


def is_frame(value: object) -> bool:
    # By its traits, so that reading a file never has to import pandas.
    return hasattr(value, "columns") and hasattr(value, "notna")


def _record_columns(rows: Sequence[Mapping[Any, object]], headings: Headings) -> list[Source]:
    """Rows may spell one heading in different ways, unless one row holds both."""
    columns: dict[str, list[object]] = {}
    names: dict[object, str] = {}
    for index, row in enumerate(rows):
        for key, cell in row.items():
            if key not in names:
                known = headings.name_of(key)
                has_unit = known and unit_in(str(key), headings.columns[known])
                names[key] = (
                    headings.renamed.get(known, known) if known and not has_unit else str(key)
                )
            name = names[key]
            if name in columns and columns[name][index] is not None:
                name = f"{key} "
            if name not in columns:
                columns[name] = [None] * len(rows)
            columns[name][index] = cell
    return [Source(*column) for column in columns.items()]


def _frame_columns(frame: Any, headings: Headings) -> list[Source]:
    """In a DataFrame, NaN is how an empty cell is written."""
    holds_ids = isinstance(headings, OwnHeadings | WideHeadings) and (
        frame.index.name or frame.index.dtype.kind != "i"
    )
    if (holds_ids or headings.match(frame.index.name)) and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    return [
        Source(str(heading), column.astype(object).where(column.notna(), None).tolist())
        for heading, column in frame.items()
    ]
