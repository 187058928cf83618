"""The Wiener process: wear that can also step back. It fails on first passage.

Where units differ in speed, the drift is normal and sigma is shared (Peng and Tseng).
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from maintopt.common import special
from maintopt.common.chances import Bools, Floats
from maintopt.condition.models.declaration import (
    TERM_COORDINATES,
    OwnSpeeds,
    Parameter,
    Process,
    Speed,
    itself,
    mean_speed,
    span,
)

DRIFT = Parameter("drift", "Mean speed toward the threshold.", measure="speed", per_time=1)
_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


def _hazard(time: Floats, distance: Floats, drift: Floats, sigma: Floats) -> Floats:
    return -first_passage(time, distance, drift, sigma)[1]


def first_passage(
    time: Floats, distance: Floats, drift: Floats, sigma: Floats, drift_sd: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """ln P(a Wiener process has covered `distance` by `time`), and ln P(it has not)."""
    doubt = time * (drift_sd / sigma) ** 2
    spread = sigma * np.sqrt(2 * time * (1 + doubt))
    lead = drift * time / spread - distance / spread
    travelled, margin = (drift * time + doubt * distance) / spread, (1 + doubt) * distance / spread
    # erfcx keeps exp(2·drift·distance/sigma²), which overflows, out of the reflected term.
    reflected = np.log(special.erfcx(travelled + margin) / 2) - lead**2
    if (recedes := travelled + margin < 0).any():
        direct = 4 * travelled * margin + special.log_ndtr(-np.sqrt(2) * (travelled + margin))
        reflected = np.where(recedes, direct, reflected)
    passed = np.logaddexp(special.log_ndtr(np.sqrt(2) * lead), reflected)
    not_passed = np.log1p(-np.exp(passed))
    likely = (passed > np.log(0.5)) & ~recedes
    fall = _erfcx_fall(travelled[likely], margin[likely], lead[likely])
    not_passed[likely] = np.log(fall / 2) - lead[likely] ** 2
    passed[likely] = np.log1p(-np.exp(not_passed[likely]))
    return passed, not_passed


def _erfcx_fall(middle: Floats, half: Floats, start: Floats) -> Floats:
    """From `start`, which is middle − half, to middle + half; by its slope where those cancel."""
    fall = special.erfcx(start) - special.erfcx(middle + half)
    narrow = half < 0.01 * np.maximum(middle, 1)
    points = middle[narrow, None] + half[narrow, None] * _GAUSS_POINTS
    tail = (1 - 1.5 / points**2 + 3.75 / points**4) / (np.sqrt(np.pi) * points**2)
    slope = np.where(points > 200, tail, 2 / np.sqrt(np.pi) - 2 * points * special.erfcx(points))
    fall[narrow] = half[narrow] * (slope @ _GAUSS_WEIGHTS)
    return fall


def _step_hazard(time: Floats, size: Floats, drift: Floats, sigma: Floats) -> Floats:
    return -special.log_ndtr((size - drift * time) / (sigma * np.sqrt(time)))


def _spared_hazard(
    time: Floats,
    size: Floats,
    drift: Floats,
    sigma: Floats,
    distance: Floats,
    drift_sd: Floats | float = 0.0,
) -> Floats:
    spread = np.hypot(sigma * np.sqrt(time), drift_sd * time)
    score, fading = (size - drift * time) / spread, 2 * distance / (sigma**2 * time)
    # Of the paths that end at z, the share exp(fading·(z − distance)) touched on the way.
    lead = fading * spread - score
    tail = np.where(
        lead > 0,
        np.log(special.erfcx(lead / np.sqrt(2)) / 2),
        special.log_ndtr(-lead) + lead**2 / 2,
    )
    touched, short = fading * (size - distance) - score**2 / 2 + tail, special.log_ndtr(score)
    return -short - np.log(-np.expm1(np.minimum(touched - short, -1e-300)))


def _step_log_density(time: Floats, size: Floats, drift: Floats, sigma: Floats) -> Floats:
    variance = sigma**2 * time
    return -((size - drift * time) ** 2 / variance + np.log(2 * np.pi * variance)) / 2


class Normal(NamedTuple):
    """A factor x that was normal about 1, after a log-likelihood of slope·x − bend·x²/2."""

    mean: Floats
    sd: Floats
    log_gain: Floats

    @classmethod
    def after(cls, cv: Floats, slope: Floats, bend: Floats) -> "Normal":
        variance, pull = cv**2 / (1 + bend * cv**2), slope - bend
        log_gain = (pull**2 * variance - np.log1p(bend * cv**2)) / 2
        return cls(1 + pull * variance, np.sqrt(variance), log_gain)


def _own_speed(speed: Speed, drift: Floats, sigma: Floats) -> Normal:
    return Normal.after(speed.cv, drift * speed.wear / sigma**2, (drift / sigma) ** 2 * speed.time)


def _hazard_at_own_speed(
    time: Floats, distance: Floats, speed: Speed, drift: Floats, sigma: Floats
) -> Floats:
    own = _own_speed(speed, drift, sigma)
    return -first_passage(time, distance, drift * own.mean, sigma, drift * own.sd)[1]


def _step_hazard_at_own_speed(
    time: Floats, size: Floats, speed: Speed, drift: Floats, sigma: Floats
) -> Floats:
    own = _own_speed(speed, drift, sigma)
    return _step_hazard(time, size, drift * own.mean, np.hypot(sigma, drift * own.sd * time**0.5))


def _spared_hazard_at_own_speed(
    time: Floats, size: Floats, speed: Speed, drift: Floats, sigma: Floats, distance: Floats
) -> Floats:
    own = _own_speed(speed, drift, sigma)
    return _spared_hazard(time, size, drift * own.mean, sigma, distance, drift * own.sd)


def _speed_quantile(share: Floats, speed: Speed, drift: Floats, sigma: Floats) -> Floats:
    own = _own_speed(speed, drift, sigma)
    return own.mean + own.sd * special.ndtri(share)


def _stays_short(time: Floats, before: Floats, after: Floats, _: Floats, sigma: Floats) -> Floats:
    return -np.expm1(-2 * np.maximum(before, 0) * np.maximum(after, 0) / (sigma**2 * time))


@dataclass
class _Paths:
    random: Generator
    drift: Any
    sigma: float

    def step(self, time: float) -> Any:
        from scipy.stats import norm

        return norm(self.drift * time, self.sigma * np.sqrt(time))

    def survivors(self, time: float, distance: float, count: int) -> Floats:
        """Steps that end short of the threshold, less those whose path touched it on the way."""
        from scipy.stats import truncnorm

        mean, spread = self.drift * time, self.sigma * np.sqrt(time)
        most = (distance - mean) / spread
        sizes = mean + spread * truncnorm.rvs(-np.inf, most, size=count, random_state=self.random)
        return sizes[self.stay_short(time, np.full(count, distance), distance - sizes)]

    def stay_short(self, time: float, before: Floats, after: Floats) -> Bools:
        luck = self.random.exponential(size=len(after))
        return (after > 0) & (luck < 2 * before * after / (self.sigma**2 * time))

    def time_to_cover(self, left: Floats, within: float) -> Floats:
        times = self.random.wald(left / np.abs(self.drift), (left / self.sigma) ** 2)
        if np.any(self.drift < 0):
            # One that drifts away gets there only by luck, and then as if it had drifted toward it.
            luck = self.random.exponential(size=len(left))
            times[luck < -2 * self.drift * left / self.sigma**2] = np.inf
        return times

    def traits(self, speed_cv: float) -> Any:
        from scipy.stats import norm

        return norm(1, speed_cv)

    def of_units(self, traits: Floats) -> "_Paths":
        return replace(self, drift=self.drift * traits)


MODEL = Process(
    declared=(DRIFT, Parameter("sigma", "Wiener process noise.", per_time=0.5)),
    coordinates={
        "power": itself,
        "drift": mean_speed,
        "sigma": lambda v, k, u: v * u.level / np.sqrt(span(k, u)),
        **TERM_COORDINATES,
    },
    hazard=_hazard,
    step_hazard=_step_hazard,
    step_log_density=_step_log_density,
    step_moments=lambda time, drift, sigma: (drift * time, sigma**2 * time),
    speeds=OwnSpeeds(
        scaled="drift",
        log_gain=lambda *known: _own_speed(*known).log_gain,
        hazard=_hazard_at_own_speed,
        step_hazard=_step_hazard_at_own_speed,
        quantile=_speed_quantile,
        spared_hazard=_spared_hazard_at_own_speed,
    ),
    spared_hazard=_spared_hazard,
    stays_short=_stays_short,
    sampler=_Paths,
)
