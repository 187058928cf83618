"""The four objectives, each put to the optimiser as one query or a few."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from maintopt.common.chances import Chances
from maintopt.economics.benefit import rim_c
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import allowance, keeps_to, price
from maintopt.scenario.settings import cap_on_changes
from maintopt.selection.goals.trade_off import TradeOff, best_trade_off
from maintopt.selection.methods.greedy import gains
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.question.query import PROOF, Query
from maintopt.solving.clock import Clock
from maintopt.system import System

Objective = Literal["reliability", "cost", "total-cost", "rim-c"]


@dataclass(frozen=True)
class Goal:
    """`target` is the least reliability that will do, under any objective."""

    objective: Objective
    budget: float | None
    target: float | None = None
    tolerance: float = PROOF / 2

    @property
    def query(self) -> Query:
        """The goal's limits, with nothing yet to minimise."""
        # A reliability that rounds to the target meets it.
        most = -math.log(self.target) * (1 + 1e-12) + 5e-17 if self.target else math.inf
        return Query(
            budget=self.budget,
            most_hazard=most,
            needs_a_job=self.objective == "rim-c",
            tolerance=self.tolerance,
        )


def pursue(optimiser: Optimiser, goal: Goal, clock: Clock) -> Answer:
    """The answer's value is lower for a better plan: for RIM_c it is negated."""
    cheapest = replace(goal.query, per_cost=1.0)
    if goal.objective == "cost":
        return optimiser.minimise(cheapest, clock)
    if goal.objective == "total-cost":
        return best_trade_off(optimiser, goal.query, _total_cost(optimiser.system), clock)
    if goal.objective == "rim-c":
        return _best_ratio(optimiser, goal, clock)
    answer = optimiser.minimise(replace(goal.query, per_hazard=1.0), clock)
    if answer.value < math.inf or goal.target:
        return answer
    # No plan is known to give the mission any chance, so nothing need be spent.
    fallback = optimiser.minimise(cheapest, clock)
    return Answer(fallback.best, math.inf, answer.bound if fallback.best else fallback.bound)


def _total_cost(system: System) -> TradeOff:
    loss = system.description.costs.mission_failure or 0.0
    return TradeOff(
        value=lambda cost, hazard: cost - loss * math.expm1(-hazard),
        normal=lambda level, hazard: (1.0, loss * math.exp(-hazard)),
    )


def _ratio(system: System) -> TradeOff:
    costs, before = system.description.costs, system.circuit.evaluate(system.now)

    def rim(hazard: float) -> float:
        gain = float(Chances.from_hazard(hazard).gain_over(before))
        return gain if abs(gain) > 1e-13 * min(before) else 0.0

    def normal(level: float, hazard: float) -> tuple[float, float]:
        slope = costs.mission_failure or 0.0
        if costs.benefit:
            slope = costs.benefit.b * float(rim_c(costs, np.array(rim(hazard)), np.array(1.0)))
        return (-level, slope * math.exp(-hazard)) if level < 0 else (0.0, 1.0)

    def value(cost: float, hazard: float) -> float:
        ratio = float(rim_c(costs, np.array(rim(hazard)), np.array(cost)))
        # A group that gains nothing has no ratio worth having, however much or little it costs.
        return -ratio if ratio > 0 else 0.0

    return TradeOff(value, normal)


def _best_ratio(optimiser: Optimiser, goal: Goal, clock: Clock) -> Answer:
    """A free gain has an infinite ratio, so free plans are settled first and then left out."""
    system, trade_off = optimiser.system, _ratio(optimiser.system)
    _try_single_jobs(optimiser, goal, clock)
    jobs, rate = system.jobs, system.description.costs.downtime_rate
    of_tasks = [*jobs.work.costs, *np.multiply(rate, jobs.work.durations)] if jobs.work else []
    charges = np.concatenate([jobs.cost, jobs.setup_cost, rate * jobs.duration, of_tasks])
    least_charge = float(charges[charges > 0].min(initial=1e100))

    free = optimiser.minimise(replace(goal.query, per_hazard=1.0, budget=0.0), clock.share(0.3))
    if free.best and trade_off.value(0.0, free.best.hazard) < 0:
        return Answer(free.best, -math.inf, -math.inf)
    answer = best_trade_off(optimiser, goal.query, trade_off, clock, least_charge)
    if answer.value >= 0:
        most = optimiser.minimise(replace(goal.query, per_hazard=1.0), clock)
        proven = most.gap <= PROOF and trade_off.value(1.0, most.value) >= 0
        return Answer(None, math.inf, math.inf if proven or answer.bound >= 0 else -math.inf)
    if free.gap > PROOF and trade_off.value(0.0, free.bound) < 0:
        return replace(answer, bound=-math.inf)
    return answer


def _try_single_jobs(optimiser: Optimiser, goal: Goal, clock: Clock) -> None:
    """The search leaves out useless jobs, but as published RIM_c can rank one of them first."""
    system, jobs = optimiser.system, optimiser.system.jobs
    costs = system.description.costs
    (singles,) = np.nonzero((system.allowed & ~np.isnan(jobs.cost))[:NO_JOB])
    if (cap := cap_on_changes(optimiser.limits)) is not None:
        singles = singles[np.array([system.changes_in([job]) for job in singles.tolist()]) <= cap]
    if len(system.required) or not len(singles):
        return
    stops = system.vital[jobs.component[singles]] | system.is_down
    sets, rim = singles[:, None], gains(system, (), singles)
    duration = np.minimum(optimiser.regimes[0].durations[singles], 1e200)
    cost = price(jobs, costs, sets, duration, stops).total
    fits = keeps_to(optimiser.limits, jobs, sets, cost, duration) & (cost <= allowance(goal.budget))
    fits &= (
        system.circuit.evaluate(system.now).works + rim >= (goal.target or 0) * (1 - 1e-14) - 1e-16
    )
    ratio = np.nan_to_num(rim_c(costs, rim, cost), nan=-np.inf, posinf=np.inf)
    # A job may take longer than was reckoned here, with its tasks, and so cost more or not fit.
    best = -np.inf
    for tried, at in enumerate(np.flatnonzero(fits)[np.argsort(-ratio[fits], kind="stable")]):
        if tried >= 3 and (not jobs.work or ratio[at] <= best or clock.out_of_time):
            break
        outcome = optimiser.ledger.evaluate([int(singles[at])], clock.left / 4 if jobs.work else 0)
        if goal.query.admits(outcome):
            best = max(best, float(rim_c(costs, rim[at], np.array(outcome.cost))))
