"""A whole scenario from one workbook: a sheet of settings, and a sheet for each table."""

import datetime
import json
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from maintopt.common.errors import Findings, Place, nearest, refusal
from maintopt.common.names import folded
from maintopt.reading.cell_values import Unreadable, is_blank
from maintopt.reading.documents.features import idle_columns
from maintopt.reading.files.grid import has_content
from maintopt.reading.files.workbook import OPENING_ROWS, Workbook
from maintopt.reading.tables import columns
from maintopt.reading.tables.assembly import Assembler
from maintopt.reading.tables.cells import as_text
from maintopt.reading.tables.columns import TABLES
from maintopt.reading.tables.conventions import Conventions
from maintopt.reading.tables.dates import parse_date, parse_moment
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.numbers import CellError, parse_number
from maintopt.reading.tables.source import with_unit
from maintopt.reading.tables.table import Spelling
from maintopt.reading.tables.usual_headings import ALSO_CALLED

SETTINGS, TYPES = "settings", "types"
# What follows one of these in a key is a name of the user's own, and keeps its spelling.
_BEFORE_A_NAME = {
    "types",
    "blocks",
    "spares",
    "grades",
    "bands",
    "weights",
    "resources",
    "capacity",
    "needs",
}
_NUMERIC_SECTIONS = {"costs", "limits"}
# An older workbook may have a sheet of its own by one of these names. Such a sheet is taken for
# the table only if it has rows, under a heading from each of these sets.
_TELLING = {
    "hierarchy": ({"id"},),
    "common_causes": ({"members", "beta"},),
    "resources": ({"name"}, {"count", "shifts"}),
    "tasks": ({"id"}, {"duration", "cost", "needs", "after", "requires"}),
    "later_stops": ({"duration", "budget", "window", "crews", "spares", "start"},),
}

Key = tuple[str, ...]


