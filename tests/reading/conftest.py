import openpyxl
import pytest

import maintopt

PUMP = {"model": "weibull", "shape": 2, "scale": 10000}


@pytest.fixture
def scenario_with(tmp_path):
    """Loads pumps in series. Each table is CSV text, a workbook, or an entry with its `text`."""

    def load(tables, **settings):
        entries = {}
        for name, given in tables.items():
            entry = dict(given) if isinstance(given, dict) else {"text": given}
            content = entry.pop("text")
            is_book = isinstance(content, openpyxl.Workbook)
            path = tmp_path / f"{name}.{'xlsx' if is_book else 'csv'}"
            content.save(path) if is_book else path.write_text(content, "utf-8")
            entries[name] = {
                "file": path.name,
                **({"type": "pump"} if name == "components" else {}),
                **entry,
            }
        usual = {
            "time_unit": "h",
            "mission": {"duration": 100, "date": "2026-01-01"},
            "types": {"pump": PUMP},
        }
        return maintopt.Scenario.from_dict(
            {**usual, **settings, "tables": entries}, folder=tmp_path
        )

    return load


@pytest.fixture
def book_of():
    """A workbook of one sheet. `formats` has the number format of some cells."""

    def make(rows, **formats):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cell, number_format in formats.items():
            book.active[cell].number_format = number_format
        return book

    return make
