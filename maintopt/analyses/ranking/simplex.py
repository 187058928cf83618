"""Faces as simplex bases, which suits many criteria.

The LPs on one face differ only in their objective, and have as few variables as there are
criteria. A solver would spend its time on being called, so they take their steps together here.
"""

from dataclasses import dataclass

import numpy as np

from maintopt.analyses.ranking.faces import Least
from maintopt.common.chances import Bools, Floats, Ints

_NIL = 1e-10
_BATCH = 256
# After so many steps, Bland's rule takes over, which is slow but cannot go round in circles.
_GREEDY_STEPS, _MOST_STEPS = 60, 2000


class StalledError(ArithmeticError):
    """Rounding has kept an LP from a provable optimum."""


@dataclass(frozen=True, eq=False)
class Basis:
    """The corner where the walls `tight` meet. Those that are `pinned` define the face."""

    walls: Floats
    heights: Floats
    tight: Ints
    pinned: Bools

    def maximising(self, objective: Floats) -> tuple[float, "Basis"]:
        (tight,), (point,), (slopes,) = self._minimise(-objective[None])
        # Leaving a wall that has a price would lose some of the objective.
        face = Basis(self.walls, self.heights, tight, self.pinned | (slopes > _NIL))
        return float(point @ objective), face

    def least(self, rows: Floats) -> Least:
        if self.pinned.all():
            point = self._corners(self.tight[None])[0][0]
            return Least(rows @ point, point)
        starts = range(0, len(rows), _BATCH)
        points = np.vstack([self._minimise(rows[start : start + _BATCH])[1] for start in starts])
        return Least((points * rows).sum(axis=1), points.mean(axis=0))

    def _corners(self, tight: Ints) -> tuple[Floats, Floats]:
        """Each corner, and the edges from it: edge j leaves its wall j and keeps to the others."""
        try:
            inverse = np.linalg.inv(self.walls[tight]).astype(float)
        except np.linalg.LinAlgError:
            raise StalledError from None
        return _times(inverse, self.heights[tight]), -inverse.transpose(0, 2, 1)

    def _minimise(self, costs: Floats) -> tuple[Ints, Floats, Floats]:
        """For each row of costs: the best corner's walls, its point, and its edges' slopes."""
        costs = costs / np.maximum(np.abs(costs).max(axis=1, keepdims=True), 1e-300)
        tight, live = np.tile(self.tight, (len(costs), 1)), np.arange(len(costs))
        points, edges = (np.repeat(a, len(costs), axis=0) for a in self._corners(self.tight[None]))
        slack = self.heights - points @ self.walls.T
        for step in range(_MOST_STEPS):
            slopes = np.where(self.pinned, 0.0, _slopes(edges, costs[live]))
            downhill = slopes < -_NIL
            if not (going := downhill.any(axis=1)).all():
                live, edges, slack = live[going], edges[going], slack[going]
                slopes, downhill = slopes[going], downhill[going]
            if not len(live):
                break
            greedy = step < _GREEDY_STEPS
            leaving = (slopes if greedy else np.where(downhill, tight[live], np.inf)).argmin(axis=1)
            tight[live, leaving] = self._pivot(edges, slack, leaving, greedy)
        # Everything is worked out afresh from the walls, so that no drift can pass for an optimum.
        points, edges = self._corners(tight)
        slopes = _slopes(edges, costs)
        outside = (points @ self.walls.T - self.heights).max()
        if not (outside < 1e-9 and (slopes[:, ~self.pinned] > -10 * _NIL).all()):
            raise StalledError
        return tight, np.maximum(points, 0.0), slopes

    def _pivot(self, edges: Floats, slack: Floats, leaving: Ints, greedy: bool) -> Ints:
        """Moves each LP along an edge to the first wall in its way, and returns those walls."""
        each = np.arange(len(leaving))
        edge = edges[each, leaving]
        approach = (edge / np.linalg.norm(edge, axis=1, keepdims=True)) @ self.walls.T
        # Of walls that are met at once, the one met most squarely is the safest to pivot on.
        haste = approach / np.maximum(slack, 1e-13)
        if not greedy:
            haste[(slack < 1e-13) & (approach > 1e-9)] = np.inf
        entering = np.where(approach > 1e-9, haste, 0.0).argmax(axis=1)
        if not (approach[each, entering] > 1e-9).all():
            raise StalledError
        slack -= (np.maximum(slack[each, entering], 0) / approach[each, entering])[
            :, None
        ] * approach
        lean = _times(edges, self.walls[entering])
        edge /= lean[each, leaving, None]
        edges -= lean[:, :, None] * edge[:, None, :]
        edges[each, leaving] = -edge
        return entering


def at_the_origin(bounding: Floats) -> Basis:
    size = bounding.shape[1]
    walls = np.vstack([-np.eye(size), bounding])
    heights = np.concatenate([np.zeros(size), np.ones(len(bounding))])
    return Basis(walls, heights, np.arange(size), np.zeros(size, dtype=bool))


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("bij,bj->bi", matrices, vectors)


def _slopes(edges: Floats, costs: Floats) -> Floats:
    return _times(edges, costs) / np.sqrt(np.einsum("bij,bij->bi", edges, edges))
