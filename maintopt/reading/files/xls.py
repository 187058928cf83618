"""Excel's older .xls workbooks."""

import datetime
import io
from typing import Any

import xlrd

from maintopt.reading.files.grid import (
    DAY_ZERO_1900,
    DAY_ZERO_1904,
    Grid,
    as_shown,
    error_cell,
    fill_down,
    first_rows,
)


class XlsBook:
    def __init__(self, data: bytes) -> None:
        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def grid(self, name: str, most_rows: int | None) -> Grid:
        sheet = self._book.sheet_by_name(name)
        rows = first_rows(([*map(self._value, row)] for row in sheet.get_rows()), most_rows)
        for top, end, left, _ in sheet.merged_cells:
            fill_down(rows, top, end, left)
        return Grid(
            rows,
            hidden_rows=frozenset(n for n, row in sheet.rowinfo_map.items() if row.hidden),
            hidden_columns=frozenset(n for n, col in sheet.colinfo_map.items() if col.hidden),
            day_zero=DAY_ZERO_1904 if self._book.datemode else DAY_ZERO_1900,
        )

    def _value(self, cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return cell.value or None
        number_format = self._book.format_map[self._book.xf_list[cell.xf_index].format_key]
        shown = number_format.format_str or ""
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return as_shown(int(cell.value) if cell.value.is_integer() else cell.value, shown)
        if not {"d", "y"} & set(shown.lower()):
            return datetime.timedelta(seconds=round(cell.value * 86400, 3))
        return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
