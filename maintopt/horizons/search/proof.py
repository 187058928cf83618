"""Finds the best plan for all stops by branch and price, and bounds how much better any could be.

With the limits priced, the clusters are independent, and the best plan of each gives a Lagrangian
bound. The search branches on shutdowns, set-ups and jobs. A plan is worth its node's bound plus its
clusters' regrets, at least. So a MILP sees the plans of least regret, and more only while the proof
needs them.
"""

import heapq
import math

import numpy as np

from maintopt.common.chances import Ints
from maintopt.common.progress import show_gap
from maintopt.horizons.plant import Plant
from maintopt.horizons.search.best import Best
from maintopt.horizons.search.branching import Branching
from maintopt.horizons.search.choosing import Chooser
from maintopt.horizons.search.exchanges import exchange
from maintopt.horizons.search.features import Features
from maintopt.horizons.search.losses import Losses
from maintopt.horizons.search.market import Market
from maintopt.horizons.search.nodes import Node
from maintopt.horizons.search.options import Options
from maintopt.horizons.search.pricing import Priced, Pricing, Relaxed
from maintopt.horizons.search.rows import Rows
from maintopt.horizons.stops import Course
from maintopt.solving.backends import SolverName, backend_named
from maintopt.solving.clock import Clock

_FEW_COLUMNS, _MOST_COLUMNS, _GROWTH = 100, 25_000, 3
_MOST_LISTED = 100_000
# A MILP settles a node outright if a better plan can use no more columns than this.
_QUICKLY_SETTLED = 1_500
# Column generation stops when it has less than this share of the gap to gain.
_ROUGH, _FINE = 0.05, 0.005
_NODES_BETWEEN_DIVES = 8
# The gap from which each new best plan is given to the local search.
_WORTH_POLISHING = 0.003


