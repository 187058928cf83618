"""From a fleet to a plan for each of its assets, with the proof for the whole."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maintopt.common.errors import refusal, some_of
from maintopt.common.progress import progress
from maintopt.economics.pricing import allowance, tidy
from maintopt.fleets.allocation import Allocation, Allocator, most_hazard, weighted_loss
from maintopt.fleets.assets import Asset, FleetGoal, FleetProblem
from maintopt.fleets.choice import Knapsack
from maintopt.fleets.fronts import Front
from maintopt.fleets.gathering import Gatherer
from maintopt.fleets.results import AssetPlan, Fleet, Spending
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.goals.whole_front import Listed
from maintopt.selection.optimiser import Answer
from maintopt.selection.plan_making import plan_of
from maintopt.selection.question.outcome import evaluate
from maintopt.selection.question.query import PROOF
from maintopt.solving.clock import Clock

_MOST_ROUNDS, _CURVE_POINTS = 25, 25


def plan_fleet(fleet: FleetProblem, goal: FleetGoal, gatherer: Gatherer) -> Fleet:
    assets = fleet.assets
    shares = [] if fleet.budget is None else [fleet.budget / len(assets)]
    gatherer.explore(dict.fromkeys(range(len(assets)), shares))
    clock = Clock(goal.seconds)
    allocation = _closing_the_gap(fleet, goal, gatherer, clock)
    before = (
        asset.weight * asset.system.circuit.evaluate(asset.system.now).works for asset in assets
    )
    result = Fleet(
        name=fleet.name,
        currency=next((c for asset in assets if (c := asset.system.description.currency)), ""),
        objective=goal.objective,
        target=goal.target,
        budget=fleet.budget,
        status="unknown" if allocation.gap else "infeasible",
        method=allocation.method,
        cause=allocation.cause,
        expected_successes_before=math.fsum(before),
        total_weight=math.fsum(asset.weight for asset in assets),
        assets_from_cache=gatherer.reused,
        checksums=fleet.checksums,
        warnings=fleet.warnings,
    )
    if allocation.plans is None:
        return result
    progress.info("checking each asset's plan")
    fronts = gatherer.fronts
    plans = tuple(
        _checked(*own, goal) for own in zip(assets, fronts, allocation.plans, strict=True)
    )
    cost = tidy(math.fsum(plan.cost or 0 for plan in plans))
    mishaps = clock.mishaps | dict.fromkeys(m for front in fronts for m in front.mishaps)
    share = (cost if fleet.budget is None else fleet.budget) / len(assets)
    return replace(
        result,
        status="optimal" if allocation.gap <= PROOF else "feasible",
        gap=allocation.gap,
        cost=cost,
        expected_successes=math.fsum(plan.weight * (plan.reliability or 0) for plan in plans),
        assets_reaching_target=None
        if goal.target is None
        else sum(bool(p.reaches_target) for p in plans),
        even_split=_spending(assets, [_best_within(front, share) for front in fronts], goal),
        curve=_curve(assets, fronts, goal),
        assets=plans,
        warnings=(*fleet.warnings, *mishaps, *_doubts(assets, fronts, allocation)),
    )


def _closing_the_gap(
    fleet: FleetProblem, goal: FleetGoal, gatherer: Gatherer, clock: Clock
) -> Allocation:
    """Where a front has gaps that could hold a better choice, the asset is searched again there."""
    for _ in range(_MOST_ROUNDS):
        progress.info("choosing a plan for each asset")
        own_clock = Clock(goal.seconds)
        allocation = Allocator(fleet, goal, gatherer.fronts).allocate(own_clock)
        clock.mishaps |= own_clock.mishaps
        if allocation.gap <= PROOF or not allocation.wanted or clock.out_of_time:
            break
        gatherer.explore(allocation.wanted)
    return allocation


def _checked(asset: Asset, front: Front, listed: Listed, goal: FleetGoal) -> AssetPlan:
    """Whatever a worker or the cache said of a plan, the exact model has the last word."""
    system, known = asset.system, (found for jobs, found in front.schedules if jobs == listed.jobs)
    timetable = min(known, key=lambda schedule: schedule.duration, default=None)
    outcome = evaluate(
        system, system.description.limits, listed.jobs, max(goal.seconds, 10), timetable
    )
    same = math.isclose(outcome.cost, listed.cost, rel_tol=1e-12) and math.isclose(
        outcome.hazard, listed.hazard, rel_tol=1e-9
    )
    if not (same and outcome.workable):
        raise refusal(
            f"The plan found for {asset.name} does not hold up when it is checked.",
            "Make sure that every worker runs this version of maintopt, and empty the cache.",
        )
    gap = Answer(outcome, listed.hazard, front.least_hazard(listed.cost)).gap
    plan = plan_of(system, Goal("reliability", None, goal.target), outcome, gap, front.method)
    jobs = (replace(job, own_columns=asset.own_columns.get(job.id, {})) for job in plan.actions)
    return AssetPlan(
        **vars(replace(plan, actions=tuple(jobs))),
        name=asset.name,
        weight=asset.weight,
        reaches_target=None if goal.target is None else listed.hazard <= most_hazard(goal.target),
    )


def _best_within(front: Front, budget: float) -> Listed:
    """Jobs that must be done are done, whatever they cost."""
    return next((p for p in reversed(front.plans) if p.cost <= allowance(budget)), front.plans[0])


def _spending(assets: Sequence[Asset], plans: Sequence[Listed], goal: FleetGoal) -> Spending:
    successes = (
        asset.weight * math.exp(-plan.hazard) for asset, plan in zip(assets, plans, strict=True)
    )
    most = most_hazard(goal.target)
    reaching = None if goal.target is None else sum(plan.hazard <= most for plan in plans)
    return Spending(tidy(math.fsum(plan.cost for plan in plans)), math.fsum(successes), reaching)


def _curve(
    assets: Sequence[Asset], fronts: Sequence[Front], goal: FleetGoal
) -> tuple[Spending, ...]:
    options = [
        [(plan.cost, weighted_loss(asset.weight, plan.hazard)) for plan in front.plans]
        for asset, front in zip(assets, fronts, strict=True)
    ]
    least, most = (math.fsum(listed[end][0] for listed in options) for end in (0, -1))
    knapsack, points = Knapsack(options, None), list[Spending]()
    # The curve bends most at small budgets, so more of its points are there.
    for share in np.linspace(0, 1, _CURVE_POINTS) ** 1.5:
        choice = knapsack.within(least + share * (most - least)).quick()
        point = _spending(
            assets, [f.plans[option] for f, option in zip(fronts, choice, strict=True)], goal
        )
        if not points or point.expected_successes > points[-1].expected_successes:
            points = [*(p for p in points if p.cost < point.cost), point]
    return tuple(points)


def _doubts(assets: Sequence[Asset], fronts: Sequence[Front], allocation: Allocation) -> list[str]:
    if allocation.gap <= PROOF:
        return []
    thinned = [
        asset.name for asset, front in zip(assets, fronts, strict=True) if not front.complete
    ]
    counts = f" The gap counts the plans of {some_of(thinned)} that were not tried." * bool(thinned)
    return [f"The allocation is not proven the best.{counts} A longer --time-limit may close it."]
