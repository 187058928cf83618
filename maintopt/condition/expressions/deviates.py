"""Open-PSA's uncertain numbers, each with its mean and its quantiles."""

import math
from bisect import bisect_left
from itertools import pairwise

from maintopt.common import special
from maintopt.common.ranges import ANY, NOT_NEGATIVE, POSITIVE, Range
from maintopt.condition.expressions.function import ArgumentError, Function


def _middle(low: float, high: float) -> float:
    if low > high:
        raise ArgumentError("its lower bound is above its upper bound")
    return (low + high) / 2


def _lognormal(share: float, mu: float, sigma: float) -> float:
    return math.exp(mu + sigma * special.ndtri(share))


def _by_error_factor(share: float, mean: float, factor: float, level: float) -> float:
    """The quantile at `level` is `factor` times the median."""
    sigma = math.log(factor) / special.ndtri(level)
    return _lognormal(share, math.log(mean) - sigma**2 / 2, sigma)


def _histogram_mean(start: float, *bins: float) -> float:
    """Each bin has an upper bound and a value, which it takes with a chance as its width."""
    widths = [high - low for low, high in pairwise((start, *bins[::2]))]
    if min(widths) <= 0:
        raise ArgumentError("its bounds must rise")
    return math.fsum(w * value for w, value in zip(widths, bins[1::2], strict=True)) / sum(widths)


def _histogram(share: float, start: float, *bins: float) -> float:
    bounds = bins[::2]
    return bins[1::2][bisect_left(bounds[:-1], start + share * (bounds[-1] - start))]


_LEVEL = Range("above 0.5 and below 1", math.nextafter(0.5, 1), math.nextafter(1, 0))

DEVIATES: dict[str, tuple[Function, ...]] = {
    "uniform-deviate": (
        Function(
            _middle,
            {"lower bound": ANY, "upper bound": ANY},
            lambda share, low, high: low + share * (high - low),
        ),
    ),
    "normal-deviate": (
        Function(
            lambda mean, _: mean,
            {"mean": ANY, "standard deviation": NOT_NEGATIVE},
            lambda share, mean, deviation: mean + deviation * special.ndtri(share),
        ),
    ),
    "lognormal-deviate": (
        Function(
            lambda mu, sigma: math.exp(mu + sigma**2 / 2),
            {"mu": ANY, "sigma": NOT_NEGATIVE},
            _lognormal,
        ),
        Function(
            lambda mean, *_: mean,
            {"mean": POSITIVE, "error factor": Range("1 or more", 1), "level": _LEVEL},
            _by_error_factor,
        ),
    ),
    "gamma-deviate": (
        Function(
            lambda shape, scale: shape * scale,
            {"shape": POSITIVE, "scale": POSITIVE},
            lambda share, shape, scale: scale * special.gammaincinv(shape, share),
        ),
    ),
    "beta-deviate": (
        Function(
            lambda alpha, beta: alpha / (alpha + beta),
            {"alpha": POSITIVE, "beta": POSITIVE},
            lambda share, alpha, beta: special.betaincinv(alpha, beta, share),
        ),
    ),
    "histogram": (Function(_histogram_mean, None, _histogram),),
}
