"""The sheets in a study's files: which table each holds, and which column each heading is."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from maintopt.common.errors import Findings, InputError, Place
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank
from maintopt.reading.documents.features import section_of
from maintopt.reading.files.delimited import DelimitedText
from maintopt.reading.files.encodings import decode
from maintopt.reading.files.grid import Row
from maintopt.reading.files.sources import Sources
from maintopt.reading.files.workbook import OPENING_ROWS, WORKBOOK_ENDINGS, is_workbook
from maintopt.reading.tables.columns import TABLES
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.usual_headings import ALSO_CALLED
from maintopt.workbench import keys
from maintopt.workbench.studies import Content, State, Study

TABLE_ENDINGS = (".csv", ".tsv", ".txt", *WORKBOOK_ENDINGS)
# A sheet may be one of these tables if it has a column from each set. The most telling come first.
_TELLING = {
    "actions": ({"action"}, {"restores"}),
    "common_causes": ({"members"}, {"beta"}),
    "hierarchy": ({"id"}, {"logic"}),
    "inspections": ({"component"}, {"level", "grade"}, {"age", "date"}),
    "work_orders": ({"component"}, {"date"}, {"event"}),
    "lifetimes": ({"time"}, {"event"}),
    "components": ({"id"},),
    "resources": ({"name"}, {"count", "shifts"}),
}
_ALSO_TITLED = {"failures": "lifetimes", "readings": "inspections", "surveys": "inspections"}
_DEFAULT_TYPE = "equipment"


class Sheet(NamedTuple):
    file: str
    # None in a file that is not a workbook.
    name: str | None = None

    def __str__(self) -> str:
        return f"{self.file}, sheet {self.name}" if self.name else self.file


def sheets_in(sources: Sources, files: Iterable[str]) -> Iterator[Sheet]:
    for file in (file for file in files if file.lower().endswith(TABLE_ENDINGS)):
        names: list[str] = []
        with suppress(InputError):
            if is_workbook(sources.read(file, Place())):
                names = sources.workbook(file, Place()).sheets
        yield from [Sheet(file, name) for name in names] or [Sheet(file)]


def entry_of(content: Content, table: str) -> dict[str, Any]:
    entry = keys.get(content, ["tables", table])
    return {"file": entry} if isinstance(entry, str) else entry if isinstance(entry, dict) else {}


def open_entry(content: Content, table: str) -> dict[str, Any]:
    """As a section that can be changed in place."""
    keys.put(content, ["tables", table], entry := entry_of(content, table))
    return entry


def headings_for(table: str, entry: dict[str, Any]) -> Headings:
    known = {folded(column.name): column.name for column in TABLES[table]}
    mapped = section_of(entry, "columns").items()
    renamed = {known[folded(name)]: str(own) for name, own in mapped if folded(name) in known}
    return Headings(TABLES[table], renamed, ALSO_CALLED[table])


def rows_of(
    sources: Sources, sheet: Sheet, headings: Headings, most: int | None, encoding: Any = None
) -> tuple[list[Row], int]:
    """With the index of the row of headings, or of the fullest where none is known."""
    if sheet.name:
        rows = sources.workbook(sheet.file, Place()).grid(sheet.name, most).rows
    else:
        place, code = Place(sheet.file), encoding if isinstance(encoding, str) else None
        text = decode(sources.read(sheet.file, Place()), place, Findings(), code)
        rows = DelimitedText(text, place, headings.score).grid(most).rows
    try:
        return [*rows], headings.header_row(rows[:OPENING_ROWS], Place())
    except InputError:
        filled = [sum(not is_blank(cell) for cell in row) for row in rows[:OPENING_ROWS]] or [0]
        return [*rows] or [()], filled.index(max(filled))


def assign(content: Content, sources: Sources, sheet: Sheet, table: str) -> None:
    """Whatever held the table before, and how that was read, is let go."""
    if isinstance(content.get(table), list):
        del content[table]
    keys.put(content, ["tables", table], {"file": sheet.file})
    keys.put(content, ["tables", table, "sheet"], sheet.name)
    found = _columns_in(sources, sheet, table)
    # The forms set models by type, so every component needs one.
    if "type" in found and table in ("components", "lifetimes"):
        keys.put(content, ["tables", table, "columns", "type"], found["type"])
    elif table == "components" and "model" not in found:
        keys.put(content, ["tables", table, "type"], _DEFAULT_TYPE)
    if "parent" in found and table in ("components", "hierarchy"):
        use_hierarchy_if_free(content)


def assign_by_guess(study: Study, state: State, files: list[str]) -> None:
    """Only to tables that the scenario lacks. The Data screen shows each guess."""
    sources, content, guesses = study.sources(), state.content, []
    for sheet in sheets_in(sources, files):
        title = folded(sheet.name or PurePosixPath(sheet.file).stem)
        for rank, table in enumerate(dict.fromkeys([*_TELLING, *TABLES])):
            is_named = title == folded(table)
            if is_named or table in _TELLING:
                found = _columns_in(sources, sheet, table)
                if is_named or all(wanted & {*found} for wanted in _TELLING[table]):
                    guesses.append(((not is_named, rank, -len(found)), sheet, table))
        if title in _ALSO_TITLED:
            guesses.append(((True, len(TABLES), 0), sheet, _ALSO_TITLED[title]))
    placed = set()
    for _, sheet, table in sorted(guesses, key=lambda guess: guess[0]):
        is_free = not (entry_of(content, table) or content.get(table))
        if sheet not in placed and is_free:
            assign(content, sources, sheet, table)
        # A second sheet of readings has ids too, but is not therefore the register.
        placed.add(sheet)


def use_hierarchy_if_free(content: Content) -> None:
    if not content.get("structure"):
        content["structure"] = {"hierarchy": True}


def _columns_in(sources: Sources, sheet: Sheet, table: str) -> dict[str, str]:
    """The heading that is likeliest to stand for each."""
    headings = headings_for(table, {})
    try:
        rows, at = rows_of(sources, sheet, headings, OPENING_ROWS)
    except InputError:
        return {}
    matches = [(m, str(cell).strip()) for cell in rows[at] if cell and (m := headings.match(cell))]
    return {match.name: heading for match, heading in sorted(matches, reverse=True)}
