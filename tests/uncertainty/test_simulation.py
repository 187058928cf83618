"""Simulation and the exact path check each other. The bounds here allow one miss in a million."""

import pytest
from hypothesis import given, settings
from scipy.stats import binomtest

import maintopt
from tests.oracles.scenarios import SEEDS, random_case
from tests.oracles.simulated import LIFETIMES, PROCESSES
from tests.oracles.structures import FORMS

ROWS = {model: {"model": model, **LIFETIMES[model], "age": 500} for model in LIFETIMES}
ROWS |= {m: {"model": m, **PROCESSES[m], "threshold": 12, "age": 480} for m in PROCESSES}
ROWS["fixed"] = {"model": "fixed", "failure_probability": 0.3, "new_failure_probability": 0.1}
CONDITIONS = {
    "unmeasured": {},
    "very old": {"age": 1500},
    "measured": {"level": 9},
    "read long ago": {"age": 560},
    "falling, with a power": {"initial": 12, "threshold": 0, "power": 1.02},
}


def is_plausible(count, runs, chance):
    return binomtest(count, runs, min(chance, 1)).pvalue > 1e-6


def scenario(rows, **more):
    return maintopt.Scenario.from_dict({"mission": {"duration": 150}, "components": rows, **more})


@pytest.mark.parametrize(
    ("model", "condition"),
    [(m, c) for m in ROWS for c in CONDITIONS if m in PROCESSES or c in ("unmeasured", "very old")],
)
@pytest.mark.parametrize("job", [None, "P=mend"])
def test_every_model_agrees(model, condition, job):
    readings = [{"component": "P", "age": 400, "level": 8}] * (condition == "read long ago")
    mend = [{"component": "P", "action": "mend", "restores": 0.2, "cost": 1}]
    one = scenario(
        [{"id": "P", **ROWS[model], **CONDITIONS[condition]}], inspections=readings, actions=mend
    )
    result = maintopt.simulate(one, job=job, no_plan=not job, runs=40_000)
    assert is_plausible(result.failures, result.runs, 1 - result.exact_reliability)
    assert result.interval[0] <= result.reliability <= result.interval[1]


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=12)
@given(seed=SEEDS)
def test_every_structure_agrees_with_enumeration(form, seed):
    case, listing = random_case(form, seed)
    jobs = dict.fromkeys([*listing.rows][::2], "replace")
    result = maintopt.simulate(case, job=[*jobs], runs=20_000, seed=seed)
    assert is_plausible(result.failures, result.runs, listing.outcome(jobs).fails)
    assert sum(cause.failures for cause in result.causes) == result.failures


def test_the_causes_are_the_barlow_proschan_shares():
    rows = [{"id": model, **row} for model, row in ROWS.items() if model != "fixed"]
    vote = "kofn(2, weibull, lognormal, exponential)"
    rbd = f"series(gamma_process, ig_process, parallel(wiener_process, {vote}))"
    system = scenario(rows, structure={"rbd": rbd})
    result = maintopt.simulate(system, no_plan=True, runs=200_000)
    counts = {cause.id: cause.failures for cause in result.causes}
    for component in maintopt.importance(system).components:
        assert is_plausible(counts[component.id], result.failures, component.barlow_proschan)


def test_it_checks_the_best_plan_or_a_saved_one(cli, five, tmp_path):
    assert cli("simulate", five, "--json").json["exact_reliability"] == pytest.approx(
        0.610667, abs=1e-6
    )
    saved = cli("plan", five, "--budget", 150, "--json", "-o", tmp_path / "plan.json").json
    result = cli("simulate", five, "--plan", tmp_path / "plan.json", "--json").json
    assert result["exact_reliability"] == saved["reliability"] and result["agrees"]
    assert "has no action 'paint'" in cli("simulate", five, "--job", "C1=paint").stderr
