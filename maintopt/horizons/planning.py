"""From a request to a plan for every stop, beside that of each stop planned alone."""

import math
from dataclasses import fields, replace
from typing import Any

from maintopt.common.chances import Chances
from maintopt.common.errors import some_of
from maintopt.common.progress import progress
from maintopt.economics.pricing import tidy
from maintopt.horizons.assumptions import assumptions
from maintopt.horizons.plant import Plant
from maintopt.horizons.results import Figures, FirstStopChange, Horizon, StopPlan
from maintopt.horizons.stops import Course, HorizonObjective, Stops
from maintopt.horizons.timing import Timing
from maintopt.selection.explanations.broken_chains import broken_chains
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.plan_making import changes_between, plan_of
from maintopt.selection.planning import FIRST_STOP_ONLY, choose, plannability_warnings, unmet
from maintopt.selection.plans import Plan
from maintopt.selection.question.outcome import Outcome, evaluate, starts_by_id
from maintopt.selection.question.query import PROOF
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

# Shares of the time: of all of it for each stop alone, and of what is then left for the search.
_ALONE, _SEARCHING = 0.35, 0.92
# Even a run that has no time left says what moving its jobs would cost.
_GRACE_SECONDS = 2.0


def plan_horizon(
    system: System, objective: HorizonObjective, solver: SolverName, clock: Clock
) -> Horizon:
    stops, description = Stops(system, objective), system.description
    with clock.stopping_on_ctrl_c():
        alone, searches = _each_alone(stops, solver, clock.share(_ALONE if len(stops) > 1 else 1))
        empty = Horizon(
            scenario=description.name,
            currency=description.currency,
            time_unit=description.time_unit,
            objective=objective,
            status="unknown",
            method=searches[-1][0].method,
            discount_rate=description.costs.discount_rate,
            assumptions=assumptions(stops),
            warnings=tuple(w for w in plannability_warnings(system) if w != FIRST_STOP_ONLY),
        )
        if len(alone.outcomes) < len(stops):
            return _without_a_plan(empty, stops, alone, *searches[-1], clock)
        gaps, plant = [answer.gap for _, answer in searches], Plant(stops)
        course, gap, method = alone, gaps[0], empty.method
        if len(stops) > 1:
            from maintopt.horizons.search.proof import Search

            search = Search(plant, alone, solver, clock.share(_SEARCHING))
            search.run()
            course, gap, method = _shortened(search.best.course, clock), search.gap, search.method
        timing = Timing(plant, course, Clock(max(clock.left, _GRACE_SECONDS)))
        jobs = timing.jobs()
    ahead = _figures(stops, course, [gap] * len(stops), [method] * len(stops))
    each = _figures(stops, alone, gaps, [optimiser.method for optimiser, _ in searches])
    return replace(
        empty,
        **_values(ahead),
        method=method,
        each_stop_alone=each,
        gain=_gain(stops, course, alone),
        jobs=jobs,
        first_stop_changes=first_stop_changes(system, each.stops[0], ahead.stops[0]),
        _first_stop=ahead.stops[0],
        warnings=(
            *empty.warnings,
            *broken_chains(system, ahead.stops[0]),
            *clock.mishaps,
            *_doubts(ahead, each, timing, clock),
        ),
    )


def _goal(stops: Stops, system: System) -> Goal:
    return Goal(stops.objective, system.description.limits.budget)


def _each_alone(
    stops: Stops, solver: SolverName, clock: Clock
) -> tuple[Course, list[tuple[Optimiser, Answer]]]:
    searches = []

    def work_at(stop: int, system: System) -> Outcome | None:
        progress.info("planning stop %d of %d by itself", stop + 1, len(stops))
        own = clock.share(1 / (len(stops) - stop))
        searches.append(choose(system, _goal(stops, system), solver, own))
        best = searches[-1][1].best
        return best and replace(best, limits=system.description.limits)

    return stops.follow(work_at), searches