class WorkbookScenario:
    def __init__(self, book: Workbook, file: str, name: str, findings: Findings) -> None:
        """`file` is the workbook as messages show it, and `name` as its own tables refer to it."""
        self.content: dict[str, Any] = {}
        # The row of the settings sheet that each dotted key is in.
        self.rows: dict[str, int] = {}
        self._book, self._file, self._name, self._findings = book, file, name, findings

    def read(self) -> None:
        sheet = self._book.find(SETTINGS)
        if sheet is None:
            raise refusal(
                "The workbook has no settings sheet, so it is not a scenario.",
                "Start from `maintopt init DIR --excel`, or name it under [tables] in a scenario.",
                Place(self._file),
            )
        settings = list(self._settings(sheet))
        files = {key[1]: cell for key, cell, _ in settings if key[0] == "files" and len(key) == 2}
        spelling = Spelling(
            files.get("decimal"), files.get("date_order"), day_zero=self._book.grid(sheet).day_zero
        )
        for key, cell, row in settings:
            self.rows[".".join(key)] = row
            place = Place(self._file, sheet, row, "value")
            try:
                value = _setting(key, cell, spelling)
                is_a_count = key[0] == "resources" and len(key) == 2 and not isinstance(value, dict)
                self._set(key + ("count",) * is_a_count, value, place)
                self.rows |= {f"{'.'.join(key)}.count": row} if is_a_count else {}
            except CellError as error:
                self._findings.error(place, *error.args)
        self._add_types(spelling)
        self._add_tables()
        self._findings.raise_if_any()

    def _settings(self, sheet: str) -> Iterator[tuple[Key, Any, int]]:
        """Above a header of key and value there may be titles; with no header, start at the top."""
        rows, start = self._book.grid(sheet).rows, 0
        at = min((n for row in rows for n, cell in enumerate(row) if not is_blank(cell)), default=0)
        key_at, value_at = at, at + 1
        for number, row in enumerate(rows, start=1):
            found = {folded(str(cell)): column for column, cell in enumerate(row)}
            if "value" in found and (heading := {"key", "setting"} & set(found)):
                start, key_at, value_at = number, found[min(heading)], found["value"]
                break
        for number, row in enumerate(rows[start:], start=start + 1):
            key, cell = (row[at] if at < len(row) else None for at in (key_at, value_at))
            if is_blank(key) and not is_blank(cell):
                place = Place(self._file, sheet, number, "key")
                self._findings.error(place, "The value has no key.", "Add one, or remove the row.")
            elif not is_blank(cell) and not str(key).startswith("#"):
                yield _key(str(key)), cell, number

    def _set(self, key: Key, value: Any, place: Place) -> None:
        section = self.content
        for part in key[:-1]:
            section = section.setdefault(part, {})
            if not isinstance(section, dict):
                break
        if not isinstance(section, dict) or key[-1] in section:
            self._findings.error(place, f"{'.'.join(key)} is set twice.", "Remove one of them.")
        else:
            section[key[-1]] = value

    def _add_types(self, spelling: Spelling) -> None:
        if not (sheet := self._filled_sheet(TYPES)):
            return
        labels = {
            key: str(self.content[key]) for key in ("time_unit", "currency") if key in self.content
        }
        conventions = Conventions(
            labels.get("time_unit", "h"), "time_unit" in labels, labels.get("currency", "")
        )
        conventions.define_types(self.content.get(TYPES, ()))
        origin = Place(self._file, sheet)
        assembler = Assembler(
            Headings(columns.TYPES), origin, self._findings, conventions, spelling
        )
        table = assembler.from_grid(self._book.grid(sheet))
        # Whether these are read at all is settled with the scenario, so they stay as written.
        late = {name: table.cells[name] for name in table.cells if name in idle_columns({})}
        early = {name: cells for name, cells in table.cells.items() if name not in late}
        records = replace(table, cells=early).records()
        for name, cells in late.items():
            for record, cell in zip(records, cells, strict=True):
                record |= {} if is_blank(cell) else {name: with_unit(cell, table.units.get(name))}
        conventions.report_mixed_currencies(self._findings)
        for row, record in enumerate(records):
            if "type" not in record:
                table.report([row], "type", "The row names no type.", "Fill it in.")
            for column, value in record.items():
                if column != "type" and "type" in record:
                    if column == "installed" and value == value:
                        value = datetime.date.fromordinal(int(value))
                    self._set((TYPES, record["type"], column), value, table.place(row, column))

    def _add_tables(self) -> None:
        entries = self.content.setdefault("tables", {})
        if not isinstance(entries, dict):
            return
        known = [SETTINGS, TYPES, *TABLES]
        for name in TABLES:
            # Older workbooks may hold Work orders or Later stops, which were not read.
            if name in ("work_orders", "later_stops") and name not in (
                *entries,
                *self._book.sheets,
            ):
                known.remove(name)
            elif name in entries or (self._filled_sheet(name) and self._is_the_table(name)):
                entry = entries.setdefault(name, {})
                if isinstance(entry, dict):
                    entry.setdefault("file", self._name)
        named = {e.get("sheet") for e in entries.values() if isinstance(e, dict)}
        for sheet in set(self._book.sheets) - {*map(self._book.find, known), *named}:
            if meant := nearest(sheet, [SETTINGS, TYPES, *TABLES], cutoff=0.7):
                remedy = f"If it holds the {meant}, give it that name."
                self._findings.warn(Place(self._file), f"The sheet {sheet!r} is ignored.", remedy)

    def _is_the_table(self, name: str) -> bool:
        if name not in _TELLING:
            return True
        sheet = self._book.find(name) or name
        # A sheet such as Resources is more likely notes, unless its headings are exactly these.
        usual = ALSO_CALLED[name] if sheet == name or name == "hierarchy" else {}
        headings = Headings(TABLES[name], {}, usual)
        rows = [row for row in self._book.grid(sheet, OPENING_ROWS).rows if has_content(row)]
        for number, row in enumerate(rows, start=1):
            found = {
                m.name for cell in row if isinstance(cell, str) and (m := headings.match(cell))
            }
            if all(found & wanted for wanted in _TELLING[name]):
                return number < len(rows)
        remedy = f"If it holds the {name}, add a setting tables.{name}.sheet that names it."
        message = f"The sheet {sheet!r} is ignored, as it lacks the table's headings."
        self._findings.warn(Place(self._file), message, remedy)
        return False

    def _filled_sheet(self, name: str) -> str | None:
        sheet = self._book.find(name)
        filled = sheet and any(
            not is_blank(c) for row in self._book.grid(sheet, 1).rows for c in row
        )
        return sheet if filled else None


def _key(text: str) -> Key:
    parts: list[str] = []
    for quoted, bare in re.findall(r'\s*(?:"([^"]*)"\s*|([^.]+))', text):
        is_a_name = quoted or "grades" in parts or (parts and parts[-1] in _BEFORE_A_NAME)
        is_a_name = is_a_name and parts != ["tables", "resources"]
        parts.append(as_text(quoted or bare) if is_a_name else "_".join(bare.lower().split()))
    return tuple(parts) or (text,)


def _setting(key: Key, cell: Any, spelling: Spelling) -> Any:
    if isinstance(cell, Unreadable):
        raise CellError(cell.message, cell.remedy)
    if key == ("mission", "date"):
        return datetime.date.fromordinal(
            int(parse_date(cell, spelling.date_order, spelling.day_zero))
        )
    if key == ("limits", "start"):
        return parse_moment(cell, spelling.date_order, spelling.day_zero)
    if not isinstance(cell, str):
        return cell
    text = cell.strip()
    if text.startswith(("[", "{")) and key != ("name",):
        with suppress(ValueError, RecursionError):
            return json.loads(text)
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            remedy = 'Write it as in TOML, such as [["A", "B"], ["A", "C"]], with straight quotes.'
            raise CellError("The list or section cannot be read.", remedy) from None
    if key[0] in _NUMERIC_SECTIONS or key == ("mission", "duration"):
        with suppress(CellError):  # one with a unit, or two readings, is settled with the scenario
            return parse_number(text, spelling.decimal)
    return text
