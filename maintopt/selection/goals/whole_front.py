"""Every non-dominated plan of a small system at once, by folding all of it into one front."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import comparable
from maintopt.economics.crews import common_step, least_durations, schedule
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import allowance, keeps_to, price, tidy
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.options.couplings import SLACK, Regime
from maintopt.selection.options.folding import fold
from maintopt.selection.options.fronts import Front
from maintopt.solving.clock import Clock
from maintopt.system import System

METHOD = "merging of non-dominated module plans"
# With up to this many components to work on, it is worth trying.
_SMALL = 30


class Listed(NamedTuple):
    jobs: tuple[int, ...]
    cost: float
    hazard: float


def is_small(optimiser: Optimiser) -> bool:
    return sum(map(bool, optimiser.regimes[0].candidates)) <= _SMALL


def whole_front(optimiser: Optimiser, clock: Clock, pooled: bool = False) -> list[Listed] | None:
    """By rising cost. None if the front is too large, or time runs out.

    `pooled` lets the crews share their hours out evenly. That front is far quicker to find, and no
    real plan is better than it; but one of its plans may cost more, or not fit the window.
    """
    if optimiser.relaxation or optimiser.system.jobs.work:
        return None
    plans = []
    for regime in (replace(regime, pooled=pooled) for regime in optimiser.regimes):
        folded = fold(regime, clock, whole=True)
        if folded.cores or folded.chores or clock.out_of_time:
            return None
        (front,) = folded.simple_blocks
        for plan in _priced(regime, front, clock):
            if plan is None:
                return None
            plans.append(plan)
    optimiser.ledger.methods[METHOD] = None
    return [plans[index] for index in undominated(optimiser.system, plans)]


def undominated(system: System, plans: Sequence[Listed]) -> list[int]:
    """Positions, by rising cost. Of twins it keeps the one whose jobs take precedence."""
    hazards = comparable(np.array([plan.hazard for plan in plans])).tolist()
    precedence = system.jobs.precedence.tolist()
    order = [
        (plan.cost, hazard, sum(precedence[job] for job in plan.jobs), index)
        for index, (plan, hazard) in enumerate(zip(plans, hazards, strict=True))
    ]
    kept: list[int] = []
    for *_, index in sorted(order):
        if not kept or plans[index].hazard < plans[kept[-1]].hazard * (1 - 1e-13):
            kept.append(index)
    return kept


def _priced(regime: Regime, front: Front, clock: Clock) -> Iterator[Listed | None]:
    """The options by the exact model, most reliable first, leaving out those that cost no less.

    None stands for one whose shortest schedule could not be proven in time.
    """
    if not len(front):
        return
    system, limits, sets = regime.system, regime.limits, front.job_sets()
    jobs, costs, nothing = system.jobs, system.description.costs, np.zeros(len(sets))
    hazards = system.hazards(system.chances_after(sets)).tolist()
    stops = system.circuit.is_down(system.down_during(sets)) & (sets != NO_JOB).any(axis=1)
    fixed, rate = price(jobs, costs, sets, nothing, stops).total, costs.downtime_rate * stops
    # With several crews this is only a floor, and the real schedule is found where it matters.
    durations = least_durations(jobs.duration[sets], 1 if limits.crews == 1 else None)
    if several := limits.crews if (limits.crews or 0) > 1 else None:
        step = float(common_step(jobs.duration.tolist()))
        even = np.ceil(jobs.duration[sets].sum(axis=1) / several / step / SLACK) * step
        durations = np.maximum(durations, even)
    floors, cheapest = fixed + rate * durations, allowance(limits.budget)
    for option in np.flatnonzero(keeps_to(limits, jobs, sets, floors, durations))[::-1].tolist():
        if floors[option] <= cheapest * SLACK:
            work, duration = sets[option][sets[option] != NO_JOB], durations[option]
            if several and not regime.pooled and (rate[option] or limits.window is not None):
                timetable = schedule(jobs.duration[work].tolist(), several, clock.left / 4)
                if clock.out_of_time or timetable.bound < (duration := timetable.duration):
                    yield None
            cost = tidy(fixed[option] + rate[option] * duration)
            if cost <= cheapest and duration <= allowance(limits.window):
                cheapest = cost
                yield Listed(tuple(work.tolist()), cost, hazards[option])
