"""The Wiener process: wear that can also step back. It fails on first passage."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import (
    Parameter,
    Process,
    itself,
    mean_speed,
    span,
)

DRIFT = Parameter("drift", "Mean speed toward the threshold.", measure="speed", per_time=1)
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


def _hazard(time: Floats, distance: Floats, drift: Floats, sigma: Floats) -> Floats:
    return -first_passage(time, distance, drift, sigma)[1]


def first_passage(
    time: Floats, distance: Floats, drift: Floats, sigma: Floats
) -> tuple[Floats, Floats]:
    """ln P(a Wiener process has covered `distance` by `time`), and ln P(it has not)."""
    spread = sigma * np.sqrt(2 * time)
    travelled, margin = drift * time / spread, distance / spread
    lead = travelled - margin
    # erfcx keeps exp(2·drift·distance/sigma²), which overflows, out of the reflected term.
    reflected = np.log(special.erfcx(travelled + margin) / 2) - lead**2
    passed = np.logaddexp(special.log_ndtr(np.sqrt(2) * lead), reflected)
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
    slope = np.where(points > 200, tail, 2 / np.sqrt(np.pi) - 2 * points * special.erfcx(points))
    narrow = half < 0.01 * np.maximum(middle, 1)
    direct = special.erfcx(middle - half) - special.erfcx(middle + half)
    return np.where(narrow, half * (slope @ _GAUSS_WEIGHTS), direct)


def _step_hazard(time: Floats, size: Floats, drift: Floats, sigma: Floats) -> Floats:
    return -special.log_ndtr((size - drift * time) / (sigma * np.sqrt(time)))


def _spared_hazard(
    time: Floats, size: Floats, drift: Floats, sigma: Floats, distance: Floats
) -> Floats:
    spread = sigma * np.sqrt(time)
    score = (size - drift * time) / spread
    reflected = 2 * drift * distance / sigma**2 + special.log_ndtr(score - 2 * distance / spread)
    return -special.log_ndtr(score) - np.log(
        -np.expm1(np.minimum(reflected - special.log_ndtr(score), -1e-300))
    )


def _step_log_density(time: Floats, size: Floats, drift: Floats, sigma: Floats) -> Floats:
    variance = sigma**2 * time
    return -((size - drift * time) ** 2 / variance + np.log(2 * np.pi * variance)) / 2


@dataclass
class _Paths:
    random: Generator
    drift: float
    sigma: float

    def survivors(self, time: float, distance: float, count: int) -> Floats:
        """Steps that end short of the threshold, less those whose path touched it on the way."""
        from scipy.stats import truncnorm

        mean, spread = self.drift * time, self.sigma * np.sqrt(time)
        most = (distance - mean) / spread
        sizes = mean + spread * truncnorm.rvs(-np.inf, most, size=count, random_state=self.random)
        luck = self.random.exponential(size=count)
        return sizes[luck < 2 * distance * (distance - sizes) / spread**2]

    def time_to_cover(self, left: Floats, within: float) -> Floats:
        return self.random.wald(left / self.drift, (left / self.sigma) ** 2)


MODEL = Process(
    declared=(DRIFT, Parameter("sigma", "Wiener process noise.", per_time=0.5)),
    coordinates={
        "power": itself,
        "drift": mean_speed,
        "sigma": lambda v, k, u: v * u.level / np.sqrt(span(k, u)),
    },
    hazard=_hazard,
    step_hazard=_step_hazard,
    step_log_density=_step_log_density,
    spared_hazard=_spared_hazard,
    sampler=_Paths,
)
