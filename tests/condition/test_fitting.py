"""Fits against closed forms, published values, and simulation from known models."""

import math
import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import maintopt
from tests.oracles.simulated import LIFETIMES, PROCESSES, lifetimes, readings

TRUE = LIFETIMES | PROCESSES
LASER = ["component=unit", "age=hours", "level=increase"]


def simulated(model, size, seed):
    return (
        lifetimes(model, 10 * size, seed) if model in LIFETIMES else readings(model, size, 8, seed)
    )


def fitted(table, model=None, **given):
    (fit,) = maintopt.fit(table, model=model, set=given).fits
    return fit


@pytest.mark.parametrize(
    ("file", "model", "columns", "parameters", "likelihood"),
    [
        (
            "bearing-cage",
            "weibull",
            ["time=hours"],
            {"shape": 2.035319, "scale": 11792.178},
            -76.436896,
        ),
        ("power-transformer", "weibull", [], {"shape": 3.46597, "scale": 81.4432}, -1698.2428),
        ("laser", "ig_process", LASER, {"drift": 2.037907e-3}, 75.1154),
        ("laser", "wiener_process", LASER, {"drift": 2.037907e-3, "sigma": 1.265967e-2}, 45.5195),
        ("laser", "gamma_process", LASER, {"shape": 0.0287836, "scale": 1 / 14.12409}, 69.6352),
    ],
)
def test_published_fits(cli, shared, file, model, columns, parameters, likelihood):
    flags = [word for column in columns for word in ("--column", column)]
    (fit,) = cli("fit", shared / f"data/{file}.csv", "--model", model, *flags, "--json").json[
        "fits"
    ]
    assert {n: fit["parameters"][n] for n in parameters} == pytest.approx(parameters, rel=3e-6)
    assert fit["log_likelihood"] == pytest.approx(likelihood, abs=1e-4)


def test_accelerating_and_falling_public_data(shared):
    columns = {"component": "specimen", "age": "megacycles", "level": "inches"}
    (crack,) = maintopt.fit(shared / "data/alloy-a.csv", column=columns).fits
    assert crack.intervals["power"][0] > 1 and "speeds up" in crack.reason
    columns = {"component": "unit", "age": "hours", "level": "luminosity"}
    (light,) = maintopt.fit(shared / "data/luminosity.csv", column=columns).fits
    assert (light.model, light.direction) == ("wiener_process", "falling")
    assert "step back" in light.reason


def test_from_raw_laser_readings_to_a_plan(shared):
    names = {"component": "unit", "age": "hours", "level": "increase"}
    content = {
        "mission": {"duration": 1000},
        "structure": {"rbd": "kofn(2, 102, 106, 113)"},
        "limits": {"budget": 1},
        "types": {"laser": {"threshold": 10, "cost": 1}},
        "components": [{"id": name, "type": "laser"} for name in ("102", "106", "113")],
        "tables": {"inspections": {"file": "laser.csv", "columns": names, "type": "laser"}},
    }
    plan = maintopt.plan(maintopt.Scenario.from_dict(content, folder=shared / "data"))
    assert (plan.status, [job.component for job in plan.actions]) == ("optimal", ["106"])


def test_the_exponential_rate_is_failures_over_running_time():
    table = pd.DataFrame(
        {"time": [10, 30, 50], "event": [1, 0, 1], "entry": [0, 5, 20], "count": [2, 3, 1]}
    )
    fit, rate = fitted(table, "exponential"), 3 / (20 + 75 + 30)
    assert fit.parameters["rate"] == pytest.approx(rate, rel=1e-7)
    assert fit.log_likelihood == pytest.approx(3 * math.log(rate) - 3)
    assert fit.aic == pytest.approx(2 - 2 * fit.log_likelihood)
    reach = math.exp(1.959964 / math.sqrt(3))
    assert fit.intervals["rate"] == pytest.approx((rate / reach, rate * reach), rel=1e-4)


def test_a_censored_weibull_agrees_with_scipy():
    table = lifetimes("weibull", 300, 1).query("entry == 0")
    data = stats.CensoredData.right_censored(table.time, table.event == 0)
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=1000)
    assert fitted(table, "weibull").parameters == pytest.approx(
        {"shape": shape, "scale": scale}, rel=1e-5
    )


def test_the_wiener_fit_has_a_closed_form():
    table = readings("wiener_process", 6, 9, 2)
    steps = table.groupby("component").diff().dropna()
    drift = steps.level.sum() / steps.age.sum()
    sigma = ((steps.level - drift * steps.age) ** 2 / steps.age).mean() ** 0.5
    expected = {"drift": drift, "sigma": sigma, "power": 1, "initial": 0}
    assert fitted(table, "wiener_process").parameters == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("model", TRUE)
def test_auto_finds_the_true_model_and_its_parameters(model):
    fit = fitted(simulated(model, 500, 3))
    assert (fit.model, fit.warnings) == (model, ())
    assert {name: fit.parameters[name] for name in TRUE[model]} == pytest.approx(
        TRUE[model], rel=0.06
    )


@pytest.mark.parametrize("model", PROCESSES)
def test_a_power_of_time_is_recovered_and_missed_with_a_warning(model):
    table = readings(model, 100, 8, 4, power=1.3)
    assert fitted(table, model, power="fit").parameters["power"] == pytest.approx(1.3, abs=0.03)
    assert any("speeds up" in warning for warning in fitted(table, model).warnings)


