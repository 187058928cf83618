"""A fit names the true cause of what is wrong with its data, and the row."""

import numpy as np
import pytest

import maintopt


def walls(model="wiener_process", changes=None, **levels):
    """Four walls that thin from 12, each at its own speed."""
    random, rows = np.random.default_rng(2), []
    for unit, speed in enumerate((0.3, 0.4, 0.45, 0.5)):
        thickness = 12 - np.cumsum(random.gamma(20, speed / 20, 6))
        rows += [
            {"component": f"V{unit}", "age": age + 1, "level": level}
            for age, level in enumerate(thickness.tolist())
        ]
    for row, level in (changes or {}).items():
        rows[row]["level"] = level
    content = {
        "mission": {"duration": 1},
        "types": {"v": {"model": model, "threshold": 8, **levels}},
        "components": [{"id": f"V{unit}", "type": "v", "age": 6} for unit in range(4)],
        "inspections": rows,
    }
    return maintopt.fit(maintopt.Scenario.from_dict(content))


@pytest.mark.parametrize(
    ("levels", "words"),
    [({"initial": 11}, "are better than initial"), ({}, "fall with age, but initial is 0")],
)
def test_a_wrong_initial_is_not_blamed_on_age(levels, words):
    said = " ".join(walls(**levels).warnings)
    assert words in said and "row 1, column level" in said and "poor fit" not in said
    with pytest.raises(maintopt.InputError, match=words):
        walls("gamma_process", **levels)


def test_a_right_initial_is_not_doubted():
    assert "initial" not in " ".join(walls(initial=12).warnings)


def test_an_unmarked_replacement_has_its_row():
    (warning,) = [w for w in walls(changes={11: 11.9}, initial=12).warnings if "back to new" in w]
    assert "row 12, column level" in warning


def test_aics_that_are_out_of_order_are_explained():
    (fit,) = walls("auto", initial=12, gauge_sd=0, power=1).fits
    aics = [candidate.aic for candidate in fit.candidates if candidate.aic is not None]
    assert ("1.8 lower" in fit.reason) == (aics != sorted(aics))


def test_a_column_of_when_last_seen_working_is_named(tmp_path):
    (tmp_path / "l.csv").write_text("time,Last OK,event\n4,2,failed\n6,4,failed\n9,,right\n")
    said = " ".join(maintopt.fit(tmp_path / "l.csv", model="weibull").warnings)
    assert "row 2, column Last OK" in said and 'since = "Last OK"' in said
