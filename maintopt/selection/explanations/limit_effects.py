"""Which limits bind, and what 10% more of each would buy."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from maintopt.common.progress import progress
from maintopt.economics.pricing import tidy
from maintopt.economics.shifts import in_seconds
from maintopt.scenario.settings import Limits, cap_on_changes
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.plans import LimitEffect
from maintopt.selection.question.outcome import Outcome, starts_by_id
from maintopt.selection.question.query import PROOF
from maintopt.selection.timetables import Timetable
from maintopt.solving.clock import Clock

MORE = 1.1
# These are side questions, so in a large problem they get a rough answer.
_ROUGH = 1e-3
_STEPS, _FEW_STEPS, _FEW_SCHEDULES = 150, 15, 6
_SHORTENING = 0.02
# With schedules, up to so many jobs are too many for a long search, but not for an exact one.
_MODEST = 150


class Limit(NamedTuple):
    """`name` is its key under [limits], such as budget or spares.pump.

    A resource's count is resources.crane, and its hours of each day are shifts.crane.
    """

    name: str
    value: float

    @property
    def raised(self) -> float:
        if self.name.startswith("shifts."):
            return 24
        if self.name.startswith("resources."):
            return self.value + max(1, self.value // 10)
        if self.name in ("budget", "window"):
            return tidy(self.value * MORE)
        return max(self.value + 1, math.ceil(tidy(self.value * MORE)))

    def set_in(self, limits: Limits, value: float | None) -> Limits:
        """None lifts the limit."""
        section, _, kind = self.name.partition(".")
        if section in ("resources", "shifts"):
            change = {"shifts": ()} if section == "shifts" else {"count": value or 10**9}
            resource = limits.resources[kind].model_copy(update=change)
            return limits.model_copy(update={"resources": {**limits.resources, kind: resource}})
        if section != "spares":
            return limits.model_copy(update={section: value})
        # The stock keeps its place, because jobs refer to stocks by position.
        return limits.model_copy(update={"spares": {**limits.spares, kind: value or 10**9}})


def limits_set(limits: Limits) -> Iterator[Limit]:
    for name in ("budget", "window", "crews"):
        if (value := getattr(limits, name)) is not None:
            yield Limit(name, value)
    if (cap := cap_on_changes(limits)) is not None:
        yield Limit("changes", cap)
    for kind, held in limits.spares.items():
        yield Limit(f"spares.{kind}", held)
    for name, resource in limits.resources.items():
        yield Limit(f"resources.{name}", resource.count)
        if not (shifts := in_seconds(resource.shifts, None)).never_stops:
            yield Limit(f"shifts.{name}", shifts.worked(shifts.day) / 3600)


def limit_effects(
    optimiser: Optimiser, limits: Limits, goal: Goal, answer: Answer, clock: Clock
) -> tuple[LimitEffect, ...]:
    """`optimiser` must allow the raised budget, so that its work can be used again."""
    assert answer.best
    effects, listed = list[LimitEffect](), list(limits_set(limits))
    for limit in listed:
        effect = LimitEffect(
            limit.name, limit.value, _used(optimiser, limit, answer.best), None, limit.raised
        )
        if not clock.out_of_time:
            progress.info("trying more of the limit on %s", limit.name)
            # Schedules can use up any time that they are given, and there are many limits.
            share = min(1.0, 2 / (len(listed) - len(effects))) if optimiser.system.jobs.work else 1
            effect = _examined(effect, optimiser, limits, goal, answer, clock.share(share))
        effects.append(effect)
    return tuple(effects)


def _used(optimiser: Optimiser, limit: Limit, plan: Outcome) -> float:
    if limit.name.startswith("spares."):
        stock = list(optimiser.limits.spares).index(limit.name.removeprefix("spares."))
        return int((optimiser.system.jobs.stock[list(plan.jobs)] == stock).sum())
    if limit.name == "changes":
        return optimiser.system.changes_in(plan.jobs)
    if limit.name.startswith("shifts."):
        return limit.value
    if limit.name.startswith("resources."):
        resources = Timetable(optimiser.system, plan).resources()
        return next(r.most_at_once for r in resources if limit.name == f"resources.{r.name}")
    used = {
        "budget": plan.cost,
        "window": plan.schedule.duration,
        "crews": len(set(plan.schedule.crew)),
    }
    return used[limit.name]


def _examined(
    effect: LimitEffect,
    optimiser: Optimiser,
    limits: Limits,
    goal: Goal,
    answer: Answer,
    clock: Clock,
) -> LimitEffect:
    limit, plan = Limit(effect.limit, effect.value), answer.best
    assert plan
    few_steps = _FEW_SCHEDULES if optimiser.system.jobs.work else _FEW_STEPS
    steps = _STEPS if optimiser.is_small else few_steps
    is_modest = optimiser.system.jobs.work and len(optimiser.system.jobs) <= _MODEST
    goal = goal if optimiser.is_small or is_modest else replace(goal, tolerance=_ROUGH)

    def solver_for(value: float | None) -> Optimiser:
        fresh = Optimiser(optimiser.system, limit.set_in(limits, value), optimiser.solver)
        fresh.learn_from(optimiser)
        fresh.ledger.evaluate(plan.jobs, clock.left / 4, starts_by_id(optimiser.system, plan))
        return fresh

    def solved(solver: Optimiser, steps: int) -> Answer:
        return pursue(solver, replace(goal, budget=solver.limits.budget), clock.share(0.5, steps))

    def beats_the_plan(value: float) -> bool:
        return value < answer.value and Answer(None, answer.value, value).gap > PROOF

    roomier = optimiser if limit.name == "budget" else solver_for(limit.raised)
    duration = None
    if optimiser.system.jobs.work and limit.name.startswith(("resources.", "shifts.", "crews")):
        same_work = roomier.ledger.evaluate(plan.jobs)
        duration = roomier.shortened(same_work, _SHORTENING, clock.share(0.3)).schedule.duration
    lifted = raised = solved(roomier, steps)
    if not beats_the_plan(raised.value) and not limit.name.startswith("shifts."):
        unlimited = solver_for(None)
        lifted = raised if optimiser.system.jobs.work else solved(unlimited, 0)
        lifted = lifted if beats_the_plan(lifted.value) else solved(unlimited, steps)
    binds = beats_the_plan(lifted.value) or (None if beats_the_plan(lifted.bound) else False)
    pays_at = None
    if binds and lifted.best and lifted is not raised:
        pays_at = max(_used(optimiser, limit, lifted.best), limit.raised)
    better = raised.best if raised.best and beats_the_plan(raised.value) else plan
    if goal.objective == "reliability":
        improvement = float(better.chances.gain_over(plan.chances))
    else:
        improvement = 0.0 if better is plan else answer.value - raised.value
    return replace(
        effect,
        binds=binds
        if answer.gap <= PROOF or binds is False or raised.value < answer.bound
        else None,
        reliability=float(better.chances.works),
        cost=better.cost,
        improvement=improvement,
        gap=raised.gap,
        duration=duration,
        pays_at=pays_at,
    )
