"""Several missions as simulated, against closed forms and then against the exact path."""

import math

import pytest

import maintopt
from tests.horizons.cases import random_jobs, with_later_stops
from tests.uncertainty.test_simulation import ROWS, is_plausible, scenario

RUNS = 20_000
LATER = [{"duration": 100}, {"duration": 200}]
MEND = [{"component": "P", "action": "mend", "restores": 0.4, "cost": 1}]
MODELS = ROWS | {
    "noisy": ROWS["gamma_process"] | {"gauge_sd": 0.3, "speed_cv": 0.2, "level": 8},
    "measured": ROWS["wiener_process"] | {"level": 9},
    "grades": {"type": "graded", "age": 300, "grade": "B"},
}
GRADED = {"graded": {"model": "grades", "grades": "A, B, C, D", "sojourn": "400, 300, 200"}}


def saved(*stops):
    return {"stops": [{"actions": [{"component": c, "action": a} for c, a in s]} for s in stops]}


def agrees(result):
    parts = (result, *result.stops)
    return all(is_plausible(p.failures, RUNS, 1 - p.exact_reliability) for p in parts)


def test_each_mission_starts_from_a_unit_that_works_and_is_older():
    unit = {"id": "P", "model": "weibull", "shape": 2, "scale": 1000, "age": 500, "cost": 1}
    plan = saved([], [], [("P", "replace")])
    result = maintopt.simulate(scenario([unit], later_stops=LATER), plan=plan, runs=RUNS)
    hazards = [0.65**2 - 0.5**2, 0.75**2 - 0.65**2, 0.2**2]
    assert [-math.log(stop.exact_reliability) for stop in result.stops] == pytest.approx(hazards)
    assert result.exact_reliability == pytest.approx(math.exp(-sum(hazards)))
    assert agrees(result) and result.causes[0].failures == result.failures


def test_one_that_is_failed_today_stays_so_until_its_job():
    rows = [
        {"id": "P", **ROWS["fixed"], "state": "failed", "cost": 1},
        {"id": "Q", **ROWS["fixed"]},
    ]
    pair = scenario(rows, later_stops=[{}, {}, {}], structure={"rbd": "parallel(P, Q)"})
    result = maintopt.simulate(pair, plan=saved([], [], [("P", "replace")], []), runs=RUNS)
    assert [s.exact_reliability for s in result.stops] == pytest.approx([0.7, 0.7, 0.97, 0.97])
    assert agrees(result)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("first", [[], [("P", "replace")]])
def test_every_model_agrees(model, first):
    types = {"types": GRADED} if model == "grades" else {}
    rows = [{"id": "P", "cost": 2, **MODELS[model]}]
    one = scenario(rows, later_stops=LATER, actions=MEND, **types)
    assert agrees(maintopt.simulate(one, plan=saved(first, [], [("P", "mend")]), runs=RUNS))


@pytest.mark.parametrize("seed", range(10))
def test_every_kind_of_block_agrees(seed):
    case = with_later_stops("blocks", seed)
    names = {job: name for name, job in case._system().job_named.items()}
    plan = saved(*(map(names.get, jobs) for jobs in random_jobs(case._system(), seed)))
    assert agrees(maintopt.simulate(case, plan=plan, runs=RUNS))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"plan": saved([], [])}, "2 stops, and the scenario has 3"),
        ({"plan": {"actions": []}, "horizon": True}, "a plan for one stop"),
        ({"no_plan": True, "horizon": True}, "takes no"),
        ({"objective": "rim-c", "horizon": True}, "reliability, total-cost"),
    ],
)
def test_what_cannot_be_checked_is_refused(given, words):
    with pytest.raises(maintopt.InputError, match=words):
        maintopt.simulate(scenario([{"id": "P", **ROWS["fixed"]}], later_stops=LATER), **given)
