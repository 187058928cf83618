"""Common-cause groups, against the standard's formulas worked by hand and enumerated."""

import csv
import itertools
import math

import pytest

import maintopt
from tests.reading.description.open_psa.pieces import (
    MISSION,
    event,
    events,
    gate,
    group,
    of,
    write_tree,
)

VOTE = gate("top", of('atleast min="2"', events("ABC")))


def level(number, value):
    return of(f'factor level="{number}"', value)


def enumerated(members, by_size):
    """The chance that two of A, B and C fail. Each set of members has the chance of its size."""
    sets = [
        (struck, chance)
        for size, chance in enumerate(by_size, start=1)
        for struck in itertools.combinations(members, size)
        if chance
    ]
    states = {frozenset(): 1.0}
    for struck, chance in sets:
        before, states = states, dict.fromkeys((*states, *(s | {*struck} for s in states)), 0.0)
        for state, weight in before.items():
            states[state] += weight * (1 - chance)
            states[state | {*struck}] += weight * chance
    return sum(weight for state, weight in states.items() if len(state & {*"ABC"}) >= 2)


@pytest.mark.parametrize(
    ("model", "members", "factors", "shares"),
    [
        ("beta-factor", "ABC", [level(3, 0.2)], [0.8, 0, 0.2]),
        ("MGL", "ABC", [level(3, 0.1), level(2, 0.2)], [0.8, 0.09, 0.02]),
        ("MGL", "ABCD", [0.3, 0.4], [0.7, 0.06, 0.04, 0]),
        ("alpha-factor", "ABC", [0.7, 0.2, 0.1], [0.5, 1 / 7, 3 / 14]),
        ("phi-factor", "ABCD", [0.7, 0.2, 0, 0.1], [0.7, 0.2, 0, 0.1]),
    ],
)
def test_each_model(tmp_path, model, members, factors, shares):
    law = of("exponential", 1e-4, MISSION)
    path = write_tree(tmp_path / "t.xml", VOTE, group(model, members, law, *factors))
    expected = enumerated(members, [share * -math.expm1(-0.2) for share in shares])
    result = maintopt.simulate(path, duration=2000, no_plan=True, runs=40_000)
    assert 1 - result.exact_reliability == pytest.approx(expected)
    assert result.failure_probability == pytest.approx(expected, abs=5 * (expected / 40_000) ** 0.5)
    assert "G" in [cause.id for cause in result.causes] and result.warnings == ()


def test_a_member_may_have_a_row(tmp_path):
    both = gate("top", of("and", events("AB")))
    path = write_tree(tmp_path / "t.xml", both, group("beta-factor", "AB", 0.1, 0.2))
    row = {"model": "fixed", "failure_probability": 0.4, "new_failure_probability": 0.025}
    content = {"mission": {"duration": 1}, "structure": {"fault_tree": str(path)}}
    scenario = maintopt.Scenario.from_dict(content | {"components": [row | {"id": "A", "cost": 1}]})
    assert maintopt.assess(scenario).reliability == pytest.approx(0.96 * (1 - 0.32 * 0.08))
    assert maintopt.plan(scenario).reliability == pytest.approx(0.99 * (1 - 0.02 * 0.08))


def test_a_member_that_has_failed_leaves_the_others_their_risk(tmp_path):
    path = write_tree(tmp_path / "t.xml", VOTE, group("beta-factor", "ABC", 0.3, 0.5))
    row = {"id": "A", "model": "fixed", "failure_probability": 0.3, "state": "failed"}
    result = maintopt.simulate(path, set={"components": [row]}, no_plan=True, runs=10_000)
    assert result.exact_reliability == pytest.approx(0.85**3)
    assert result.reliability == pytest.approx(0.85**3, abs=0.025)


def test_a_member_cannot_be_in_a_common_cause_of_the_scenario_too(tmp_path):
    path = write_tree(tmp_path / "t.xml", VOTE, group("MGL", "AB", 0.1, 0.2) + event("C", 0.1))
    beside = [{"name": "flood", "members": ["B", "C"], "beta": 0.1}]
    (problem,) = maintopt.check(path, set={"common_causes": beside}).problems
    assert "shares a member with the common cause 'flood'" in problem.message


def test_the_groups_of_private_components_are_apart(tmp_path):
    inner = gate("g", of("and", events("AB"))) + group("beta-factor", "AB", 0.5, 0.2)
    parts = "".join(of(f'define-component name="{name}" role="private"', inner) for name in "xy")
    top = gate("top", of("and", '<gate name="x.g"/><gate name="y.g"/>'))
    result = maintopt.assess(write_tree(tmp_path / "t.xml", top + parts, event("A", 0.9)))
    assert result.failure_probability == pytest.approx((1 - 0.9 * 0.84) ** 2)


def test_drawn_factors_reach_the_plan(tmp_path):
    beta = of("uniform-deviate", 0, 0.2)
    both = gate("top", of("and", events("AB")))
    path = write_tree(tmp_path / "t.xml", both, group("beta-factor", "AB", 1e-6, beta))
    found = maintopt.plan(path, uncertainty=100, workers=1).uncertainty
    assert found.failure_probability_interval == pytest.approx((5e-9, 1.95e-7), abs=1.5e-8)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (group("gamma-factor", "ABC", 0.1, 0.1), "has the model 'gamma-factor'"),
        (group("MGL", "ABC", 0.1), "lacks a part"),
        (group("MGL", "ABC", 0.1, level(3, 0.1)), "wrong levels"),
        (group("MGL", "ABC", 0.1, 0.1, 0.1, 0.1), "wrong levels"),
        (group("beta-factor", "ABC", 0.1, 0.1, 0.1), "wrong factors"),
        (group("beta-factor", "ABC", 0.1, 1.5), "A factor of 'G' is not from 0 to 1"),
        (group("alpha-factor", "ABC", 0.1, 0, 0), "no factor above 0"),
        (group("beta-factor", [*"ABC", "top"], 0.1, 0.1), "'top' is not a basic event"),
        (
            group("MGL", "ABC", 0.1, 0.1) + group("MGL", "CD", 0.1, 0.1, name="H"),
            "group 'G' already",
        ),
        (group("MGL", "ABCDEFHIJKL", 0.1, *[0.5] * 10), "limit of 1,024"),
    ],
)
def test_a_faulty_group_is_refused(tmp_path, data, words):
    (problem,) = maintopt.check(write_tree(tmp_path / "t.xml", VOTE, data)).problems
    assert words in problem.message and problem.row == 3


def test_the_models_that_scram_has_solved(shared):
    folder = shared / "data/open-psa"
    for name, answer in list(csv.reader((folder / "answers.csv").read_text().splitlines()))[1:]:
        found = maintopt.assess(folder / name).failure_probability
        assert found == pytest.approx(float(answer), rel=5e-6), name
