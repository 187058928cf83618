"""Mission reliability of single components, against 120-digit arithmetic and published values."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from tests.oracles.precise import mission_reliability

PROCESS = {"threshold": 100}
MODELS = [
    {"model": "weibull", "shape": 2.7, "scale": 100},
    {"model": "weibull", "shape": 0.4, "scale": 100},
    {"model": "exponential", "rate": 0.01},
    {"model": "lognormal", "mu": 4.6, "sigma": 0.4},
    {"model": "gamma_process", "shape": 0.5, "scale": 2, **PROCESS},
    {"model": "gamma_process", "shape": 0.02, "scale": 5, "power": 1.5, **PROCESS},
    {"model": "wiener_process", "drift": 1, "sigma": 2.5, **PROCESS},
    {"model": "wiener_process", "drift": 1, "sigma": 0.4, "initial": 130, "threshold": 30},
    {"model": "ig_process", "drift": 1, "shape": 0.3, **PROCESS},
    {"model": "ig_process", "drift": 5, "shape": 40, "power": 0.7, "initial": 20, "threshold": -80},
]


def assessed(row, duration):
    content = {"mission": {"duration": duration}, "components": [{"id": "A", **row}]}
    return maintopt.assess(maintopt.Scenario.from_dict(content)).components[0]


def assert_nine_digits(component, exact):
    if min(exact, 1 - exact) > 1e-90:
        assert component.reliability == pytest.approx(float(exact), rel=1e-9, abs=0)
        assert component.failure_probability == pytest.approx(float(1 - exact), rel=1e-9, abs=0)
    else:
        assert min(component.reliability, component.failure_probability) < 1e-89


def decades(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model["model"])
@given(age=st.just(0) | decades(-1, 2.9), duration=decades(-12, 2.7))
def test_an_unmeasured_component_is_conditioned_on_having_lasted(model, age, duration):
    row = {**model, "age": age}
    assert_nine_digits(assessed(row, duration), mission_reliability(row, duration))


@pytest.mark.parametrize("model", MODELS[4:], ids=lambda model: model["model"])
@given(age=decades(0, 2.5), duration=decades(-4, 2.7), left=decades(-6, 0))
def test_a_measured_component_starts_from_its_level(model, age, duration, left):
    level = model["threshold"] + left * (model.get("initial", 0) - model["threshold"])
    row = {**model, "age": age, "level": level}
    component = assessed(row, duration)
    assert component.information == "measured"
    assert_nine_digits(component, mission_reliability(row, duration))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model["model"])
def test_a_very_old_component_does_not_give_zero_over_zero(model):
    row = {**model, "age": 9000}
    exact = mission_reliability(row, 0.01)
    assert assessed(row, 0.01).failure_probability == pytest.approx(float(1 - exact), rel=1e-8)


@pytest.mark.parametrize(
    ("row", "information", "reliability"),
    [
        ({"model": "exponential", "mtbf": 50, "state": "failed"}, "failed", 0),
        ({**MODELS[4], "level": 100}, "failed", 0),
        ({**MODELS[7], "level": 29}, "failed", 0),
        ({**MODELS[0], "state": "new", "age": 90}, "new", math.exp(-(0.1**2.7))),
        ({"model": "exponential", "mtbf": 50}, "unmeasured", math.exp(-0.2)),
        ({"model": "fixed", "failure_probability": 0.25}, "unmeasured", 0.75),
        ({"model": "fixed", "failure_probability": 0.25, "state": "new"}, "new", 1),
    ],
)
def test_information_levels(row, information, reliability):
    component = assessed(row, 10)
    assert component.information == information
    assert component.reliability == pytest.approx(reliability)


@pytest.mark.parametrize(
    ("before", "restores", "after"),
    [
        ({**MODELS[0], "age": 80}, 0.25, {"age": 60}),
        ({**MODELS[0], "age": 80, "state": "failed"}, 0, {"age": 80}),
        ({**MODELS[4], "age": 80}, 0.25, {"age": 60}),
        ({**MODELS[5], "age": 80, "level": 90}, 0.2, {"age": 64, "level": 72}),
        ({**MODELS[4], "age": 80, "state": "failed"}, 0.3, {"age": 56, "level": 70}),
        ({**MODELS[7], "age": 80, "level": 34}, 0.125, {"age": 70, "level": 46}),
    ],
)
def test_an_action_moves_age_and_level_back_by_its_share(before, restores, after):
    content = {
        "mission": {"duration": 15},
        "components": [{"id": "A", "rule": "must", **before}],
        "actions": [{"component": "A", "action": "mend", "restores": restores, "cost": 1}],
    }
    plan = maintopt.plan(maintopt.Scenario.from_dict(content))
    assert plan.reliability == pytest.approx(
        float(mission_reliability(before | after, 15)), rel=1e-10
    )


@pytest.mark.parametrize(
    ("levels", "rims"),
    [
        ((None, None), (0.18445, 0.31823)),
        ((44.32, 34.56), (0.38407, 0.14302)),
        ((33.66, 34.21), (0.16479, 0.27802)),
    ],
)
def test_do_and_berenguers_pair_where_a_reading_reverses_the_choice(levels, rims):
    common = {"model": "gamma_process", "shape": 1, "threshold": 100, "age": 20}
    rows = [
        {"id": name, "scale": scale, "level": level, **common}
        for name, scale, level in zip("12", (2, 2.1), levels, strict=True)
    ]
    scenario = maintopt.Scenario.from_dict({"mission": {"duration": 30}, "components": rows})
    found = {group.members: group.rim for group in maintopt.groups(scenario, max_size=1).groups}
    assert (found["1",], found["2",]) == pytest.approx(rims, abs=5e-6)
