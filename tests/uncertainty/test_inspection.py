"""The value of a reading, against integrating over readings and listing every plan for each."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import maintopt
from maintopt.uncertainty.outcomes import possible_readings
from tests.oracles.enumeration import Enumeration
from tests.oracles.scenarios import SEEDS, loaded, random_content
from tests.oracles.simulated import PROCESSES
from tests.oracles.structures import FORMS


def scenario(rows, **more):
    return maintopt.Scenario.from_dict({"mission": {"duration": 150}, "components": rows, **more})


@pytest.mark.parametrize("model", PROCESSES)
@settings(max_examples=settings.default.max_examples // 4)
@given(
    age=st.sampled_from([301, 500, 900]),
    power=st.sampled_from([0.9, 1, 1.05]),
    sign=st.sampled_from([1, -1]),
    was_read=st.booleans(),
)
def test_averaged_over_its_readings_a_component_is_as_it_is_unmeasured(
    model, age, power, sign, was_read
):
    row = {
        "id": "P",
        "model": model,
        **PROCESSES[model],
        "initial": 3,
        "threshold": 3 + 14 * sign,
        "power": power,
        "age": age,
    }
    unmeasured = scenario(
        [row], inspections=[{"component": "P", "age": 300, "level": 3 + 7 * sign}] * was_read
    )
    levels, weights = possible_readings(unmeasured._description.components[0])
    measured = scenario([row | {"id": f"P{n}", "level": level} for n, level in enumerate(levels)])
    fails = [component.failure_probability for component in maintopt.assess(measured).components]
    assert weights @ fails == pytest.approx(
        maintopt.assess(unmeasured).failure_probability, rel=2e-3
    )


GAMMA = {"model": "gamma_process", "shape": 0.05, "scale": 0.4, "threshold": 14, "age": 520}


def value_by_enumeration(content, works, objective, kept):
    """A plan's loss is a line in C0's failure probability, so two listings give all of it."""
    edges = np.linspace(0, 14, 4001)
    weights = np.diff(stats.gamma.cdf(edges, 0.05 * 520, scale=0.4))
    levels = (edges[1:] + edges[:-1]) / 2
    ends = []
    for chance in (0.0, 1.0):
        fixed = {"model": "fixed", "failure_probability": chance, "new_failure_probability": chance}
        rows = [content["components"][0] | fixed, *content["components"][1:]]
        listing = Enumeration(content | {"components": rows}, works)
        ends.append(listing.plans(content["limits"].get("budget")))
    losses = {}
    for sound, broken in zip(*ends, strict=True):
        restores = listing.actions["C0"][sound.jobs["C0"]]["restores"] if "C0" in sound.jobs else 0
        fails = stats.gamma.sf(14 - levels * (1 - restores), 0.05 * 150, scale=0.4)
        risk = sound.fails + (broken.fails - sound.fails) * fails
        in_money = sound.cost + content["costs"]["mission_failure"] * risk
        losses[frozenset(sound.jobs.items())] = risk if objective == "reliability" else in_money
    best, weights = np.min([*losses.values()], axis=0), weights / weights.sum()
    return weights @ (losses[kept] - best), weights @ best


@pytest.mark.parametrize("objective", ["reliability", "total-cost"])
@given(seed=SEEDS, form=st.sampled_from(FORMS))
def test_the_value_agrees_with_enumeration(objective, seed, form):
    content, files, listing = random_content(form, seed, 5)
    own = ("id", "type", "cost", "setup_cost", "duration", "setup_group", "rule")
    first = content["components"][0]
    content["components"][0] = {key: first[key] for key in own if key in first} | GAMMA
    content["mission"]["duration"] = 150
    result = maintopt.inspect(loaded(content, files), objective=objective, workers=1)
    if result.status == "infeasible":
        assert not result.components and "no plan" in result.summary
        return
    kept = frozenset((job.component, job.action) for job in result.plan.actions)
    value, loss = value_by_enumeration(content, listing.works, objective, kept)
    (found,) = result.components
    assert found.value == pytest.approx(value, rel=0.01, abs=3e-6 * loss)
    assert 0 <= found.value <= found.value_bound and bool(found.branches) == (found.value > 0)


RIVAL = {"id": "B", "model": "fixed", "failure_probability": 0.2, "cost": 1}


@pytest.mark.parametrize("sign", [1, -1])
def test_the_rule_turns_where_the_two_risks_are_equal(sign):
    row = {"id": "A", **GAMMA, "age": 420, "threshold": 14 * sign, "cost": 1}
    (found,) = maintopt.inspect(scenario([row, RIVAL], limits={"budget": 1})).components
    wear = stats.gamma(0.05 * 150, scale=0.4)
    turn = 14 - wear.ppf(0.8 * wear.cdf(14))
    (branch,) = found.branches
    assert (branch.low, branch.high)[::sign] == (pytest.approx(sign * turn, rel=1e-5), None)
    side = "above" if sign > 0 else "below"
    assert (
        found.rule
        == f"If A reads {side} {sign * turn:.3g}, replace A; leave out B. Otherwise keep the plan."
    )


def test_a_reading_that_could_change_nothing_is_worth_nothing():
    result = maintopt.inspect(
        scenario([{"id": "A", **GAMMA, "cost": 9}, RIVAL], limits={"budget": 1})
    )
    assert (result.components[0].value, result.components[0].branches) == (0, ())
    assert "No reading would change the plan" in result.summary


@pytest.mark.parametrize(("price", "pays"), [(0.01, True), (100, False)])
def test_in_money_it_says_whether_the_inspection_pays(price, pays):
    row = {"id": "A", **GAMMA, "cost": 30, "inspection_cost": price}
    result = maintopt.inspect(
        scenario([row], costs={"mission_failure": 100}), objective="total-cost"
    )
    assert result.components[0].pays is pays


def test_with_nothing_uncertain_it_says_so():
    assert (
        "Nothing is uncertain"
        in maintopt.inspect(scenario([{"id": "A", **GAMMA, "level": 9}, RIVAL])).summary
    )


@pytest.mark.parametrize(("age", "words"), [(300, "No reading is worth"), (520, "Inspect A first")])
def test_a_slight_value_is_not_worth_an_inspection(age, words):
    rows = [
        {"id": "A", **GAMMA, "age": age, "cost": 1},
        {"id": "B", "model": "weibull", "shape": 6, "scale": 1000, "age": 900, "cost": 1},
        {"id": "C", "model": "exponential", "rate": 0.005},
    ]
    result = maintopt.inspect(scenario(rows), budget=1)
    assert result.components[0].value > 0 and result.summary.startswith(words)