def _without_a_plan(
    empty: Horizon, stops: Stops, alone: Course, optimiser: Optimiser, answer: Answer, clock: Clock
) -> Horizon:
    system, stop = alone.systems[-1], len(alone.outcomes)
    plan = unmet(optimiser, _goal(stops, system), answer.bound == math.inf, clock)
    # A later stop pays for downtime only because an earlier one left something failed.
    status = "unknown" if stop and system.is_down else plan.status
    cause = f"{stops.systems[0].description.stop_names[stop]}: {plan.cause}"
    if stop and (always := [task.id for task in system.description.tasks if task.must]):
        cause += (
            f" A task with the rule must ({some_of(always)}) is done at every stop. "
            "If it is for the first stop only, give it the rule first."
        )
    return replace(empty, status=status, cause=cause, _first_stop=replace(plan, cause=cause))


def _shortened(course: Course, clock: Clock) -> Course:
    """The search is content with any schedule that fits. The first stop's is the one worked."""
    (system, *_), (first, *later) = course.systems, course.outcomes
    if first.schedule.gap:
        like = starts_by_id(system, first)
        again = evaluate(system, first.limits, first.jobs, clock.left / 2, like=like)
        first = min(
            first, again, key=lambda o: (not o.workable, o.schedule.duration, o.schedule.gap)
        )
    return Course(course.systems, (first, *later))


def _figures(stops: Stops, course: Course, gaps: list[float], methods: list[str]) -> Figures:
    plans = [
        StopPlan(
            **_values(plan_of(system, _goal(stops, system), outcome, gaps[stop], methods[stop])),
            stop=stop + 1,
            name=stops.systems[0].description.stop_names[stop],
            mission_duration=stops.durations[stop],
            time_before=stops.starts[stop],
            budget=system.description.limits.budget,
            window=system.description.limits.window,
            crews=system.description.limits.crews,
            discount=float(stops.discounts[stop]),
        )
        for stop, (system, outcome) in enumerate(zip(course.systems, course.outcomes, strict=True))
    ]
    chances = Chances.from_hazard(course.hazards.sum())
    return Figures(
        status="optimal" if max(gaps) <= PROOF else "feasible",
        gap=max(gaps),
        reliability=float(chances.works),
        failure_probability=float(chances.fails),
        cost=tidy(course.costs.sum()),
        discounted_cost=tidy(float(stops.discounts @ course.costs)),
        total_cost=None if stops.loss is None else stops.total_cost(course.costs, course.hazards),
        stops=tuple(plans),
    )


def _values(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _gain(stops: Stops, ahead: Course, alone: Course) -> float:
    if stops.objective == "total-cost":
        after, before = (stops.total_cost(each.costs, each.hazards) for each in (ahead, alone))
        return before - after
    chances = [Chances.from_hazard(each.hazards.sum()) for each in (ahead, alone)]
    return float(chances[0].gain_over(chances[1]))


def first_stop_changes(system: System, alone: Plan, ahead: Plan) -> tuple[FirstStopChange, ...]:
    changes = changes_between(system, alone._by_component, ahead._by_component)
    return tuple(FirstStopChange(c.component, c.name, c.before, c.after) for c in changes)


def _doubts(ahead: Figures, alone: Figures, timing: Timing, clock: Clock) -> list[str]:
    doubts = []
    if ahead.status == "feasible":
        reason = "was interrupted" if clock.interrupted else "stopped"
        advice = " A longer --time-limit may close the gap." * (clock.left < _GRACE_SECONDS * 2)
        doubts.append(f"The search {reason} before it proved this plan the best.{advice}")
    if alone.status == "feasible" and len(alone.stops) > 1:
        doubts.append(
            "The plans for each stop alone are not all proven best, so the gain from looking "
            "ahead may be overstated."
        )
    if timing.is_cut_short:
        doubts.append("Time ran out before every job's move to another stop was priced.")
    if ahead.reliability == 0:
        doubts.append("With this plan some mission is certain to fail.")
    return doubts
