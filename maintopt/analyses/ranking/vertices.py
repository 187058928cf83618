"""Faces as lists of corners. Every LP is then a look-up, which suits a few criteria."""

from dataclasses import dataclass

import numpy as np

from maintopt.analyses.ranking.faces import Least
from maintopt.common.chances import Floats

_TIE = 1e-10


@dataclass(frozen=True, eq=False)
class Corners:
    points: Floats

    def maximising(self, objective: Floats) -> tuple[float, "Corners"]:
        values = self.points @ objective
        best = values.max()
        return float(best), Corners(self.points[values >= best - _TIE * abs(best)])

    def least(self, rows: Floats) -> Least:
        values = self.points @ rows.T
        if len(values) == 1:
            return Least(values[0], self.points[0])
        # A sample of the rows is enough for the mean of the weights.
        chosen = values[:, :: 1 + len(rows) // 200].argmin(axis=0)
        return Least(values.min(axis=0), self.points[chosen].mean(axis=0))


def all_corners(bounding: Floats) -> Corners | None:
    """None where Qhull cannot tell the corners apart."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    size = bounding.shape[1]
    if size == 1:
        return Corners(np.array([[0.0], [1.0]]))
    walls = np.block(
        [[bounding, -np.ones((len(bounding), 1))], [-np.eye(size), np.zeros((size, 1))]]
    )
    try:
        points = HalfspaceIntersection(walls, np.full(size, 0.5 / size)).intersections
    except QhullError:
        return None
    if (walls[:, :-1] @ points[:: 1 + len(points) // 2000].T + walls[:, -1:]).max() > 1e-11:
        return None
    return Corners(np.where(points < 1e-13, 0.0, points))
