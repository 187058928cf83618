"""Makes a workable plan out of one whose schedule is too long."""

import math

import numpy as np

from maintopt.economics.scheduling.packing import packed
from maintopt.economics.scheduling.shortest import Timing
from maintopt.selection.methods.greedy import build_up, gains
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.query import Incumbent

_PACKINGS, _FILLINGS = 2, 8


def fit_in(regime: Regime, incumbent: Incumbent, timing: Timing, effort: float) -> None:
    """Leaves out the jobs that are missed least, and then fills any room with others."""
    system, before = regime.system, incumbent.best
    optional = [job for job in timing.jobs if system.jobs.component[job] not in system.required]
    if not optional or not 0 <= timing.deadline < timing.end < math.inf:
        return
    # Of two pumps in parallel, either is missed far more once the other has been left out.
    jobs, worth = timing.jobs, np.zeros(len(optional))
    for _ in range(_PACKINGS):
        worth = np.maximum(worth, gains(system, tuple(jobs), np.array(optional)))
        worths = dict(zip(optional, worth.tolist(), strict=True))
        if not (kept := packed(timing, worths, effort / _PACKINGS, incumbent.clock)):
            break
        incumbent.offer_scheduled(jobs := kept.jobs, kept.schedule())
    if incumbent.best is not before and incumbent.query.per_hazard:
        build_up(regime, incumbent, _FILLINGS)
