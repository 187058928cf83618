"""From a request to a plan with its proof and its explanations."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from maintopt.common.errors import refusal, some_of
from maintopt.economics.benefit import HOW_TO_VALUE, flattered, flattery_warning, has_benefit
from maintopt.selection.explanations.broken_chains import broken_chains
from maintopt.selection.explanations.forcing import price_of_forcing
from maintopt.selection.explanations.limit_effects import Limit, limit_effects
from maintopt.selection.explanations.obstacles import Obstacles
from maintopt.selection.explanations.spending import spending_advice
from maintopt.selection.goals.objectives import Goal, Objective, pursue
from maintopt.selection.goals.ties import settle_ties
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.plan_making import no_plan, plan_of
from maintopt.selection.plans import Plan, job_numbers
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.what_ifs import unforced
from maintopt.selection.watching import Watcher
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

# Where work must be scheduled, some of the time is kept for shortening it and explaining it.
_CHOOSING = 0.75
_SHORTENING = 8.0
# A forced plan leaves some for the best one without the forcing.
_FORCED_SHARE = 0.6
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
    start: Outcome | None = None,
    on_progress: Callable[[Plan], object] | None = None,
) -> Plan:
    """`explained` adds what more of each limit would buy. `start` is a plan to beat."""
    goal = Goal(objective, system.description.limits.budget, target)
    with clock.stopping_on_ctrl_c():
        own = clock.share(_FORCED_SHARE) if system.forced else clock
        watcher = Watcher(system, goal, on_progress) if on_progress else None
        optimiser, answer = choose(system, goal, solver, own, start, watcher)
        if answer.best is None:
            plan = unmet(optimiser, goal, answer.bound == math.inf, own)
        else:
            plan = plan_of(system, goal, answer.best, answer.gap, optimiser.method, in_full=True)
        if on_progress and answer.best:
            on_progress(plan)
        if system.forced:
            rest, start = clock.share(0.6 if explained else 1.0), answer.best or start
            free = make_plan(unforced(system), objective, target, solver, rest, False, start)
            forcing = f"{plan.forcing} {price_of_forcing(plan, free)}"
            plan = replace(plan, forcing=forcing, unforced=replace(free, warnings=()))
        if explained and answer.best:
            if on_progress and system.forced:
                on_progress(plan)
            advice = spending_advice(optimiser, goal, answer.best, clock.share(0.25))
            effects = limit_effects(optimiser, system.description.limits, goal, answer, clock)
            plan = replace(plan, limits=effects, spending_advice=advice)
    return replace(
        plan, warnings=(*plannability_warnings(system), *_plan_warnings(system, plan, clock))
    )


def choose(
    system: System,
    goal: Goal,
    solver: SolverName,
    clock: Clock,
    start: Outcome | None = None,
    watcher: Watcher | None = None,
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
    if start and start.limits.resources == limits.resources:
        optimiser.ledger.record(start.jobs, start.schedule)
    saved = _saved_outcome(optimiser, clock)
    optimiser.watcher = watcher
    answer = pursue(optimiser, goal, clock.share(_CHOOSING) if system.jobs.work else clock)
    optimiser.watcher = None
    if answer.best is None:
        return optimiser, answer
    best = settle_ties(optimiser, goal, answer.best, clock)
    is_level = saved and saved.cost <= best.cost and saved.hazard <= best.hazard * (1 + 1e-13)
    if saved and is_level and goal.query.admits(saved):
        best = saved
    return optimiser, replace(answer, best=optimiser.shortened(best, _SHORTENING, clock.share(0.8)))


def _saved_outcome(optimiser: Optimiser, clock: Clock) -> Outcome | None:
    """What can still be done of the saved plan. Nothing is changed for the sake of a tie."""
    system, possible = optimiser.system, optimiser.regimes[0].possible
    if system.description.saved_plan is None:
        return None
    jobs = [job for job in system.saved_jobs.values() if job is not None and possible[job]]
    return optimiser.ledger.evaluate(jobs, clock.left / 10)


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
    warnings = [*clock.mishaps, *broken_chains(system, plan)]
    if system.lost_jobs:
        gone = [
            c for c in system.description.saved_plan or () if c not in system.description.position
        ]
        warnings.append(
            f"The saved plan has work on {some_of(gone)}, which the register no longer has. "
            "Each counts as a change."
        )
    if plan.status == "feasible":
        reason = "was interrupted" if clock.interrupted else "stopped"
        warnings.append(
            f"The search {reason} before it proved this plan the best. "
            "A longer --time-limit may close the gap."
        )
    if plan.reliability == 0 and plan.status == "optimal":
        failed = system.left_failed(job_numbers(system, plan))
        cause = f" It leaves {system.description.named(failed)} failed." if failed else ""
        warnings.append(f"With this plan the mission is certain to fail.{cause}")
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
    done = job_numbers(system, plan)
    harmful = []
    for member in sorted(failed - {*system.jobs.component[done].tolist()}):
        sets = [[*done, job] for job in np.flatnonzero(system.jobs.component[:-1] == member)]
        if sets and system.chances_of(np.array(sets)).fails.min() > risk * (1 + 1e-5):
            harmful.append(member)
    return harmful
