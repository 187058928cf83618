"""A scenario as a workbook to fill in, with drop-downs and a note on each column."""

import datetime
import io
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from maintopt.common.errors import Findings
from maintopt.condition.catalogue import FIT, GRADES
from maintopt.condition.models.grades import SOJOURN, stay_names
from maintopt.reading.description.components.types import RANGES, read_types
from maintopt.reading.description.work.resources import ResourceReader
from maintopt.reading.description.work.shifts import in_words
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.documents.workbook_settings import SETTINGS, TYPES
from maintopt.reading.tables.columns import MAPPED_ONLY, TABLES, Column
from maintopt.reading.tables.columns import TYPES as TYPE_COLUMNS
from maintopt.reading.tables.numbers import CellError, Quantity, parse_number
from maintopt.reading.tables.table import Record

_NOTES = {
    "format": "The version of this layout. Leave it as it is.",
    "name": "A name for the scenario. The example's data is simulated: replace it with yours.",
    "time_unit": "For every age, duration and rate: h, day, week, month, year, km, cycles...",
    "currency": "Only a label.",
    "mission.duration": "How long the system must run after the break.",
    "mission.date": "The date of the decision. Needed only if a table holds dates.",
    "mission.demand": "What pooled blocks must supply: 100, or [[50, 0.3], [100, 0.7]] by chance.",
    "structure.rbd": "series(...) needs all of its members, parallel(...) one, and kofn(k, ...) k. "
    "There are also standby(...), pooled(...) and on_demand(...). Name a part of it in a row "
    "structure.blocks.NAME, and give a capacity in a row structure.capacity.NAME.",
    "structure.hierarchy": "TRUE takes the structure from the components' parent and the hierarchy "
    "sheet, in place of structure.rbd.",
    "costs.downtime_rate": "Per unit of time, if the work stops the system.",
    "costs.setup_sharing": "1: a set-up group pays its largest set-up once. 0: all pay in full.",
    "costs.mission_failure": "The loss if the mission fails.",
    "costs.discount_rate": "A year, such as 7%. It discounts the stops on the later_stops sheet.",
    "limits.budget": "The most that the work may cost. Leave a limit empty for none.",
    "limits.window": "The length of the break.",
    "limits.start": "The date and time at which the break starts. Shifts need it.",
    "limits.crews": "How many jobs can run at once. Limit spares in a row limits.spares.TYPE.",
}
_NOT_OF_A_TYPE = ("id", "name", "type", "age", "installed", "state", "level")
_LAST_ROW = 1_048_576
_FORMATS = {"text": "@", "list": "@", "date": "yyyy-mm-dd"}


def as_workbook(document: Document) -> bytes:
    book, findings = Workbook(), Findings()
    book.remove(book.worksheets[0])
    _add_settings(book.create_sheet(SETTINGS), document.content)
    tables = Tables(document, findings)
    types = read_types(document.content.get(TYPES, {}), document.key(TYPES), tables)
    columns = [c for c in TYPE_COLUMNS if c.name == "type" or c.name not in _NOT_OF_A_TYPE]
    _add_table(book.create_sheet(TYPES), columns, [_type_row(n, r) for n, r in types.items()])
    for name in TABLES:
        table = tables.open(name)
        own = table.other_cells if table else {}
        known = [c for c in TABLES[name] if c not in MAPPED_ONLY and c.name not in own]
        # A wide sheet offers each cell as a level and as a grade, and a word is no level.
        records = [{k: v for k, v in r.items() if v == v} for r in table.records()] if table else []
        for heading, cells in table.other_cells.items() if table else ():
            known.append(Column(heading, "number", "A column of your own."))
            for record, cell in zip(records, cells, strict=True):
                record[heading] = _as_typed(cell)
        if name == "resources":
            records = [
                {"name": resource, "count": held.count, "shifts": in_words(held.shifts) or None}
                for resource, held in ResourceReader(tables).read().items()
            ]
        _add_table(book.create_sheet(name), known, records)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _type_row(name: str, record: Record) -> Record:
    if not (grades := record.get(GRADES)):
        return {"type": name, **record}
    stays = [str(record.get(stay, FIT)) for stay in stay_names(len(grades) - 1)]
    # The stays are in the scenario's unit by now, and the levels only stand for the grades.
    kept = {k: v for k, v in record.items() if k not in ("threshold", "initial", "time_unit")}
    return {"type": name, **kept, GRADES: "; ".join(grades), SOJOURN: "; ".join(stays)}


def _as_cell(value: Any) -> Any:
    if isinstance(value, Quantity):
        return f"{value.value:.15g} {value.unit}" if value.unit else value.value
    if not isinstance(value, tuple):
        return value
    return ", ".join(f'"{item}"' if {*item} & {*",;|"} else item for item in value) or "none"


def _as_typed(cell: object) -> object:
    try:
        return parse_number(cell, ".")
    except CellError:
        return cell


def _add_settings(sheet: Worksheet, content: Mapping[str, Any]) -> None:
    own = {key: value for key, value in content.items() if key not in (TYPES, "tables", *TABLES)}
    types = content.get(TYPES, {})
    own[TYPES] = {name: {RANGES: types[name][RANGES]} for name in types if RANGES in types[name]}
    settings = dict.fromkeys(_NOTES) | dict(_flattened(own))
    sections = list(dict.fromkeys(key.partition(".")[0] for key in settings))
    sheet.append(["key", "value", "note"])
    for key in sorted(settings, key=lambda key: sections.index(key.partition(".")[0])):
        sheet.append([key, settings[key], _NOTES.get(key)])
    for letter, width in zip("ABC", (32, 60, 70), strict=True):
        sheet.column_dimensions[letter].width = width
        for cell in sheet[letter]:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
    _style_header(sheet)


def _flattened(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in section.items():
        key = prefix + (f'"{name}"' if "." in name else name)
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{key}.")
        else:
            yield key, json.dumps(value, ensure_ascii=False) if isinstance(value, list) else value


def _add_table(sheet: Worksheet, columns: Sequence[Column], records: list[Record]) -> None:
    """The columns in use come first, so that they are on the screen."""
    used = {name for record in records for name in record}
    columns = sorted(columns, key=lambda column: column.name not in used)
    for number, column in enumerate(columns, start=1):
        letter = get_column_letter(number)
        values = [_as_cell(record.get(column.name)) for record in records]
        sheet.cell(1, number, column.name).comment = Comment(column.meaning, "maintopt", 90, 260)
        layout, form = sheet.column_dimensions[letter], _FORMATS.get(column.kind, "General")
        form = "@" if column.name in ("shifts", "part_of") else form
        layout.width = min(40, 4 + max(len(str(value or "")) for value in [column.name, *values]))
        # As text, an id such as 007 or 1-2 is not turned into a number or a date.
        layout.number_format = form
        for row, value in enumerate(values, start=2):
            if value is not None:
                shown = datetime.date.fromordinal(int(value)) if column.kind == "date" else value
                sheet.cell(row, number, shown).number_format = form
        if column.kind == "date":
            layout.width = 13
        if column.kind == "keyword":
            choices = DataValidation("list", f'"{",".join(column.keywords)}"', allow_blank=True)
            choices.add(f"{letter}2:{letter}{_LAST_ROW}")
            sheet.add_data_validation(choices)
    _style_header(sheet)


def _style_header(sheet: Worksheet) -> None:
    for cell in sheet[1]:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DCE6F0")
    sheet.freeze_panes = "B2"
