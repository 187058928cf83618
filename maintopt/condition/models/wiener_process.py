"""Degradation processes, each defined by the cumulative hazard of covering a distance."""

import numpy as np
from scipy.special import erfcx, gammainc, gammaincc, gammaln, hyp1f1, log_ndtr

from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import Process, per_time

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


def _gamma(time: Floats, distance: Floats, shape: Floats, scale: Floats) -> Floats:
    order, reach = np.broadcast_arrays(shape * time, distance / scale)
    short, past = gammainc(order, reach), gammaincc(order, reach)
    hazard = np.where(past < 0.5, -np.log1p(-past), -np.log(short))
    underflowed = short < 1e-280
    a, x = order[underflowed], reach[underflowed]
    hazard[underflowed] = x + gammaln(a + 1) - a * np.log(x) - np.log(hyp1f1(1, a + 1, x))
    return hazard


def _wiener(time: Floats, distance: Floats, drift: Floats, sigma: Floats) -> Floats:
    return -_first_passage(time, distance, drift, sigma)[1]


def _inverse_gaussian(time: Floats, distance: Floats, drift: Floats, shape: Floats) -> Floats:
    # An inverse Gaussian step is a Wiener passage time, with time and level changing places.
    return -_first_passage(distance, time, 1 / drift, 1 / np.sqrt(shape))[0]


def _first_passage(
    time: Floats, distance: Floats, drift: Floats, sigma: Floats
) -> tuple[Floats, Floats]:
    """ln P(a Wiener process has covered `distance` by `time`), and ln P(it has not)."""
    spread = sigma * np.sqrt(2 * time)
    travelled, margin = drift * time / spread, distance / spread
    lead = travelled - margin
    # erfcx keeps exp(2·drift·distance/sigma²), which overflows, out of the reflected term.
    reflected = np.log(erfcx(travelled + margin) / 2) - lead**2
    passed = np.logaddexp(log_ndtr(np.sqrt(2) * lead), reflected)
    not_passed = np.log(_erfcx_fall(travelled, margin) / 2) - lead**2
    likely = passed > np.log(0.5)
    return (
        np.where(likely, np.log1p(-np.exp(not_passed)), passed),
        np.where(likely, not_passed, np.log1p(-np.exp(passed))),
    )


def _erfcx_fall(middle: Floats, half: Floats) -> Floats:
    """erfcx(middle − half) − erfcx(middle + half), integrating the slope where they cancel."""
    points = middle[..., None] + half[..., None] * _GAUSS_POINTS
    tail = (1 - 1.5 / points**2 + 3.75 / points**4) / (np.sqrt(np.pi) * points**2)
    slope = np.where(points > 200, tail, 2 / np.sqrt(np.pi) - 2 * points * erfcx(points))
    narrow = half < 0.01 * np.maximum(middle, 1)
    direct = erfcx(middle - half) - erfcx(middle + half)
    return np.where(narrow, half * (slope @ _GAUSS_WEIGHTS), direct)


def _gamma_step(time: Floats, size: Floats, shape: Floats, scale: Floats) -> Floats:
    order, reach = shape * time, size / scale
    return (order - 1) * np.log(reach) - reach - gammaln(order) - np.log(scale)


def _wiener_end(time: Floats, size: Floats, drift: Floats, sigma: Floats) -> Floats:
    return -log_ndtr((size - drift * time) / (sigma * np.sqrt(time)))


def _wiener_spared(
    time: Floats, size: Floats, drift: Floats, sigma: Floats, distance: Floats
) -> Floats:
    spread = sigma * np.sqrt(time)
    score = (size - drift * time) / spread
    reflected = 2 * drift * distance / sigma**2 + log_ndtr(score - 2 * distance / spread)
    return -log_ndtr(score) - np.log(-np.expm1(np.minimum(reflected - log_ndtr(score), -1e-300)))


def _wiener_step(time: Floats, size: Floats, drift: Floats, sigma: Floats) -> Floats:
    variance = sigma**2 * time
    return -((size - drift * time) ** 2 / variance + np.log(2 * np.pi * variance)) / 2


def _inverse_gaussian_step(time: Floats, size: Floats, drift: Floats, shape: Floats) -> Floats:
    surprise = shape * (size / drift - time) ** 2 / size
    return (np.log(shape * (time / size) ** 2 / (2 * np.pi * size)) - surprise) / 2


GAMMA = Process(("shape", "scale"), _gamma, _gamma, _gamma_step, per_time(shape=1))
WIENER = Process(
    ("drift", "sigma"),
    _wiener,
    _wiener_end,
    _wiener_step,
    per_time(drift=1, sigma=0.5),
    _wiener_spared,
)
INVERSE_GAUSSIAN = Process(
    ("drift", "shape"),
    _inverse_gaussian,
    _inverse_gaussian,
    _inverse_gaussian_step,
    per_time(drift=1, shape=2),
)
