"""Several readings at one time: repeats of one measurement, or of different places."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.ragged import Ragged

# Where the gauge's error is not given, it is taken as this share of the way to the threshold.
ASSUMED_ERROR = 0.005


class Merged(NamedTuple):
    """A level for each time. `stands_for` is the reading that each is best put down to."""

    level: Floats
    stands_for: Ints
    # How many each is the mean of. None where they disagree, and each is the worst.
    repeats: Ints | None


def merged(
    age: Floats, level: Floats, initial: float | None, threshold: object, gauge_sd: object
) -> Merged:
    """The mean at each time if they all agree to within the gauge's error, and else the worst."""
    times = Ragged.of(np.unique(age, return_counts=True)[1])
    means = times.sum(level) / times.counts
    start = means[0] if initial is None else initial
    end = threshold if isinstance(threshold, float) else means[-1]
    worn = level * (-1 if end < start else 1)
    worst = np.lexsort((worn, times.owner))[times.lasts]
    error = (gauge_sd if isinstance(gauge_sd, float) else 0) or ASSUMED_ERROR * abs(end - start)
    # Honest repeats spread wider than this less than once in a hundred times.
    agree = worn[worst] - times.least(worn) <= (3.6 + np.log(times.counts)) * error
    has_failed = isinstance(threshold, float) and (level[worst[-1]] - end) * (end - start) >= 0
    if agree.all() and not has_failed:
        return Merged(means, times.firsts, times.counts)
    return Merged(level[worst], worst, None)
