"""Every objective, limit, solver, method and structure form, against listing all plans."""

import math
import random
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.planning import make_plan
from maintopt.solving.clock import Clock
from tests.oracles.scenarios import SEEDS, random_case
from tests.oracles.structures import FORMS
from tests.selection.methods import METHODS, SEARCHES, forced

OBJECTIVES = ("reliability", "cost", "total-cost", "rim-c")
forms, solvers = st.sampled_from(FORMS), st.sampled_from(["ortools", "pulp"])


def loss(listing, objective, plan):
    """The objective, so written that less is better."""
    if objective == "rim-c":
        ratio = listing.rim_c(plan)
        # What is left of a RIM of zero after rounding is no gain.
        real = "benefit" in listing.costs or listing.rim(plan) > 1e-13 * min(plan.fails, plan.works)
        return -ratio if plan.jobs and real and ratio > 0 else math.nan
    total = plan.cost + listing.costs["mission_failure"] * plan.fails
    return {"reliability": plan.hazard, "cost": plan.cost, "total-cost": total}[objective]


def request(listing, objective, seed):
    """(target, the least loss or None). A target lies between two plans, or above all."""
    draw, plans, target = random.Random(seed), listing.plans(listing.limits.get("budget")), None
    if objective == "cost" or draw.random() < 0.15:
        aim = draw.choice([*plans, listing.before])
        target = math.exp(-aim.hazard * draw.choice([1.0001, 0.9999, 0.7]))
        if target > 1 - 1e-14 or any(0 < abs(plan.works - target) < 1e-14 for plan in plans):
            target = 0.5
    losses = [loss(listing, objective, plan) for plan in plans if plan.works >= (target or 0)]
    return target, min((value for value in losses if not math.isnan(value)), default=None)


def listed(listing, plan):
    jobs = {action.component: action.action for action in plan.actions}
    assert len(jobs) == len(plan.actions)
    return listing.outcome(jobs)


def check_figures(listing, plan):
    truth = listed(listing, plan)
    assert plan.reliability == pytest.approx(truth.works, rel=1e-9, abs=0)
    assert plan.failure_probability == pytest.approx(truth.fails, rel=1e-9, abs=0)
    assert plan.cost == pytest.approx(truth.cost, rel=1e-12)
    assert plan.cost == pytest.approx(plan.work_cost + plan.setup_cost + plan.downtime_cost)
    assert plan.duration == pytest.approx(truth.duration, rel=1e-12)
    assert plan.stops_system == truth.stops
    return truth


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", OBJECTIVES)
@given(form=forms, solver=solvers, seed=SEEDS)
def test_the_plan_is_the_best_of_all_plans(objective, method, form, solver, seed):
    form = "supplies" if method == "supplies" and seed % 2 else form
    scenario, listing = random_case(form, seed)
    target, least = request(listing, objective, seed)
    with forced(method):
        plan = make_plan(scenario._system(), objective, target, solver, Clock(60), explained=False)

    if least is None:
        assert (plan.status, plan.actions, plan.cost) == ("infeasible", (), None)
        assert plan.cause
        return
    truth = check_figures(listing, plan)
    # A gain this small beside the risk is past the solvers' digits, and is not called proven.
    slight = objective == "rim-c" and listing.rim(truth) < 1e-3 * listing.before.fails
    assert (plan.status == "optimal") == (plan.gap <= 1e-6)
    assert plan.status == "optimal" or slight
    assert listing.keeps_limits(truth, listing.limits.get("budget"))
    assert plan.reliability >= (target or 0) * (1 - 1e-11)
    assert loss(listing, objective, truth) == pytest.approx(least, rel=plan.gap + 1e-8, abs=0)

    for job in plan.actions:
        without = listing.outcome({c: a for c, a in truth.jobs.items() if c != job.component})
        lost = listing.rim(truth) - listing.rim(without)
        assert job.reliability_lost_without == pytest.approx(lost, rel=1e-6, abs=1e-15)
        if listing.rows[job.component].get("rule") != "must" and len(plan.actions) > 1:
            assert job.reliability_lost_without > 0


@given(form=forms, objective=st.sampled_from(OBJECTIVES[:2]), seed=SEEDS)
def test_the_recursion_branches_where_it_cannot_list(form, objective, seed):
    with forced("recursion with branching"):
        check_a_small_plan(form, objective, seed)


@given(objective=st.sampled_from(OBJECTIVES[:3]), seed=SEEDS)
def test_a_plan_is_proven_without_listing_every_state_of_the_supplies(objective, seed):
    with forced("likely states"):
        check_a_small_plan("supplies", objective, seed)


