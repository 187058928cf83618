"""From a request to a plan with its proof and its explanations."""

import math
from dataclasses import replace

import numpy as np

from maintopt.common.errors import refusal
from maintopt.economics.benefit import HOW_TO_VALUE, flattered, flattery_warning, has_benefit
from maintopt.selection.explanations.limit_effects import Limit, limit_effects
from maintopt.selection.explanations.obstacles import Obstacles
from maintopt.selection.goals.objectives import Goal, Objective, pursue
from maintopt.selection.goals.ties import settle_ties
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.plans import Plan, no_plan, plan_of
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

# Where work must be scheduled, some of the time is kept for shortening it and explaining it.
_CHOOSING = 0.75
_SHORTENING = 8.0
FIRST_STOP_ONLY = (
    "This sees the first stop only: `maintopt horizon` looks ahead to the later stops."
)


def make_plan(
    system: System,
    objective: Objective,
    target: float | None,
    solver: SolverName,
    clock: Clock,
    explained: bool = True,
) -> Plan:
    """`explained` adds what more of each limit would buy."""
    goal = Goal(objective, system.description.limits.budget, target)
    with clock.stopping_on_ctrl_c():
        optimiser, answer = choose(system, goal, solver, clock)
        if answer.best is None:
            plan = unmet(optimiser, goal, answer.bound == math.inf, clock)
        else:
            plan = plan_of(system, goal, answer.best, answer.gap, optimiser.method)
            if explained:
                effects = limit_effects(optimiser, system.description.limits, goal, answer, clock)
                plan = replace(plan, limits=effects)
    return replace(
        plan, warnings=(*plannability_warnings(system), *_plan_warnings(system, plan, clock))
    )


def choose(
    system: System, goal: Goal, solver: SolverName, clock: Clock
) -> tuple[Optimiser, Answer]:
    """The best jobs, with ties settled and their schedule made short."""
    require_plannable(system)
    _require_settings(system, goal)
    # The options are listed for the raised budget, which an explanation asks about.
    limits = system.description.limits
    budget = None if limits.budget is None else Limit("budget", limits.budget)
    optimiser = Optimiser(
        system, budget.set_in(limits, budget.raised) if budget else limits, solver
    )
    answer = pursue(optimiser, goal, clock.share(_CHOOSING) if system.jobs.work else clock)
    if answer.best is None:
        return optimiser, answer
    best = settle_ties(optimiser, goal, answer.best, clock)
    return optimiser, replace(answer, best=optimiser.shortened(best, _SHORTENING, clock.share(0.8)))


def unmet(optimiser: Optimiser, goal: Goal, proven: bool, clock: Clock) -> Plan:
    plan = no_plan(optimiser.system, goal, proven, optimiser.method)
    if not proven:
        cause = "The search stopped before it found a plan or ruled one out. Raise --time-limit."
        return replace(plan, cause=cause)
    limits = optimiser.limits.model_copy(update={"budget": goal.budget})
    cause, nearest = Obstacles(optimiser, limits, goal, clock).explain()
    return replace(plan, cause=cause, nearest=nearest)


def require_plannable(system: System) -> None:
    if system.tree.negating_gate is not None:
        raise refusal(
            f"The fault tree is not coherent: the gate {system.tree.negating_gate!r} uses not or "
            "xor, so a repair could make the system fail.",
            "Rewrite that gate without negation to plan. `assess` and `groups` work as it is.",
            system.description.setting("structure.fault_tree"),
        )


def plannability_warnings(system: System) -> list[str]:
    description = system.description
    warnings = [*description.warnings, *description.work_warnings]
    if not any(component.priced_actions for component in description.components):
        warnings.append(
            "No component has a cost, so no job can be planned. Fill in the cost column."
        )
    return warnings + [FIRST_STOP_ONLY] * bool(description.later_stops)


def _require_settings(system: System, goal: Goal) -> None:
    description = system.description
    if goal.objective == "cost" and goal.target is None:
        raise refusal(
            "The cost objective needs a reliability to reach.", "Add --target, such as 0.95."
        )
    if goal.objective == "total-cost" and description.costs.mission_failure is None:
        raise refusal(
            "The total-cost objective needs the loss if the mission fails.",
            "Set it in the scenario, or add --set costs.mission_failure=250000.",
            description.setting("costs.mission_failure"),
        )
    if goal.objective == "rim-c" and not has_benefit(description.costs):
        message = "The rim-c objective needs a value for reliability."
        raise refusal(message, HOW_TO_VALUE, description.setting("costs"))
    benefit, before = description.costs.benefit, system.circuit.evaluate(system.now)
    if goal.objective == "rim-c" and benefit and benefit.b * before.fails > 400:
        message = f"With b = {benefit.b:g}, the benefit a·exp(b·RIM) is too large to compare."
        raise refusal(message, "Use a smaller b.", description.setting("costs.benefit.b"))


def _plan_warnings(system: System, plan: Plan, clock: Clock) -> list[str]:
    warnings = [*clock.mishaps]
    if plan.status == "feasible":
        reason = "was interrupted" if clock.interrupted else "stopped"
        warnings.append(
            f"The search {reason} before it proved this plan the best. "
            "A longer --time-limit may close the gap."
        )
    if plan.reliability == 0 and plan.status == "optimal":
        warnings.append("With this plan the mission is certain to fail.")
    if (
        plan.objective == "rim-c"
        and plan.rim is not None
        and flattered(system.description.costs, plan.rim)
    ):
        warnings.append(flattery_warning("This plan has the best RIM_c"))
    if shunned := _harmful_repairs(system, plan):
        warnings.append(
            f"The plan leaves {system.description.named(shunned)} failed, as a repair would raise "
            "the shock of a common cause by more than it gains. That comes of the model, and not "
            "of the plant. To have it repaired, give it the rule must."
        )
    return warnings


def _harmful_repairs(system: System, plan: Plan) -> list[int]:
    """The failed members of common causes that the plan would be the worse for repairing."""
    causes, risk = system.description.common_causes, plan.failure_probability
    failed = {m for cause in causes if cause.beta for m in cause.members if system.failed[m]}
    if not failed or risk is None:
        return []
    done = [system.job_named[job.component, job.action] for job in plan.actions]
    harmful = []
    for member in sorted(failed - {*system.jobs.component[done].tolist()}):
        sets = [[*done, job] for job in np.flatnonzero(system.jobs.component[:-1] == member)]
        if sets and system.chances_of(np.array(sets)).fails.min() > risk * (1 + 1e-5):
            harmful.append(member)
    return harmful
