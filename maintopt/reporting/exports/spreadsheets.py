"""Results as CSV and XLSX, in which text stays text and dates are dates."""

import csv
import datetime
import io
from typing import Any

from maintopt.common.errors import refusal
from maintopt.common.results import Result, to_json_value
from maintopt.reporting.formats import printable

_FORMULA_STARTS = ("=", "+", "-", "@")
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384
_FIRST_YEAR = 1900


def as_cell(value: Any) -> Any:
    """A spreadsheet's dates have no time zone and no early years, so such a date is text."""
    is_date = isinstance(value, datetime.date)
    if is_date and value.year >= _FIRST_YEAR and not getattr(value, "tzinfo", None):
        return value
    value = to_json_value(value)
    value = ", ".join(map(str, value)) if isinstance(value, list) else value
    return value if isinstance(value, int | float | None) else printable(str(value))


def as_csv(result: Result) -> bytes:
    def as_typed(value: Any) -> Any:
        # A spreadsheet would run such text as a formula; the apostrophe keeps it text.
        risky = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{value}" if risky else value

    header, rows = result._table()
    text = io.StringIO()
    csv.writer(text).writerows(
        [as_typed(as_cell(value)) for value in row] for row in [header, *rows]
    )
    # Excel needs the byte-order mark to know that the file is UTF-8.
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(result: Result) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, (heading, body) in result._sheets().items():
        if len(body) > _SHEET_ROWS or len(heading) > _SHEET_COLUMNS:
            raise refusal("The table is larger than a sheet can hold.", "Write a .csv file.")
        sheet = book.create_sheet(title)
        for row in [heading, *body]:
            sheet.append([as_cell(value) for value in row])
        for column in sheet.columns:
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # or text that starts with = would become a formula
                elif isinstance(cell.value, datetime.datetime):
                    cell.number_format = "yyyy-mm-dd hh:mm"
            column[0].font = Font(bold=True)
            widest = max(len(str(cell.value or "")) for cell in column[:200])
            sheet.column_dimensions[column[0].coordinate[:-1]].width = min(widest + 3, 50)
        sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
