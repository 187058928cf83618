"""Readings that cannot all be of one place, and points that are spelled in several ways."""

import numpy as np
import pytest

import maintopt

WALL = {"model": "wiener_process", "drift": 0.2, "sigma": 0.1, "initial": 12, "threshold": 8}


def assessed(rows, **component):
    content = {
        "time_unit": "year",
        "mission": {"duration": 2, "date": "2026-06-01"},
        "components": [{"id": "V", "installed": "2010-06-01", **WALL, **component}],
        "inspections": [{"component": "V", **row} for row in rows],
    }
    result = maintopt.assess(maintopt.Scenario.from_dict(content))
    return result.components[0], result.warnings


def said(words, rows, **component):
    return [warning for warning in assessed(rows, **component)[1] if words in warning]


def surveys(heading, speeds=(0.15, 0.25, 0.1)):
    """The points are read on successive days."""
    return [
        {heading: f"P{n}", "date": f"{2010 + age}-06-0{n + 1}", "level": 12 - speed * age}
        for n, speed in enumerate(speeds)
        for age in (5, 10, 15)
    ]


def yearly(*levels):
    return [{"date": f"{2020 + n}-06-01", "level": level} for n, level in enumerate(levels)]


@pytest.mark.parametrize("heading", ["Location", "Stelle"])
def test_a_column_that_parts_the_readings_is_offered_as_the_point(heading):
    assert len(said(f'point = "{heading}"', surveys(heading))) == 1
    assert not said("hide", surveys("point"))


def test_a_column_that_parts_only_noise_is_not():
    levels = 12 - 0.2 * np.arange(1, 16) + np.random.default_rng(1).normal(0, 0.3, 15)
    rows = [
        {"age": n + 1, "level": level, "Inspector": "ABC"[n % 3], "Location": "Deck 2"}
        for n, level in enumerate(levels.tolist())
    ]
    assert not said("hide", rows)


def test_a_sudden_recovery_is_said_with_no_column_to_explain_it():
    rows = [{"date": "2025-06-01", "level": 8.2}, {"date": "2025-06-02", "level": 10}]
    (warning,) = said("far better than one taken just before", rows)
    assert "row 2" in warning


def test_a_sound_reading_after_one_past_the_threshold_is_said():
    words = "a later one is sound"
    (warning,) = said(words, yearly(9, 7.6, 8.5))
    assert "row 2, column level: V: " in warning
    assert said(words, yearly(9, 7.6), level=10)
    assert not said(words, yearly(9, 7.9, 8.1), gauge_sd=0.1)
    assert not said(words, [*yearly(9, 7.6, 11.9), {"date": "2022-01-01", "state": "new"}])


@pytest.mark.parametrize(("date", "points"), [("2025-06-01", 1), ("2020-06-01", 2)])
def test_a_point_spelled_two_ways_is_one_unless_both_were_read_at_once(date, points):
    rows = [{"point": "P1", **row} for row in yearly(10, 9.8)]
    component, warnings = assessed([*rows, {"point": "P 1", "date": date, "level": 9}])
    assert len(component.points) == points
    assert any("row 3" in warning and "'P 1'" in warning for warning in warnings)


def test_the_point_that_has_failed_is_named():
    assert said("V (P1): the level is at or past", surveys("point", (0.15, 0.3, 0.1)))


def test_installed_dates_the_life_before_a_replacement():
    rows = [*yearly(10, 9.7, 9.6), {"date": "2023-01-01", "state": "new"}]
    content = {
        "time_unit": "year",
        "mission": {"duration": 2, "date": "2026-06-01"},
        "components": [
            {"id": "V", "installed": "2010-06-01", **WALL, "drift": None, "sigma": None}
        ],
        "inspections": [{"component": "V", **row} for row in rows],
    }
    (fit,) = maintopt.fit(maintopt.Scenario.from_dict(content)).fits
    assert fit.parameters["drift"] == pytest.approx(2.4 / 12, rel=1e-3)
