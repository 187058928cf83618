"""How far a plan can be trusted, given that its models' parameters are not known exactly."""

from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.condition.inference.beliefs import with_beliefs
from maintopt.economics.benefit import rim_c
from maintopt.selection.plans import JobShare, Plan, Uncertainty
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import PROOF
from maintopt.solving.clock import Clock
from maintopt.system import System
from maintopt.uncertainty.draws import Draw, draws, uncertain_types
from maintopt.uncertainty.variants import Variants, Work, named, work_of

_ENOUGH_TO_REPORT = 20


class _Trial(NamedTuple):
    """The plan under one draw, beside the best plan under that draw."""

    works: float
    fails: float
    best: Work | None
    regret: float
    is_proven: bool


def with_uncertainty(
    system: System,
    variants: Variants,
    plan: Plan,
    count: int,
    seed: int,
    workers: int | None,
    clock: Clock,
) -> Plan:
    """`system` has the fits to draw from. Ctrl-C ends the draws early, and interrupts `clock`."""
    if plan.reliability is None or plan.failure_probability is None:
        return plan
    description, work = system.description, work_of(system, plan)
    kinds, warnings = uncertain_types(description), list(plan.warnings)
    trials = {0: _Trial(plan.reliability, plan.failure_probability, work, 0.0, True)}
    if kinds:
        trials, drawn = {}, list(draws(description, count, seed))
        done = variants.each_in_time(partial(_trial, variants, work), drawn, "draws", workers)
        try:
            trials.update(takewhile(lambda _: not clock.interrupted, done))
        except KeyboardInterrupt:
            clock.interrupt()
        if len(trials) < count and not variants.seconds:
            warnings.append(
                f"Time ran out after {len(trials):,} of {count:,} draws. Raise --time-limit."
            )
        elif len(trials) < count:
            warnings.append(f"The draws were interrupted after {len(trials):,} of {count:,}.")
        if len(trials) < min(count, _ENOUGH_TO_REPORT):
            return replace(plan, warnings=tuple(warnings))
        if strayed := sum(drawn[index].has_strayed for index in trials):
            warnings.append(
                f"In {strayed:,} draws a deviate took a number out of its range, such as a rate "
                "below 0, and it was brought back. Check the spreads in the fault tree."
            )
    if unproven := sum(not trial.is_proven for trial in trials.values()):
        warnings.append(
            f"In {unproven:,} draws the best plan was not proven, so the regret may be higher. "
            "A longer --time-limit may settle them."
        )
    listed = [trials[index] for index in sorted(trials)]
    found = _summarised(variants, plan, work, listed, kinds, seed)
    return replace(plan, uncertainty=found, warnings=tuple(warnings))


def _trial(variants: Variants, work: Work, draw: Draw) -> _Trial:
    system = variants.system
    if draw.common_causes != system.description.common_causes:
        drawn = replace(system.description, common_causes=draw.common_causes)
        system = replace(system, description=drawn)
    system = system.with_components(
        with_beliefs(
            replace(component, parameters=draw.parameters.get(position, component.parameters))
            for position, component in enumerate(variants.components)
        )
    )
    kept = variants.evaluate(system, work)
    if variants.goal.objective == "reliability":
        # The most reliable plan is the best one even in a draw where none reaches the target.
        variants = replace(variants, goal=replace(variants.goal, target=None))
    answer = variants.solve(system, work)
    regret = _regret(system, variants.goal.objective, kept, answer.best) if answer.best else 0.0
    best = named(system, answer.best.jobs) if answer.best else None
    if answer.best and regret <= 0 and variants.goal.query.admits(kept):
        best = work
    works, fails = map(float, kept.chances)
    return _Trial(works, fails, best, max(regret, 0.0), answer.gap <= PROOF)


def _regret(system: System, objective: str, kept: Outcome, best: Outcome) -> float:
    costs, gain = system.description.costs, float(best.chances.gain_over(kept.chances))
    gain = gain if abs(gain) > 1e-12 * min(kept.chances) else 0.0
    if objective == "rim-c":
        before = system.circuit.evaluate(system.now)
        ratios = [
            float(rim_c(costs, o.chances.gain_over(before), np.array(o.cost))) for o in (best, kept)
        ]
        return ratios[0] - ratios[1] if ratios[0] > ratios[1] else 0.0
    if objective == "reliability":
        return gain
    return kept.cost - best.cost + (objective == "total-cost") * (costs.mission_failure or 0) * gain


def _summarised(
    variants: Variants, plan: Plan, work: Work, trials: list[_Trial], kinds: list[str], seed: int
) -> Uncertainty:
    works, fails = (
        np.array(column) for column in zip(*(trial[:2] for trial in trials), strict=True)
    )
    chosen = Counter(dict.fromkeys(work, 0))
    chosen.update(job for trial in trials for job in trial.best or ())
    jobs = (
        JobShare(variants.components[job[0]].id, job[1], job in work, chosen[job] / len(trials))
        for job in sorted(chosen, key=lambda job: (-chosen[job], job))
    )
    return Uncertainty(
        draws=len(trials) if kinds else 0,
        seed=seed,
        uncertain_types=tuple(kinds),
        reliability_mean=float(works.mean()),
        reliability_interval=_interval(works),
        failure_probability_interval=_interval(fails),
        chance_of_target=None
        if plan.target is None
        else float((Chances(works, fails).hazard <= variants.goal.query.most_hazard).mean()),
        chance_of_no_plan=sum(trial.best is None for trial in trials) / len(trials),
        chance_plan_is_best=sum(trial.best == work for trial in trials) / len(trials),
        expected_regret=float(np.mean([trial.regret for trial in trials])),
        jobs=tuple(jobs),
    )


def _interval(values: Floats) -> tuple[float, float]:
    low, high = np.quantile(values, [0.025, 0.975]).tolist()
    return low, high
