"""Finds the peak of a log-likelihood, and refuses to call anything else one."""

from collections.abc import Callable
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Floats

Likelihood = Callable[[Floats], float]

_PROBE = 3e-4
_STARTS = (0.0, -2.0, 2.0, -5.0, 5.0)
# Coordinates are logs, so a standard error of 10 leaves a parameter open by a factor of 1e8.
_WIDEST_ERROR, _FURTHEST = 10.0, 25.0


class Peak(NamedTuple):
    point: Floats
    height: float
    covariance: Floats


def maximise(likelihood: Likelihood, size: int, sketch: Likelihood | None = None) -> Peak | None:
    """None where the data leaves a parameter open. `sketch` is a quicker likeness to start on."""
    from scipy.optimize import minimize

    rough, exact = _guarded(sketch or likelihood), _guarded(likelihood)
    start = max(map(np.array, product(_STARTS, repeat=size)), key=rough)
    if rough(start) == -np.inf:
        return None
    simplex = np.vstack([start, start + 0.5 * np.eye(size)])
    options: Any = {"initial_simplex": simplex, "xatol": 3e-3, "fatol": 1e-2, "maxiter": 600}

    def depth(point: Floats) -> float:
        return -rough(point)

    with np.errstate(invalid="ignore"):
        near = minimize(depth, start, method="Nelder-Mead", options=options)
    return _newton(exact, near.x)


def _guarded(likelihood: Likelihood) -> Likelihood:
    def guarded(point: Floats) -> float:
        with np.errstate(all="ignore"):
            value = likelihood(point) if np.abs(point).max() < _FURTHEST else -np.inf
        return value if np.isfinite(value) else -np.inf

    return guarded


def _newton(likelihood: Likelihood, point: Floats) -> Peak | None:
    """Ends only where the slope is nil and the surface curves down in every direction."""
    height = likelihood(point)
    for _ in range(40):
        slope, bend = _derivatives(likelihood, point, height)
        if not np.isfinite(bend).all() or np.linalg.eigvalsh(bend)[0] < _WIDEST_ERROR**-2:
            return None
        step = np.linalg.solve(bend, slope)
        if np.abs(step).max() < 1e-4 and step @ slope < 1e-2:
            return Peak(point + step, likelihood(point + step), np.linalg.inv(bend).astype(float))
        while (reached := likelihood(point + step)) < height:
            step /= 2
            if np.abs(step).max() < 1e-9:
                return None
        point, height = point + step, reached
    return None


def _derivatives(likelihood: Likelihood, point: Floats, height: float) -> tuple[Floats, Floats]:
    """The gradient, and the negated Hessian, by central differences."""
    probes = _PROBE * np.eye(len(point))
    ahead, behind = (np.array([likelihood(point + s * p) for p in probes]) for s in (1, -1))
    with np.errstate(invalid="ignore"):
        drop = 2 * height - ahead - behind
        bend = np.diag(drop)
        for i, j in combinations(range(len(point)), 2):
            both = probes[i] + probes[j]
            together = 2 * height - likelihood(point + both) - likelihood(point - both)
            bend[i, j] = bend[j, i] = (together - drop[i] - drop[j]) / 2
        return (ahead - behind) / (2 * _PROBE), bend / _PROBE**2
