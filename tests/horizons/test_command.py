"""The horizon as a planner meets it: in the terminal, in files and in the report."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import maintopt
from maintopt.reporting.pages.horizon_charts import risk_curve
from maintopt.reporting.terminal.horizons import horizon_lines
from tests.reporting.pages import NAMES, Page
from tests.reporting.turnaround import turnaround

BOILER = Path(__file__).parents[2] / "scenarios" / "boiler-house.toml"


def pair(**changes):
    """A is the riskier, but only the first stop can pay for B."""
    unit = {"model": "weibull", "shape": 2, "scale": 10}
    content = {
        "mission": {"duration": 1},
        "structure": {"rbd": "series(A, B)"},
        "limits": {"budget": 20},
        "components": [
            {"id": "A", "name": NAMES[0], **unit, "age": 5, "cost": 10},
            {"id": "B", **unit, "age": 4, "cost": 20},
        ],
        "later_stops": [{"name": NAMES[3], "budget": 10, "duration": 2}],
    }
    return maintopt.Scenario.from_dict(content | changes)


@pytest.fixture(scope="module")
def ahead():
    return maintopt.horizon(pair())


def test_the_text_says_what_changes_and_what_it_gains(ahead):
    text = " ".join(" ".join(horizon_lines(ahead)).split())
    assert ahead.reliability == pytest.approx(math.exp(-0.24))
    assert "from 68.4% to 78.7%" in text
    assert f"A {NAMES[0]} replace replace at {NAMES[3]}" in text and "B no job replace now" in text
    assert "A replace 10 Stop 1 -5.9 pts 0 no: budget" in text
    assert "minimally repaired" in text and "Nothing is credited" in text


def test_a_workbook_has_the_timed_jobs(tmp_path):
    maintopt.horizon(pair(), output=tmp_path / "h.xlsx")
    book = openpyxl.load_workbook(tmp_path / "h.xlsx")
    header, *rows = book["timed jobs"].values
    jobs = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(j["component"], j["stop"], j["earlier_broken_limits"]) for j in jobs] == [
        ("B", 1, None),
        ("A", 2, "budget"),
    ]
    assert dict(book["summary"].values)["each_stop_alone_reliability"] == pytest.approx(
        math.exp(-0.38)
    )
    assert [row[:2] for row in book["table"].values][1:] == [("Stop 1", "B"), (NAMES[3], "A")]


def test_a_saved_horizon_is_simulated(cli, tmp_path):
    path, flags = tmp_path / "h.json", ("--set", "later_stops.3=none", "--json")
    planned = cli("horizon", BOILER, "--objective", "total-cost", "-o", path, *flags)
    assert (planned.exit_code, planned.json["status"]) == (0, "optimal")
    assert planned.json == json.loads(path.read_text()) and planned.json["warnings"] == []
    checked = cli("simulate", BOILER, "--plan", path, "--runs", 5000, *flags).json
    assert checked["exact_reliability"] == pytest.approx(planned.json["reliability"])
    assert [s["name"] for s in checked["stops"]] == ["Stop 1", "Short stop", "Overhaul"]


def test_the_best_horizon_is_simulated(ahead):
    checked = maintopt.simulate(pair(), horizon=True, runs=2000)
    assert checked.exact_reliability == pytest.approx(ahead.reliability)


def test_a_later_stop_that_cannot_be_met_is_named(cli, tmp_path):
    survey = 'tasks=[{id="survey", rule="must", cost=30000}]'
    run = cli("horizon", BOILER, "--set", survey, "-o", tmp_path / "h.xlsx")
    assert run.exit_code == 1 and "No plan meets the limits.\nShort stop: " in run.stdout


def test_a_project_file_holds_the_first_stop(tmp_path):
    found = maintopt.horizon(turnaround(later_stops=[{"budget": 3}]), output=tmp_path / "h.xml")
    names = [name.text for name in ElementTree.parse(tmp_path / "h.xml").findall(".//{*}Name")]
    assert "Replace LIFT" in names and found.stops[1].starts_at == "2027-06-18T06:00:00"
    assert "Critical chain: isolate" in "\n".join(horizon_lines(found))
    assert any("No start is given for Stop 2" in said for said in found.assumptions)


@pytest.mark.parametrize("command", [maintopt.plan, maintopt.frontier, maintopt.inspect])
def test_other_commands_say_that_they_see_one_stop(command):
    assert sum("first stop only" in warning for warning in command(pair()).warnings) == 1


def test_a_fleet_says_so_too():
    planned = maintopt.fleet({"assets": [{"scenario": pair()}]}, workers=1)
    assert "first stop only" in " ".join(planned.warnings)


def test_the_template_keeps_the_stops(cli, tmp_path):
    cli("init", tmp_path, "--example", "boiler-house", "--excel")
    assert maintopt.check(tmp_path).stops == maintopt.check(BOILER).stops != ()
    assert maintopt.load(tmp_path)._description.costs.discount_rate == 0.07


def test_the_risk_drops_by_what_each_stop_does(ahead):
    times, risks = risk_curve(pair()._system(), ahead.stops)
    hazards = [[-math.log1p(-risk) for risk in risks[times == time]] for time in (0, 1, 3)]
    assert hazards == [pytest.approx(own) for own in ([0.2, 0.12], [0.16, 0.04], [0.12])]


def test_the_report_looks_ahead_under_the_nearest_objective():
    report = maintopt.report(pair(), objective="cost", target=0.85, points=2)
    page = Page(report.to_html())
    assert report.horizon.objective == "reliability" and report.warnings == ()
    assert "That is not the aim of the plan above" in page.text
    assert "changes what is done now to A, B" in page.text
    assert f"A replace {NAMES[3]} 10 +9.3 pts" in page.text and NAMES[3] in page.drawn
    assert {"work by stop", "timed jobs"} <= report._sheets().keys()
