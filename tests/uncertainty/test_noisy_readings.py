"""inspect, simulate and --uncertainty, where readings are noisy and speeds differ."""

import numpy as np
import pytest
from scipy import stats

import maintopt
from tests.oracles.simulated import PROCESSES
from tests.oracles.wear import Wear, content_of, rows_of

READINGS = [1.3, 1.9, 3.4, 3.1, 5.2]


def value_of_a_reading(content, rival):
    """One of U0 and a fixed B, in series, can be replaced."""
    fixed = {"id": "B", "model": "fixed", "failure_probability": rival, "cost": 1}
    content = content | {"components": [*content["components"], fixed], "limits": {"budget": 1}}
    return maintopt.inspect(maintopt.Scenario.from_dict(content), workers=1).components[0]


def value_by_sums(chances, fails, new, rival):
    losses = np.array([fails, np.full(len(fails), 1 - (1 - new) * (1 - rival))])
    return (losses @ chances).min() - losses.min(axis=0) @ chances


@pytest.mark.parametrize("model", PROCESSES)
@pytest.mark.parametrize("since", [0, 2])
def test_a_noisy_reading_is_valued_as_on_a_grid(model, since):
    wear, mission = Wear(model, 0.3, 0.7, 0.4), 6 - since
    levels, speeds, weights = wear.posterior(range(1, 6), READINGS, 5 + since, 200, 25)
    seen = stats.norm.pdf(np.linspace(0, 15, 400)[:, None], levels, 0.7)
    failing = weights * wear.fails_within(mission, 12 - levels, speeds[:, None])
    chances = seen @ weights.sum(axis=0)
    fails = seen @ failing.sum(axis=0) / chances
    expected = value_by_sums(chances / chances.sum(), fails, wear.risk([], [], 0, mission), 0.3)
    found = value_of_a_reading(content_of(wear.parameters, [READINGS], mission, since), 0.3)
    assert found.value == pytest.approx(expected, rel=0.03) and expected > 0.005


@pytest.mark.parametrize("gauge_sd", [0, 0.7])
def test_a_reading_can_call_for_a_partial_repair(gauge_sd):
    actions = [{"type": "t", "action": "repair", "restores": 0.8, "cost": 0.6}]
    parameters = Wear("gamma_process", 0.3, gauge_sd).parameters
    content = content_of(parameters, [sorted(READINGS)], 4, since=2, actions=actions)
    content["components"][0]["cost"] = 5
    (branch,) = value_of_a_reading(content, 0.3).branches
    assert [
        (job.component, job.action) for job in branch.add + branch.drop if job.component == "U0"
    ] == [("U0", "repair")]


def test_several_points_are_valued_by_the_worst_reading():
    wear, draw = Wear("gamma_process", 0.5), np.random.default_rng(0)
    content = content_of(wear.parameters, [[5.0]], 3, since=3)
    content["inspections"] = [*rows_of([[5.0]], point="a"), *rows_of([[4.5]], point="b")]
    levels = np.array([5.0, 4.5]) + wear.step(3, 1).rvs((200_000, 2), random_state=draw)
    levels = levels[levels.max(axis=1) < 12]
    fails = 1 - (1 - wear.fails_within(3, 12 - levels, 1)).prod(axis=1)
    bands = np.array([b.mean() for b in np.array_split(fails[levels.max(axis=1).argsort()], 200)])
    found = value_of_a_reading(content, 0.4)
    assert found.value == pytest.approx(value_by_sums(np.full(200, 0.005), bands, 0, 0.4), rel=0.03)
    assert found.rule.startswith("If the worst point of U0 reads")


@pytest.mark.parametrize("model", PROCESSES)
@pytest.mark.parametrize(
    ("gauge_sd", "speed_cv", "job"),
    [(0.7, 0, None), (0, 0.4, None), (0.7, 0.4, None), (0.7, 0.4, "U0=repair"), (0.7, 0.4, "U0")],
)
def test_simulation_agrees(model, gauge_sd, speed_cv, job):
    actions = [{"type": "t", "action": "repair", "restores": 0.2, "cost": 1}]
    parameters = Wear(model, 0.3, gauge_sd, speed_cv).parameters
    content = content_of(parameters, [sorted(READINGS)], 6, since=1, actions=actions)
    found = maintopt.simulate(maintopt.Scenario.from_dict(content), job=job or [], runs=40_000)
    assert found.reliability == pytest.approx(found.exact_reliability, abs=np.ptp(found.interval))
    assert np.ptp(found.interval) < 0.03 and found.failures > 500


@pytest.mark.parametrize(("term", "ends"), [("gauge_sd", [0.1, 1.5]), ("speed_cv", [0.01, 0.5])])
def test_each_draw_weighs_the_readings_again(term, ends):
    def scenario(value, **more):
        parameters = Wear("gamma_process", 0.3, 0.5).parameters | {term: value, **more}
        content = content_of(parameters, [[1.5, 3.2, 4.4, 6.5]], 3, limits={"budget": 0})
        return maintopt.Scenario.from_dict(content)

    found = maintopt.plan(scenario(ends[1], ranges={term: ends}), uncertainty=40, workers=1)
    least, most = sorted(maintopt.assess(scenario(end)).failure_probability for end in ends)
    interval = found.uncertainty.failure_probability_interval
    assert interval == pytest.approx((least, most), abs=0.15 * (most - least)) and most > 2 * least


def test_fitted_terms_are_drawn():
    wear = Wear("wiener_process", 0.2, 0.5, 0.3)
    parameters = wear.parameters | {"gauge_sd": "fit", "speed_cv": "fit"}
    content = content_of(parameters, wear.readings(5, 5, 1), 2.5, limits={"budget": 0})
    plan = maintopt.plan(maintopt.Scenario.from_dict(content), uncertainty=30, workers=1)
    low, high = plan.uncertainty.failure_probability_interval
    assert 1.1 * low < plan.failure_probability < high / 1.1
