"""Fits of gauge_sd and speed_cv, and the warnings on how much they matter."""

import json
import re
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import maintopt
from tests.oracles.simulated import PROCESSES
from tests.oracles.wear import Wear, content_of, rows_of

BOTH = {"gauge_sd": "fit", "speed_cv": "fit"}


def fitted(levels, model=None, **given):
    table = pd.DataFrame(rows_of(levels))
    return maintopt.fit(table, model=model, set={"initial": 0, **given}).fits[0]


def assessed(parameters, levels, mission):
    return maintopt.assess(maintopt.Scenario.from_dict(content_of(parameters, levels, mission)))


@pytest.mark.parametrize(
    ("model", "terms", "expected", "likelihood"),
    [
        (
            "wiener",
            ["speed_cv"],
            {"drift": 2.03791e-3, "sigma": 0.0108, "speed_cv": 0.20499},
            69.0718,
        ),
        ("wiener", [*BOTH], {"sigma": 0.010365, "speed_cv": 0.20621, "gauge_sd": 0.03345}, 69.1979),
        (
            "gamma",
            ["speed_cv"],
            {"shape": 0.0390587, "scale": 0.0521119, "speed_cv": 0.19268},
            93.73,
        ),
    ],
)
def test_the_laser_fits(cli, shared, model, terms, expected, likelihood):
    flags = [f"--set={term}=fit" for term in terms]
    flags += [f"--column={c}" for c in ("component=unit", "age=hours", "level=increase")]
    (fit,) = cli("fit", shared / "data/laser.csv", "--model", model, *flags, "--json").json["fits"]
    assert {name: fit["parameters"][name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert fit["log_likelihood"] == pytest.approx(likelihood, abs=1e-4)


def test_the_wiener_likelihood_is_a_multivariate_normal_at_its_peak():
    levels, ages = Wear("wiener_process", 0.2, 0.6, 0.3).readings(12, 8, 1), np.arange(1, 9)

    def likelihood(drift, sigma, gauge_sd, speed_cv):
        covariance = sigma**2 * np.minimum.outer(ages, ages) + gauge_sd**2 * np.eye(8)
        covariance += (speed_cv * drift) ** 2 * np.outer(ages, ages)
        return stats.multivariate_normal(drift * ages, covariance).logpdf(levels).sum()

    fit = fitted(levels, "wiener_process", **BOTH)
    best = np.array([fit.parameters[name] for name in fit.fitted])
    assert fit.log_likelihood == pytest.approx(likelihood(*best), abs=1e-6)
    nearby = best * (1 + 0.01 * np.vstack([np.eye(4), -np.eye(4)]))
    assert max(likelihood(*point) for point in nearby) < fit.log_likelihood


@pytest.mark.parametrize("model", ["gamma_process", "ig_process"])
def test_the_likelihood_of_skewed_steps_agrees_with_a_grid(model):
    wear = Wear(model, 0.6, 0.5, 0.3, threshold=16.0)
    levels = [own for own in wear.readings(9, 5, 2) if own.max() < 12]
    held = {k: v for k, v in wear.parameters.items() if k not in ("model", "gauge_sd")}
    fit = fitted(levels, model, **held, gauge_sd="fit")
    wear = Wear(model, 0.6, fit.parameters["gauge_sd"], 0.3, threshold=16.0)
    expected = sum(np.log(wear.posterior(range(1, 6), x, 5, 200, 17)[2].sum()) for x in levels)
    assert fit.log_likelihood == pytest.approx(expected, abs=0.02 * len(levels))


@pytest.mark.parametrize("model", PROCESSES)
def test_auto_finds_both_terms_in_many_readings(model):
    wear = Wear(model, 0.4, 0.3, 0.25)
    fit = fitted(wear.readings(400, 10, 3), power=1)
    assert (fit.model, fit.warnings) == (model, ())
    true = {name: wear.parameters[name] for name in fit.fitted}
    assert len(true) == 4 and {n: fit.parameters[n] for n in true} == pytest.approx(true, rel=0.12)


def test_the_intervals_cover_with_few_units():
    wear = Wear("wiener_process", 0.2, 0.5, 0.3)
    table = pd.concat(
        pd.DataFrame(rows_of(wear.readings(8, 8, n), type=f"t{n}")) for n in range(40)
    )
    fits = maintopt.fit(table, model="wiener_process", set={"initial": 0, **BOTH}).fits
    for term in BOTH:
        ends = np.array([fit.intervals[term] for fit in fits]) - wear.parameters[term]
        assert len(ends) == 40 and np.mean((ends[:, 0] <= 0) & (ends[:, 1] >= 0)) >= 0.85


def test_straight_noisy_paths_keep_some_spread_and_say_so():
    fit = fitted(Wear("wiener_process", 1e-8, 0.5, 0.3).readings(8, 8, 5), "gamma_process", **BOTH)
    assert "cautious" in fit.warnings[0]
    assert 0.01 < fit.parameters["shape"] ** 0.5 * fit.parameters["scale"] < 0.3


def test_a_fit_with_both_terms_does_not_change_with_the_units():
    levels = Wear("gamma_process", 0.3, 0.5, 0.3).readings(10, 6, 6)
    one, other = (fitted(levels * x, "gamma_process", **BOTH).parameters for x in (1, -1e-6))
    assert [other["shape"], 1e6 * other["gauge_sd"], other["speed_cv"]] == pytest.approx(
        [one["shape"], one["gauge_sd"], one["speed_cv"]], rel=1e-3
    )


def test_the_types_block_carries_the_terms(cli, tmp_path):
    levels = Wear("wiener_process", 0.2, 0.5, 0.3).readings(20, 6, 7)
    pd.DataFrame(rows_of(levels, type="t")).to_csv(tmp_path / "r.csv", index=False)
    given = {"threshold": 14, "initial": 0, **BOTH}
    flags = [f"--set={key}={value}" for key, value in given.items()]
    cli("fit", tmp_path / "r.csv", "--model", "wiener", *flags, "-o", tmp_path / "t.toml")
    pasted = tomllib.loads((tmp_path / "t.toml").read_text())["types"]["t"]
    risks = [
        assessed(p, levels, 3).failure_probability for p in (pasted, given | {"model": "wiener"})
    ]
    assert risks[0] == pytest.approx(risks[1], rel=1e-6) and risks[0] > 1e-3


@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize("term", BOTH)
def test_a_term_that_is_left_out_is_said_with_what_it_does_to_the_risk(term, is_given):
    wear = Wear("wiener_process", 0.1, **{term: {"gauge_sd": 0.8, "speed_cv": 0.3}[term]})
    plain = Wear("wiener_process", 0.1).parameters
    plain = plain if is_given else {name: plain[name] for name in ("model", "threshold")}
    levels = wear.readings(12, 6, 8)
    without, allowed = (assessed(p, levels, 2) for p in (plain, plain | {term: "fit"}))
    (warning,) = (warning for warning in without.warnings if "leaves out" in warning)
    said = re.search(r"mission risk would be ([\d.e-]+)(%?), not ([\d.e-]+)(%?)", warning)
    risks = [float(said[n]) / (100 if said[n + 1] else 1) for n in (1, 3)]
    assert risks == pytest.approx(
        [allowed.failure_probability, without.failure_probability], rel=0.06
    )
    assert warning.endswith(f'Set {term} = "fit".')
    assert not any("leaves out" in warning for warning in allowed.warnings)


def test_a_bare_fit_names_the_term_that_it_leaves_out():
    fit = fitted(Wear("gamma_process", speed_cv=0.4).readings(12, 6, 9), "gamma_process")
    assert "speed_cv" not in fit.parameters and 'Set speed_cv = "fit"' in fit.warnings[0]


def test_a_fleet_is_warned_once(tmp_path):
    levels = Wear("gamma_process", speed_cv=0.4).readings(12, 6, 9)
    content = content_of({"model": "gamma_process", "threshold": 12}, levels, 3)
    for row in (*content["components"], *content["inspections"]):
        row["asset"] = f"ship {row.get('id') or row['component']}"
    (tmp_path / "fleet.json").write_text(json.dumps(content | {"limits": {"budget": 2}}))
    warnings = maintopt.fleet(tmp_path / "fleet.json", workers=1).warnings
    assert sum("Allowing for it" in warning for warning in warnings) == 1
