"""Climbs a costly log-likelihood from a fair guess, asking for many points at a time."""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.fitting.maximising import Peak

# From a row for each point to its height.
Heights = Callable[[Floats], Floats]

_PROBE, _LONGEST_STEP = 3e-4, 1.0
_FLAT = 1e-2
# Along a ridge, the last of the gain lies far off and means nothing.
_ON_A_RIDGE = 1e-3
_SHARES = np.array([1, 0.4, 0.1, 0.02, 0.002])


def climb(heights: Heights, start: Floats, tolerance: float) -> Peak | None:
    """By Newton's method, until a step would gain less than `tolerance`. None if it never does.

    A direction that the data leaves open has a large variance, which is for the caller to judge.
    """

    def guarded(points: Floats) -> Floats:
        with np.errstate(all="ignore"):
            found = heights(points)
        return np.where(np.isfinite(found), found, -np.inf)

    point, size, height = start, len(start), guarded(start[None])[0]
    if not size:
        return Peak(point, height, np.empty((0, 0)))
    probes, pairs = _PROBE * np.eye(size), [*combinations(range(size), 2)]
    stencil = np.vstack([probes, -probes, *(probes[i] + probes[j] for i, j in pairs)])
    # The curvature is worked out again after a longer move than this.
    nearby = 0.03 + tolerance / 2
    bent_at, promised = point + np.inf, np.inf
    for _ in range(40):
        is_stale = np.abs(point - bent_at).max() > nearby
        around = guarded(point + (stencil if is_stale else stencil[: 2 * size]))
        if not np.isfinite([height, *around]).all():
            return None
        ahead, behind = around[:size], around[size : 2 * size]
        if is_stale:
            bend = np.diag(2 * height - ahead - behind)
            for (i, j), both in zip(pairs, around[2 * size :], strict=True):
                bend[i, j] = bend[j, i] = ahead[i] + ahead[j] - both - height
            values, axes = np.linalg.eigh(bend / _PROBE**2)
            covariance = axes / np.maximum(np.abs(values), _FLAT) @ axes.T
            bent_at = point
        slope = (ahead - behind) / (2 * _PROBE)
        step = covariance @ slope
        if (gain := step @ slope / 2) > promised / 10 and not is_stale:
            bent_at = point + np.inf
        promised = gain
        if is_level := gain < max(tolerance, _ON_A_RIDGE * (values[0] < 1)):
            if values[0] > -10 * _FLAT:
                step *= np.abs(step).max() < nearby
                return Peak(point + step, height + step @ slope / 2, covariance)
            step = axes[:, 0] / 2
        step /= max(1.0, np.abs(step).max() / _LONGEST_STEP)
        for share in _SHARES:
            if (reached := guarded((point + share * step)[None])[0]) > height:
                point, height = point + share * step, reached
                break
        else:
            if is_stale:
                return Peak(point, height, covariance) if is_level or gain < 0.01 else None
            bent_at = point + np.inf
    return None


def climb_like(heights: Heights, start: Floats, covariance: Floats) -> Peak | None:
    """By BFGS, which asks for far fewer points, where the covariance is roughly known."""
    from scipy.optimize import minimize

    root = np.linalg.cholesky(covariance)

    def depth(errors: Floats) -> float:
        return -heights((start + root @ errors)[None])[0]

    with np.errstate(all="ignore"):
        found = minimize(
            depth, 0 * start, method="BFGS", options={"gtol": 1.5, "eps": 0.01, "maxiter": 15}
        )
    if not (found.success and np.isfinite(found.fun)):
        return None
    # So near the peak, a last step can be taken unseen.
    step = -found.hess_inv @ found.jac
    height = -found.fun - step @ found.jac / 2
    return Peak(start + root @ (found.x + step), float(height), root @ found.hess_inv @ root.T)
