"""Forced jobs, a cap on changes, the user's own list and the work left out, against enumeration."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maintopt
from tests.oracles.behaviour import random_behaviour
from tests.oracles.scenarios import SEEDS, loaded, random_case
from tests.oracles.structures import FORMS
from tests.oracles.turnarounds import random_blocks_turnaround, random_turnaround
from tests.selection.methods import METHODS, forced
from tests.selection.test_against_enumeration import OBJECTIVES, loss

KINDS = ("plain", "blocks", "resources", "blocks and resources")
fewer = settings(max_examples=settings().max_examples // 4)


def case(kind, seed):
    form = FORMS[seed % len(FORMS)]
    if kind == "blocks":
        content, listing = random_behaviour(seed, size=5)
        return loaded(content, {}), listing
    if kind == "blocks and resources":
        return random_blocks_turnaround(seed)
    return random_case(form, seed, 6) if kind == "plain" else random_turnaround(form, seed, 4)


def priced(listing, name):
    return [action for action, job in listing.actions[name].items() if "cost" in job]


def some_jobs(listing, draw, share):
    names = [name for name in listing.rows if priced(listing, name) and draw.random() < share]
    return {name: draw.choice(priced(listing, name)) for name in names}


def jobs_of(plan):
    return {job.component: job.action for job in plan.actions}


def changes(before, after):
    return {name for name in before | after if before.get(name) != after.get(name)}


def check_best(listing, plan, allowed, target):
    losses = [loss(listing, plan.objective, p) for p in allowed if p.works >= (target or 0)]
    least = min((value for value in losses if not math.isnan(value)), default=None)
    if least is None:
        assert plan.status == "infeasible"
        return
    (truth,) = [each for each in allowed if each.jobs == jobs_of(plan)]
    assert plan.status == "optimal" or plan.objective == "rim-c"
    assert loss(listing, plan.objective, truth) == pytest.approx(least, rel=plan.gap + 2e-6, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@fewer
@given(seed=SEEDS, objective=st.sampled_from(OBJECTIVES), method=st.sampled_from([*METHODS]))
def test_a_forced_or_capped_plan_is_the_best_of_its_kind(kind, seed, objective, method):
    (scenario, listing), draw = case(kind, seed), random.Random(seed)
    free = [name for name, row in listing.rows.items() if not row.get("rule")]
    must = {
        n: draw.choice([a, None]) for n, a in some_jobs(listing, draw, 0.2).items() if n in free
    }
    never = [name for name in free if name not in must and draw.random() < 0.15]
    saved, cap = some_jobs(listing, draw, 0.5), draw.choice([None, 0, 1, 2, 2, 3, 4])
    if draw.random() < 0.25:
        saved[draw.choice(["gone", *listing.rows])] = "an action of old"
    target = listing.before.works * 0.99 if objective == "cost" else None
    with forced(method):
        plan = maintopt.plan(
            scenario,
            objective=objective,
            target=target,
            must=[f"{name}={action}" if action else name for name, action in must.items()],
            never=never,
            from_plan={"actions": [{"component": c, "action": a} for c, a in saved.items()]},
            max_changes=cap,
            explain=False,
        )

    plans = listing.plans(listing.limits.get("budget"))
    near = [each for each in plans if cap is None or len(changes(saved, each.jobs)) <= cap]
    obedient = [
        each
        for each in near
        if all(name in each.jobs and a in (None, each.jobs[name]) for name, a in must.items())
        and not each.jobs.keys() & never
    ]
    check_best(listing, plan, obedient, target)
    assert bool(plan.forcing) == bool(plan.unforced) == bool(must or never)
    if plan.unforced:
        check_best(listing, plan.unforced, near, target)
    if not plan.cause:
        assert {job.component for job in plan.actions if job.forced} == must.keys()
        assert {change.component for change in plan.changes} == changes(saved, jobs_of(plan))


@pytest.mark.parametrize("kind", KINDS[:3])
@fewer
@given(seed=SEEDS, objective=st.sampled_from(["reliability", "total-cost"]))
def test_each_reason_for_leaving_work_out_is_true(kind, seed, objective):
    scenario, listing = case(kind, seed)
    plan = maintopt.plan(scenario, objective=objective, explain=False)
    if plan.cause:
        return
    done, limits = listing.outcome(jobs_of(plan)), listing.limits
    others = {(n, a) for n in listing.rows if n not in done.jobs for a in priced(listing, n)}
    assert {(job.component, job.action) for job in plan.left_out} == others
    gains = [job.reliability_gain for job in plan.left_out]
    assert gains == sorted(gains, reverse=True)
    for job in plan.left_out:
        more = listing.outcome(done.jobs | {job.component: job.action})
        gain = done.fails - more.fails
        assert job.reliability_gain == pytest.approx(gain, rel=1e-4, abs=1e-7)
        truths = {
            "never": listing.rows[job.component].get("rule") == "never",
            "by itself": gain <= 1e-7,
            "too little": gain <= 1e-5,
            "window": more.duration > limits.get("window", math.inf),
            "spare": not listing.keeps_limits(more, None),
            "resource": more.duration == math.inf,
            "budget": not more.cost <= limits.get("budget", math.inf),
            "saves": not more.cost - done.cost < (gain - 1e-6) * listing.costs["mission_failure"],
        }
        assert any(is_true for word, is_true in truths.items() if word in job.reason), job


@pytest.mark.parametrize("kind", ["plain", "resources"])
@fewer
@given(seed=SEEDS)
def test_any_list_is_priced_and_held_against_the_limits(kind, seed):
    scenario, listing = case(kind, seed)
    truth = listing.outcome(some_jobs(listing, random.Random(seed), 0.5))
    if truth.duration == math.inf:
        return
    own = maintopt.evaluate(scenario, job=[f"{name}={a}" for name, a in truth.jobs.items()])
    figures = own.cost, own.duration, own.reliability
    assert figures == pytest.approx((truth.cost, truth.duration, truth.works), rel=1e-9)
    budget = listing.limits.get("budget")
    assert own.within_limits == listing.keeps_limits(truth, budget) == (not own.broken_limits)
    check_best(listing, own.best, plans := listing.plans(budget), None)
    if own.status == "optimal":
        assert truth.hazard <= min(plan.hazard for plan in plans) * (1 + 2e-6)
