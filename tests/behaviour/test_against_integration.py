"""Random mixtures of all five behaviours, against separate quadrature and every plan listed."""

import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import maintopt
from maintopt.selection.options import oversize
from maintopt.selection.planning import make_plan
from maintopt.solving.clock import Clock
from tests.oracles.behaviour import random_behaviour
from tests.oracles.scenarios import SEEDS
from tests.selection.methods import forced

EXAMPLES = settings.default.max_examples


def close(value):
    return pytest.approx(value, rel=2e-6, abs=1e-9)


def loss(objective, plan):
    return plan.fails if objective == "reliability" else plan.cost + 1500 * plan.fails


def listed(listing, plan):
    return listing.outcome({action.component: action.action for action in plan.actions})


@given(seed=SEEDS)
# A two-point derivative in the oracle is too rough for this one.
@example(seed=3_988_258_634)
def test_the_mission_and_each_group_match(seed):
    content, listing = random_behaviour(seed)
    scenario = maintopt.Scenario.from_dict(content)
    assert maintopt.assess(scenario).failure_probability == close(listing.before.fails)
    for group in maintopt.groups(scenario, max_size=2, top=0, by="rim").groups:
        truth = listing.outcome(dict.fromkeys(group.members, "replace"))
        assert group.rim == pytest.approx(listing.rim(truth), abs=2e-6 * listing.before.fails)
        assert (group.cost, group.stops_system) == (pytest.approx(truth.cost), truth.stops)


@pytest.mark.parametrize("method", ["listing", "supplies", "gradients", "recursion"])
@settings(max_examples=EXAMPLES // 3)
@given(seed=SEEDS, objective=st.sampled_from(["reliability", "total-cost"]))
def test_the_plan_is_the_best_of_all_plans(method, seed, objective):
    content, listing = random_behaviour(seed + len(method), size=5)
    system, solver = maintopt.Scenario.from_dict(content)._system(), ("ortools", "pulp")[seed % 2]
    with forced(method):
        plan = make_plan(system, objective, None, solver, Clock(60), explained=False)
    plans = listing.plans(listing.limits["budget"])
    assert plan.status == ("optimal" if plans else "infeasible")
    if plans:
        truth = listed(listing, plan)
        assert (plan.failure_probability, plan.cost) == (close(truth.fails), close(truth.cost))
        assert loss(objective, truth) == close(min(loss(objective, each) for each in plans))
        for job in plan.actions:
            rest = listing.outcome({c: a for c, a in truth.jobs.items() if c != job.component})
            assert job.reliability_lost_without == pytest.approx(rest.fails - truth.fails, abs=2e-6)


@settings(max_examples=EXAMPLES // 2)
@given(seed=SEEDS, most=st.integers(1, 4))
def test_the_gap_is_honest_where_the_options_are_too_many_to_list(seed, most):
    content, listing = random_behaviour(seed, size=5)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(oversize, "_most_options", lambda rule: most)
        system = maintopt.Scenario.from_dict(content)._system()
        plan = make_plan(system, "reliability", None, "ortools", Clock(60), explained=False)
    best = min((each.hazard for each in listing.plans(listing.limits["budget"])), default=None)
    if best is None:
        assert not plan.actions
    elif best < math.inf:
        truth = listed(listing, plan)
        assert listing.keeps_limits(truth, listing.limits["budget"])
        assert truth.hazard * (1 - plan.gap) <= best * (1 + 1e-5) + 1e-9
