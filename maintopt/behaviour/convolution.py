"""The chance that one life and then another last a given time, by tanh-sinh quadrature.

A life is a curve: its chances at the nodes, which are shares of some horizon. The nodes crowd
toward both ends, so a hazard rate that is infinite at the start costs no accuracy. They lie
symmetrically, so the time that is left after one node is another node.
"""

from functools import lru_cache
from math import factorial
from typing import Any

import numpy as np

from maintopt.common.chances import Chances, Floats

_REACH, _STRETCH, _FIRST_STEP = 3.25, 2.0, 1 / 8
# Derivatives and interpolation use this many nodes on each side.
_SIDE = 5
_CENTRAL_DIFFERENCE = [
    (-1) ** (k + 1) * factorial(_SIDE) ** 2 / (k * factorial(_SIDE - k) * factorial(_SIDE + k))
    for k in range(1, _SIDE + 1)
]


@lru_cache(maxsize=16)
def nodes(grid: int) -> Floats:
    steps = round(_REACH / _FIRST_STEP) << grid
    return 1 / (1 + np.exp(-_STRETCH * np.sinh(np.linspace(-_REACH, _REACH, 2 * steps + 1))))


def with_a_spare(running: list[Chances], spare: Chances, grid: int, ends: Floats) -> Chances:
    """For each row of these curves, the chance to last to each of `ends`.

    All of `running` are needed, and the spare takes the place of the first that fails.
    """
    spare = _up_to(spare, grid, ends).pick(np.s_[..., ::-1])
    whole, saved, lost = np.ones(1), np.zeros(1), np.zeros(1)
    for curve in running:
        life = _up_to(curve, grid, ends)
        masses, (works, fails) = _masses(life), life.pick(np.s_[..., -1])
        covered, uncovered = (np.einsum("...j,...j", masses, side) for side in spare)
        lost = lost + saved * fails + whole * uncovered
        whole, saved = whole * works, saved * works + whole * covered
    return Chances(np.clip(whole + saved, 0, 1), np.clip(lost, 0, 1))


def _masses(life: Chances) -> Floats:
    """The chance of failing about each node, with any failure at the very start in the first."""
    count = life.fails.shape[-1]
    # The differences reach past both ends. What falls there is kept, so that nothing is lost.
    wide, beyond = count + 2 * _SIDE, np.arange(-2 * _SIDE, count + 2 * _SIDE)
    padded = np.array(life)[..., np.clip(beyond, 0, count - 1)]
    falls, rises = sum(
        weight * (padded[..., _SIDE + k :][..., :wide] - padded[..., _SIDE - k :][..., :wide])
        for k, weight in enumerate(_CENTRAL_DIFFERENCE, start=1)
    ) * np.ones(1)
    spread = np.where(padded[1, ..., _SIDE:-_SIDE] < 0.5, rises, -falls)
    masses = spread[..., _SIDE:-_SIDE]
    masses[..., 0] += life.fails[..., 0] + spread[..., :_SIDE].sum(axis=-1)
    masses[..., -1] += spread[..., -_SIDE:].sum(axis=-1)
    return masses


def _up_to(curve: Chances, grid: int, ends: Floats) -> Chances:
    """The curve again for each of `ends`, on the nodes of that shorter horizon."""
    if len(ends) == 1 and ends[0] == 1:
        return curve.pick(np.s_[:, None])
    matrix, shape = _interpolation(grid, ends.tobytes()), (len(curve.fails), len(ends), -1)
    return Chances(*((matrix @ side.T).T.reshape(shape) for side in curve))


@lru_cache(maxsize=6)
def _interpolation(grid: int, ends: bytes) -> Any:
    """Lagrange's, in the variable in which the nodes are evenly spaced."""
    from scipy.sparse import csr_array

    share, count, end = nodes(grid), len(nodes(grid)), np.frombuffer(ends)[:, None]
    with np.errstate(divide="ignore"):
        log_odds = np.log(end * share) - np.log(1 - end + end * share[::-1])
    even = np.clip(np.arcsinh(log_odds.ravel() / _STRETCH), -_REACH, _REACH)
    left, past = np.divmod((even + _REACH) * (1 << grid) / _FIRST_STEP, 1)
    offsets = np.arange(1 - _SIDE, _SIDE + 1)
    weights = np.ones((len(offsets), len(past)))
    for row, own in zip(weights, offsets.tolist(), strict=True):
        for other in offsets[offsets != own].tolist():
            row *= (past - other) / (own - other)
    columns = np.clip(left.astype(np.int32)[:, None] + offsets.astype(np.int32), 0, count - 1)
    starts = np.arange(0, columns.size + 1, len(offsets))
    return csr_array((weights.T.ravel(), columns.ravel(), starts), (len(past), count))
