"""Opens a table wherever the scenario keeps it: in a file, inline, or in a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from maintopt.errors import Findings, FleetGivenError, InputError, Place, did_you_mean, refusal
from maintopt.reading.columns import TABLES, folded
from maintopt.reading.delimited import split_rows
from maintopt.reading.document import Document
from maintopt.reading.encodings import decode
from maintopt.reading.headers import Headings, OwnHeadings, table_from_columns, table_from_rows
from maintopt.reading.schema import Files, TableFile, unknown_key, validated
from maintopt.reading.table import Spelling, Table
from maintopt.reading.workbook import is_workbook


class Tables:
    """A document's tables, each opened once."""

    def __init__(self, document: Document, findings: Findings) -> None:
        self.document, self.findings = document, findings
        given = document.content.get("files") or {}
        self._files = validated(Files, given, document.key("files"), findings) or Files()
        self._entries = self._checked_entries()
        self._opened: dict[str, Table | None] = {}

    def open(self, name: str) -> Table | None:
        """None if there is no such table."""
        if name not in self._opened:
            self._opened[name] = self.open_with(name, Headings(TABLES[name], {}))
        return self._opened[name]

    def substitute(self, name: str, table: Table | None) -> None:
        """Whoever opens the table from now on gets this instead."""
        self._opened[name] = table

    def default_type(self, name: str) -> str | None:
        """The type of the rows that name none. In a bare table, it is named after the file."""
        if self.document.is_bare_table:
            return Path(self.document.file or "data").stem
        entry = self._file_entry(name)
        return entry.type if entry else None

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

    def _file_entry(self, name: str) -> TableFile | None:
        entry, faults = self._entries.get(name), Findings()
        if entry is None or is_frame(entry) or isinstance(entry, list):
            return None
        entry = {"file": entry} if isinstance(entry, str | os.PathLike) else entry
        table_file = validated(TableFile, entry, self.document.key(f"tables.{name}"), faults)
        if table_file is None:
            raise InputError(faults.problems)
        return table_file

    def open_with(self, name: str, headings: Headings) -> Table | None:
        """As `open`, with other headings than the table usually has."""
        listed, inline = self._entries.get(name), self.document.content.get(name)
        if listed is not None and inline is not None:
            key = self.document.key(f"tables.{name}")
            raise refusal(f"The {name} table is given twice.", "Keep the file or the rows.", key)
        if entry := self._file_entry(name):
            return self._from_file(name, headings, entry)
        rows = listed if inline is None else inline
        return None if rows is None else self._inline(name, headings, rows)

    def _from_file(self, name: str, headings: Headings, entry: TableFile) -> Table:
        document, sources = self.document, self.document.sources
        key = Place(document.file) if document.is_bare_table else document.key(f"tables.{name}")
        known = {folded(column): column for column in headings.columns}
        for column in entry.columns:
            if folded(column) == "asset" and "asset" not in known:
                raise FleetGivenError.at(key, "The table has an asset column")
            if folded(column) not in known:
                remedy = did_you_mean(
                    column, known.values(), f"There are {', '.join(known.values())}."
                )
                raise refusal(
                    f"No known column is named {column!r}.", f"{remedy} Write KNOWN=YOURS.", key
                )
        if renamed := {known[folded(column)]: own for column, own in entry.columns.items()}:
            headings = Headings([*headings.columns.values()], renamed)
        data, delimiter = sources.read(entry.file, key), None
        origin = Place(sources.label(entry.file), None if document.is_bare_table else name)
        rows: Sequence[Sequence[object]]
        if is_workbook(data, origin):
            book = sources.workbook(entry.file, key)
            sheet = book.choose(entry.sheet, name, headings.score)
            origin, rows = Place(origin.file, sheet), book.rows(sheet)
        else:
            text = decode(data, origin, self.findings, entry.encoding or self._files.encoding)
            rows, delimiter = split_rows(text, origin, headings.score)
        spelling = Spelling(
            entry.decimal or self._files.decimal,
            entry.date_order or self._files.date_order,
            point_is_doubtful=delimiter == ";",
        )
        return table_from_rows(rows, headings, origin, self.findings, spelling)

    def _inline(self, name: str, headings: Headings, rows: Any) -> Table:
        if is_frame(rows):
            columns = _frame_columns(rows, headings)
        elif isinstance(rows, list | tuple) and all(isinstance(row, Mapping) for row in rows):
            columns = _record_columns(rows, headings)
        else:
            raise refusal(
                f"{name} is not a list of rows.",
                f'Write each row under [[{name}]], or name a file: [tables] {name} = "{name}.csv".',
                self.document.key(name),
            )
        spelling = Spelling(self._files.decimal, self._files.date_order)
        numbers, origin = range(1, len(rows) + 1), Place(self.document.file, name)
        return table_from_columns(columns, numbers, headings, origin, self.findings, spelling)


def is_frame(value: object) -> bool:
    # By its traits, so that reading a file never has to import pandas.
    return hasattr(value, "columns") and hasattr(value, "notna")


def _record_columns(
    rows: Sequence[Mapping[Any, object]], headings: Headings
) -> list[tuple[str, Sequence[object]]]:
    """Rows may spell one heading in different ways, unless one row holds both."""
    columns: dict[str, list[object]] = {}
    names: dict[object, str] = {}
    for index, row in enumerate(rows):
        for key, cell in row.items():
            if key not in names:
                names[key] = headings.name_of(key) or str(key)
            name = names[key]
            if name in columns and columns[name][index] is not None:
                name = f"{key} "
            if name not in columns:
                columns[name] = [None] * len(rows)
            columns[name][index] = cell
    return list(columns.items())


def _frame_columns(frame: Any, headings: Headings) -> list[tuple[str, Sequence[object]]]:
    """In a DataFrame, NaN is how an empty cell is written."""
    holds_ids = isinstance(headings, OwnHeadings) and (
        frame.index.name or frame.index.dtype.kind != "i"
    )
    if (holds_ids or headings.name_of(frame.index.name)) and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    return [
        (str(heading), column.astype(object).where(column.notna(), None).tolist())
        for heading, column in frame.items()
    ]
