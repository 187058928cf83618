"""A level's distribution as a few exact states with weights, good for a mission of any length.

A short mission turns on the states nearest the threshold, and on finer differences between them. So
the states are the nodes of a trapezoidal rule, on a scale that crowds them toward the threshold.
"""

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.ragged import Ragged
from maintopt.condition.inference.filtering import Filtered

_MOST_STATES = 500
# How far the log density may fall, on the sound side and on the worn side, before it is cut off.
_SOUND_TAIL, _WORN_TAIL = 14.0, 40.0
_STATES_PER_LOG = 1.1


def weighted_states(found: Filtered, limit: Floats) -> tuple[Ragged, Floats, Floats]:
    """Each unit's states, their levels and their weights."""
    levels, width = found.levels, found.levels[:, 1] - found.levels[:, 0]
    is_short = levels < limit[:, None]
    logs = found.log_density - np.where(is_short, found.log_density, -np.inf).max(axis=1)[:, None]
    logs = np.nan_to_num(logs, nan=-np.inf).clip(-200, 200)
    masses = np.exp(logs) * is_short
    masses /= masses.sum(axis=1, keepdims=True)
    mean = (masses * levels).sum(axis=1)
    spread = np.sqrt((masses * (levels - mean[:, None]) ** 2).sum(axis=1))
    is_jagged = ((np.abs(np.diff(logs, 2)) > 0.3) & (masses[:, 1:-1] > 1e-3)).any(axis=1)
    spacing = np.where(is_jagged, width / 2, np.maximum(0.9 * spread, width / 2))

    low = np.where(logs > -_SOUND_TAIL, levels, np.inf).min(axis=1) - width / 2
    high = np.where(logs > -_WORN_TAIL, levels, -np.inf).max(axis=1) + width / 2
    top = np.minimum(limit, high + 1e3 * width)
    near, far = np.maximum(top - high, 1e-5 * width), top - low
    # Over a distance d, the wear to come has the deviation √(roughness·d). Less of that tells one
    # level from another where a higher level also means a higher speed.
    rough = found.roughness * np.clip(mean / np.abs(top), 0.05, 1.0)
    per_root = np.where(np.isfinite(limit), 1.8 / np.sqrt(rough), 0.0)
    per_root = np.minimum(per_root, _MOST_STATES / (np.sqrt(far) - np.sqrt(near)))
    groups, distance, weight = _nodes(near, far, 1 / spacing, per_root)

    unit, level = groups.owner, top[groups.owner] - distance
    place = (level - levels[unit, 0]) / width[unit]
    cell = np.clip(np.floor(place).astype(np.intp), 0, levels.shape[1] - 2)
    below, above, share = logs[unit, cell], logs[unit, cell + 1], np.clip(place - cell, 0, 1)
    # Beside an empty cell, the nearest cell's density holds.
    share = np.where(np.abs(above - below) > 20, np.rint(share), share)
    weight *= np.exp(below + share * (above - below)) * -np.expm1(-distance / found.layer[unit])
    return groups, level, weight / groups.sum(weight)[unit]


def _nodes(
    near: Floats, far: Floats, per_length: Floats, per_root: Floats
) -> tuple[Ragged, Floats, Floats]:
    """Distances that are evenly spaced in a sum of themselves, their roots and their logs."""

    def scale(distance: Floats, length: Floats, root: Floats) -> tuple[Floats, Floats]:
        """Its value, and its slope against the log of the distance."""
        linear, curved = length * distance, root * np.sqrt(distance)
        value = linear + curved + _STATES_PER_LOG * np.log(distance)
        return value, linear + curved / 2 + _STATES_PER_LOG

    first, last = (scale(end, per_length, per_root)[0] for end in (near, far))
    groups = Ragged.of(np.ceil(last - first))
    unit = groups.owner
    aim = first[unit] + (groups.ranks + 0.5) * ((last - first) / groups.counts)[unit]
    distance, slope = far[unit], far[unit]
    for _ in range(20):
        value, slope = scale(distance, per_length[unit], per_root[unit])
        distance = distance * np.exp((aim - value) / slope)
    return groups, distance, distance / slope