def check_a_small_plan(form, objective, seed):
    scenario, listing = random_case(form, seed, most_components=6)
    target, least = request(listing, objective, seed)
    plan = make_plan(scenario._system(), objective, target, "ortools", Clock(60), explained=False)
    assert plan.status == ("infeasible" if least is None else "optimal")
    if least is not None:
        assert loss(listing, objective, listed(listing, plan)) == pytest.approx(least, rel=2e-6)


@pytest.mark.parametrize("method", ["pricing", "supplies", "likely states", *SEARCHES])
@given(form=forms, objective=st.sampled_from(OBJECTIVES), steps=st.integers(0, 6), seed=SEEDS)
def test_no_bound_excludes_the_optimum_when_the_search_is_cut_short(
    method, form, objective, steps, seed
):
    form = "supplies" if method == "likely states" else form
    scenario, listing = random_case(form, seed, most_components=8)
    target, least = request(listing, objective, seed)
    system = scenario._system()
    limits = system.description.limits
    with forced(method):
        optimiser = Optimiser(system, limits, "ortools")
        answer = pursue(optimiser, Goal(objective, limits.budget, target), Clock(60, steps))
    if least is None:
        assert answer.best is None
    else:
        margin = 1e-8 * abs(least) if math.isfinite(least) else 0
        assert answer.bound <= least + margin
        assert answer.value >= least - margin


@pytest.mark.parametrize("method", ["listing", "gradients", "recursion"])
@given(form=forms, seed=SEEDS)
def test_the_frontier_is_every_undominated_plan(method, form, seed):
    scenario, listing = random_case(form, seed, most_components=6)
    with forced(method):
        frontier = maintopt.frontier(scenario)
    plans = listing.plans(budget=None)
    if not plans:
        assert frontier.status == "infeasible" and not frontier.points
        return
    assert frontier.complete
    points = [check_figures(listing, point) for point in frontier.points]
    assert all(listing.keeps_limits(point, None) for point in points)
    for cheaper, dearer in pairwise(points):
        assert cheaper.cost < dearer.cost and cheaper.hazard > dearer.hazard
    for plan in plans:
        rival = min(point.hazard for point in points if point.cost <= plan.cost * (1 + 1e-12))
        assert rival <= plan.hazard * (1 + 1e-6)
    assert [point.knee for point in frontier.points].index(True) == frontier.knee


@given(form=forms, objective=st.sampled_from(["reliability", "total-cost"]), seed=SEEDS)
def test_each_limit_is_explained_as_enumeration_would(form, objective, seed):
    scenario, listing = random_case(form, seed, most_components=6)
    plan, given_limits = maintopt.plan(scenario, objective=objective), listing.limits

    def best_with(name, value):
        listing.limits = given_limits | ({"spares": {"a": value}} if "." in name else {name: value})
        return min(loss(listing, objective, p) for p in listing.plans(listing.limits.get("budget")))

    assert plan.status == "infeasible" or len(plan.limits) == len(given_limits)
    for effect in plan.limits:
        now, lifted = best_with(effect.limit, effect.value), best_with(effect.limit, 10**14)
        assert effect.binds == (lifted < now * (1 - 1e-6))
        assert effect.used <= effect.value * (
            1 + 1e-14
        ) and effect.raised_to >= 1.1 * effect.value * (1 - 1e-14)
        raised = best_with(effect.limit, effect.raised_to)
        if objective == "reliability":
            assert effect.reliability == pytest.approx(math.exp(-raised), rel=1e-5)
        else:
            assert effect.improvement == pytest.approx(now - raised, abs=2e-6 * now)


@given(form=forms, seed=SEEDS)
def test_of_equal_plans_both_solvers_pick_the_cheapest_then_the_shortest(form, seed):
    scenario, listing = random_case(form, seed, most_components=6)
    first, second = (maintopt.plan(scenario, solver=solver) for solver in ("ortools", "pulp"))
    assert first.actions == second.actions
    if first.status == "optimal":
        chosen, plans = listed(listing, first), listing.plans(listing.limits.get("budget"))
        equal = [plan for plan in plans if plan.hazard <= chosen.hazard * (1 + 1e-14)]
        assert chosen.cost <= min(plan.cost for plan in equal) * (1 + 1e-8)
        assert len(chosen.jobs) == min(
            len(p.jobs) for p in equal if p.cost <= chosen.cost * (1 + 1e-14)
        )
