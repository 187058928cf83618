"""Branch and bound over the options, for systems with a module that is too large to list."""

import math
from collections.abc import Iterator

import numpy as np

from maintopt.common.chances import Floats
from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.gradients.floor import hazard_floor, needs_tight_slopes, stakes
from maintopt.selection.methods.nodes.costs import unpaid
from maintopt.selection.methods.nodes.queue import NodeQueue, Nodes
from maintopt.selection.methods.nodes.relaxation import (
    Bounded,
    bounded,
    corners,
    halves,
    narrowed,
    root,
    viable,
)
from maintopt.selection.methods.settling import settle
from maintopt.selection.options.couplings import SLACK
from maintopt.selection.options.forms import Forms

# Numbers worked on per batch of nodes: about a tenth of a second's worth.
_BATCH_VALUES = 1 << 19
_BATCHES_A_SHAKE = 6


def fit(forms: Forms) -> Fit:
    return Fit.GOOD if forms.needs_branching else Fit.NONE


def bounds(attempt: Attempt) -> Iterator[float]:
    attempt.uses("branch and bound on the decision diagram")
    return _Search(attempt).bounds()


class _Search:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._space, self._local = attempt, attempt.forms.space, attempt.local
        self._incumbent, self._query = attempt.incumbent, attempt.incumbent.query
        self._local.start()
        self._tight = needs_tight_slopes(self._space, self._local.best)
        # The lowest bound on any plan that was set aside without being beaten outright.
        self._set_aside = math.inf

    def bounds(self) -> Iterator[float]:
        """Ever higher bounds on every plan better than the incumbent."""
        space, menu = self._space, self._space.menu
        lost = np.isinf(menu.hazard) & (menu.front_of >= space.leaves) & self._query.minds_hazard
        queue = NodeQueue(root(space, ~lost))
        width = space.circuit.size + 4 * len(menu) + sum(len(p.options) for p in space.peaks)
        width += self._tight * space.circuit.size * space.leaves // 16
        batches = 0
        while queue:
            nodes = viable(space, queue.pop(max(1, min(1024, _BATCH_VALUES // width))))
            nodes = narrowed(space, self._query, self._promising(nodes))
            nodes = self._without_leaves(self._still_running(nodes))
            if len(nodes.bound):
                queue.push(self._promising(self._children(*self._bounded(nodes))))
            self._attempt.work += 200 * width * (4 + len(nodes.bound)) + 2e7
            batches += 1
            if batches % _BATCHES_A_SHAKE == 0:
                self._local.shake()
            yield min(queue.bound, self._set_aside)

    def _promising(self, nodes: Nodes) -> Nodes:
        promising = nodes.bound < self._incumbent.cutoff
        self._set_aside = min(self._set_aside, nodes.bound[~promising].min(initial=math.inf))
        return nodes.pick(promising)

    def _still_running(self, nodes: Nodes) -> Nodes:
        """Closes the options that would stop a system that must keep running."""
        space, menu = self._space, self._space.menu
        if not space.regime.keeps_running:
            return nodes
        can_stay_up = menu.count(nodes.open & ~menu.down[:, None]) > 0
        stops = space.would_stop(~can_stay_up[: space.leaves])
        return viable(space, nodes._replace(open=nodes.open & ~stops))

    def _bounded(self, nodes: Nodes) -> tuple[Bounded, Floats]:
        """Also says how much of the objective hangs on each front."""
        space, query, favourite = self._space, self._query, self._local.best
        worst, best = corners(space, nodes.open)
        reference = np.clip(favourite[:, None], worst, best)
        aim = float(space.circuit.evaluate(space.core_chances(favourite)).hazard)
        hazard = hazard_floor(
            space, worst, best, reference, min(aim, query.most_hazard), self._tight
        )
        nothing = np.zeros(len(nodes.bound))
        bound = np.maximum(nodes.bound, query.weigh(nothing, hazard.least, nothing))
        bound[hazard.least > query.most_hazard * SLACK] = np.inf

        cutoff = self._incumbent.cutoff
        self._set_aside = min(self._set_aside, cutoff)
        result = bounded(
            space, query, nodes._replace(bound=bound), hazard.linear, reference, cutoff
        )
        self._local.consider(result.choices)
        at_stake = (result.per_hazard + 1e-100) * stakes(space, worst, best, hazard.doubt)
        spread = np.abs(space.menu.cost[best] - space.menu.cost[worst])
        return result, at_stake + 1e-6 * result.per_cost * spread

    def _without_leaves(self, nodes: Nodes) -> Nodes:
        """Hands each node that has only one choice left to the exact model."""
        is_leaf = nodes.open.sum(axis=0) == len(self._space.menu.fronts)
        if is_leaf.any():
            choices = np.nonzero(nodes.open[:, is_leaf].T)[1].reshape(is_leaf.sum(), -1).T
            self._set_aside = min(self._set_aside, settle(self._space, self._incumbent, choices))
        return nodes.pick(~is_leaf)

    def _children(self, result: Bounded, at_stake: Floats) -> Nodes:
        """Splits each node on the front, or the peak, with the most at stake."""
        space, menu = self._space, self._space.menu
        open_, promised, prices, bound = result.nodes
        at_stake = np.where(menu.count(open_) > 1, at_stake, -1.0)
        without, within = halves(space, open_, at_stake.argmax(axis=0), menu.chances.fails)
        raised = promised.copy()

        if space.peaks:
            missed = result.per_cost * unpaid(space, result.costs, result.choices)
            worst_peak, stake = missed.argmax(axis=0), missed.max(axis=0)
            heights = space.heights(result.choices)
            for node in np.flatnonzero((stake > at_stake.max(axis=0)) & (stake > 0)).tolist():
                peak, height = space.peaks[worst_peak[node]], heights[worst_peak[node], node]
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
