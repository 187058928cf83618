"""OpenDocument spreadsheets, as LibreOffice saves them."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from maintopt.reading.cell_values import FRACTION, NumberWithUnit
from maintopt.reading.files.grid import (
    DAY_ZERO_1900,
    NOT_CALCULATED,
    Grid,
    Row,
    error_cell,
    fill_down,
    first_rows,
    has_content,
)

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("office", "table", "text", "style")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_MOST_ROWS, _MOST_COLUMNS = 1 << 20, 1 << 14


class OdsBook:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._day_zero = DAY_ZERO_1900
        self.sheets: dict[str, bool] = {}
        hidden_styles = set()
        for element, sheet in self._elements():
            if sheet is not None:
                shown = sheet.get(f"{_TABLE}style-name") not in hidden_styles
                self.sheets[sheet.get(f"{_TABLE}name", "")] = shown
            elif element.tag == f"{_TABLE}null-date":
                day = element.get(f"{_TABLE}date-value", DAY_ZERO_1900.isoformat())
                self._day_zero = datetime.date.fromisoformat(day)
            elif any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))

    def grid(self, name: str, most_rows: int | None) -> Grid:
        hidden: dict[str, set[int]] = {"row": set(), "column": set()}
        merged: list[tuple[int, int, int]] = []
        rows = first_rows(self._rows(name, hidden, merged), most_rows)
        for top, end, column in merged:
            fill_down(rows, top, end, column)
        rows_hidden, columns_hidden = map(frozenset, hidden.values())
        return Grid(rows, None, rows_hidden, columns_hidden, self._day_zero)

    def _elements(self) -> Iterator[tuple[Element, Element | None]]:
        """Each style, setting, column and row, with its sheet. They are dropped as they go by."""
        wanted = {
            f"{_STYLE}style",
            *(_TABLE + t for t in ("null-date", "table-row", "table-column")),
        }
        sheet = None
        with self._archive.open("content.xml") as stream:
            for event, element in iterparse(stream, events=("start", "end")):
                if element.tag == f"{_TABLE}table":
                    sheet = element if event == "start" else None
                elif event == "end" and element.tag in wanted:
                    yield element, sheet
                    element.clear()

    def _rows(
        self, name: str, hidden: dict[str, set[int]], merged: list[tuple[int, int, int]]
    ) -> Iterator[Row]:
        passed, given = {"row": 0, "column": 0}, 0
        for element, sheet in self._elements():
            if sheet is None or sheet.get(f"{_TABLE}name") != name:
                continue
            kind = element.tag.rpartition("-")[2]
            first = passed[kind]
            end = passed[kind] = min(first + _repeats(element, f"{kind}s-repeated"), _MOST_ROWS)
            if element.get(f"{_TABLE}visibility", "visible") != "visible":
                hidden[kind].update(range(first, end))
            if kind == "row" and has_content(cells := _cells(element, first, merged)):
                yield from [()] * (first - given) + [cells] * (end - first)
                given = end


def _repeats(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _cells(row: Element, number: int, merged: list[tuple[int, int, int]]) -> Row:
    cells: list[object] = []
    column = 0
    for cell in row:
        end = min(column + _repeats(cell, "columns-repeated"), _MOST_COLUMNS)
        if (value := _value(cell)) is not None:
            cells += [None] * (column - len(cells)) + [value] * (end - column)
        if (height := _repeats(cell, "rows-spanned")) > 1:
            merged.append((number, number + height, column))
        column = end
    return cells


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    shown = "\n".join(map(_text, cell.findall(f"{_TEXT}p")))
    if cell.get(_CALC_TYPE) == "error":
        return error_cell(shown)
    if kind in ("float", "currency", "percentage"):
        return _number(float(cell.attrib[f"{_OFFICE}value"]), shown, kind)
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "time":
        parts = re.findall(r"([\d.]+)([DHMS])", cell.attrib[f"{_OFFICE}time-value"])
        seconds = {"D": 86400, "H": 3600, "M": 60, "S": 1}
        return datetime.timedelta(seconds=sum(float(n) * seconds[unit] for n, unit in parts))
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return NOT_CALCULATED
    return shown or cell.get(f"{_OFFICE}string-value") or None


def _number(value: float, shown: str, kind: str) -> object:
    if re.fullmatch(r"0\d+", shown):
        return shown
    unit = re.sub(r"[\d.,'\s+()-]|(?<=\d)E", "", shown)
    digits = re.sub(r"\D", "", shown)
    # A format may show thousands, as 14k for 14000, while the value stays whole.
    if kind == "percentage" or (unit and len(digits) >= len(str(int(abs(value))))):
        return NumberWithUnit.of(value, FRACTION if kind == "percentage" else unit)
    return int(value) if value.is_integer() else value


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_text(part) + (part.tail or "") for part in element)
