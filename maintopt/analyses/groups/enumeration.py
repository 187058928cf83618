"""Streams the scores of all groups, a batch at a time.

Reliability is linear in each component. So one pass over the structure with a group replaced
scores every group that has one member more: RIM(G + j) = RIM(G) + Birnbaum(j) × the gain in j.
A job that may change several events, as in a block or a common cause, takes a pass of its own.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.benefit import rim_c
from maintopt.economics.crews import least_durations
from maintopt.economics.jobs import NO_JOB
from maintopt.economics.pricing import price
from maintopt.scenario.components import REPLACE
from maintopt.system import System


class Scores(NamedTuple):
    """One row per group."""

    jobs: Ints
    rim: Floats
    rim_c: Floats
    cost: Floats
    duration: Floats
    stops: Bools

    def pick(self, rows: Ints | Bools) -> "Scores":
        return Scores._make(column[rows] for column in self)

    def widened(self, size: int) -> "Scores":
        padding = ((0, 0), (0, size - self.jobs.shape[1]))
        return self._replace(jobs=np.pad(self.jobs, padding, constant_values=NO_JOB))


def replacements(system: System) -> Ints:
    return np.flatnonzero([action.name == REPLACE for action in system.jobs.actions])


def score_all(system: System, max_size: int) -> Iterator[Scores]:
    candidates = replacements(system)
    pending = [(np.empty((1, 0), dtype=np.intp), np.zeros(1), np.array([system.is_down]))]
    while pending:
        scores = _extend(system, candidates, *pending.pop())
        yield scores
        if scores.jobs.shape[1] < max_size:
            growing = np.flatnonzero(scores.jobs[:, -1] != candidates[-1])
            for start in range(0, len(growing), system.circuit.batch):
                rows = growing[start : start + system.circuit.batch]
                pending.append((scores.jobs[rows], scores.rim[rows], scores.stops[rows]))


def _extend(system: System, candidates: Ints, groups: Ints, rim: Floats, stops: Bools) -> Scores:
    """Scores each group with each later candidate added to it."""
    jobs, description = system.jobs, system.description
    group, position = np.nonzero(candidates > groups.max(axis=1, initial=NO_JOB)[:, None])
    component = jobs.component[candidates[position]]
    gain = system.after.pick(candidates).gain_over(system.alone.pick(jobs.component[candidates]))

    birnbaum = system.circuit.birnbaum(system.chances_after(groups))
    rim = rim[group] + birnbaum[component, group] * gain[position]
    flips = system.circuit.birnbaum(Chances.certain(system.down_during(groups)))
    stops = stops[group] ^ ((flips[component, group] != 0) & ~system.failed[component])

    members = np.column_stack([groups[group], candidates[position]])
    if (entangled := system.is_entangled[component]).any():
        sets, before = members[entangled], system.circuit.evaluate(system.now)
        rim[entangled] = system.chances_of(sets).gain_over(before)
        down = (system.circuit.is_down(system.down_during(part)) for part in system.batches(sets))
        stops[entangled] = np.concatenate([*down])
    duration = least_durations(jobs.duration[members], description.limits.crews)
    cost = price(jobs, description.costs, members, duration, stops).total
    return Scores(members, rim, rim_c(description.costs, rim, cost), cost, duration, stops)
