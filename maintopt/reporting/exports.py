"""Results as CSV, XLSX and JSON files, written whole or not at all."""

import csv
import io
import json
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintopt.common.errors import refusal
from maintopt.common.files import write_whole, writing
from maintopt.common.results import Result, to_json_value
from maintopt.reporting.formats import printable
from maintopt.reporting.terminal.fits import types_block

TABLE_FORMS = (".csv", ".xlsx", ".json")
_FORMULA_STARTS = ("=", "+", "-", "@")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def export(result: Result, path: Path) -> None:
    with writing(path):
        write_whole(path, _WRITERS[path.suffix.lower()](result))


def holds_only(path: Path, header: Sequence[str], keys: Collection[str]) -> bool:
    """Whether the file is empty, or an export with this main table and these JSON keys."""
    # Any file may be here, and the readers fail on a strange one in ways of their own.
    with suppress(Exception), path.open("rb") as file:
        if not file.peek(1):
            return True
        if path.suffix.lower() == ".json":
            return {*json.load(file)} == {*keys}
        if path.suffix.lower() == ".csv":
            return file.readline().decode("utf-8-sig").rstrip().split(",") == [*header]
        from openpyxl import load_workbook

        book = load_workbook(file, read_only=True)
        return book.sheetnames[:2] == ["table", "summary"] and next(book["table"].values) == (
            *header,
        )
    return False


def _cell(value: Any) -> Any:
    value = ", ".join(value) if isinstance(value, tuple) else to_json_value(value)
    return printable(value) if isinstance(value, str) else value


def _csv(result: Result) -> bytes:
    def as_typed(value: Any) -> Any:
        # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
        risky = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{value}" if risky else value

    header, rows = result._table()
    text = io.StringIO()
    csv.writer(text).writerows([as_typed(_cell(value)) for value in row] for row in [header, *rows])
    # Excel needs the byte-order mark to know that the file is UTF-8.
    return text.getvalue().encode("utf-8-sig")


def _xlsx(result: Result) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, (heading, body) in result._sheets().items():
        if len(body) > _SHEET_ROWS or len(heading) > _SHEET_COLUMNS:
            raise refusal("The table is larger than a sheet can hold.", "Write a .csv file.")
        sheet = book.create_sheet(title)
        for row in [heading, *body]:
            sheet.append([_cell(value) for value in row])
        for column in sheet.columns:
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # or text that starts with = would become a formula
            column[0].font = Font(bold=True)
            widest = max(len(str(cell.value or "")) for cell in column[:200])
            sheet.column_dimensions[column[0].coordinate[:-1]].width = min(widest + 3, 50)
        sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _html(result: Any) -> bytes:
    # Matplotlib is slow to import, and only the pages need it.
    from maintopt.fleets.results import Fleet
    from maintopt.reporting.pages import fleet_page

    return (fleet_page.render(result) if isinstance(result, Fleet) else result.to_html()).encode()


_WRITERS: dict[str, Callable[[Any], bytes]] = {
    ".toml": lambda fits: types_block(fits).encode(),
    ".html": _html,
    ".csv": _csv,
    ".xlsx": _xlsx,
    ".json": lambda result: f"{as_json(result)}\n".encode(),
}
