"""Risk, level and speed from noisy readings, against brute force on a grid and closed forms."""

import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import maintopt
from tests.oracles.simulated import PROCESSES
from tests.oracles.wear import Wear, content_of

GRID = {"cells": 200, "speeds": 25}
READINGS = [1.3, 1.9, 3.4, 3.1, 5.2, 6.4]


def assessed(*arguments, **more):
    return maintopt.assess(maintopt.Scenario.from_dict(content_of(*arguments, **more)))


@pytest.mark.parametrize("model", PROCESSES)
@settings(max_examples=6)
@given(
    variance=st.sampled_from([0.3, 1.5]),
    gauge_sd=st.sampled_from([0.25, 1.0]),
    speed_cv=st.sampled_from([0, 0.4]),
    visits=st.sampled_from([1, 5]),
    since=st.sampled_from([0, 1.5]),
    seed=st.integers(0, 99),
)
def test_the_risk_agrees_with_a_grid(model, variance, gauge_sd, speed_cv, visits, since, seed):
    wear = Wear(model, variance, gauge_sd, speed_cv)
    levels = next(own for own in wear.readings(20, visits, seed) if own.max() < 9)
    mission = 0.7 * (12 - levels[-1]) - since / 2
    expected = wear.risk(range(1, visits + 1), levels, visits + since, mission, **GRID)
    found = assessed(wear.parameters, [levels], mission, since).failure_probability
    assert found == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("model", PROCESSES)
def test_a_short_mission_after_a_long_history_near_the_threshold(model):
    wear = Wear(model, 0.4, 0.8, threshold=16.0)
    levels = next(own for own in wear.readings(50, 15, 1) if 14.5 < own[-1] == own.max() < 15.5)
    expected = wear.risk(range(1, 16), levels, 15, 0.1, cells=500)
    found = assessed(wear.parameters, [levels], 0.1).failure_probability
    assert found == pytest.approx(expected, rel=0.03)


def test_straight_paths_are_a_regression_through_the_origin():
    """With next to no spread of its own, a Wiener process has a normal posterior for its drift."""
    ages, wear = np.arange(1, 7), Wear("wiener_process", 1e-8, 0.5, 0.3)
    precision = 0.3**-2 + ages @ ages / 0.25
    speed = stats.norm((0.3**-2 + ages @ READINGS / 0.25) / precision, precision**-0.5)
    (unit,) = assessed(wear.parameters, [READINGS], 5).components
    assert unit.failure_probability == pytest.approx(speed.sf(12 / 11), rel=0.03)
    assert unit.speed_interval == pytest.approx(speed.interval(0.95), rel=0.005)
    assert unit.level_estimate == pytest.approx(6 * speed.mean(), rel=0.002)


@pytest.mark.parametrize("model", PROCESSES)
@pytest.mark.parametrize("since", [0, 2])
def test_the_estimates_are_the_quantiles_on_the_grid(model, since):
    wear, shares = Wear(model, 0.3, 0.7, 0.4), [0.025, 0.5, 0.975]
    levels, speeds, weights = wear.posterior(range(1, 7), READINGS, 6 + since, 160, 61)

    def quantiles(values, masses):
        return np.interp(shares, (masses.cumsum() - masses / 2) / masses.sum(), values)

    (unit,) = assessed(wear.parameters, [READINGS], 1, since).components
    for (low, high), middle, expected in (
        (unit.level_interval, unit.level_estimate, quantiles(levels, weights.sum(axis=0))),
        (unit.speed_interval, unit.speed_estimate, quantiles(speeds, weights.sum(axis=1))),
    ):
        assert [low, middle, high] == pytest.approx(expected, abs=0.07 * np.ptp(expected))


@pytest.mark.parametrize("model", PROCESSES)
@pytest.mark.parametrize("term", ["gauge_sd", "speed_cv"])
def test_a_tiny_term_changes_nothing(model, term):
    plain, levels = Wear(model, 0.3).parameters, [sorted(READINGS)]
    risks = [assessed(plain | {term: x}, levels, 3, 1).failure_probability for x in (0, 1e-5)]
    assert risks[1] == pytest.approx(risks[0], rel=1e-3)


@pytest.mark.parametrize("model", PROCESSES)
def test_a_falling_level_is_a_rising_one_in_a_mirror(model):
    rising = Wear(model, 0.3, 0.7, 0.4).parameters | {"power": 1.1}
    falling = rising | {"initial": 30, "threshold": 18}
    (up,) = assessed(rising, [READINGS], 2, 1).components
    (down,) = assessed(falling, [30 - np.array(READINGS)], 2, 1).components
    assert down.failure_probability == pytest.approx(up.failure_probability, rel=1e-5)
    assert down.level_interval == pytest.approx(30 - np.array(up.level_interval[::-1]))


def test_a_repair_keeps_the_speed_and_a_replacement_draws_a_new_one():
    # The scale is inverse gamma of order 6, so a step over the wear behind it is beta prime.
    parameters = Wear("gamma_process", 0.25, speed_cv=0.5).parameters
    actions = [{"type": "t", "action": "overhaul", "restores": 0.5, "cost": 1}]
    content = content_of(parameters, [[2, 5, 8, 10]], 3, actions=actions)
    for job, distance, order, behind in (("U0=overhaul", 7, 6 + 16, 11.25), ("U0", 12, 6, 1.25)):
        found = maintopt.simulate(maintopt.Scenario.from_dict(content), job=job, runs=20)
        assert found.exact_reliability == pytest.approx(
            stats.betaprime.cdf(distance / behind, 12, order)
        )


def test_a_noisy_reading_past_the_threshold_still_means_failed():
    (unit,) = assessed(Wear("gamma_process", gauge_sd=1).parameters, [[1, 2, 12.1]], 1).components
    assert (unit.information, unit.reliability) == ("failed", 0)


def test_a_step_back_that_the_gauge_cannot_explain_is_pointed_out():
    result = assessed(Wear("gamma_process", gauge_sd=0.05).parameters, [[4, 9, 1, 2]], 1)
    assert any("U0: the level steps back by more than gauge_sd" in w for w in result.warnings)
    assert 0 <= result.failure_probability <= 1


def test_the_reference_cases(shared):
    with (shared / "cases/wear/answers.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if not row["case"].startswith("grade")]
    for case in {row["case"] for row in rows}:
        found = maintopt.assess(shared / f"cases/wear/{case}.json").components
        expected = {row["item"]: float(row["value"]) for row in rows if row["case"] == case}
        risks = {c.id: c.failure_probability for c in found if c.id in expected}
        assert risks == pytest.approx(expected, rel=0.03)
