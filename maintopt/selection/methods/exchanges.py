"""Local search on the jobs themselves, for a system whose options cannot all be listed."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.greedy import gains
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.outcome import Outcome
from maintopt.selection.question.query import Incumbent, Query

METHOD = "exchanges of jobs, against a bound that does some jobs of a large block for nothing"
# Jobs considered on each side of an exchange, and exchanges tried before giving up.
_SHORTLIST, _MOST_TRIALS = 24, 150


def improve(regime: Regime, incumbent: Incumbent, start: tuple[int, ...]) -> None:
    """Takes out up to two jobs and puts in up to two, for as long as that helps."""
    query, current = incumbent.query, incumbent.offer(start, thorough=False)
    while True:
        for jobs in islice(_exchanges(regime, query, current), _MOST_TRIALS):
            if incumbent.clock.out_of_time:
                return
            trial = incumbent.offer(jobs, thorough=False)
            if trial.workable and _standing(query, trial) < _standing(query, current):
                current = trial
                break
        else:
            return


def _standing(query: Query, outcome: Outcome) -> tuple[bool, float, float, float]:
    overspent = max(outcome.cost - allowance(query.budget), 0.0)
    short = outcome.hazard if outcome.hazard > query.most_hazard else 0.0
    return not outcome.workable, overspent, short, query.weigh(outcome.cost, outcome.hazard, 0.0)


def _exchanges(regime: Regime, query: Query, current: Outcome) -> Iterator[list[int]]:
    """The most promising first, as judged by each job's own cost and gain."""
    system, owner = regime.system, regime.system.jobs.component
    jobs = np.array([job for listed in regime.candidates for job in listed], dtype=np.intp)
    gain = gains(system, current.jobs, jobs, hopeful=current.hazard > 20)
    gain /= max(float(current.chances.works), 1e-9)
    cost, is_done = regime.own_cost[jobs], np.isin(jobs, current.jobs)
    order = np.argsort(gain / (cost + 1e-9 * cost.max(initial=0) + 1e-100), kind="stable")
    out, into = _pairs(order[is_done[order]]), _pairs(order[~is_done[order]][::-1])

    def change(values: Floats) -> Floats:
        padded = np.append(values, 0.0)
        return (padded[into].sum(axis=1) - padded[out].sum(axis=1)[:, None]).ravel()

    costs, hazards = current.cost + change(cost), min(current.hazard, 1e3) - change(gain)
    overspent = np.maximum(costs - allowance(query.budget), 0)
    short = np.where(hazards > query.most_hazard, hazards, 0)
    for move in np.lexsort((query.weigh(costs, hazards, 0 * costs), short, overspent)):
        pairs = out[move // len(into)], into[move % len(into)]
        dropped, added = (jobs[pair[pair >= 0]].tolist() for pair in pairs)
        chosen = [*(job for job in current.jobs if job not in dropped), *added]
        if len({*owner[chosen]}) == len(chosen):
            yield chosen


def _pairs(ranked: Ints) -> Ints:
    """None, one or two of the first of these, padded with −1."""
    return np.array([(-1, -1), *combinations([*ranked[:_SHORTLIST].tolist(), -1], 2)])
