"""Many roots at once, by Chandrupatla's method. SciPy's takes longer to load than most runs."""

from collections.abc import Callable

import numpy as np

from maintopt.common.chances import Floats, Ints


def roots(rising: Callable[[Floats, Ints], Floats], low: Floats, high: Floats) -> Floats:
    """Where each `rising(x, row)` is 0, to 1e-11. ±inf where that is beyond `low` or `high`."""
    rows = np.arange(len(low))
    at_low, at_high = rising(low, rows), rising(high, rows)
    found = np.where(at_high < 0, np.inf, -np.inf)
    rows = rows[(at_low <= 0) & (at_high >= 0)]
    # Each is a point over its value: the newest, the other end of the bracket, and the last left.
    new, far = np.array([low, at_low])[:, rows], np.array([high, at_high])[:, rows]
    share = np.full(len(rows), 0.5)
    while len(rows):
        x = new[0] + share * (far[0] - new[0])
        tried = np.array([x, rising(x, rows)])
        same_side = np.sign(tried[1]) == np.sign(new[1])
        new, far, old = tried, np.where(same_side, far, new), np.where(same_side, new, far)
        found[rows] = np.where(np.abs(new[1]) < np.abs(far[1]), new[0], far[0])
        going = (np.abs(far[0] - new[0]) > 1e-11) & (new[1] != 0)
        rows, new, far, old = rows[going], new[:, going], far[:, going], old[:, going]
        (a, fa), (b, fb), (c, fc) = new, far, old
        with np.errstate(all="ignore"):
            place, rise = (new - far) / (old - far)
            share = fa / (fb - fc) * (fc / (fb - fa) - (c - a) / (b - a) * fb / (fc - fa))
        is_smooth = (rise**2 < place) & ((1 - rise) ** 2 < 1 - place)
        least = 0.5e-11 / np.abs(b - a)
        share = np.clip(np.where(is_smooth, share, 0.5), least, 1 - least)
    return found
