"""Repeats a quadrature on ever finer grids, for each case until two grids agree."""

from collections.abc import Callable, Sequence

import numpy as np

from maintopt.behaviour.conditions import Cases
from maintopt.common.chances import Chances
from maintopt.common.errors import refusal, some_of

# On the change from the grid before, which is far greater than the error that is left.
_AGREEMENT, _LAST_RESORT = 3e-7, 2e-5
# Reliabilities and risks below these are not held to their last digits.
_FLOORS = 1e-9, 1e-24
_VALUES_AT_ONCE = 1 << 21


def refined(
    on_grid: Callable[[Cases, int], Chances], cases: Cases, sizes: Sequence[int]
) -> Chances:
    """`on_grid` gives a row per case. `sizes` has the values that a case needs on each grid."""
    found, pending = _in_batches(on_grid, cases, 0, sizes[0]), np.arange(len(cases))
    for grid, size in enumerate(sizes[1:], start=1):
        coarse, fine = found.pick(pending), _in_batches(on_grid, cases.pick(pending), grid, size)
        found.put(pending, fine)
        scale = np.minimum(*(side.max(axis=1) + f for side, f in zip(fine, _FLOORS, strict=True)))
        change = np.abs(fine.gain_over(coarse)).max(axis=1) / scale
        pending = pending[~(change <= (_AGREEMENT if grid + 1 < len(sizes) else _LAST_RESORT))]
        if not len(pending):
            likely = found.fails < found.works
            works, fails = (np.clip(side, 0, 1) for side in found)
            return Chances(np.where(likely, 1 - fails, works), np.where(likely, fails, 1 - works))
    ids = [cases.description.components[component].id for component in cases.of]
    raise refusal(
        f"The reliability of the block that holds {some_of(ids)} cannot be computed accurately, "
        "because its lives are far shorter or sharper than the mission.",
        "Check that the models and the mission share one unit of time, or use kofn, which is "
        "cautious.",
        cases.description.setting("structure"),
    )


def _in_batches(
    on_grid: Callable[[Cases, int], Chances], cases: Cases, grid: int, size: int
) -> Chances:
    step = max(1, _VALUES_AT_ONCE // size)
    parts = [on_grid(cases.pick(np.s_[at : at + step]), grid) for at in range(0, len(cases), step)]
    return Chances(*map(np.concatenate, zip(*parts, strict=True)))
