"""Plans with resources, shifts and tasks, against listing all plans and all their orders."""

import math
from itertools import pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import maintopt
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.methods.joint import Joint
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.options import oversize
from maintopt.selection.planning import make_plan
from maintopt.selection.question.query import Incumbent, Query
from maintopt.solving.clock import Clock
from tests.oracles.scenarios import SEEDS
from tests.oracles.turnarounds import random_blocks_turnaround, random_turnaround
from tests.selection.methods import METHODS, forced
from tests.selection.test_against_enumeration import OBJECTIVES, forms, listed, loss, request

objectives = st.sampled_from(OBJECTIVES)


def check_plan(listing, plan):
    truth = listed(listing, plan)
    times = {job.component: (job.start, job.end) for job in plan.actions}
    listing.check_schedule(truth.jobs, times | {t.id: (t.start, t.end) for t in plan.tasks})
    assert plan.failure_probability == pytest.approx(truth.fails, rel=1e-9, abs=0)
    assert (plan.duration, plan.schedule_gap) == (pytest.approx(truth.duration), 0)
    assert plan.cost == pytest.approx(truth.cost, rel=1e-11)
    parts = plan.work_cost, plan.setup_cost, plan.downtime_cost, plan.task_cost
    assert plan.cost == pytest.approx(sum(parts))
    assert plan.stops_system == truth.stops
    return truth


