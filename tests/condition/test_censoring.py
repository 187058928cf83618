"""Failures that were only found at an inspection: left and interval censoring."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import maintopt

COLUMNS = ["time", "since", "event", "count"]


def table(*rows, columns=COLUMNS):
    return pd.DataFrame(rows, columns=columns)


def inspected(lives, every, until):
    """Each life as inspections at a fixed interval would record it."""
    found = np.ceil(lives / every) * every
    events = np.select([lives > until, found == every], ["right", "left"], "interval")
    return pd.DataFrame({"time": np.minimum(found, until), "since": found - every, "event": events})


def scenario(records, **kind):
    return maintopt.Scenario.from_dict(
        {
            "mission": {"duration": 2},
            "types": {"valve": {"cost": 1, **kind}},
            "components": [{"id": "A", "type": "valve", "age": 5}],
            "tables": {"lifetimes": records},
        }
    )


@pytest.mark.parametrize(
    ("file", "columns", "shape", "scale", "likelihood"),
    [
        ("heat-exchanger", ["time=upper", "since=lower"], 1.345515, 23.61992, -54.4147),
        ("turbine-wheels", ["time=hours"], 2.175780, 46.77723, -189.2872),
    ],
)
def test_published_fits(shared, file, columns, shape, scale, likelihood):
    (fit,) = maintopt.fit(shared / f"data/{file}.csv", model="weibull", column=columns).fits
    assert fit.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=3e-6)
    assert fit.log_likelihood == pytest.approx(likelihood, abs=1e-4)
    assert not fit.warnings


def test_two_inspections_give_the_weibull_through_both_shares():
    records = table((2, None, "left", 10), (8, 2, "interval", 50), (8, 1, "right", 40))
    (fit,) = maintopt.fit(records, model="weibull").fits
    shape = math.log(math.log(0.4) / math.log(0.9)) / math.log(4)
    scale = 8 / (-math.log(0.4)) ** (1 / shape)
    assert fit.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-6)


def test_a_left_censored_unit_worked_when_it_entered():
    rows = [(15, 10, "left", 30), (15, 10, "right", 70)]
    (fit,) = maintopt.fit(
        table(*rows, columns=["time", "entry", "event", "count"]), model="exponential"
    ).fits
    assert fit.parameters["rate"] == pytest.approx(-math.log(0.7) / 5, rel=1e-6)


@settings(max_examples=3)
@given(st.integers(0, 10**6), st.sampled_from(["weibull", "lognormal"]))
def test_a_mixture_of_events_against_scipy(seed, model):
    random = np.random.default_rng(seed)
    lives = 7 * random.weibull(2, 60)
    records = inspected(lives, 2, 10)
    records = records.astype({"time": float})
    records.loc[:9, "time"], records.loc[:9, "event"] = lives[:10], "failed"
    family = stats.weibull_min if model == "weibull" else stats.lognorm

    def depth(point):
        life, time = family(np.exp(point[0]), scale=np.exp(point[1])), records.time
        terms = np.select(
            [records.event == "failed", records.event == "right"],
            [life.pdf(time), life.sf(time)],
            life.sf(records.since) - life.sf(time),
        )
        # The search may try a point where some record is impossible.
        return -np.log(np.maximum(terms, 1e-300)).sum()

    best = optimize.minimize(depth, [0.3, 1.8], method="Nelder-Mead", tol=1e-6)
    (fit,) = maintopt.fit(records, model=model).fits
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-6)


def test_auto_finds_the_model_and_a_wrong_one_is_called_poor():
    records = inspected(np.random.default_rng(1).lognormal(1.5, 0.5, 3000), 2, 20)
    (fit,) = maintopt.fit(records).fits
    assert (fit.model, fit.warnings) == ("lognormal", ())
    assert fit.parameters == pytest.approx({"mu": 1.5, "sigma": 0.5}, rel=0.03)
    (poor,) = maintopt.fit(records, model="exponential").fits
    assert "poor fit: between the ages 0 and " in poor.warnings[0]


def test_the_fit_is_planned_on_with_its_uncertainty():
    few, many = (
        maintopt.plan(
            scenario(
                table((2, 0, "left", n), (8, 2, "interval", 5 * n), (8, 0, "right", 4 * n)),
                model="weibull",
            ),
            budget=0,
            uncertainty=60,
            workers=1,
        ).uncertainty.reliability_interval
        for n in (5, 500)
    )
    assert few[0] < many[0] < many[1] < few[1]
    assert (few[1] - few[0]) / (many[1] - many[0]) == pytest.approx(10, rel=0.3)


def test_the_report_draws_turnbulls_estimate():
    """For one inspection a unit, that is the share working, pooled where it would rise."""
    found = {1: (1, 9), 2: (5, 5), 3: (3, 7), 4: (8, 2)}
    rows = [
        (t, None, e, n) for t in found for e, n in zip(("left", "right"), found[t], strict=True)
    ]
    report = maintopt.report(scenario(table(*rows), model="weibull"))
    points, _ = report.figures()["fit:valve"].axes[0].lines
    assert points.get_ydata() == pytest.approx([1, 0.9, 0.6, 0.6, 0.2], abs=1e-4)


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        ((4, 5, "interval", 0), "since", "after it was found failed"),
        ((4, None, "interval", 0), "since", "has no since"),
        ((4, 1, "interval", 2), "since", "before it entered"),
        ((0, None, "left", 0), "time", "no time under observation"),
    ],
)
def test_a_faulty_row_is_named(row, column, words):
    records = table((9, None, "right", 0), row, columns=["time", "since", "event", "entry"])
    with pytest.raises(maintopt.InputError) as caught:
        maintopt.fit(records)
    (problem,) = caught.value.problems
    assert (problem.place.row, problem.place.column) == (2, column)
    assert words in problem.message and problem.remedy


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(3, None, "left", 4), (5, None, "left", 4)], "ever seen working"),
        ([(5, None, "left", 4), (5, None, "right", 9)], "shape cannot be fitted"),
    ],
)
def test_records_that_cannot_settle_the_model_are_refused(rows, words):
    with pytest.raises(maintopt.InputError, match=words):
        maintopt.fit(table(*rows), model="weibull")


def test_since_is_read_only_for_an_interval():
    records = table((10, "March 2020", "failed", 1), (30, "n/k", "running", 1))
    result = maintopt.fit(records, model="exponential")
    assert result.fits[0].parameters["rate"] == pytest.approx(1 / 40)
    assert any("write interval" in warning for warning in result.warnings)
