"""Importance measures by their definitions, over every state. Nothing here uses maintopt."""

from itertools import combinations, product

import numpy as np

from tests.oracles.enumeration import component_chances


class Definitions:
    def __init__(self, listing):
        self.rows, self.ids = list(listing.rows.values()), list(listing.rows)
        self.mission = listing.content["mission"]["duration"]
        self.failed = np.array(list(product([False, True], repeat=len(self.ids))))
        names = np.array(self.ids)
        self.down = np.array([not listing.works(set(names[~state])) for state in self.failed])
        self.cut_sets = []
        for size in range(len(self.ids) + 1):
            for members in map(set, combinations(range(len(self.ids)), size)):
                working = {name for index, name in enumerate(self.ids) if index not in members}
                if not listing.works(working) and not any(cut <= members for cut in self.cut_sets):
                    self.cut_sets.append(members)

    def chances(self, time):
        return np.array([component_chances(row, time) for row in self.rows])

    def probability(self, states, chances):
        return np.where(self.failed, chances[:, 1], chances[:, 0]).prod(axis=1)[states].sum()

    def risk_with(self, index, chances, fails):
        chances = chances.copy()
        chances[index] = 1 - fails, fails
        return self.probability(self.down, chances)

    def birnbaum(self, index, chances):
        """The chance of the states in which it is critical."""
        twin = np.arange(len(self.down)) ^ (1 << (len(self.ids) - 1 - index))
        chances = chances.copy()
        chances[index] = 1
        return self.probability(self.failed[:, index] & self.down & ~self.down[twin], chances)

    def density(self, index, time):
        row = self.rows[index]
        rate = (
            row["shape"] / row["scale"] * ((row["age"] + time) / row["scale"]) ** (row["shape"] - 1)
        )
        return rate * component_chances(row, time)[0]

    def cii(self, index, time):
        return self.birnbaum(index, self.chances(time)) * self.density(index, time)

    def measures(self, index):
        chances = self.chances(self.mission)
        risk, birnbaum = self.probability(self.down, chances), self.birnbaum(index, chances)
        own = [sorted(cut) for cut in self.cut_sets if index in cut]
        some_failed = np.any(
            [self.failed[:, cut].all(axis=1) for cut in own] or [self.down & False], axis=0
        )
        each = np.array([chances[cut, 1].prod() for cut in own])
        with np.errstate(divide="ignore"):
            return {
                "birnbaum": birnbaum,
                "structural": self.birnbaum(index, np.full_like(chances, 0.5)),
                "improvement_potential": birnbaum * chances[index, 1],
                "criticality": birnbaum * chances[index, 1] / risk,
                "raw": self.risk_with(index, chances, 1) / risk,
                "rrw": risk / self.risk_with(index, chances, 0),
                "fussell_vesely": self.probability(some_failed, chances) / risk,
                "fussell_vesely_upper_bound": -np.expm1(np.log1p(-each).sum()) / risk,
                "fussell_vesely_rare_event": each.sum() / risk,
            }
