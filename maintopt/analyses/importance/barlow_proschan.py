"""The chance that each event is the one that ends the mission: ∫ Birnbaum dq.

Both Birnbaum's measure and q are taken as polynomials on each stretch of time. That needs no
density, which is infinite at the start where the hazard falls with age.
"""

import numpy as np
from numpy.polynomial import chebyshev

from maintopt.analyses.importance.timeline import Timeline
from maintopt.common.chances import Floats

_POINTS = -np.cos(np.linspace(0, np.pi, 9))
# On the gap to the rule with half the points.
_TOLERANCE = 1e-8
_MOST_STRETCHES = 3000


def causes(timeline: Timeline, duration: float, risk: float) -> Floats | None:
    """`risk` is what they add up to. None if the integral does not settle."""
    fine, coarse = _rule(_POINTS), _rule(_POINTS[::2])
    total, pending = np.zeros(len(timeline)), [(0.0, duration)]
    for _ in range(_MOST_STRETCHES):
        if not pending:
            return total if abs(total.sum() - risk) <= 1e-4 * risk else None
        start, end = pending.pop()
        chances = timeline.chances(start + (end - start) * (1 + _POINTS) / 2)
        birnbaum = timeline.birnbaum_at(chances)
        rise = chances.pick(np.s_[:, :1]).gain_over(chances)
        part = ((birnbaum @ fine) * rise).sum(axis=1)
        rough = ((birnbaum[:, ::2] @ coarse) * rise[:, ::2]).sum(axis=1)
        if np.abs(part - rough).sum() <= _TOLERANCE * (risk + 100 * np.abs(part).sum()):
            total += part
        else:
            middle = (start + end) / 2 if start else end / 4
            pending += [(start, middle), (middle, end)]
    return None


def _rule(points: Floats) -> Floats:
    """M such that b·M·q is ∫ b dq, for the polynomials through the values b and q at `points`."""
    basis = np.linalg.inv(chebyshev.chebvander(points, len(points) - 1))
    nodes, weights = np.polynomial.legendre.leggauss(len(points))
    values, slopes = (chebyshev.chebval(nodes, c) for c in (basis, chebyshev.chebder(basis)))
    return values * weights @ slopes.T
