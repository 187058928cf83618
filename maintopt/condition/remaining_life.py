"""How long each component has left."""

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.condition.outlook import Outlook

# The search runs from 1e-30 to 1e30 times the typical length.
_REACH = 69.0


def remaining_life(outlook: Outlook, share: float, typical: float) -> Floats:
    """The time by which each has the chance `share` of having failed. NaN for a fixed model."""
    life = np.where(outlook.has_failed, 0.0, np.nan)
    (rows,) = np.nonzero(~outlook.has_failed & ~outlook.is_fixed)
    if not len(rows):
        return life
    from scipy.optimize.elementwise import find_root

    def excess(log_time: Floats, rows: Ints) -> Floats:
        hazard = outlook.hazard(typical * np.exp(log_time), rows.astype(np.intp))
        # A model's arithmetic can give out at the far ends, where the answer's side is plain.
        hazard = np.where(np.isnan(hazard), np.where(log_time > 0, np.inf, 0.0), hazard)
        return np.log(np.clip(hazard / -np.log1p(-share), 1e-30, 1e30))

    root = find_root(excess, (-_REACH, _REACH), args=(rows,), tolerances={"xatol": 1e-11})
    beyond = np.where(root.f_bracket[1] < 0, np.inf, 0.0)
    life[rows] = np.where(root.success, typical * np.exp(root.x), beyond)
    return life
