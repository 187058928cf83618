"""What the Data screen shows of each sheet: how its columns were read, and its faulty cells."""

import datetime
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from maintopt.analyses.checking import Check, FoundProblem
from maintopt.common.errors import Findings, InputError, Place
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.workbook_settings import SETTINGS, TYPES
from maintopt.reading.files.grid import Row, has_content
from maintopt.reading.files.sources import Sources
from maintopt.reading.tables.columns import TABLES
from maintopt.scenario.provenance import ColumnRead, TableRead
from maintopt.workbench import keys
from maintopt.workbench.sheets import Sheet, entry_of, headings_for, rows_of, sheets_in
from maintopt.workbench.studies import Content

_FIRST_ROWS, _MOST_COLUMNS = 4, 80


class Heading(NamedTuple):
    text: str
    read: ColumnRead | None
    problems: list[FoundProblem]


class Cell(NamedTuple):
    text: str
    problems: list[FoundProblem]


@dataclass
class Preview:
    """`sheet` is None for rows that are written in the scenario itself."""

    sheet: Sheet | None
    table: str | None
    entry: dict[str, Any] = field(default_factory=dict)
    row_count: int | None = None
    headings: list[Heading] = field(default_factory=list)
    # By their numbers in the file.
    rows: dict[int, list[Cell]] = field(default_factory=dict)
    # All of its problems, and those that belong to no one cell or heading.
    problems: list[FoundProblem] = field(default_factory=list)
    unplaced: list[FoundProblem] = field(default_factory=list)

    @property
    def keywords(self) -> list[str]:
        """Those that the user's own codes can be mapped to, in the columns that it has."""
        read = {heading.read.column for heading in self.headings if heading.read}
        columns = [c for c in TABLES.get(self.table or "", ()) if c.name in read - {"model"}]
        return [*dict.fromkeys(w for c in columns if c.kind == "keyword" for w in c.keywords)]


def previews(document: Document, files: list[str], check: Check) -> list[Preview]:
    """Of the tables first, and then of the sheets that are not used."""
    content, sources, shown = dict(document.content), document.sources, []
    read = {table.table: table for table in check.tables}
    for table in TABLES:
        entry = entry_of(content, table)
        if entry.get("file") or isinstance(content.get(table) or entry.get("rows"), list):
            preview = Preview(_sheet_of(sources, table, entry, read.get(table)), table, entry)
            preview.problems = [p for p in check.problems if _is_in(p, preview)]
            preview.unplaced = [*preview.problems]
            with suppress(InputError):
                _fill(preview, table, *_rows(preview, table, content, sources), read.get(table))
            shown.append(preview)
    used = {preview.sheet for preview in shown}
    for sheet in sheets_in(sources, files):
        if sheet not in used and folded(sheet.name or "") not in (SETTINGS, TYPES):
            shown.append(Preview(sheet, None))
    return shown


def _sheet_of(
    sources: Sources, table: str, entry: dict[str, Any], read: TableRead | None
) -> Sheet | None:
    if not entry.get("file"):
        return None
    file, asked = str(entry["file"]), entry.get("sheet") and str(entry["sheet"])
    if read:
        return Sheet(file, read.sheet)
    with suppress(InputError):
        if next(sheets_in(sources, [file]), Sheet(file)).name:
            book, score = sources.workbook(file, Place()), headings_for(table, entry).score
            return Sheet(file, book.choose(asked, table, score, Findings()))
    return Sheet(file, asked)


def _is_in(problem: FoundProblem, preview: Preview) -> bool:
    if not (problem.file or problem.table):
        return (problem.column or "").split(".")[:2] == ["tables", preview.table]
    file, name = preview.sheet or (None, None)
    return problem.file == file and problem.table in (name or preview.table, None)


def _rows(
    preview: Preview, table: str, content: Content, sources: Sources
) -> tuple[dict[int, Row], Row]:
    """The rows by number, and the header."""
    if preview.sheet is None:
        listed = content.get(table) or preview.entry.get("rows") or []
        records = {n: row for n, row in enumerate(listed, start=1) if isinstance(row, dict)}
        header = [*dict.fromkeys(key for row in records.values() for key in row)]
        return {n: [row.get(key) for key in header] for n, row in records.items()}, header
    most = max([50, *(problem.row or 0 for problem in preview.problems)])
    encoding = preview.entry.get("encoding") or keys.get(content, ["files", "encoding"])
    rows, at = rows_of(sources, preview.sheet, headings_for(table, preview.entry), most, encoding)
    return {n: row for n, row in enumerate(rows[at + 1 :], at + 2) if has_content(row)}, rows[at]


def _fill(
    preview: Preview, table: str, rows: dict[int, Row], header: Row, read: TableRead | None
) -> None:
    texts = {n: str(c).strip() for n, c in enumerate(header[:_MOST_COLUMNS]) if not is_blank(c)}
    columns = _columns(table, preview.entry, [*texts.values()], read)
    heading_of = {column.column: heading for heading, column in columns.items()}
    placed = defaultdict(list)
    preview.unplaced = []
    for problem in preview.problems:
        heading = problem.column
        heading = heading if heading in texts.values() else heading_of.get(heading or "")
        if heading and (problem.row is None or problem.row in rows):
            placed[problem.row, heading].append(problem)
        else:
            preview.unplaced.append(problem)
    preview.row_count = read.rows if read else None
    preview.headings = [Heading(t, columns.get(t), placed[None, t]) for t in texts.values()]
    faulty = {problem.row for problem in preview.problems if problem.row and problem.row in rows}
    for number in sorted({*[*rows][:_FIRST_ROWS], *faulty}):
        cells = dict(enumerate(rows[number]))
        preview.rows[number] = [
            Cell(_text(cells.get(n)), placed[number, text]) for n, text in texts.items()
        ]


def _columns(
    table: str, entry: dict[str, Any], texts: list[str], read: TableRead | None
) -> dict[str, ColumnRead]:
    """By heading. A column that the user has mapped shows so, even where it is not yet used."""
    headings = headings_for(table, entry)
    ignored = entry["ignore"] if isinstance(entry.get("ignore"), list) else []
    matches = {text: headings.match(text) for text in texts if text not in ignored}
    found = {
        text: ColumnRead(text, match.name)
        for text, match in matches.items()
        if match and (read is None or match.name in headings.renamed)
    }
    return found | {c.heading: c for c in (read.columns if read else ()) if c.heading in texts}


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    text = f"{cell:.10g}" if isinstance(cell, float) else keys.shown(cell)
    return text if len(text) <= 60 else f"{text[:59]}…"
