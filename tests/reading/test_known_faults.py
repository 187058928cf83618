"""Ordinary files that were once misread or refused, each with its right value."""

import math
import re
import shutil
from pathlib import Path

import pytest

import maintopt

FAULTS = Path(__file__).parent / "faults"


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize(
    ("folder", "reliability", "words"),
    [
        ("no-age-column", 0.863365, "'Commissioned' as installed"),
        ("percent-heading", (1 - 0.005 * 0.002) * (1 - 0.008 * 0.001), "from % to a fraction"),
        ("date-utc-offset", math.exp(0.365**2 - 0.465**2), ""),
        ("table-type-ignored", math.exp(-0.1), ""),
        (
            "hidden-sheet",
            math.exp(2 * (1 - 101**2) / 3000**2),
            "hidden sheet 'components', not 'Current'",
        ),
    ],
)
def test_the_right_reliability(folder, reliability, words):
    result = maintopt.assess(FAULTS / folder)
    assert result.reliability == pytest.approx(reliability, abs=1e-6) and words in said(result)


@pytest.mark.parametrize(
    ("folder", "ages"), [("dates-from-1904", [365, 365]), ("formula-zero", [0, 5])]
)
def test_the_right_ages(folder, ages):
    assert [c.age for c in maintopt.assess(FAULTS / folder).components] == ages


def test_a_job_longer_than_the_window_is_left_out():
    plan = maintopt.plan(FAULTS / "no-duration-column")
    assert {job.component for job in plan.actions} == {"P1", "V1", "V2"}
    assert "'Repair time' as duration" in said(plan)


def test_jobs_with_no_group_share_their_set_up_and_say_so():
    plan = maintopt.plan(FAULTS / "blank-setup-group")
    assert plan.cost == 5300 and "3 of 3 rows have no setup_group" in said(plan)
    assert "setup_group" not in said(maintopt.assess(FAULTS / "blank-setup-group"))


def test_points_between_thousands_are_asked_about():
    with pytest.raises(maintopt.InputError, match=r"could mean 14000 or 14\.000"):
        maintopt.groups(FAULTS / "dot-thousands")
    settled = maintopt.groups(FAULTS / "dot-thousands", max_size=1, set={"files.decimal": ","})
    assert {g.members: g.cost for g in settled.groups}["P1",] == 15500


def test_a_fit_carries_its_unit_into_a_scenario(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FAULTS / "dated-fit-unit", tmp_path / "case"))
    run = cli("fit", "readings.csv", "--model", "wiener_process", "-o", "types.toml")
    assert "The unit of time is day" in run.stdout
    before = Path("pasted.toml").read_text().partition("[types.")[0]
    Path("pasted.toml").write_text(f"{before}{Path('types.toml').read_text()}threshold = 6\n")
    assert 0 <= maintopt.assess("pasted.toml").failure_probability < 1e-100


def test_readings_reach_an_id_that_lost_its_zeros():
    result = maintopt.assess(FAULTS / "mangled-id-readings")
    assert result.components[0].reliability == pytest.approx(0.352, abs=5e-4)
    assert "'7' for '007'" in said(result)


def test_a_suspension_flag_is_asked_about():
    table, flags = (
        FAULTS / "suspension-flag/lives.csv",
        {"model": "exponential", "column": ["event=Susp"]},
    )
    with pytest.raises(maintopt.InputError, match="may mean failed or running"):
        maintopt.fit(table, **flags)
    (fit,) = maintopt.fit(table, **flags, set={"values.running": 1}).fits
    assert fit.parameters["rate"] == pytest.approx(0.009)


def test_events_with_two_decimals():
    (fit,) = maintopt.fit(FAULTS / "event-two-decimals/lives.csv", model="exponential").fits
    assert fit.parameters["rate"] == pytest.approx(0.02)


def test_a_placeholder_date_is_called_implausible():
    warnings = said(maintopt.plan(FAULTS / "placeholder-install-date", budget=1))
    assert "1900-01-01 is implausible" in warnings and "P1: the age is implausible" in warnings


def test_a_wall_past_its_limit_is_not_averaged_with_a_sound_one():
    (vessel,) = maintopt.assess(FAULTS / "measuring-points").components
    assert (vessel.information, vessel.reliability, vessel.level) == ("failed", 0, 24.6)
    assert [point.point for point in vessel.points] == ["bottom", "top"]


def test_gauge_noise_is_not_taken_for_wear():
    assert 0.06 < maintopt.assess(FAULTS / "gauge-noise").failure_probability < 0.3


def test_six_units_cannot_settle_their_speeds_and_it_says_how_much_that_matters():
    result = maintopt.assess(FAULTS / "unit-speeds")
    assert result.failure_probability == pytest.approx(0.014, abs=0.001)
    could_be = re.search(r"units differ in speed.*?risk would be ([\d.]+)%, not 1.4%", said(result))
    assert float(could_be[1]) > 3


@pytest.mark.parametrize(
    "example", sorted((FAULTS.parents[2] / "scenarios").iterdir()), ids=lambda p: p.stem
)
def test_the_bundled_scenarios_give_no_warnings(example):
    # Every on-demand block rests on this assumption, and says so.
    assert [w for w in maintopt.check(example).warnings if "make one demand" not in w] == []
