"""The user's own list of jobs: what it costs, which limits it breaks, and how good it is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from maintopt.common.errors import refusal
from maintopt.economics.pricing import allowance
from maintopt.scenario.settings import Limits
from maintopt.selection.explanations.broken_chains import broken_chains
from maintopt.selection.explanations.collisions import collision
from maintopt.selection.explanations.forcing import set_against
from maintopt.selection.goals.objectives import Goal, Objective
from maintopt.selection.plan_making import changes_between, plan_of
from maintopt.selection.planning import make_plan, plannability_warnings, require_plannable
from maintopt.selection.plans import Change, Plan
from maintopt.selection.question.outcome import Outcome, evaluate
from maintopt.selection.question.query import PROOF
from maintopt.selection.question.what_ifs import unforced
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

_SCHEDULING = 0.25
_NOT_LISTED = "It is not on the list."


@dataclass(frozen=True, kw_only=True)
class Evaluation(Plan):
    """Its status is optimal if no plan is better, and infeasible if it breaks a limit."""

    within_limits: bool
    # budget, window, target, spares.TYPE, resources.NAME, must.ID or never.ID.
    broken_limits: tuple[str, ...]
    # A sentence for each of those.
    breaches: tuple[str, ...]
    best: Plan
    # From this list to the best plan.
    to_best: tuple[Change, ...]
    distance: str


def evaluate_list(
    system: System,
    jobs: Sequence[int],
    objective: Objective,
    target: float | None,
    solver: SolverName,
    clock: Clock,
) -> Evaluation:
    """Any forced jobs hold for the best plan, and not for the list."""
    require_plannable(system)
    free = unforced(system) if system.forced else system
    goal, limits = Goal(objective, system.description.limits.budget, target), _enough(free, jobs)
    with clock.stopping_on_ctrl_c():
        outcome = evaluate(free, limits, jobs, _SCHEDULING * clock.left)
        if outcome.schedule.bound == np.inf:
            raise refusal(
                "Some of this work needs resources that are never on shift together.",
                "Change its needs, or the shifts.",
                system.description.setting("resources"),
            )
        broken = dict(_breaches(free, goal, outcome, clock.share(0.1)))
        best = make_plan(system, objective, target, solver, clock, explained=False, start=outcome)
    own = plan_of(free, goal, outcome, 1.0, "the list as given", in_full=True)
    of_the_search = [w for w in best.warnings if w not in broken_chains(system, best)]
    gap = None if broken else _gap(own, best.unforced or best)
    own = replace(
        own,
        status="infeasible" if gap is None else "optimal" if gap <= PROOF else "feasible",
        gap=gap,
        left_out=tuple(replace(job, reason=_NOT_LISTED) for job in own.left_out),
        warnings=tuple(
            dict.fromkeys(
                [*plannability_warnings(system), *of_the_search, *broken_chains(free, own)]
            )
        ),
    )
    return Evaluation(
        **vars(own),
        within_limits=not broken,
        broken_limits=tuple(broken),
        breaches=tuple(broken.values()),
        best=best,
        to_best=() if best.cause else changes_between(free, own._by_component, best._by_component),
        distance=_distance(own, best),
    )


def _enough(system: System, jobs: Sequence[int]) -> Limits:
    """With as many of each resource as any one piece of the work needs."""
    limits, work = system.description.limits, system.jobs.work
    resources = dict(limits.resources)
    for needs in (work.needs[piece] for piece in (*jobs, *work.tasks_of(jobs))) if work else ():
        for name, count in needs:
            if count > resources[name].count:
                resources[name] = resources[name].model_copy(update={"count": count})
    return limits.model_copy(update={"resources": resources})


def _breaches(
    system: System, goal: Goal, outcome: Outcome, clock: Clock
) -> Iterator[tuple[str, str]]:
    description, done, schedule = system.description, list(outcome.jobs), outcome.schedule
    limits = description.limits
    if outcome.cost > allowance(limits.budget):
        cost = f"{outcome.cost:,.12g} {description.currency}".strip()
        yield "budget", f"It costs {cost}, and the budget is {limits.budget:,.12g}."
    if schedule.duration > allowance(limits.window):
        taken = f"{schedule.duration:,.6g} {description.time_unit}"
        why = "A shorter schedule was not ruled out."
        if schedule.bound > allowance(limits.window):
            why = collision(system, done, clock)
        yield "window", f"It takes {taken}, and the window is {limits.window:,.6g}. {why}".strip()
    for stock, (kind, held) in enumerate(limits.spares.items()):
        if (used := int((system.jobs.stock[done] == stock).sum())) > held:
            yield f"spares.{kind}", f"It uses {used} of the spares for {kind}, and {held} are held."
    for name, resource in limits.resources.items():
        if (needed := outcome.limits.resources[name].count) > resource.count:
            short = f"One piece of work needs {needed} {name}, and the site has {resource.count}."
            yield f"resources.{name}", f"{short} The schedule assumes {needed}."
    worked_on = {*system.jobs.component[done].tolist()}
    for position, component in enumerate(description.components):
        if component.rule == "must" and position not in worked_on:
            yield f"must.{component.id}", f"It leaves out {component.id}, which must be done."
        if component.rule == "never" and position in worked_on:
            yield f"never.{component.id}", f"It works on {component.id}, which is marked never."
    if outcome.hazard > goal.query.most_hazard:
        yield "target", f"It falls short of the target of {goal.target:.15g}."


def _gap(own: Plan, best: Plan) -> float:
    """In the same terms as a search's, and so against the bound on every plan."""
    mine, least = _value(own), _value(best)
    if best.gap is None or np.isnan(mine):
        return 1.0
    if not np.isfinite([mine, least]).all():
        return 0.0 if mine == least and not best.gap else 1.0
    bound = least - best.gap * abs(least)
    return max(0.0, (mine - bound) / abs(mine)) if mine else float(bound < 0)


def _value(plan: Plan) -> float:
    if plan.objective == "reliability":
        works, fails = plan.reliability or 0.0, plan.failure_probability or 0.0
        return float(-np.log1p(-fails) if fails < 0.5 else -np.log(works) if works else np.inf)
    if plan.objective == "rim-c":
        return np.nan if plan.rim_c is None else -plan.rim_c
    return (plan.cost if plan.objective == "cost" else plan.total_cost) or 0.0


def _distance(own: Plan, best: Plan) -> str:
    if best.cause:
        return f"There is no plan within the limits to compare it with. {best.cause}"
    name = f"the best {'forced ' * bool(best.forcing)}plan{' found' * (best.status != 'optimal')}"
    if difference := set_against(own, best):
        return f"Against {name}, {difference}."
    return f"It has the same risk and cost as {name}."