@pytest.mark.parametrize("objective", OBJECTIVES)
@given(form=forms, method=st.sampled_from([*METHODS, "joint"]), seed=SEEDS)
@settings(max_examples=settings().max_examples // 2)
def test_the_plan_is_the_best_of_all_plans_in_all_orders(objective, form, method, seed):
    scenario, listing = random_turnaround(form, seed)
    target, least = request(listing, objective, seed)
    solver = "ortools" if seed % 8 else "pulp"
    with forced(method):
        plan = make_plan(scenario._system(), objective, target, solver, Clock(60), explained=False)
    if least is None:
        assert plan.status == "infeasible" and plan.cause
        return
    truth = check_plan(listing, plan)
    slight = objective == "rim-c" and listing.rim(truth) < 1e-3 * listing.before.fails
    assert plan.status == "optimal" or slight
    assert listing.keeps_limits(truth, listing.limits.get("budget"))
    assert loss(listing, objective, truth) == pytest.approx(least, rel=plan.gap + 1e-8, abs=0)


@given(
    objective=st.sampled_from(["reliability", "total-cost"]), listed_whole=st.booleans(), seed=SEEDS
)
@settings(max_examples=settings().max_examples // 3)
def test_blocks_and_common_causes_are_planned_with_their_schedules(objective, listed_whole, seed):
    scenario, listing = random_blocks_turnaround(seed)
    with pytest.MonkeyPatch.context() as patch:
        if not listed_whole:
            patch.setattr(oversize, "_most_options", lambda rule: 2)
        plan = make_plan(scenario._system(), objective, None, "ortools", Clock(60), explained=False)
    plans = listing.plans(listing.limits["budget"])
    if not plans:
        assert not plan.actions and plan.cause
        return
    truth, least = listed(listing, plan), min(loss(listing, objective, p) for p in plans)
    assert listing.keeps_limits(truth, listing.limits["budget"])
    assert (plan.cost, plan.duration) == pytest.approx((truth.cost, truth.duration))
    assert plan.status == "optimal" or not listed_whole
    assert loss(listing, objective, truth) * (1 - plan.gap) <= least * (1 + 1e-5) or plan.gap == 1


@given(form=forms, seed=SEEDS, per_cost=st.sampled_from([0.0, 1e-3, 1.0]))
@settings(max_examples=settings().max_examples // 2)
def test_the_joint_model_alone_finds_and_proves_the_best_plan(form, seed, per_cost):
    scenario, listing = random_turnaround(form, seed, most_components=4)
    system = scenario._system()
    limits = system.description.limits
    optimiser, clock = Optimiser(system, limits, "ortools"), Clock(60)
    query = Query(per_cost=per_cost, per_hazard=1.0, budget=limits.budget)
    least = min(
        (query.weigh(p.cost, p.hazard, 0.0) for p in listing.plans(limits.budget)), default=math.inf
    )
    joint, incumbent = Joint(optimiser.regimes), Incumbent(optimiser.ledger, query, clock)
    assume(joint.suits(clock))
    bounds = [joint.bound(incumbent, 10.0, clock) for _ in range(2)]
    assert max(bounds) <= least * (1 + 1e-11)
    assert (bounds[1], incumbent.value) == pytest.approx((least, least), rel=1e-7)


@given(form=forms, objective=objectives, steps=st.integers(0, 3), seed=SEEDS)
def test_no_bound_excludes_the_optimum_when_the_cuts_are_cut_short(form, objective, steps, seed):
    scenario, listing = random_turnaround(form, seed)
    target, least = request(listing, objective, seed)
    system = scenario._system()
    limits = system.description.limits
    optimiser = Optimiser(system, limits, "ortools")
    answer = pursue(optimiser, Goal(objective, limits.budget, target), Clock(60, steps))
    if least is None:
        assert answer.best is None
    else:
        margin = 1e-8 * abs(least) if math.isfinite(least) else 0
        assert answer.bound <= least + margin and answer.value >= least - margin


@given(form=forms, seed=SEEDS)
@settings(max_examples=settings().max_examples // 2)
def test_the_frontier_is_every_undominated_plan_that_can_be_worked(form, seed):
    scenario, listing = random_turnaround(form, seed, most_components=4)
    frontier, plans = maintopt.frontier(scenario), listing.plans(budget=None)
    if not plans:
        assert frontier.status == "infeasible"
        return
    assert frontier.complete
    points = [check_plan(listing, point) for point in frontier.points]
    assert all(listing.keeps_limits(point, None) for point in points)
    assert all(a.cost < b.cost and a.hazard > b.hazard for a, b in pairwise(points))
    for plan in plans:
        rival = min(point.hazard for point in points if point.cost <= plan.cost * (1 + 1e-11))
        assert rival <= plan.hazard * (1 + 1e-6)


@given(form=forms, objective=st.sampled_from(["reliability", "total-cost"]), seed=SEEDS)
@settings(max_examples=settings().max_examples // 3)
def test_each_resource_and_shift_is_explained_as_enumeration_would(form, objective, seed):
    scenario, listing = random_turnaround(form, seed, most_components=4)
    plan = maintopt.plan(scenario, objective=objective)

    def least(listing):
        plans = listing.plans(listing.limits.get("budget"))
        return min(loss(listing, objective, plan) for plan in plans)

    assert plan.cause or {e.limit for e in plan.limits} >= {"resources.fitter", "resources.crane"}
    for effect in plan.limits:
        now, raised = least(listing), listing.with_limit(effect.limit, effect.raised_to)
        assert effect.binds == (least(listing.with_limit(effect.limit, None)) < now * (1 - 1e-6))
        if objective == "reliability":
            assert effect.reliability == pytest.approx(math.exp(-least(raised)), rel=1e-5)
        else:
            assert effect.improvement == pytest.approx(now - least(raised), abs=2e-6 * now)
        if effect.duration is not None:
            assert effect.duration == pytest.approx(listed(raised, plan).duration)
        if effect.pays_at:
            assert least(listing.with_limit(effect.limit, effect.pays_at)) < now


@given(form=forms, seed=SEEDS)
@settings(max_examples=settings().max_examples // 2)
def test_groups_are_scheduled_and_charged_for_their_tasks(form, seed):
    scenario, listing = random_turnaround(form, seed, most_components=4)
    for group in maintopt.groups(scenario, max_size=3, top=0).groups:
        truth = listing.outcome(dict.fromkeys(group.members, "replace"))
        assert group.duration == pytest.approx(truth.duration)
        assert (
            group.cost is None
            if math.isnan(truth.cost)
            else group.cost == pytest.approx(truth.cost)
        )
        if truth.duration > listing.limits.get("window", math.inf):
            assert not group.within_limits
