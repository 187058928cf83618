"""The share of units still working at each age, by the records alone and with no model.

This is Turnbull's estimate. Where every failure has its exact time, it is Kaplan and Meier's.
"""

import numpy as np

from maintopt.common.chances import Floats
from maintopt.scenario.evidence import Lifetimes

_MOST_ROUNDS, _SETTLED = 3000, 1e-7


def survival_curve(records: Lifetimes) -> tuple[Floats, Floats]:
    """The ages at which it steps down, and its height from each, between age 0 and the last."""
    failed, running = records.pick(records.failed), records.pick(~records.failed)
    found, exact = failed.pick(failed.found_failed), failed.pick(~failed.found_failed)
    times = np.unique(failed.time)
    size = len(times)

    def units_before(ages: Floats, units: Floats) -> Floats:
        return np.bincount(np.searchsorted(times, ages, "right"), units, size + 1).cumsum()[:size]

    watched = units_before(records.entry, records.units) - units_before(running.time, running.units)
    timed = np.bincount(np.searchsorted(times, exact.time), exact.units, size)
    first, end = (np.searchsorted(times, ages, "right") for ages in (found.since, found.time))
    shares = np.linspace(1, 0, size + 1)
    for _ in range(_MOST_ROUNDS):
        # Each failure that was found is shared among its possible times, as the curve falls there.
        weights = found.units / np.maximum(shares[first] - shares[end], 1e-12)
        covering = np.bincount(first, weights, size + 1) - np.bincount(end, weights, size + 1)
        failing = timed - np.diff(shares) * covering.cumsum()[:size]
        at_risk = np.maximum(watched - failing.cumsum() + failing, 1e-12)
        before, shares = shares, np.cumprod(np.append(1, 1 - np.clip(failing / at_risk, 0, 1)))
        if np.abs(shares - before).max() < _SETTLED:
            break
    return np.concatenate([[0], times, [records.time.max()]]), np.append(shares, shares[-1])
