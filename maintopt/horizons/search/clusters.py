"""Every cluster's best plans at given prices, and the bound that they make together."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.plant import MOST_HAZARD, Plant
from maintopt.horizons.search.features import Columns, Features, Prices
from maintopt.horizons.search.options import Options
from maintopt.horizons.search.recursion import Recursion
from maintopt.horizons.search.units import list_units
from maintopt.solving.clock import Clock

# Entries in one mission's table of one cluster, at first and at the most; and in all the tables.
_SIZE, _MOST_SIZE, _MOST_IN_ALL = 1.2e5, 2e6, 4e7
# Where states are merged, so many more plans are listed, since their order is not exact.
_MORE_IF_MERGED, _MOST_EXTRA = 16, 5_000
_ROUNDING = 1e-12


class Found(NamedTuple):
    """Per cluster, no plan is worth less than `least`, and none but `columns` less than `rest`."""

    columns: list[Columns]
    least: Floats
    rest: Floats


class Clusters:
    def __init__(self, plant: Plant, options: Options, features: Features) -> None:
        self._plant, self._features, self._units = plant, features, list_units(plant, options)
        size = min(_SIZE, _MOST_IN_ALL / len(plant) / len(plant.stops))
        self._recursions = {
            cluster: Recursion(plant, cluster, units, size)
            for cluster, units in enumerate(self._units)
            if units
        }

    @property
    def unlisted(self) -> Ints:
        """The clusters for which the recursion is too rough to find good plans."""
        good = [cluster for cluster, own in self._recursions.items() if not own.ignored]
        return np.setdiff1d(np.arange(len(self._plant)), good)

    @property
    def can_list(self) -> bool:
        return sum(own.can_list for own in self._recursions.values()) == len(self._plant)

    def hazard_range(self) -> tuple[Floats, Floats]:
        ranges = np.tile([[0], [MOST_HAZARD]], (len(self._plant), 1, len(self._plant.stops)))
        for cluster, recursion in self._recursions.items():
            ranges[cluster] = recursion.hazard_range()
        least, most = ranges.sum(axis=0)
        return least, most

    def widen(self, doubts: Floats) -> bool:
        """Gives larger tables to those that leave the most in doubt. Says whether any got one."""
        held = sum(own.size for own in self._recursions.values() if not own.is_exact)
        room, is_wider = _MOST_IN_ALL / len(self._plant.stops) - held, False
        for cluster in np.argsort(-doubts)[: (doubts > 0.2 * doubts.max()).sum()].tolist():
            own, units = self._recursions.get(cluster), self._units[cluster]
            if not (own and units and own.can_list) or own.is_exact:
                continue
            if 3 * own.size <= room and 4 * own.size <= _MOST_SIZE:
                self._recursions[cluster] = Recursion(self._plant, cluster, units, 4 * own.size)
                room, is_wider = room - 3 * own.size, True
        return is_wider

    def search(self, prices: Prices, ceilings: Floats, most: int, clock: Clock) -> Found:
        """Lists up to `most` plans of each cluster that are worth less than its ceiling."""
        # A cluster that is not searched is taken never to fail, and to do only jobs that pay.
        owners = self._plant.cluster_of[self._plant.system.jobs.component[:-1]]
        paying = np.bincount(owners, np.minimum(prices.job[:, :-1], 0).sum(axis=0), len(ceilings))
        found = Found([], paying.astype(float), paying.astype(float))
        for cluster, recursion in self._recursions.items():
            if clock.out_of_time:
                break
            floor, listed = recursion.solve(prices)
            found.least[cluster] = found.rest[cluster] = floor
            if floor >= ceilings[cluster] - _ROUNDING * abs(floor) or not (
                most and recursion.can_list
            ):
                continue
            count = most + min(most * _MORE_IF_MERGED, _MOST_EXTRA) * (not recursion.is_exact)
            jobs, effects, values, rest = listed(ceilings[cluster], count)
            kept, dropped = np.split(np.argsort(values, kind="stable"), [most])
            found.rest[cluster] = rest = max(floor, values[dropped].min(initial=rest))
            found.least[cluster] = values.min(initial=rest)
            owner = np.broadcast_to(np.arange(len(kept)), jobs[..., kept].shape)
            groups = np.full(len(kept), cluster)
            found.columns.append(
                self._features.of(groups, jobs[..., kept], owner, effects.pick(kept))
            )
        return found
