"""Plans for several stops, against every plan at every stop."""

import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import maintopt
from maintopt.horizons.search import clusters, proof, units
from tests.oracles.behaviour import Behaviour, random_behaviour
from tests.oracles.enumeration import Enumeration
from tests.oracles.horizons import Lookahead, with_later_stops
from tests.oracles.scenarios import SEEDS, loaded, random_content
from tests.oracles.structures import FORMS
from tests.oracles.turnarounds import Turnaround, with_work

EXAMPLES = settings.default.max_examples
OBJECTIVES = st.sampled_from(["reliability", "total-cost"])


def plain_case(seed, most_components=4):
    content, files, listing = random_content(FORMS[seed % len(FORMS)], seed, most_components)
    content = with_later_stops(content, seed, 1 + (len(listing.rows) < 4 or seed % 3 == 0))
    return loaded(content, files), Lookahead(content, lambda own: Enumeration(own, listing.works))


def check(scenario, truth, objective, seed, proven=True, precision=1e-6):
    solver = ("ortools", "ortools", "pulp")[seed % 3]
    found, best = (
        maintopt.horizon(scenario, objective=objective, solver=solver, time_limit=30),
        truth.best(objective),
    )
    if best is None:
        assert found.status in ("infeasible", "unknown") and not found.stops
        return
    plans = [{job.component: job.action for job in stop.actions} for stop in found.stops]
    outcomes, fits = zip(*truth.follow(plans), strict=True)
    assert all(fits)
    for stop, outcome in zip(found.stops, outcomes, strict=True):
        assert stop.failure_probability == pytest.approx(outcome.fails, rel=precision, abs=1e-9)
        assert stop.cost == pytest.approx(outcome.cost)
    value = sum(truth.worth(objective, *each) for each in enumerate(outcomes))
    if objective == "total-cost":
        assert found.total_cost == pytest.approx(value, rel=precision)
    assert found.status == "optimal" or not proven
    # Hazards count only up to 100.
    if best < 100 or objective == "total-cost":
        assert found.gap == 1 or value * (1 - found.gap) <= best * (1 + precision) + 1e-12
        assert value < math.inf or not proven


@given(seed=SEEDS, objective=OBJECTIVES)
# Several of its states are all but certain to fail, so only their hazards tell them apart.
@example(seed=114, objective="total-cost")
def test_the_plan_is_the_best_of_all_plans(seed, objective):
    check(*plain_case(seed), objective, seed)


@settings(max_examples=EXAMPLES // 2)
@given(seed=SEEDS, objective=OBJECTIVES)
def test_branching_and_merged_states_prove_it_too(seed, objective):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(proof, "_QUICKLY_SETTLED", 30)
        patch.setattr(proof, "_FEW_COLUMNS", 10)
        patch.setattr(clusters, "_SIZE", 6)
        check(*plain_case(seed), objective, seed)


@settings(max_examples=EXAMPLES // 2)
@given(seed=SEEDS, objective=OBJECTIVES, most=st.sampled_from([0, 8]))
def test_the_gap_is_honest_where_the_states_are_too_many_to_list(seed, objective, most):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(units, "_MOST_OWN_STATES", most)
        check(*plain_case(seed), objective, seed, proven=False)


@settings(max_examples=EXAMPLES // 4)
@given(seed=SEEDS, objective=OBJECTIVES)
def test_with_blocks_causes_and_parts(seed, objective):
    content, listing = random_behaviour(seed, size=3 + seed % 2)
    content = with_later_stops(content, seed, 1, lengths=[1])
    truth = Lookahead(content, lambda own: Behaviour(own, listing.top, listing.capacity))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clusters, "_SIZE", (30, 1e5)[seed // 2 % 2])
        check(loaded(content, {}), truth, objective, seed, precision=3e-6)


@settings(max_examples=EXAMPLES // 4)
@given(seed=SEEDS, objective=OBJECTIVES)
def test_with_resources_and_tasks(seed, objective):
    content, files, listing = random_content("nested", seed, 3)
    content = with_later_stops(with_work(content, seed), seed, 1)
    truth = Lookahead(content, lambda own: Turnaround(own, Enumeration(own, listing.works)))
    check(loaded(content, files), truth, objective, seed)
