"""Measuring points, and several readings at one time, against the gamma function."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gammainc

import maintopt

MODEL = {"model": "gamma_process", "shape": 0.5, "scale": 2, "threshold": 100, "cost": 1}


def lasts(time, level):
    return gammainc(0.5 * time, (100 - level) / 2)


def scenario(rows, mission=20, **component):
    content = {
        "time_unit": "day",
        "structure": {"rbd": "V"},
        "mission": {"duration": mission, "date": "2026-03-31"},
        "components": [{"id": "V", **MODEL, **component}],
        "actions": [{"component": "V", "action": "line", "restores": 0.25, "cost": 1}],
        "inspections": [{"component": "V", **row} for row in rows],
    }
    return maintopt.Scenario.from_dict(content)


def assessed(rows, **component):
    result = maintopt.assess(scenario(rows, **component))
    return result.components[0], " ".join(result.warnings)


def by_age(*readings):
    return [dict(zip(("point", "age", "level", "state"), r, strict=False)) for r in readings]


TWO = by_age(("top", 30, 20), ("top", 70, 60), ("base", 30, 45), ("base", 60, 71))


@settings(max_examples=8)
@given(st.permutations(TWO))
def test_it_fails_when_any_point_does(rows):
    vessel, warnings = assessed(rows, age=70)
    own = [lasts(30, 71) / lasts(10, 71), lasts(20, 60)]
    assert vessel.reliability == pytest.approx(np.prod(own), rel=1e-9) and not warnings
    assert [(p.point, p.level, 1 - p.failure_probability) for p in vessel.points] == [
        ("base", 71, pytest.approx(own[0])),
        ("top", 60, pytest.approx(own[1])),
    ]


def test_a_job_acts_on_every_point():
    lined = lasts(87.5, 53.25) / lasts(7.5, 53.25) * lasts(80, 45)
    for job, expected in (("V", lasts(80, 0) ** 2), ("V=line", lined)):
        found = maintopt.simulate(scenario(TWO, 80, age=70), job=job, runs=20_000)
        assert found.exact_reliability == pytest.approx(expected, rel=1e-9)
        assert found.reliability == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    "rows",
    [
        by_age(("a", 50, 90), ("b", 50, 95), (None, 0, None, "new"), ("a", 60, 65)),
        by_age(
            ("a", 50, 90), ("b", 50, 95), ("a", 0, 0, "new"), ("b", 0, None, "new"), ("a", 60, 65)
        ),
        by_age(
            ("a", 50, 90),
            ("a", 0, None, "new"),
            ("a", 60, 65),
            ("b", 50, 95),
            ("b", 0, None, "new"),
        ),
        [
            {"point": "b", "date": "2026-01-10", "level": 95},
            {"point": "a", "date": "2026-01-30", "state": "new"},
            {"point": "A", "date": "2026-03-31", "level": 65},
        ],
        [
            {"point": "a", "date": "2026-01-10", "age": 80, "level": 90},
            {"point": "b", "date": "2026-01-10", "age": 80, "level": 95},
            {"point": "a", "date": "2026-03-31", "age": 60, "level": 65},
        ],
    ],
    ids=["one mark", "a mark each", "point by point", "by date", "unmarked"],
)
def test_a_replacement_renews_the_points_that_were_not_read_again(rows):
    vessel, _ = assessed(rows)
    assert vessel.reliability == pytest.approx(lasts(20, 65) * lasts(80, 0) / lasts(60, 0))


def test_points_that_were_first_read_on_different_days():
    rows = [("a", "2026-01-30", 30), ("a", "2026-03-31", 60), ("b", "2026-03-21", 66)]
    vessel, _ = assessed([{"point": p, "date": day, "level": x} for p, day, x in rows])
    assert vessel.reliability == pytest.approx(lasts(20, 60) * lasts(30, 66) / lasts(10, 66))


def test_a_failure_at_one_point_is_of_the_whole():
    assert (
        assessed([*TWO, *by_age(("base", 70, None, "failed"))], age=70)[0].information == "failed"
    )


def test_a_level_in_the_register_is_that_of_the_worst_point():
    vessel, warnings = assessed(TWO, age=70, level=80)
    assert vessel.reliability == pytest.approx(lasts(20, 80) * lasts(20, 60))
    assert "taken as that of its worst point" in warnings


def test_a_reading_with_no_point_among_others_is_pointed_out():
    vessel, warnings = assessed([*TWO, {"age": 70, "level": 85}], age=70)
    assert (len(vessel.points), vessel.level) == (3, 85) and "row 5" in warnings


@pytest.mark.parametrize(
    ("levels", "gauge_sd", "used", "words"),
    [
        ([40, 80], 0, 80, "disagree"),
        ([40, 80], 3, 80, "disagree"),
        ([76, 80], 3, 78, "averaged"),
        ([79.5, 80.5], 0, 80, "averaged"),
        ([99, 100.5], 3, 100.5, "past the threshold"),
    ],
)
def test_readings_at_one_time_are_never_averaged_into_safety(levels, gauge_sd, used, words):
    rows = [{"age": 70, "level": x, "Location": f"L{x}"} for x in levels]
    vessel, warnings = assessed(rows, age=70, gauge_sd=gauge_sd)
    assert vessel.level == used and words in warnings and 'point = "Location"' in warnings


def test_the_worst_of_a_falling_level_is_the_lowest():
    rows = [{"age": 70, "level": x} for x in (150, 120)]
    assert assessed(rows, age=70, initial=200)[0].level == 120


def test_repeats_have_a_smaller_error():
    wiener = {"model": "wiener_process", "drift": 1, "sigma": 0.5, "shape": None, "scale": None}
    rows = [{"age": 64, "level": x} for x in (66, 68, 72, 74)]
    vessel, _ = assessed(rows, age=64, gauge_sd=8, **wiener)
    assert vessel.level_interval == pytest.approx(stats.norm(67, 8**0.5).interval(0.95), abs=0.02)


def test_a_vague_heading_is_read_as_the_point_only_when_mapped():
    rows = [{"component": "V", "Measuring point": r["point"], **r, "point": None} for r in TWO]
    rows = [{key: value for key, value in row.items() if value} for row in rows]
    content = {
        "mission": {"duration": 20},
        "components": [{"id": "V", **MODEL}],
        "inspections": rows,
    }
    with pytest.raises(maintopt.InputError, match='point = "Measuring point"'):
        maintopt.Scenario.from_dict(content)
    content["tables"] = {"inspections": {"columns": {"point": "Measuring point"}}}
    assert len(maintopt.assess(maintopt.Scenario.from_dict(content)).components[0].points) == 2


def test_the_workbook_has_a_sheet_of_points():
    sheets = maintopt.assess(scenario(TWO, age=70))._sheets()
    header, (row,) = sheets["table"]
    assert row[header.index("worst_point")] == "base"
    assert [row[:2] for row in sheets["points"][1]] == [["V", "base"], ["V", "top"]]
