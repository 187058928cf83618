"""The options of several fronts in one list. A plan takes one option from each front."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.economics.jobs import NO_JOB
from maintopt.selection.options.couplings import Demand
from maintopt.selection.options.fronts import Front
from maintopt.selection.options.shelves import Shelves


class Need(NamedTuple):
    """The options that make a demand, in rising order, and how much each needs."""

    options: Ints
    amounts: Floats


class Menu(Shelves):
    """No front may be empty."""

    def __init__(self, fronts: Sequence[Front]) -> None:
        super().__init__(np.array([len(front) for front in fronts]))
        self.fronts = fronts
        self.cost = np.concatenate([front.cost for front in fronts])
        self.chances = Chances(*map(np.concatenate, zip(*(f.chances for f in fronts), strict=True)))
        self.hazard = self.chances.hazard
        self.down = np.concatenate([front.down for front in fronts])
        self.precedence = np.concatenate([front.precedence for front in fronts]).astype(float)

        parts = defaultdict(list)
        for start, front in zip(self.starts, fronts, strict=True):
            for demand, amounts in front.demands.items():
                (options,) = amounts.nonzero()
                parts[demand].append((start + options, amounts[options]))
        needs = {d: Need(*map(np.concatenate, zip(*p, strict=True))) for d, p in parts.items()}
        self.needs: dict[Demand, Need] = {d: need for d, need in needs.items() if len(need.options)}
        # Crew time, where the crews are several and short.
        self.hours = np.zeros(len(self.cost))
        for demand, need in self.needs.items():
            if demand.kind == "length":
                self.hours[need.options] += demand.which * need.amounts

    def amounts(self, demand: Demand) -> Floats:
        amounts = np.zeros(len(self))
        if need := self.needs.get(demand):
            amounts[need.options] = need.amounts
        return amounts

    def nearest(self, jobs: Iterable[int]) -> Ints:
        """Per front, the option that differs least from these jobs."""
        options, listed = self._jobs
        differences = np.bincount(options, 1 - 2 * np.isin(listed, list(jobs)), len(self))
        return self.best(differences[:, None].astype(float))[:, 0]

    @cached_property
    def _jobs(self) -> tuple[Ints, Ints]:
        """Every option, beside each of its jobs."""
        pairs = []
        for start, front in zip(self.starts, self.fronts, strict=True):
            option, slot = np.nonzero((sets := front.job_sets()) != NO_JOB)
            pairs.append([start + option, sets[option, slot]])
        options, jobs = np.concatenate(pairs, axis=1)
        return options, jobs

    def jobs_of(self, options: Ints) -> list[int]:
        owners = self.front_of[options]
        chosen = zip(owners.tolist(), (options - self.starts[owners]).tolist(), strict=True)
        return [job for front, option in chosen for job in self.fronts[front].jobs_of(option)]
