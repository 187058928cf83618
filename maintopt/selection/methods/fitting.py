"""Makes a workable plan out of one whose schedule is too long."""

import math

import numpy as np

from maintopt.economics.scheduling.packing import packed
from maintopt.economics.scheduling.shortest import Timing
from maintopt.selection.methods.greedy import build_up, gains
from maintopt.selection.options.couplings import Regime
from maintopt.selection.question.query import Incumbent

_FILLINGS = 8


def fit_in(regime: Regime, incumbent: Incumbent, timing: Timing, effort: float) -> None:
    """Leaves out the jobs that are missed least, and then fills any room with others."""
    system, before = regime.system, incumbent.best
    optional = [job for job in timing.jobs if system.jobs.component[job] not in system.required]
    if not optional or not 0 <= timing.deadline < timing.end < math.inf:
        return
    worth = np.maximum(gains(system, tuple(timing.jobs), np.array(optional)), 0.0).tolist()
    kept = packed(timing, dict(zip(optional, worth, strict=True)), effort, incumbent.clock)
    if kept:
        incumbent.offer_scheduled(kept.jobs, kept.schedule())
    if incumbent.best is not before and incumbent.query.per_hazard:
        build_up(regime, incumbent, _FILLINGS)
