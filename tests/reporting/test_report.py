"""What a report says, as a page with no JavaScript, as a workbook, and from Python."""

import hashlib
import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings

import maintopt
from tests.oracles.scenarios import SEEDS, random_case
from tests.oracles.structures import FORMS
from tests.reporting.pages import NAMES, Page

SCENARIOS = Path(__file__).parents[2] / "scenarios"


def test_it_opens_with_the_decision_and_ends_with_its_inputs(cli, five, tmp_path):
    assert cli("report", five, "-o", tmp_path / "r.html").exit_code == 0
    text = Page((tmp_path / "r.html").read_text("utf-8")).text
    opening = text[: text.index("The system")]
    for words in (
        "Do 2 jobs, for 275",
        "from 20.5% to 61.1%",
        "Proven best",
        "Replace C5",
        "Approved by",
    ):
        assert words in opening
    for words in ("Set-up 15 Downtime 40 Total 275", "Fits are left out", maintopt.__version__):
        assert words in text
    assert hashlib.sha256(five.read_bytes()).hexdigest() in text


def test_the_same_inputs_give_the_same_bytes(awkward):
    assert maintopt.report(awkward).to_html() == maintopt.report(awkward).to_html()


def test_names_appear_as_typed_in_text_in_pictures_and_in_the_workbook(awkward, tmp_path):
    report = maintopt.report(awkward, uncertainty=5, output=tmp_path / "r.xlsx")
    page = Page(report.to_html())
    assert all(name in page.text and name in page.drawn for name in NAMES)
    assert "Cost ($<i>$)" in page.drawn and "u" not in page.tags
    assert "5 plausible versions" in page.text
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert {"decision", "work list", "frontier", "fits", "ranking", "uncertainty"} <= {
        *book.sheetnames
    }
    assert [(c.value, c.data_type) for c in book["components"]["B"][1:]] == [
        (f"={n}", "s") for n in NAMES
    ]
    assert "&lt;b&gt;P&amp;ID $1$" in report.assessment._repr_html_()


@pytest.mark.filterwarnings("ignore:Glyph")
def test_the_plots_can_be_had_from_python(awkward):
    report = maintopt.report(awkward)
    figures = report.figures()
    with_plan, without = figures["mission"].axes[0].lines
    plan = report.cases[0].plan
    ends = with_plan.get_ydata()[-1], without.get_ydata()[-1]
    assert ends == pytest.approx(
        (plan.failure_probability, plan.failure_probability_before), abs=0, rel=1e-9
    )
    figures[f"readings:{NAMES[0]}"].savefig(picture := io.BytesIO(), format="png")
    assert picture.getvalue().startswith(b"\x89PNG")


def test_the_records_are_drawn_as_kaplan_and_meier_would():
    rows = [(2, 1, 0), (3, 0, 0), (5, 1, 0), (7, 1, 4), (9, 0, 0)]
    content = {
        "mission": {"duration": 1},
        "components": [{"id": "A", "type": "t", "model": "exponential"}],
        "lifetimes": [dict(zip(("time", "event", "entry"), row, strict=True)) for row in rows],
    }
    records, _ = (
        maintopt.report(maintopt.Scenario.from_dict(content)).figures()["fit:t"].axes[0].lines
    )
    assert records.get_ydata() == pytest.approx([1, 3 / 4, 3 / 4 * 2 / 3, 1 / 4, 1 / 4])


def test_a_comparison_says_what_changes_and_why(five):
    report = maintopt.report(five, duration=[30, 20])
    (comparison,) = report.comparisons
    assert comparison.differences == ("Mission: 20 instead of 30",)
    changes = {change.component: change for change in comparison.changes}
    assert [(c.before, c.after) for c in changes.values()] == [(None, "replace"), ("replace", None)]
    assert "46% in case A, against 2%" in changes["C5"].reason
    assert "2 cases, side by side" in Page(report.to_html()).text[:150]
    several = maintopt.report(five, SCENARIOS / "cooling-water", points=2)
    assert "Components added: S1" in Page(several.to_html()).text


def test_a_request_that_cannot_be_met_is_reported_as_such(cli, five, tmp_path):
    run = cli("report", five, "--objective", "cost", "--target", 0.9, "-o", tmp_path / "r.html")
    text = Page((tmp_path / "r.html").read_text("utf-8")).text
    assert run.exit_code == 1 and "No plan meets the limits" in text and "Proven best." not in text


def test_an_unproven_plan_is_never_called_proven():
    text = Page(maintopt.report(SCENARIOS / "cooling-water", time_limit=0).to_html()).text
    assert "Not proven best" in text and "✓ Proven" not in text


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=2)
@given(seed=SEEDS)
def test_every_form_of_structure_is_drawn(form, seed):
    scenario, listing = random_case(form, seed)
    html = maintopt.report(scenario, points=3).to_html()
    assert all(f'data-component="{name}"' in html for name in listing.rows)


def test_a_large_system_is_shown_worst_first():
    rows = [
        {"id": f"C{n}", "model": "fixed", "failure_probability": 0.01 + 0.2 * (n == 151)}
        for n in range(200)
    ]
    blocks = {f"pair {n}": f"parallel(C{2 * n}, C{2 * n + 1})" for n in range(100)}
    structure = {"rbd": f"series({', '.join(blocks)})", "blocks": blocks}
    content = {"mission": {"duration": 1}, "structure": structure, "components": rows}
    text = Page(maintopt.report(maintopt.Scenario.from_dict(content)).to_html()).text
    assert " 1. pair 75 " in text and "The next 88 parts" in text


def test_a_report_never_overwrites_an_input(cli, tmp_path):
    cli("init", tmp_path, "--excel")
    assert "never overwritten" in cli("report", tmp_path, "-o", tmp_path / "scenario.xlsx").stderr


def test_a_system_that_stays_down_is_said_to():
    rows = [
        {"id": n, "model": "fixed", "failure_probability": 0.1, "state": "failed", "cost": 100}
        for n in "AB"
    ]
    down = maintopt.Scenario.from_dict({"mission": {"duration": 1}, "components": rows})
    text = Page(maintopt.report(down, budget=150).to_html()).text
    assert "The system is down, and this plan does not restore it. Spending 200" in text
    assert "keeps running" not in text


def test_a_ranking_that_nobody_set_up_is_not_doubted():
    rows = [
        {"id": f"P{n}", "model": "weibull", "shape": 2, "scale": 9, "age": n, "cost": 1}
        for n in (1, 2)
    ]
    alike = maintopt.Scenario.from_dict({"mission": {"duration": 1}, "components": rows})
    assert "tells none apart" in " ".join(maintopt.rank(alike).warnings)
    assert "tells none apart" not in " ".join(maintopt.report(alike, points=2).warnings)
