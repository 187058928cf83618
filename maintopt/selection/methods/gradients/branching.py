"""Branch and bound over the options, for systems with a module that is too large to list."""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.gradients.bounding import (
    Bounded,
    bounded,
    corners,
    limit_count,
    narrowed,
    viable,
)
from maintopt.selection.methods.gradients.nodes import NodeQueue, Nodes
from maintopt.selection.methods.settling import settle
from maintopt.selection.options.forms import Forms

# Numbers worked on per batch of nodes: about a tenth of a second's worth.
_BATCH_VALUES = 1 << 19
_BATCHES_A_SHAKE = 8


def fit(forms: Forms) -> Fit:
    return Fit.GOOD if forms.needs_branching else Fit.NONE


def bounds(attempt: Attempt) -> Iterator[float]:
    attempt.uses("branch and bound on the decision diagram")
    return _Search(attempt).bounds()


class _Search:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._space, self._local = attempt, attempt.forms.space, attempt.local
        self._incumbent, self._query = attempt.incumbent, attempt.incumbent.query
        # The lowest bound on any plan that was set aside without being beaten outright.
        self._set_aside = math.inf

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on every plan better than the incumbent."""
        space, menu = self._space, self._space.menu
        lost = np.isinf(menu.hazard) & (menu.front_of >= space.leaves) & self._query.minds_hazard
        promised, prices = np.zeros((len(space.peaks), 1)), np.zeros((limit_count(space), 1))
        queue = NodeQueue(Nodes(~lost[:, None], promised, prices, np.zeros(1)))
        width = space.circuit.size + 4 * len(menu) + sum(len(p.options) for p in space.peaks)
        width += space.has_wide_ranges * space.circuit.size * space.leaves // 16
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
            self._attempt.work += 200 * width * (4 + len(nodes.bound)) + 2e7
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
            choices = np.nonzero(nodes.open[:, is_leaf].T)[1].reshape(is_leaf.sum(), -1).T
            self._set_aside = min(self._set_aside, settle(self._space, self._incumbent, choices))
        return nodes.pick(~is_leaf)

    def _children(self, result: Bounded) -> Nodes:
        """Splits each node on the front, or the peak, with the most at stake."""
        space, menu = self._space, self._space.menu
        open_, promised, prices, bound = result.nodes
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
            np.hstack([without, within]),
            np.hstack([promised, raised]),
            np.tile(prices, 2),
            np.tile(bound, 2),
        )
        return viable(space, children)
