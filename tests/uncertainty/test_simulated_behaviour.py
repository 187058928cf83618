"""Blocks, shocks and parts as simulated, against closed forms and then against the exact path."""

import math

import pytest
from hypothesis import given

import maintopt
from tests.oracles.behaviour import random_behaviour
from tests.oracles.scenarios import SEEDS
from tests.uncertainty.test_simulation import ROWS, is_plausible

RUNS = 40_000


def wearing(name, hazard=0.5, **more):
    return {"id": name, "model": "exponential", "rate": hazard / 1000, **more}


def simulated(rbd, rows, job=None, demand=None, capacity=None, duration=1000, **more):
    content = {
        "mission": {"duration": duration} | ({"demand": demand} if demand else {}),
        "structure": {"rbd": rbd} | ({"capacity": capacity} if capacity else {}),
        "components": rows,
    }
    scenario = maintopt.Scenario.from_dict(content | more)
    return maintopt.simulate(scenario, job=job, no_plan=not job, runs=RUNS)


def shock(members, beta):
    return [{"name": "shock", "members": [*members], "beta": beta}]


A, B, C = map(wearing, "ABC")
LASTS = math.exp(-0.5)
NEW = {"model": "weibull", "shape": 1.5, "scale": 1000}
FIXED = {"model": "fixed", "failure_probability": 1 - LASTS}
SLOW_TO_START = {"start_failure": 0.2}
TESTED = [wearing(name, 2, test_interval=250) for name in "AB"]


def mean_chance(hazard):
    """Of being up, where the hazard grows evenly to this between two tests."""
    return -math.expm1(-hazard) / hazard


@pytest.mark.parametrize(
    ("rbd", "rows", "more", "reliability"),
    [
        ("standby(A, B)", [NEW | {"id": name} for name in "AB"], {}, 0.821186),
        ("standby(A, B)", [FIXED | {"id": name} for name in "AB"], {}, LASTS * 1.5),
        ("standby(A, B)", [A | SLOW_TO_START, B | SLOW_TO_START], {}, LASTS * 1.4),
        ("standby(A, B, C)", [A | {"state": "failed"}, B | SLOW_TO_START, C], {}, LASTS * 1.4),
        ("standby(2, A, B, C)", [A, B, C], {}, 2 / math.e),
        ("standby(A, standby(B, C))", [A, B, C | SLOW_TO_START], {}, LASTS * 1.6),
        ("standby(A, B)", [A, B], {"common_causes": shock("AB", 0.4)}, LASTS * 1.3),
        ("on_demand(A)", TESTED[:1], {}, mean_chance(0.5)),
        ("on_demand(A)", [A | SLOW_TO_START], {}, 0.8 * mean_chance(0.5)),
        ("on_demand(A)", [FIXED | {"id": "A", "test_interval": 10}], {}, LASTS),
        ("on_demand(standby(A, B))", TESTED, {}, 2 * mean_chance(0.5) - mean_chance(1)),
        ("series(on_demand(A), on_demand(B))", TESTED, {}, mean_chance(0.5) ** 2),
        (
            "on_demand(parallel(on_demand(A), B))",
            TESTED,
            {"common_causes": shock("AB", 0.4)},
            2 * mean_chance(0.5) - mean_chance(0.8),
        ),
        (
            "series(pooled(A, B), pooled(C))",
            [A, B, C],
            {"demand": [[50, 0.5], [100, 0.5]], "capacity": {"A": 50, "B": 50, "C": 60}},
            0.5 * LASTS * (2 * LASTS - LASTS**2),
        ),
        (
            "parallel(A, B)",
            [A, B | {"state": "failed"}],
            {"common_causes": shock("AB", 0.9)},
            LASTS,
        ),
        ("A", [A, B | {"part_of": "A"}, C | {"part_of": "B"}], {}, LASTS**3),
    ],
)
def test_closed_forms(rbd, rows, more, reliability):
    assert is_plausible(simulated(rbd, rows, **more).failures, RUNS, 1 - reliability)


def test_a_part_is_restored_by_the_best_of_the_jobs_on_it_and_above_it():
    worn = {"model": "fixed", "failure_probability": 0.4}
    rows = [
        worn | {"id": name, "part_of": whole}
        for name, whole in zip("ABC", (None, *"AB"), strict=True)
    ]
    mend = [
        {"component": name, "action": "mend", "restores": restores, "cost": 1}
        for name, restores in (("A", 0.5), ("B", 0.75), ("C", 0.25))
    ]
    result = simulated("A", rows, job=[f"{name}=mend" for name in "ABC"], actions=mend)
    assert is_plausible(result.failures, RUNS, 1 - 0.8 * 0.9 * 0.9)


def test_a_shock_and_a_failed_start_take_their_share_of_the_blame():
    rows = [A, B | {"rate": 0, "start_failure": 0.2}, C, wearing("D")]
    result = simulated("series(standby(A, B), parallel(C, D))", rows, common_causes=shock("CD", 1))
    blamed = {cause.id: cause.failures for cause in result.causes}
    # A fails before the shock and within the mission, and then B does not start.
    assert is_plausible(blamed.pop("B"), RUNS, 0.2 * (1 - 1 / math.e) / 2)
    assert [*blamed] == ["shock"]


@pytest.mark.parametrize("model", ROWS)
@pytest.mark.parametrize("rbd", ["standby(A, B)", "on_demand(parallel(A, B))"])
def test_every_model_agrees_in_a_block(model, rbd):
    rows = [ROWS[model] | {"id": name, "start_failure": 0.1} for name in "AB"]
    rows[0] |= {"test_interval": 110} if "on_demand" in rbd else {}
    for beta in (0, 0.3):
        causes = shock("AB", beta) if beta else []
        result = simulated(rbd, rows, duration=300, common_causes=causes)
        assert is_plausible(result.failures, RUNS, 1 - result.exact_reliability)


@given(seed=SEEDS)
def test_random_mixtures_agree_with_the_exact_answer(seed):
    content, _ = random_behaviour(seed)
    jobs = {row["id"]: "replace" for row in content["components"][seed % 3 :: 3]}
    jobs[content["actions"][0]["component"]] = "repair"
    scenario = maintopt.Scenario.from_dict(content)
    for job in (None, [f"{name}={action}" for name, action in jobs.items()]):
        result = maintopt.simulate(scenario, job=job, no_plan=not job, runs=20_000, seed=seed)
        assert is_plausible(result.failures, result.runs, 1 - result.exact_reliability)
