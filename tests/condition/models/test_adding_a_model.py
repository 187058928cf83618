"""One file and one registration make a model that every command can use."""

import json
from math import exp, log, sqrt

import pytest

REGISTER = """
from maintopt.condition.catalogue import MODELS
from tests.condition.models import rayleigh
MODELS["rayleigh"] = rayleigh.MODEL
"""
SCENARIO = """
format = 1
time_unit = "h"
mission.duration = 12
limits.budget = 1
structure.rbd = "series(A, B)"
components = [
    { id = "A", type = "given", age = 30, cost = 1 },
    { id = "B", type = "fitted", age = 20, cost = 1 },
]
lifetimes = [
    { type = "fitted", time = 40, event = "failed" },
    { type = "fitted", time = 70, event = "failed" },
    { type = "fitted", time = 90, event = "running" },
]
types.given = { model = "rayleigh", mode = 2, time_unit = "day", ranges.mode = [1, 3] }
types.fitted.model = "rayleigh"
"""
FITTED_MODE = sqrt((40**2 + 70**2 + 90**2) / (2 * 2))


def lasts(age, mode):
    return exp((age**2 - (age + 12) ** 2) / (2 * mode**2))


@pytest.fixture
def answer(program, tmp_path):
    (path := tmp_path / "plant.toml").write_text(SCENARIO)
    return lambda command, *flags: json.loads(
        program(command, path, *flags, "--json", before=REGISTER).stdout
    )


def test_it_is_fitted(answer):
    assert answer("fit")["fits"][0]["parameters"] == pytest.approx({"mode": FITTED_MODE})


def test_it_is_assessed(answer):
    found = answer("assess")
    assert found["reliability"] == pytest.approx(lasts(30, 48) * lasts(20, FITTED_MODE))
    median = sqrt(30**2 + 2 * log(2) * 48**2) - 30
    assert found["components"][0]["remaining_life_median"] == pytest.approx(median, rel=1e-9)


def test_it_is_planned_with_its_uncertainty(answer):
    found = answer("plan", "--uncertainty", 3, "--workers", 1)
    assert found["reliability"] == pytest.approx(lasts(0, 48) * lasts(20, FITTED_MODE))
    assert found["uncertainty"]["draws"] == 3


def test_its_plan_is_simulated(answer):
    found = answer("simulate", "--runs", 100_000)
    assert found["reliability"] == pytest.approx(lasts(0, 48) * lasts(20, FITTED_MODE), abs=0.005)


@pytest.mark.parametrize("command", ["assess", "plan"])
def test_the_simplest_models_start_without_scipy(program, tmp_path, command):
    models = ['"weibull", shape = 2, scale = 90', '"exponential", mtbf = 900']
    models = [*models, '"fixed", failure_probability = 0.01'] * 20
    rows = [f'{{ id = "C{n}", age = {n}, cost = 1, model = {m} }}' for n, m in enumerate(models)]
    pairs = ", ".join(f"parallel(C{n}, C{n + 1})" for n in range(0, len(rows), 2))
    (path := tmp_path / "plant.toml").write_text(
        f'format = 1\nmission.duration = 12\nlimits.budget = 3\nstructure.rbd = "series({pairs})"\n'
        f"components = [{', '.join(rows)}]"
    )
    assert program(command, path, before="sys.modules['scipy'] = None").returncode == 0
