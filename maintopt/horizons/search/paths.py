"""One component's ways through the stops, as paths through the states that it can be in."""

import math
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.plant import Plant
from maintopt.horizons.search.features import Prices
from maintopt.horizons.search.options import Options

# Partial repairs double a component's states at every stop. These are of one, and of all.
_MOST_OWN_STATES, _MOST_STATES = 1_100, 200_000


class Ahead(NamedTuple):
    """Per stop: its jobs, where each leads from each state, and each one's regret in each case."""

    least: Floats
    jobs: list[Ints]
    leads_to: list[Ints]
    regrets: list[Floats]

    def within(
        self, bounds: Floats, ceiling: float, width: int
    ) -> tuple[Ints, Ints, Floats, float]:
        """The paths that keep a case's bound under the ceiling: their cases, jobs and bounds.

        Only the best `width` are kept. The last result is the least bound of the others.
        """
        (case,) = np.nonzero(bounds <= ceiling)
        bounds, state, dropped = bounds[case], np.zeros(len(case), dtype=np.intp), math.inf
        taken = np.empty((0, len(case)), dtype=np.intp)
        for jobs, leads_to, regrets in zip(self.jobs, self.leads_to, self.regrets, strict=True):
            after = bounds[:, None] + regrets[state, :, case]
            path, option = np.nonzero(after <= ceiling)
            if len(path) > width:
                order = np.argpartition(after[path, option], width)
                dropped = min(dropped, float(after[path, option][order[width]]))
                path, option = path[order[:width]], option[order[:width]]
            case, bounds, state = case[path], after[path, option], leads_to[state[path], option]
            taken = np.vstack([taken[:, path], jobs[option]])
        return case, taken, bounds, dropped


class Paths:
    """For a component in a rule or a whole, a path counts only the prices of its jobs."""

    def __init__(self, plant: Plant, options: Options, component: int, reached: list[Ints]) -> None:
        """`reached` has its states in each mission, in rising order."""
        ageing, self.is_plain = plant.ageing, not plant.system.is_entangled[component]
        self._jobs = [options.at(stop, component) for stop in range(len(reached))]
        # Whether anything can be done to it, or to a whole that it is part of.
        self.is_open = any(len(own) > 1 for own in _levels(plant, options, component))
        self.is_open |= not options.may_skip[0, component]
        chances = [ageing.chances.pick(states) for states in reached]
        # Per mission, its best state and its worst.
        self.ends = [
            [own[extreme(each.hazard)] for own, each in zip(reached, chances, strict=True)]
            for extreme in (np.argmin, np.argmax)
        ]
        self._leads_to = [np.zeros((1, len(jobs)), dtype=np.intp) for jobs in self._jobs]
        self._worse = [np.zeros(1) for _ in reached]
        if self.is_plain:
            before = [np.array([component]), *reached[:-1]]
            for stop, states in enumerate(reached):
                after = ageing.step(before[stop][:, None], ageing.level[self._jobs[stop]])
                self._leads_to[stop] = np.searchsorted(states, after)
                best = ageing.chances.pick(self.ends[0][stop])
                self._worse[stop] = np.maximum(best.gain_over(chances[stop]), 0)
        worst = ageing.chances.fails[self.ends[1]]
        # One that has failed weakens the bound on all others, and the last is decided exactly.
        self.priority = self.is_plain, worst[0] < 1, len(reached[-1]), -worst.sum()

    def ahead(self, sway: Floats, room: Floats, prices: Prices) -> Ahead:
        """`sway` is the share of its block's reliability that its failure takes, in each case.

        `room` is the most hazard that it may add.
        """
        least, regrets = np.zeros((1, 1)), []
        for stop in reversed(range(len(self._jobs))):
            lost = np.minimum(self._worse[stop][:, None] * sway[stop], 1.0)
            with np.errstate(divide="ignore"):
                least = least + prices.hazard[stop] * np.minimum(-np.log1p(-lost), room[stop])
            by_job = least[self._leads_to[stop]] + prices.job[stop, self._jobs[stop], None]
            least = by_job.min(axis=1)
            by_job -= least[:, None]
            regrets.append(by_job)
        return Ahead(least[0], self._jobs, self._leads_to, regrets[::-1])


def list_paths(plant: Plant, options: Options) -> dict[int, Paths]:
    """Of each component whose states are few enough to list."""
    levels = [_levels(plant, options, component) for component in range(len(plant.cluster_of))]
    counts = np.array([_count(plant, c, own) for c, own in enumerate(levels)])
    order = np.argsort(counts, kind="stable")
    fits = (counts[order] <= _MOST_OWN_STATES) & (counts[order].cumsum() <= _MOST_STATES)
    reached = {component: [np.array([component])] for component in sorted(order[fits].tolist())}
    for stop in range(len(plant.stops) if reached else 0):
        pairs = [np.meshgrid(own[-1], levels[c][stop]) for c, own in reached.items()]
        states, at = (np.concatenate(side, axis=None) for side in zip(*pairs, strict=True))
        after = np.split(plant.ageing.step(states, at), np.cumsum([p[0].size for p in pairs]))
        for own, states in zip(reached.values(), after, strict=False):
            own.append(np.unique(states))
    return {c: Paths(plant, options, c, own[1:]) for c, own in reached.items()}


def _levels(plant: Plant, options: Options, component: int) -> list[list[int]]:
    """Per stop, the levels that it can be restored to."""
    wholes, level = plant.ageing.wholes[component], plant.ageing.level
    return [
        sorted({each for whole in wholes for each in level[options.at(stop, whole)].tolist()})
        for stop in range(len(plant.stops))
    ]


def _count(plant: Plant, component: int, levels: list[list[int]]) -> float:
    """Of its states in all missions, at the most. A renewal leads to one, whatever came before."""
    states, total = 1.0, 0.0
    for own in levels:
        renews = plant.ageing.renews(component, own[-1])
        states = states * (len(own) - renews) + renews
        total += states
    return total
