"""A plan's work list as CSV, XLSX and JSON."""

import csv
import datetime
import json

import openpyxl
import pandas as pd

import maintopt
from maintopt.reporting import exports


def test_the_csv_has_the_tasks_the_dates_and_the_users_columns(worked_plan, tmp_path):
    exports.export(worked_plan[1], tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        isolate, lift, *others = csv.DictReader(file)
    assert (isolate["component"], isolate["kind"], isolate["Order"]) == ("isolate", "task", "7")
    assert (lift["starts_at"], lift["ends_at"]) == ("2027-06-14 08:00:00", "2027-06-15 10:00:00")
    assert (lift["needs"], lift["follows"], lift["Order"]) == ("2 fitter, crane", "isolate", "'=41")
    assert (lift["critical"], lift["critical (yours)"]) == ("True", "A")
    assert [row["component"] for row in others[2:]] == ["restore", "sign"]


def test_the_workbook_has_dates_that_are_dates(worked_plan, tmp_path):
    exports.export(worked_plan[1], tmp_path / "plan.xlsx")
    table = pd.read_excel(tmp_path / "plan.xlsx", index_col=0)
    assert table.loc["restore", "ends_at"] == datetime.datetime(2027, 6, 16, 23)
    assert table.loc["W", "Due"] == datetime.datetime(2027, 7, 1)
    assert table.loc["LIFT", "Order"] == "=41"
    resources = [
        row[:4] for row in openpyxl.load_workbook(tmp_path / "plan.xlsx")["resources"].values
    ]
    assert ("guard", 1, "22:00-06:00", 1) in resources


def test_any_cell_of_the_users_can_be_written(tmp_path):
    cells = {
        "zoned": pd.Timestamp("2027-01-01T06:00+01:00"),
        "old": datetime.date(1890, 1, 1),
        "span": datetime.timedelta(hours=3),
        "odd": "a\x00b\uffff",
        "missing": pd.NaT,
    }
    row = {"id": "A", "model": "fixed", "failure_probability": 0.1, "cost": 1, "rule": "must"}
    content = {"mission": {"duration": 1}, "limits": {"start": "2027-06-14T06:00"}}
    scenario = maintopt.Scenario.from_dict({**content, "components": [row | cells]})
    for ending in ("csv", "xlsx", "json", "xml"):
        maintopt.plan(scenario, output=tmp_path / f"plan.{ending}")
    written = pd.read_excel(tmp_path / "plan.xlsx").iloc[0]
    assert (written["old"], written["odd"].strip()) == ("1890-01-01", "a b")
    (job,) = json.loads((tmp_path / "plan.json").read_text())["actions"]
    assert job["own_columns"]["zoned"] == "2027-01-01T06:00:00+01:00"
    assert job["own_columns"]["missing"] is None


def test_assets_that_are_alike_keep_their_own_order_numbers(tmp_path):
    for number in (1, 2):
        row = {"id": "A", "model": "weibull", "shape": 2, "scale": 9, "age": 5, "cost": 1}
        content = {"mission": {"duration": 1}, "components": [{**row, "Order": number}]}
        (tmp_path / f"{number}.json").write_text(json.dumps(content))
    assets = "".join(f'[[assets]]\nname = "{n}"\nscenario = "{n}.json"\n' for n in (1, 2))
    (tmp_path / "fleet.toml").write_text(assets)
    assert maintopt.fleet(tmp_path, workers=1).to_frame()["Order"].tolist() == [1, 2]
