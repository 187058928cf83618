"""Workbooks, as tables and as whole scenarios."""

import datetime
from pathlib import Path

import openpyxl
import pytest

import maintopt
from maintopt.common.examples import bundled_examples

HEADER = ["ID", "Model", "MTBF", "Cost", "Installed"]
NEW_YEAR = datetime.datetime(2026, 1, 1)


@pytest.fixture
def assess_sheet(tmp_path):
    def run(rows, edit=lambda sheet: None):
        book = openpyxl.Workbook()
        book.active.append(["Notes on the register"])
        sheet = book.create_sheet("Register")
        for row in rows:
            sheet.append(row)
        edit(sheet)
        book.save(tmp_path / "Anlagen ü.xlsx")
        content = {
            "mission": {"duration": 1, "date": "2026-01-03"},
            "tables": {"components": "Anlagen ü.xlsx"},
        }
        return maintopt.assess(maintopt.Scenario.from_dict(content, folder=tmp_path)).components

    return run


def test_cells_mean_what_they_show(assess_sheet):
    def dress(sheet):
        sheet["A4"].number_format = "000"
        sheet.merge_cells("B4:B6")

    rows = [[7, "Exponential", 10, 1, NEW_YEAR], ["NA", None, "1,000.5", 1, 46023], [12.3, None, 5]]
    found = assess_sheet([["Asset register"], [], HEADER, *rows], dress)
    assert [(c.id, c.model, c.age) for c in found] == [
        ("007", "exponential", 48),
        ("NA", "exponential", 48),
        ("12.3", "exponential", 0),
    ]


@pytest.mark.parametrize(("cell", "words"), [("=2*5", "no saved value"), ("#DIV/0!", "error")])
def test_a_cell_with_no_value_is_an_error_and_not_a_zero(assess_sheet, cell, words):
    with pytest.raises(maintopt.InputError, match=f"Register, row 2, column Cost.*{words}"):
        assess_sheet([HEADER, ["A", "exponential", 10, cell]])


def test_a_damaged_workbook(tmp_path):
    (tmp_path / "s.xlsx").write_bytes(b"PK\x03\x04 and no more")
    with pytest.raises(maintopt.InputError, match="damaged"):
        maintopt.load(tmp_path / "s.xlsx")


@pytest.mark.parametrize("example", sorted({*bundled_examples()} - {"pumping-stations"}))
def test_every_example_is_the_same_as_a_workbook(cli, tmp_path, example):
    cli("init", tmp_path, "--example", example, "--excel")
    book, source = (maintopt.groups(s) for s in (tmp_path, bundled_examples()[example]))
    assert [(g.members, g.cost) for g in book.groups] == [
        (g.members, g.cost) for g in source.groups
    ]
    assert book.reliability_before == pytest.approx(source.reliability_before, rel=1e-9)


def test_the_template_guides_and_its_errors_name_the_row(cli, tmp_path):
    cli("init", tmp_path, "--excel")
    book = openpyxl.load_workbook(tmp_path / "scenario.xlsx")
    assert all(cell.comment.text for cell in book["components"][1])
    lists = [rule.formula1 for rule in book["components"].data_validations.dataValidation]
    assert '"working,failed,new"' in lists
    (row,) = (row for row in book["settings"] if row[0].value == "limits.budget")
    row[1].value = -5
    book.save(tmp_path / "scenario.xlsx")
    (problem,) = maintopt.check(tmp_path).problems
    assert (problem.table, problem.row, problem.column) == ("settings", row[0].row, "limits.budget")


def test_hidden_rows_and_sheets_are_mentioned(scenario_with, book_of):
    book = book_of([["id", "age"], ["A", 1], ["B", 2], ["C", 3]])
    book.active.row_dimensions[3].hidden = book.active.row_dimensions[4].hidden = True
    old = book.create_sheet("Last year")
    old.append(["id", "age"])
    old.sheet_state = "hidden"
    scenario = scenario_with({"components": book})
    warnings = " ".join(scenario.warnings)
    assert len(maintopt.assess(scenario).components) == 3
    assert "row 3: It is hidden" in warnings and "2 rows" in warnings and "'Last year'" in warnings


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_each_kind_of_workbook_reads_the_same(ending):
    """The files were saved by LibreOffice from one workbook, whose days count from 1904."""

    def load(sheet):
        entry = {"file": f"register.{ending}", "sheet": sheet}
        content = {
            "mission": {"duration": 1, "date": "2026-01-01"},
            "tables": {"components": entry},
        }
        return maintopt.Scenario.from_dict(content, folder=Path(__file__).parent / "workbooks")

    scenario = load("Register")
    found = [(c.id, c.failure_probability, c.age) for c in maintopt.assess(scenario).components]
    assert found == [("007", 0.005, 24), ("B  2", 0.005, 48), ("C", 0.02, 0)]
    assert sorted((job.end, job.cost) for job in maintopt.plan(scenario).actions) == [
        (4.5, 0),
        (30, 1400),
        (48, 7),
    ]
    assert "row 5: It is hidden" in " ".join(scenario.warnings)
    with pytest.raises(maintopt.InputError, match=r"row 2, column cost: .*#DIV/0!") as caught:
        load("Faulty")
    assert "hidden sheet" in caught.value.warnings[0]
