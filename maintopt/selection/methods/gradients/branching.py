"""Branch and bound over the options, for systems with a module that is too large to list."""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.common.chances import Ints
from maintopt.economics.pricing import allowance
from maintopt.selection.methods.gradients.bounding import (
    Bounded,
    bounded,
    corners,
    narrowed,
    viable,
)
from maintopt.selection.methods.gradients.nodes import NodeQueue, Nodes
from maintopt.selection.methods.local_search import LocalSearch
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.space import Space
from maintopt.selection.question.query import Incumbent

# Numbers worked on per batch of nodes: about a tenth of a second's worth.
_BATCH_VALUES = 1 << 19
_BATCHES_A_SHAKE = 8


class CoreSearch:
    def __init__(self, space: Space, incumbent: Incumbent) -> None:
        self._space = space
        self._incumbent, self._query = incumbent, incumbent.query
        self._local = LocalSearch(self._space, incumbent)
        # The lowest bound on any plan that was set aside without being beaten outright.
        self._set_aside = math.inf

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on every plan better than the incumbent."""
        space, menu = self._space, self._space.menu
        lost = np.isinf(menu.hazard) & (menu.front_of >= space.leaves) & self._query.minds_hazard
        queue = NodeQueue(Nodes(~lost[:, None], np.zeros((len(space.peaks), 1)), np.zeros(1)))
        width = space.circuit.size + 4 * len(menu) + sum(len(p.options) for p in space.peaks)
        self._local.start()
        batches = 0
        while queue:
            nodes = viable(space, queue.pop(max(1, min(1024, _BATCH_VALUES // width))))
            nodes = self._without_leaves(narrowed(space, self._query, self._promising(nodes)))
            if len(nodes.bound):
                cutoff = self._incumbent.cutoff
                result = bounded(space, self._query, nodes, self._local.best, cutoff)
                self._set_aside = min(self._set_aside, cutoff)
                self._local.consider(result.choices)
                queue.push(self._promising(self._children(result)))
            batches += 1
            if batches % _BATCHES_A_SHAKE == 0:
                self._local.shake()
            yield min(queue.bound, self._set_aside)

    def _promising(self, nodes: Nodes) -> Nodes:
        promising = nodes.bound < self._incumbent.cutoff
        self._set_aside = min(self._set_aside, nodes.bound[~promising].min(initial=math.inf))
        return nodes.pick(promising)

    def _without_leaves(self, nodes: Nodes) -> Nodes:
        """Hands each node that has only one choice left to the exact model."""
        is_leaf = nodes.open.sum(axis=0) == len(self._space.menu.fronts)
        if is_leaf.any():
            self._settle(np.nonzero(nodes.open[:, is_leaf].T)[1].reshape(is_leaf.sum(), -1).T)
        return nodes.pick(~is_leaf)

    def _settle(self, choices: Ints) -> None:
        space, query = self._space, self._query
        cost, hazard = space.cost(choices), space.hazard(choices)
        values = query.weigh(cost, hazard, space.menu.precedence[choices].sum(axis=0))
        fits = (cost <= allowance(query.budget) * SLACK) & (hazard <= query.most_hazard * SLACK)
        values[~(fits & space.workable(choices))] = np.inf
        for leaf in np.argsort(values, kind="stable").tolist():
            if values[leaf] >= self._incumbent.value:
                return
            if not self._incumbent.clock.out_of_time:
                timetable = self._incumbent.offer(space.menu.jobs_of(choices[:, leaf])).schedule
                if timetable.bound >= timetable.duration:
                    continue
            self._set_aside = min(self._set_aside, values[leaf])

    def _children(self, result: Bounded) -> Nodes:
        """Splits each node on the front, or the peak, with the most at stake."""
        space, menu = self._space, self._space.menu
        open_, promised, bound = result.nodes
        stakes = np.where(menu.count(open_) > 1, result.front_stakes, -1.0)
        front, every = stakes.argmax(axis=0), np.arange(len(bound))
        first, last = (corner[front, every] for corner in corners(space, open_))
        middle = (menu.chances.fails[first] + menu.chances.fails[last]) / 2
        position, own = np.arange(len(menu))[:, None], menu.front_of[:, None] == front
        upper = own & ((menu.chances.fails[:, None] < middle) | (position >= last))
        upper &= position > first
        without, within, raised = open_ & ~upper, open_ & ~(own & ~upper), promised.copy()

        if space.peaks:
            worst_peak, stake = result.peak_stakes.argmax(axis=0), result.peak_stakes.max(axis=0)
            for node in np.flatnonzero((stake > stakes.max(axis=0)) & (stake > 0)).tolist():
                peak, height = space.peaks[worst_peak[node]], result.heights[worst_peak[node], node]
                without[:, node] = within[:, node] = open_[:, node]
                without[peak.options[peak.amounts >= height], node] = False
                raised[worst_peak[node], node] = height
        children = Nodes(
            np.hstack([without, within]), np.hstack([promised, raised]), np.tile(bound, 2)
        )
        return viable(space, children)