@pytest.mark.parametrize("model", TRUE)
def test_intervals_cover_at_their_stated_rate(model):
    samples = pd.concat(simulated(model, 8, seed).assign(type=f"t{seed}") for seed in range(200))
    fits = maintopt.fit(samples, model=model).fits
    for name, value in TRUE[model].items():
        covered = [fit.intervals[name][0] <= value <= fit.intervals[name][1] for fit in fits]
        assert len(covered) == 200 and 0.9 <= np.mean(covered) <= 0.99


@settings(max_examples=20)
@given(
    model=st.sampled_from([*TRUE]),
    clock=st.sampled_from([1e-6, 1 / 8760, 3600.0]),
    gauge=st.sampled_from([1e-9, -1.0, 2.54e4]),
)
def test_a_fit_does_not_change_with_the_units(model, clock, gauge):
    def reliability(clock, gauge):
        table = simulated(model, 10, 5)
        for column in {"time", "entry", "age"} & set(table):
            table[column] *= clock
        row = {"id": "X", "type": "t", "model": model, "age": 400 * clock}
        if model in PROCESSES:
            table["level"] *= gauge
            row |= {"threshold": 14 * gauge, "power": "fit"}
        name = "inspections" if model in PROCESSES else "lifetimes"
        content = {
            "mission": {"duration": 200 * clock},
            "components": [row],
            name: table.assign(type="t"),
        }
        return maintopt.assess(maintopt.Scenario.from_dict(content)).failure_probability

    assert reliability(clock, gauge) == pytest.approx(reliability(1, 1), rel=1e-5)


@pytest.mark.parametrize("model", ["gamma_process", "ig_process"])
@pytest.mark.parametrize("mark", [1.0, 4.0])
def test_a_coarse_gauge_does_not_bias_the_fit(model, mark):
    table = readings(model, 150, 24, 6)
    fit = fitted(table.assign(level=(table.level / mark).round() * mark), model)
    assert {n: fit.parameters[n] for n in TRUE[model]} == pytest.approx(TRUE[model], rel=0.25)
    assert "equal the one before" in fit.warnings[0]


def test_a_step_back_is_named_and_auto_goes_on():
    table = readings("gamma_process", 5, 6, 7)
    table.loc[3, "level"] = table.level[2] - 0.1
    with pytest.raises(maintopt.InputError, match=r"row 4.*steps back.*Use wiener_process"):
        fitted(table, "gamma_process")
    fit = fitted(table)
    assert (fit.model, fit.fitted[-1]) == ("gamma_process", "gauge_sd")
    assert {c.model for c in fit.candidates if c.aic is None} == {"gamma_process", "ig_process"}


def test_with_no_failures_the_shape_must_be_given():
    table = pd.DataFrame({"time": [300, 400], "event": "running"})
    with pytest.raises(maintopt.InputError, match="Give the shape, and the scale will be fitted"):
        fitted(table, "weibull")
    fit = fitted(table, "weibull", shape=2)
    assert fit.parameters["scale"] == pytest.approx(500, rel=1e-6)
    assert "Weibayes" in fit.warnings[0] and not fit.intervals


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"time": [100, 200], "event": ["S", "F"]}, "No unit outlasts a failure"),
        ({"component": ["A"], "age": [5], "level": [1]}, "No unit has two readings"),
        ({"component": "A", "age": [1, 2, 3], "level": 1}, "does not change"),
        ({"time": [5, 9], "event": [1, 1], "entry": [7, 0]}, "row 1.*after it left"),
        ({"time": [5, None], "event": [1, 1]}, "row 2.*no time"),
    ],
)
def test_data_that_cannot_support_a_fit_says_so(table, words):
    with pytest.raises(maintopt.InputError, match=words):
        fitted(pd.DataFrame(table), "weibull" if "time" in table else "wiener_process")


def test_two_modes_of_failure_make_a_poor_fit():
    draw = np.random.default_rng(8)
    time = np.concatenate([100 * draw.weibull(5, 100), 2000 * draw.weibull(5, 100)])
    assert "poor fit" in fitted(pd.DataFrame({"time": time, "event": 1}), "weibull").warnings[0]


def test_the_types_block_gives_the_same_result_when_pasted(cli, tmp_path):
    lifetimes("weibull", 50, 9).assign(type="feed pump").to_csv(tmp_path / "f.csv", index=False)
    assert cli("fit", tmp_path / "f.csv", "-o", tmp_path / "types.toml").exit_code == 0
    content = {
        "mission": {"duration": 99},
        "components": [{"id": "A", "type": "feed pump", "age": 500}],
    }
    pasted, automatic = (
        maintopt.assess(maintopt.Scenario.from_dict(content | more, folder=tmp_path)).components[0]
        for more in (
            tomllib.loads((tmp_path / "types.toml").read_text()),
            {"tables": {"lifetimes": "f.csv"}},
        )
    )
    assert pasted.reliability == automatic.reliability
    assert (pasted.model_source, automatic.model_source) == ("given", "fitted")


def test_one_type_in_two_spellings_is_pointed_out():
    table = pd.DataFrame({"type": ["Valve", "valve"], "time": 5, "event": 1})
    assert "'valve' for 'Valve'" in " ".join(maintopt.fit(table, model="exponential").warnings)


def test_an_unmarked_replacement_is_pointed_out():
    table = readings("gamma_process", 3, 6, 10)
    table.loc[5:6, "level"] -= table.level[4] + 1
    assert "back to new for U0" in fitted(table).warnings[0]