class Search:
    def __init__(self, plant: Plant, first: Course, solver: SolverName, clock: Clock) -> None:
        """`first` is a plan within the limits."""
        options, features = Options(plant), Features(plant)
        rows = Rows(features, options)
        self.best, self._clock = Best(plant, rows, first, clock), clock
        self._market = Market(plant, options, features, rows, self.best, backend_named(solver))
        self._chooser, self._pricing = Chooser(self._market), Pricing(self._market)
        self._branching = Branching(self._market, self._pricing)
        self._open = [Node(*rows.ranges, self._first_losses())]
        # The least bound of the nodes that nothing more can be done for.
        self._given_up = math.inf
        self._visits, self._exchanged_from, self._dived = 0, math.inf, set[bytes]()
        self._first_reach = 0.01 * self.best.value / len(plant)

    @property
    def method(self) -> str:
        return f"branch and price over the blocks, with a MILP by {self._market.backend.name}"

    @property
    def gap(self) -> float:
        bound = min(self._given_up, self._chooser.doubt, *(node.bound for node in self._open[:1]))
        return 1 - bound / self.best.value if bound < self.best.value else 0.0

    def run(self) -> None:
        while self._open and self._open[0].bound < self.best.cutoff and not self._clock.out_of_time:
            for node in self._visit(heapq.heappop(self._open)):
                heapq.heappush(self._open, node)
            show_gap(self.gap)

    def _visit(self, node: Node) -> list[Node]:
        """The nodes that take its place."""
        (relaxed, priced), self._visits = self._priced(node), self._visits + 1
        if self._is_closed(node):
            return [node]
        doubt, clusters = priced.doubts.sum(), self._pricing.clusters
        if doubt > 0.1 * (self.best.value - node.bound) and clusters.widen(priced.doubts):
            self._visits -= 1
            return [node]
        if self._is_few(node, priced) and self._is_closed(node):
            return [node]
        is_whole = not self._branching.children(node, relaxed)
        if not node.shown and (is_whole or self._visits % _NODES_BETWEEN_DIVES == 1):
            self._dive(node, relaxed)
        if (slack := self.best.value - node.bound) > _WORTH_POLISHING * self.best.value:
            self._exchange(node, 0.5 if doubt > 0.1 * slack else 0.15)
        children = self._branching.children(node, relaxed)
        if children and doubt < 0.7 * (self.best.value - node.bound):
            return children
        return [node] if self._chose_more(node) else self._give_up(node)

    def _is_closed(self, node: Node) -> bool:
        return node.bound >= self.best.cutoff or self._clock.out_of_time

    def _give_up(self, node: Node) -> list[Node]:
        self._given_up = min(self._given_up, node.bound)
        return []

    def _priced(self, node: Node) -> tuple[Relaxed, Priced]:
        found = self._pricing.generate(node, _ROUGH, self._clock, node.bound)
        while not self._is_closed(node) and self._branching.narrow(node, *found, self._clock):
            found = self._pricing.generate(node, _ROUGH, self._clock, node.bound)
        return found

    def _listed(self, node: Node, reach: float, most: int) -> Priced:
        objective = self._market.objective(node.losses, *node.losses.chords())
        priced = self._pricing.search(
            self._pricing.charged(node, objective), reach, most, self._clock
        )
        node.bound = max(node.bound, priced.bound)
        return priced

    def _is_few(self, node: Node, priced: Priced) -> bool:
        """Where a better plan can use only a few columns, the MILP is given them all."""
        slack = self.best.value - priced.bound
        if node.shown or (priced.regrets <= slack).sum() > _QUICKLY_SETTLED / 5:
            return False
        priced = self._listed(node, slack, 3 * _QUICKLY_SETTLED // len(self._market.plant) + 1)
        (columns,) = np.nonzero(priced.regrets <= self.best.value - priced.bound)
        if priced.bound + priced.unseen < self.best.cutoff or len(columns) > _QUICKLY_SETTLED:
            return False
        self._choose(node, columns, self.best.value)
        return True

    def _chose_more(self, node: Node) -> bool:
        """Shows the MILP more columns than last time. Says whether that is worth doing again."""
        clusters, before = len(self._market.plant), (node.bound, self.best.value)
        if not node.shown:
            node.shown, node.reach = _FEW_COLUMNS, self._first_reach
        relaxed = self._pricing.generate(node, _FINE, self._clock.share(0.3))[0]
        most = min(node.shown, _MOST_LISTED // clusters + 1)
        priced = self._listed(node, node.reach, most)
        order, hidden = np.split(np.argsort(priced.regrets, kind="stable"), [clusters + node.shown])
        least_hidden = priced.regrets[hidden].min(initial=priced.unseen)
        self._choose(node, np.union1d(order, relaxed.support), priced.bound + least_hidden)
        reach, shown = node.reach, node.shown
        count = int((priced.regrets <= reach).sum()) - clusters
        if count < _GROWTH * shown:
            node.reach = max(reach, min(_GROWTH * reach, 1.01 * (self.best.value - priced.bound)))
        if count >= shown or priced.unseen < 0.9 * reach:
            node.shown = min(_GROWTH * shown, _MOST_COLUMNS)
        if not (priced.unseen or self._pricing.clusters.can_list):
            node.reach, node.shown = reach, shown
        now = node.bound, self.best.value, node.reach, node.shown
        return not np.allclose(now, (*before, reach, shown), rtol=1e-9, atol=0)

    def _choose(self, node: Node, columns: Ints, ceiling: float) -> None:
        pool = self._pricing.pool
        columns = np.union1d(columns, pool.add([self._market.features.of_table(self.best.table)]))
        self._chooser.choose(node, pool.columns.pick(columns), ceiling, self._clock.share(0.8))

    def _dive(self, node: Node, relaxed: Relaxed) -> None:
        """Looks for a plan by rounding the variables that matter most, until all are whole."""
        size, clock = self._market.features.size, self._clock.share(0.4)
        if not (node := node.child()).losses.is_linear:
            node.losses = node.losses.touching(self.best.hazards)
            relaxed = self._pricing.generate(node, 2 * _ROUGH, clock)[0]
        while (gains := self._branching.undecided(node, relaxed)).any() and not clock.out_of_time:
            (variables,) = np.nonzero(gains >= 0.3 * gains.max())
            node = node.fixing(variables, np.rint(relaxed.point[variables] + 0.01))
            relaxed = self._pricing.generate(node, 2 * _ROUGH, clock)[0]
            if relaxed.value >= self.best.value:
                return
        binary = size + np.flatnonzero(node.upper[size:] == 1)
        node = node.fixing(binary, np.ceil(relaxed.point[binary] - 1e-4))
        if (settled := np.flatnonzero(node.lower).tobytes()) not in self._dived:
            self._dived.add(settled)
            node.shown, node.reach = 2 * _FEW_COLUMNS, self._first_reach * _GROWTH
            self._chose_more(node)

    def _exchange(self, node: Node, share: float) -> None:
        if self.best.value < self._exchanged_from:
            objective = self._market.objective(
                node.losses, *node.losses.tangents(self.best.hazards)
            )
            charged = self._pricing.charged(node, objective)
            exchange(self._market, objective, charged, self._clock.share(share))
            self._exchanged_from = self.best.value

    def _first_losses(self) -> Losses:
        stops, hazards = self._market.plant.stops, self.best.hazards
        if stops.objective == "reliability":
            return Losses(stops, hazards, hazards)
        losses = Losses(stops, *self._pricing.clusters.hazard_range())
        floors = [losses.loss(mission, knots[0]) for mission, knots in enumerate(losses.knots)]
        for mission, floor in enumerate(floors):
            losses.narrow(mission, 0.0, self.best.value - sum(floors) + floor)
        return losses
