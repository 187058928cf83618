"""A node's MILP over some columns, solved until the exact model agrees with its answer."""

import math

import numpy as np
from scipy import sparse

from maintopt.common.chances import Floats, Ints
from maintopt.horizons.search.features import Columns
from maintopt.horizons.search.market import Market
from maintopt.horizons.search.nodes import Node
from maintopt.horizons.search.programs import Choice
from maintopt.selection.question.query import PROOF
from maintopt.solving.clock import Clock
from maintopt.solving.program import Terms

# How often a program is solved again, where a proof hangs on it and where none does.
_MOST_TRIES, _FEW_TRIES = 100, 3


class Chooser:
    def __init__(self, market: Market) -> None:
        self._market = market
        # The jobs of each plan that need not be chosen again.
        self._tried: list[Ints] = []
        # The least that any of those could be worth, if its schedule is in doubt.
        self.doubt = math.inf

    def choose(self, node: Node, columns: Columns, ceiling: float, clock: Clock) -> None:
        """`ceiling` bounds the node's plans that use any other column."""
        market, best, losses = self._market, self._market.best, node.losses
        none = np.zeros(len(losses.knots))
        objective = market.objective(
            losses, *(losses.chords() if losses.is_linear else (none, none))
        )
        for attempt in range(_MOST_TRIES):
            is_final, size = ceiling >= best.cutoff, best.value
            if node.bound >= best.cutoff or clock.out_of_time:
                return
            losses.refine(best.hazards)
            every_row = np.arange(len(market.rows.arrays[1]))
            choice = Choice(market.rows, columns, every_row, node.lower, node.upper)
            self._leave_out_tried(choice)
            choice.minimise(objective, size)
            if not losses.is_linear:
                choice.add_losses(market.features, losses)
            gap = PROOF * size / 8 + (not is_final) * 0.1 * min(size - node.bound, size / 300)
            nodes = None if is_final else len(columns.group)
            solution = choice.solve(
                market.backend, Terms(False, choice.solver_gap(gap), nodes), clock
            )
            bound = min(choice.value(solution.bound), ceiling)
            if solution.values is not None and choice.worth(solution) < size:
                point = choice.point(solution.values)
                self._try(point)
                losses.refine(point[market.features.hazard])
            # An optimum far below the program's scale is lost in the solver's tolerances.
            if size <= 10 * best.value:
                node.bound = max(node.bound, min(bound, best.value))
            is_as_hoped = best.value <= choice.worth(solution) + gap
            if size == best.value <= choice.worth(solution):
                return
            if not is_final and (is_as_hoped or attempt >= _FEW_TRIES):
                return

    def _try(self, point: Floats) -> None:
        features = self._market.features
        self.doubt = min(self.doubt, self._market.best.offer(features.table_of(point)))
        self._tried.append(np.flatnonzero(point[features.job.ravel()] > 0.5))

    def _leave_out_tried(self, choice: Choice) -> None:
        rows, jobs = self._market.rows, self._market.features.job.ravel()
        signs = np.zeros((len(self._tried), rows.costs.shape[1]))
        for row, done in zip(signs, self._tried, strict=True):
            row[jobs], row[jobs[done]] = -1, 1
        if self._tried:
            choice.limit(sparse.csr_array(signs), np.array([len(d) - 1.0 for d in self._tried]))
