"""The parts of the bounds by themselves, and the methods against each other on larger systems."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from benchmarks.systems import bank, long_trains, switchboards
from maintopt.common.chances import Chances
from maintopt.selection.methods import race
from maintopt.selection.methods.gradients import search as gradients
from maintopt.selection.methods.milp import series
from maintopt.selection.methods.recursion import search as recursion
from maintopt.selection.options import folding, forms, states, supplies
from maintopt.selection.planning import make_plan
from maintopt.solving.clock import Clock
from maintopt.system import without_evidence
from tests.oracles.scenarios import SEEDS, random_case
from tests.oracles.structures import FORMS


def chances(fails):
    return Chances(1 - fails, fails)


@given(form=st.sampled_from(FORMS), seed=SEEDS)
def test_the_tight_slopes_bracket_the_change_to_every_corner(form, seed):
    system = random_case(form, seed, most_components=6)[0]._system()
    circuit, count = system.circuit, system.tree.components
    low, here, high = np.sort(np.random.default_rng(seed).random((3, count, 1)), axis=0)
    trace, best, worst = (circuit.trace(chances(fails)) for fails in (here, low, high))
    gentlest, steepest = circuit.slope_range(trace, best, worst)

    corners = np.where(np.array([*product([True, False], repeat=count)]).T, low, high)
    change = circuit.evaluate(chances(corners)).fails - circuit.outcome(trace).fails
    ends = gentlest * (corners - here), steepest * (corners - here)
    assert (np.minimum(*ends).sum(axis=0) <= change + 1e-12).all()
    assert (np.maximum(*ends).sum(axis=0) >= change - 1e-12).all()
    assert (steepest <= circuit.slopes(trace, Chances(best.works, worst.fails)) + 1e-12).all()


@given(count=st.integers(1, 6), most=st.integers(1, 70), seed=SEEDS)
def test_the_likely_states_never_overstate_a_risk_that_grows_with_failures(count, most, seed):
    random = np.random.default_rng(seed)
    fails, weights = random.random((2, count))
    likely = states.likely_states(fails, most)
    every = np.array([*product([False, True], repeat=count)])
    exact = np.where(every, fails, 1 - fails).prod(axis=1) @ (every @ weights) ** 2
    listed = likely.chances(chances(fails))
    estimate = listed @ (weights @ likely.out) ** 2

    assert listed.sum() == pytest.approx(1)
    assert len({*map(tuple, likely.out.T)}) == min(most, 2**count)
    assert estimate == pytest.approx(exact) if most >= 2**count else estimate < exact


def proven(content):
    system = maintopt.Scenario.from_dict(content)._system()
    plan = make_plan(system, "reliability", None, "ortools", Clock(300), explained=False)
    assert plan.status == "optimal"
    return plan


@pytest.mark.parametrize(
    "content", [bank(14, "areas"), bank(14, "crews", 2), long_trains(26, "crews", trains=2)]
)
def test_the_recursion_and_the_gradients_prove_the_same_risk(content, monkeypatch):
    monkeypatch.setattr(folding, "_LARGEST_FOLDED_BLOCK", 0)
    found = []
    for method in (recursion, gradients):
        monkeypatch.setattr(race, "METHODS", (series, method))
        found.append(proven(content))
    assert "recursion" in found[0].method and "decision diagram" in found[1].method
    assert found[0].failure_probability == pytest.approx(found[1].failure_probability, rel=2e-6)


def test_a_few_likely_states_prove_what_the_whole_diagram_does(monkeypatch):
    content = switchboards(45, "areas")
    monkeypatch.setattr(supplies, "_MOST_STATES", 30)
    by_states = proven(content)
    monkeypatch.setattr(forms, "split_at_supplies", lambda folded: None)
    by_diagram = proven(content)
    assert "shared supplies" in by_states.method and "decision diagram" in by_diagram.method
    assert by_states.failure_probability == pytest.approx(by_diagram.failure_probability, rel=2e-6)


def test_a_system_that_has_been_searched_can_still_be_sent_to_a_worker():
    system = maintopt.Scenario.from_dict(bank(120, "plain"))._system()
    slopes = system.circuit.birnbaum(system.now)
    sent = pickle.loads(pickle.dumps(without_evidence(system)))
    assert sent.circuit.birnbaum(system.now) == pytest.approx(slopes)
