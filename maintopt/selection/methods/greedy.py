"""Quick plans with no proof, so that there is always one to return and one to beat."""

import math

import numpy as np

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.economics.jobs import NO_JOB, UNLIMITED
from maintopt.economics.pricing import allowance
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.outcome import Outcome, as_set
from maintopt.selection.question.query import Incumbent
from maintopt.solving.clock import Clock
from maintopt.system import System

_ROUNDS = 40
# Even a search that has no time at all should return a plan worth having.
_GRACE_SECONDS = 0.5


def build_up(regime: Regime, incumbent: Incumbent, rounds: int = _ROUNDS) -> None:
    """Adds the jobs with the best gain for what they use, a few at a time, while they fit."""
    jobs = regime.system.jobs
    current = _start(regime, incumbent)
    if current is None or not incumbent.query.minds_hazard:
        return
    untried = np.array([job for listed in regime.candidates for job in listed], dtype=np.intp)
    grace = None
    for _ in range(rounds):
        grace = grace or (Clock(_GRACE_SECONDS) if incumbent.clock.out_of_time else None)
        if grace and grace.out_of_time:
            return
        done = list(current.jobs)
        left = [
            held - (jobs.stock[done] == s).sum()
            for s, held in enumerate(regime.limits.spares.values())
        ]
        untried = untried[
            ~np.isin(jobs.component[untried], jobs.component[done])
            & (np.array([*left, -UNLIMITED])[jobs.stock[untried]] > 0)
            & (jobs.cost[untried] <= allowance(incumbent.query.budget) - current.cost)
        ]
        if not len(untried):
            return
        untried = untried[np.argsort(-_merit(regime, incumbent, current, untried), kind="stable")]
        first_on_component = np.sort(np.unique(jobs.component[untried], return_index=True)[1])
        batch = untried[first_on_component][: 1 + max(len(done) // 4, len(untried) // 50)].tolist()
        # Among thousands of jobs, the last few that fit are not worth an evaluation each.
        fewest = len(done) // 200
        while batch and not _fits(
            incumbent, trial := incumbent.offer(done + batch, thorough=False)
        ):
            batch = batch[: len(batch) // 2] if len(batch) > fewest else []
        if fewest and not batch:
            return
        current, untried = (trial, untried) if batch else (current, untried[1:])


def trim(incumbent: Incumbent, outcome: Outcome) -> None:
    """Offers what is left of a plan that just breaks a limit, without its least useful jobs."""
    system = incumbent.ledger.system
    for _ in range(5):
        optional = [j for j in outcome.jobs if system.jobs.component[j] not in system.required]
        if _fits(incumbent, outcome) or not optional:
            return
        loss = gains(system, outcome.jobs, np.array(optional))
        spared = optional[int(loss.argmin())]
        outcome = incumbent.offer((job for job in outcome.jobs if job != spared), thorough=False)


def gains(system: System, done: tuple[int, ...], jobs: Ints, hopeful: bool = False) -> Floats:
    """What each of `jobs` is worth in reliability, with the rest of `done` as it is.

    While two failed components are in series, neither is worth anything alone. `hopeful` gives
    failed components an even chance, so that both are seen to matter.
    """
    chances = system.chances_after(as_set(done)).pick(np.s_[:, 0])
    if hopeful:
        chances.put(chances.works < 1e-3, Chances.from_hazard(math.log(2)))
    owners = system.jobs.component[jobs]
    own_gain = system.after.pick(jobs).gain_over(system.alone.pick(owners))
    worth = system.circuit.birnbaum(chances)[owners] * own_gain
    if (entangled := system.is_entangled[owners]).any():
        worth[entangled] = _entangled_gains(system, done, jobs[entangled], hopeful)
    return worth


def _entangled_gains(system: System, done: tuple[int, ...], jobs: Ints, hopeful: bool) -> Floats:
    """Such a job may change several events at once, so the system is evaluated on each side."""
    others = as_set(done).repeat(len(jobs), axis=0)
    others[system.jobs.component[others] == system.jobs.component[jobs, None]] = NO_JOB
    worth = []
    for sets in system.batches(np.column_stack([others, jobs])):
        without = np.column_stack([sets[:, :-1], np.full(len(sets), NO_JOB)])
        chances = system.chances_after(np.vstack([sets, without]))
        if hopeful:
            chances.put(chances.works < 1e-3, Chances.from_hazard(math.log(2)))
        both = system.circuit.evaluate(chances)
        worth.append(both.pick(np.s_[: len(sets)]).gain_over(both.pick(np.s_[len(sets) :])))
    return np.concatenate(worth)


def _start(regime: Regime, incumbent: Incumbent) -> Outcome | None:
    """The best plan so far, or else just what must be done: cheaply, quickly or without spares."""
    if incumbent.best and incumbent.best.jobs and incumbent.query.per_hazard:
        return incumbent.best
    jobs = regime.system.jobs
    required = [regime.candidates[component] for component in regime.system.required]
    for burden in (jobs.cost + jobs.setup_cost, jobs.duration, jobs.stock):
        chosen = [min(listed, key=burden.__getitem__) for listed in required if listed]
        if _fits(incumbent, outcome := incumbent.offer(chosen, thorough=False)):
            return outcome
    return None


def _fits(incumbent: Incumbent, outcome: Outcome) -> bool:
    return outcome.workable and outcome.cost <= allowance(incumbent.query.budget)


def _merit(regime: Regime, incumbent: Incumbent, current: Outcome, candidates: Ints) -> Floats:
    jobs, window, budget = regime.system.jobs, regime.limits.window, incumbent.query.budget
    use = jobs.cost[candidates].copy()
    if regime.crews:
        hour_price = regime.downtime_rate + (budget / window if budget and window else 0.0)
        use += hour_price * jobs.duration[candidates] / regime.crews
    for demand, row in regime.loads.items():
        if budget and 0 < demand.supply < math.inf:
            amounts = np.array([float(row.amounts.get(job, 0)) for job in candidates.tolist()])
            use += budget * amounts / demand.supply
    gain = gains(regime.system, current.jobs, candidates, hopeful=current.hazard > 20)
    return gain / (use + 1e-9 * use.max() + 1e-100)
