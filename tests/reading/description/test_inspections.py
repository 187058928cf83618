"""Inspection histories set each component's condition, checked against the gamma function."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gammainc

import maintopt

MODEL = {"model": "gamma_process", "shape": 0.5, "scale": 2, "threshold": 100}


def lasts(time, level):
    return gammainc(0.5 * time, (100 - level) / 2)


def assessed(rows, **component):
    content = {
        "time_unit": "day",
        "structure": {"rbd": "P"},
        "mission": {"duration": 20, "date": "2026-03-31"},
        "components": [{"id": "P", **MODEL, **component}],
        "inspections": [{"component": "P", **row} for row in rows],
    }
    result = maintopt.assess(maintopt.Scenario.from_dict(content))
    return result.components[0], " ".join(result.warnings)


@given(
    st.permutations([{"age": a, "level": x} for a, x in [(10, 9), (35, 40), (60, 71), (22, 20)]])
)
def test_the_latest_reading_is_carried_forward_in_any_row_order(rows):
    pump, warnings = assessed(rows, age=72)
    assert pump.reliability == pytest.approx(lasts(32, 71) / lasts(12, 71), rel=1e-9)
    assert (pump.information, pump.level, pump.time_since_reading) == ("measured", 71, 12)
    assert f"row {[row['age'] for row in rows].index(60) + 1}" in pump.condition_source
    assert not warnings


REPLACED = [
    {"date": "2025-11-01", "level": 60},
    {"date": "2026-01-10", "level": 95},
    {"date": "2026-01-30", "state": "new"},
    {"date": "2026-03-21", "level": 66},
]


@given(st.permutations(REPLACED))
def test_a_replacement_starts_a_new_history(rows):
    pump, _ = assessed(rows)
    assert pump.age == 60
    assert pump.reliability == pytest.approx(lasts(30, 66) / lasts(10, 66), rel=1e-9)


def test_a_reading_from_before_a_replacement_is_not_the_condition():
    pump, _ = assessed(REPLACED[:3])
    assert pump.information == "unmeasured"
    assert pump.reliability == pytest.approx(lasts(80, 0) / lasts(60, 0), rel=1e-9)


@pytest.mark.parametrize("restart", [0, 80], ids=["ages start again", "a running meter"])
def test_a_replacement_among_ages(restart):
    rows = [
        {"age": 70, "level": 90},
        {"age": restart, "state": "new"},
        {"age": restart + 50, "level": 65},
    ]
    pump, _ = assessed(rows)
    assert (pump.age, pump.reliability) == (50, pytest.approx(lasts(20, 65), rel=1e-9))


def test_a_reading_past_the_threshold_means_failed():
    pump, warnings = assessed([{"age": 5, "level": 101, "state": "working"}], state="working")
    assert (pump.information, pump.reliability, pump.remaining_life_median) == ("failed", 0, 0)
    assert "past the threshold" in warnings


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"age": 90, "level": 5}, "72 old, but was inspected at 90"),
        ({"date": "2026-05-01", "level": 5}, "after the mission's date"),
        ({"date": "03/02/2026", "level": 5}, "date_order"),
        ({"component": "Q", "age": 1, "level": 5}, "no component 'Q'"),
    ],
)
def test_a_reading_that_cannot_be_right_names_its_row(row, words):
    with pytest.raises(maintopt.InputError, match=f"row 1.*{words}"):
        assessed([row], age=72)


def test_a_row_with_no_level_is_not_dropped_in_silence():
    assert "row 2" in assessed([{"age": 5, "level": 4}, {"age": 9}])[1]


def test_remaining_life_is_where_the_chance_of_failure_is_reached():
    pump, _ = assessed([{"age": 60, "level": 71}], age=72)
    for life, share in ((pump.remaining_life_median, 0.5), (pump.remaining_life_10, 0.9)):
        assert lasts(12 + life, 71) / lasts(12, 71) == pytest.approx(share, rel=1e-8)
    row = {"id": "W", "model": "weibull", "shape": 3, "scale": 100, "age": 50}
    content = {"mission": {"duration": 1}, "components": [row]}
    (worn,) = maintopt.assess(maintopt.Scenario.from_dict(content)).components
    assert worn.remaining_life_median == pytest.approx(100 * (0.125 + math.log(2)) ** (1 / 3) - 50)


def test_what_is_assumed_for_want_of_an_age_or_an_order_is_said():
    rows = [
        ("P", 40, 45, None),
        ("P", 0, None, "new"),
        ("P", 10, 9, None),
        ("Q", 9, 5, None),
        ("Q", 3, 1, None),
        ("Q", 6, 3, None),
    ]
    content = {
        "mission": {"duration": 1},
        "components": [{"id": "P", **MODEL, "age": 50}, {"id": "Q", **MODEL}, {"id": "R", **MODEL}],
        "inspections": [
            dict(zip(("component", "age", "level", "state"), r, strict=True)) for r in rows
        ],
    }
    warnings = " ".join(maintopt.Scenario.from_dict(content).warnings)
    assert "P: the table is not in the order of time" in warnings
    assert "no age (Q), so the last reading" in warnings
    assert "no age (R), so they are taken as new" in warnings
