"""How long each component has left."""

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.roots import roots
from maintopt.condition.outlook import Outlook

# The search runs from 1e-3 to 1e3 times the typical length, and if need be from 1e-30 to 1e30.
_REACHES = (7.0, 69.0)


def remaining_life(outlook: Outlook, share: float, typical: float) -> Floats:
    """The time by which each has the chance `share` of having failed. NaN for a fixed model."""
    life = np.where(outlook.has_failed, 0.0, np.nan)
    (rows,) = np.nonzero(~outlook.has_failed & ~outlook.is_fixed)

    def excess(log_time: Floats, picked: Ints) -> Floats:
        hazard = outlook.hazard(typical * np.exp(log_time), rows[picked])
        # A model's arithmetic can give out at the far ends, where the answer's side is plain.
        hazard = np.where(np.isnan(hazard), np.where(log_time > 0, np.inf, 0.0), hazard)
        return np.log(np.clip(hazard / -np.log1p(-share), 1e-30, 1e30))

    for reach in _REACHES:
        ends = np.full(len(rows), reach)
        found = roots(excess, -ends, ends)
        life[rows] = typical * np.exp(found)
        rows = rows[np.isinf(found)]
    return life
