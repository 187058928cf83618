"""Makes a workable plan out of one whose schedule is a little too long."""

import math

import numpy as np

from maintopt.economics.scheduling.shortest import Timing
from maintopt.selection.methods.greedy import build_up, gains
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.query import Incumbent

_TRIED = 8


def fit_in(regime: Regime, incumbent: Incumbent, timing: Timing) -> None:
    """Drops the jobs that give up least for the time that they free, and then fills any room."""
    system, query, latest = regime.system, incumbent.query, timing.deadline
    if not query.per_hazard or not latest < timing.end < math.inf:
        return
    while timing.end > latest:
        optional = [j for j in timing.jobs if system.jobs.component[j] not in system.required]
        if not optional or incumbent.clock.out_of_time:
            return
        losses = gains(system, tuple(timing.jobs), np.array(optional))
        loss, overrun = dict(zip(optional, losses.tolist(), strict=True)), timing.overrun(latest)
        blamed = timing.blamed(latest)
        suspects = sorted(optional, key=lambda job: (job not in blamed, loss[job]))[:_TRIED]
        trials = {job: timing.without(job) for job in suspects}
        relief = {job: max(overrun - trial.overrun(latest), 1e-9) for job, trial in trials.items()}
        dropped = min(suspects, key=lambda job: (loss[job] + 1e-300) / relief[job])
        timing = trials[dropped]
    before = incumbent.best
    outcome = incumbent.offer_scheduled(timing.jobs, timing.schedule())
    if query.admits(outcome) and incumbent.best is not before:
        build_up(regime, incumbent, _TRIED)
