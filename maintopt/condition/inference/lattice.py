"""A filter on a lattice of levels, which is exact but for its cells. A row is a unit.

The lattice moves along with the level, and keeps its spacing. So a step is a convolution.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from maintopt.common.chances import Bools, Chances, Floats
from maintopt.condition.models.declaration import Process

# A cell is this share of the level's standard deviation. The tail that fails is the longer one.
SPACING, BELOW, ABOVE = 0.2, 31, 49
OFFSETS = np.arange(-BELOW, ABOVE)
_JUMPS = np.arange(1 - len(OFFSETS), len(OFFSETS))
# A density that is narrower than this many cells cannot be sampled at their centres.
NARROW = 0.8


class Step(NamedTuple):
    """One step of each unit, to a reading `seen` whose error has the variance `noise`."""

    time: Floats
    seen: Floats
    noise: Floats
    # About where the true level then is.
    aim: Floats


def advance(
    model: Process,
    parameters: Sequence[Floats],
    step: Step,
    centre: Floats,
    width: Floats,
    masses: Floats,
    limit: Floats,
) -> tuple[Floats, Floats]:
    """The new centre and masses. A process that can step back must not have touched `limit`."""
    mean, variance = model.step_moments(step.time, *parameters)
    is_narrow, move = variance < (NARROW * width) ** 2, step.aim - centre
    move = np.maximum(move, 0.0) if model.never_steps_back else move
    # The likeliest step, which is 0 for a skewed one, must fall on a cell's centre.
    move = np.where(is_narrow, mean, 0.0) + width * np.rint((move - is_narrow * mean) / width)
    sizes = move[:, None] + width[:, None] * _JUMPS
    is_skewed = model.never_steps_back & (mean**2 < 6 * variance)
    is_rough = is_narrow[:, None] | is_skewed[:, None] & (sizes < 8.5 * width[:, None])
    chances = _chances(model, parameters, step.time, sizes, width, is_rough)
    # By the cell after, and then the cell before.
    kernel = sliding_window_view(chances, len(OFFSETS), axis=1)[:, :, ::-1]
    levels = (centre + move)[:, None] + width[:, None] * OFFSETS
    if model.stays_short:
        after = np.maximum(limit[:, None] - levels, 1e-6 * width[:, None])[:, :, None]
        before = (limit[:, None] - levels + move[:, None])[:, None, :]
        columns = (column[:, None, None] for column in (step.time, *parameters))
        kernel = kernel * model.stays_short(next(columns), before, after, *columns)
    logs = np.log(np.einsum("uij,uj->ui", kernel, masses))
    logs -= (levels - step.seen[:, None]) ** 2 / (2 * step.noise[:, None])
    return centre + move, np.exp(logs - logs.max(axis=1, keepdims=True))


def _chances(
    model: Process,
    parameters: Sequence[Floats],
    time: Floats,
    sizes: Floats,
    width: Floats,
    is_rough: Bools,
) -> Floats:
    """Of a step into each cell, up to a factor: by its density, or where that is rough, exactly."""
    logs = model.step_log_density(time[:, None], sizes, *(p[:, None] for p in parameters))
    logs += np.log(width)[:, None]
    if model.never_steps_back:
        is_possible = sizes > -width[:, None] / 2
        logs[sizes <= 0] = -np.inf
        is_rough = is_rough & is_possible
    rows, _ = np.nonzero(is_rough)

    def short_of(size: Floats) -> Chances:
        hazard, at = np.full(len(size), np.inf), (size > 0) | (not model.never_steps_back)
        hazard[at] = model.step_hazard(time[rows[at]], size[at], *(p[rows[at]] for p in parameters))
        return Chances.from_hazard(hazard)

    top, bottom = (short_of(sizes[is_rough] + side * width[rows]) for side in (0.5, -0.5))
    logs[is_rough] = np.log(np.maximum(top.gain_over(bottom), 0.0))
    return np.exp(logs - logs.max(axis=1, keepdims=True))
