"""Proves the best plan for stages on shared supplies, by branching on the work on the supplies.

Once that is fixed, what is left is a series of stages, which the MILP settles.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.best_first import BestFirst
from maintopt.selection.methods.greedy import trim
from maintopt.selection.methods.milp.hazards import SuppliedHazard
from maintopt.selection.methods.milp.series import SeriesSearch
from maintopt.selection.methods.nodes.queue import NodeQueue, Nodes
from maintopt.selection.methods.nodes.relaxation import (
    bounded,
    corners,
    halves,
    narrowed,
    root,
    viable,
)
from maintopt.selection.methods.supplies.floor import SupplyFloor
from maintopt.selection.options.forms import Forms
from maintopt.selection.options.supplies import Supplied

_BATCH_VALUES = 1 << 18


def fit(forms: Forms) -> Fit:
    return Fit.TIGHT if forms.supplied else Fit.NONE


def bounds(attempt: Attempt) -> Iterator[float]:
    assert attempt.forms.supplied
    attempt.uses(f"MILP over the states of shared supplies, by {attempt.backend.name}")
    return _Search(attempt.forms.supplied, attempt).bounds()


class _Search:
    def __init__(self, supplied: Supplied, attempt: Attempt) -> None:
        self._supplied, self._menu, self._supplies = supplied, supplied.menu, len(supplied.supplies)
        self._attempt, self._incumbent = attempt, attempt.incumbent
        self._query, self._nodes = attempt.incumbent.query, BestFirst(attempt.incumbent)
        self._open = np.isfinite(self._menu.hazard) | (not self._query.minds_hazard)

    @cached_property
    def _added_range(self) -> Floats:
        return self._supplied.added_range(self._open)

    def bounds(self) -> Iterator[float]:
        self._nodes.add(0.0, self._branching())
        return self._nodes.bounds()

    def _branching(self) -> Iterator[float]:
        supplied, menu, incumbent = self._supplied, self._menu, self._incumbent
        queue = NodeQueue(root(supplied, self._open))
        batch = 1 + _BATCH_VALUES // (len(menu) + supplied.states.out.shape[1])
        floor, floor_for = None, None
        while queue:
            nodes = self._possible(queue.pop(batch))
            if len(nodes.bound):
                if floor is None or floor_for is not incumbent.best:
                    floor_for = incumbent.best
                    reference = menu.nearest(floor_for.jobs if floor_for else ())
                    floor = SupplyFloor(supplied, reference, self._added_range)
                queue.push(self._expanded(nodes, floor))
            yield queue.bound

    def _possible(self, nodes: Nodes) -> Nodes:
        supplied = self._supplied
        nodes = narrowed(supplied, self._query, viable(supplied, self._promising(nodes)))
        sources, open_ = supplied.sources, nodes.open[: len(supplied.sources)]
        out = sources.count(open_ & ~sources.down[:, None]) == 0
        lost = sources.count(open_ & (sources.chances.works[:, None] > 0)) == 0
        closed = supplied.stops(out) | (supplied.doomed(lost) & self._query.minds_hazard)
        return viable(supplied, nodes._replace(open=nodes.open & ~closed))

    def _promising(self, nodes: Nodes) -> Nodes:
        self._nodes.set_aside(self._incumbent.cutoff)
        return nodes.pick(nodes.bound < self._incumbent.cutoff)

    def _expanded(self, nodes: Nodes, floor: SupplyFloor) -> Nodes:
        """The nodes' children. Those whose supplies are all fixed go to the MILP instead."""
        supplied, menu, supplies = self._supplied, self._menu, self._supplies
        was_fixed = menu.count(nodes.open)[:supplies].max(axis=0) == 1
        worst, best = (corner[:supplies] for corner in corners(supplied, nodes.open))
        hazard, reference, stakes = floor.within(worst, best)
        result = bounded(supplied, self._query, nodes, hazard, reference, self._incumbent.cutoff)
        self._try(result.choices, result.nodes.bound)
        nodes = result.nodes
        alive = (nodes.bound < self._incumbent.cutoff) & (menu.count(nodes.open).min(axis=0) > 0)
        for leaf in np.flatnonzero(alive & was_fixed).tolist():
            self._nodes.add(float(nodes.bound[leaf]), self._stages(nodes.open[:, leaf].copy()))
        return self._halves(nodes.pick(alive & ~was_fixed), stakes[:, alive & ~was_fixed])

    def _try(self, choices: Ints, bounds: Floats) -> None:
        """Offers the plan that the most promising node favours."""
        supplied, query = self._supplied, self._query
        faults = ~supplied.workable(choices) | (supplied.cost(choices) > allowance(query.budget))
        choice = choices[:, np.lexsort((bounds, faults))[0]]
        trim(self._incumbent, self._incumbent.offer(self._menu.jobs_of(choice), thorough=False))

    def _halves(self, nodes: Nodes, stakes: Floats) -> Nodes:
        """Splits each node on the supply with the most at stake, if any is still open."""
        supplied, counts = self._supplied, self._menu.count(nodes.open)[: self._supplies]
        supply = np.where(counts > 1, stakes, -np.inf).argmax(axis=0)
        open_ = np.hstack(halves(supplied, nodes.open, supply, supplied.sources.chances.fails))
        return viable(supplied, nodes.pick(np.tile(np.arange(len(supply)), 2))._replace(open=open_))

    def _stages(self, open_: Bools) -> Iterator[float]:
        supplied = self._supplied
        chosen = np.flatnonzero(open_[: len(supplied.sources)])
        chances = supplied.states.chances(supplied.sources.chances.pick(chosen))
        hazard = SuppliedHazard(supplied, chances, open_)
        yield from SeriesSearch(self._menu, hazard, self._attempt, open_).bounds()
