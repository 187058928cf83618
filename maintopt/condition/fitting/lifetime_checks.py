"""Whether a lifetime model suits its records.

The model's hazard is given a free factor in each band of age, and a likelihood-ratio test says
whether those factors are needed. With exact failures that is the deviance of seen from expected.
"""

from collections.abc import Callable

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.scenario.evidence import Lifetimes

_FAILURES_A_BAND, _MOST_BANDS = 5, 8
_MOST_ROUNDS = 300


def misfit(hazard: Callable[[Floats], Floats], records: Lifetimes, fitted: int) -> str | None:
    """Where the model is furthest from the records, in words, if it is far enough to matter."""
    failed, found = records.pick(records.failed), records.pick(records.found_failed)
    exact, edges = failed.pick(~failed.found_failed), _bands(failed)
    if len(edges) <= fitted:
        return None

    def by_band(start: Floats, end: Floats) -> Floats:
        so_far = [hazard(np.minimum(end, e)) - hazard(np.minimum(start, e)) for e in edges]
        return np.maximum(np.diff(so_far, axis=0, prepend=0), 0)

    seen = np.bincount(np.searchsorted(edges, exact.time), exact.units, len(edges))
    survived = by_band(records.entry, records.since) @ records.units
    unwatched = by_band(found.since, found.time)
    expected = np.maximum(survived + unwatched @ found.units, 1e-9)

    def chance_found(factors: Floats) -> Floats:
        return np.maximum(-np.expm1(-factors @ unwatched), 1e-300)

    def likelihood(factors: Floats) -> float:
        timed = special.xlogy(seen, factors).sum() - survived @ factors
        return float(timed + found.units @ np.log(chance_found(factors)))

    # Expectation-maximisation, which shares each failure that was found among its bands.
    factors = np.ones(len(edges))
    for _ in range(_MOST_ROUNDS if len(found.time) else 1):
        factors = (seen + factors * (unwatched @ (found.units / chance_found(factors)))) / expected
    deviance = 2 * (likelihood(factors) - likelihood(np.ones(len(edges))))
    # In a large sample even a harmless misfit is significant, so it must be sizeable too.
    if (
        deviance < 0.02 * failed.units.sum()
        or special.chdtrc(len(edges) - fitted, deviance) > 0.005
    ):
        return None
    worst = int((expected * (special.xlogy(factors, factors) - factors + 1)).argmax())
    start, end = [0, *edges][worst], min(edges[worst], records.time.max())
    ages = f"between the ages {start:.4g} and {end:.4g}"
    if len(found.time):
        return f"{ages} units fail at {factors[worst]:.2g} times the rate that it expects"
    return f"{ages} it expects {expected[worst]:.1f} failures, and there were {seen[worst]:.0f}"


def _bands(failed: Lifetimes) -> Floats:
    """The age at which each ends. They hold about as many failures each."""
    bands = min(int(failed.units.sum()) // _FAILURES_A_BAND, _MOST_BANDS)
    shares = np.arange(1, bands) / bands
    inner = np.quantile(failed.time, shares, weights=failed.units, method="inverted_cdf")
    return np.append(np.unique(inner[inner < failed.time.max()]), np.inf)
