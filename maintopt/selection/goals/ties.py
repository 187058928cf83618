"""Of equally good plans, picks one by rule: cheaper, then fewer jobs, then input order."""

import math
from dataclasses import replace

import numpy as np

from maintopt.selection.goals.objectives import Goal
from maintopt.selection.methods.greedy import gains
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.question.outcome import Outcome, starts_by_id
from maintopt.selection.question.query import FINE
from maintopt.solving.clock import Clock

# Hazards this close differ only by the order of arithmetic.
_SAME = 1 + 1e-13
_STEPS = 12
_MOST_REMOVALS = 50


def settle_ties(optimiser: Optimiser, goal: Goal, best: Outcome, clock: Clock) -> Outcome:
    """In a large problem, where each further search is slow, it only drops useless jobs."""
    best = without_useless_jobs(optimiser, goal, best)
    if not (optimiser.is_small or best.hazard in (0, math.inf)):
        return best
    limits = replace(goal.query, tolerance=FINE)
    second = {"reliability": replace(limits, per_cost=1.0), "cost": replace(limits, per_hazard=1.0)}
    for query in (second.get(goal.objective), replace(limits, per_precedence=1.0)):
        if query and best.jobs and not clock.out_of_time:
            as_good = replace(query, budget=best.cost, most_hazard=best.hazard * _SAME)
            best = optimiser.minimise(as_good, clock.share(0.25, _STEPS)).best or best
    return without_useless_jobs(optimiser, goal, best)


def without_useless_jobs(optimiser: Optimiser, goal: Goal, best: Outcome) -> Outcome:
    system, jobs = optimiser.system, np.array(best.jobs, dtype=np.intp)
    worth, hazard = gains(system, best.jobs, jobs), best.hazard
    suspect = (worth <= 1e-10 * min(best.chances)) & ~np.isin(
        system.jobs.component[jobs], system.required
    )
    suspects = sorted(jobs[suspect].tolist(), key=lambda job: (system.jobs.cost[job], job))
    batches = [suspects] if suspects else []
    for _ in range(_MOST_REMOVALS):
        if not batches:
            break
        batch = batches.pop()
        lighter = optimiser.ledger.evaluate(
            set(best.jobs) - set(batch), like=starts_by_id(system, best)
        )
        if (
            goal.query.admits(lighter)
            and lighter.hazard <= hazard * _SAME
            and lighter.cost <= best.cost
        ):
            best = lighter
        elif len(batch) > 1:
            batches += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
    return best
