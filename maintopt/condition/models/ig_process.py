"""The inverse Gaussian process: wear that only grows, with now and then a large jump.

Where units differ in speed, 1/drift is normal and cut off at 0 (Ye and Chen). Before the cut its
mean is the type's 1/drift, and its coefficient of variation is speed_cv.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Chances, Floats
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
from maintopt.condition.models.rising_paths import RisingPaths
from maintopt.condition.models.wiener_process import DRIFT, Normal, first_passage

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_SCORES = np.array([-8, -5, -3, -1.5, 0, 1.5, 3, 5, 8])


def _hazard(time: Floats, distance: Floats, drift: Floats, shape: Floats) -> Floats:
    # An inverse Gaussian step is a Wiener passage time, with time and level changing places.
    return -first_passage(distance, time, 1 / drift, 1 / np.sqrt(shape))[0]


def _step_log_density(time: Floats, size: Floats, drift: Floats, shape: Floats) -> Floats:
    surprise = shape * (size / drift - time) ** 2 / size
    return (np.log(shape * (time / size) ** 2 / (2 * np.pi * size)) - surprise) / 2


def _slowness(speed: Speed, drift: Floats, shape: Floats) -> Normal:
    cv = np.maximum(speed.cv, 1e-9)
    return Normal.after(cv, shape * speed.time / drift, shape * speed.wear / drift**2)


def _log_gain(speed: Speed, drift: Floats, shape: Floats) -> Floats:
    own = _slowness(speed, drift, shape)
    cut = special.log_ndtr(own.mean / own.sd) - special.log_ndtr(1 / np.maximum(speed.cv, 1e-9))
    return own.log_gain + cut


def _hazard_at_own_speed(
    time: Floats, distance: Floats, speed: Speed, drift: Floats, shape: Floats
) -> Floats:
    own = _slowness(speed, drift, shape)
    known = np.broadcast_arrays(distance, time, own.mean / drift, shape**-0.5, own.sd / drift)
    hazard = -first_passage(*known)[0]
    cut_matters = special.ndtr(-own.mean / own.sd) > 1e-5 * np.minimum(hazard, 1)
    hazard[cut_matters] = _cut_at_zero(*(array[cut_matters, None] for array in known))
    return hazard


def _speed_quantile(share: Floats, speed: Speed, drift: Floats, shape: Floats) -> Floats:
    own = _slowness(speed, drift, shape)
    return 1 / (own.mean - own.sd * special.ndtri(share * special.ndtr(own.mean / own.sd)))


def _cut_at_zero(distance: Floats, time: Floats, mean: Floats, sigma: Floats, sd: Floats) -> Floats:
    """By quadrature over 1/drift, on stretches that follow its own spread and the step's."""
    share = sd**2 / (sd**2 + sigma**2 / distance)
    deciding = mean + share * (time / distance - mean) + _SCORES * sd * np.sqrt(1 - share)
    edges = np.sort(np.maximum(np.hstack([0 * mean, mean + _SCORES * sd, deciding]), 0))
    halves, shape = np.diff(edges)[..., None] / 2, (-1, (edges.shape[1] - 1) * len(_POINTS))
    slowness = (edges[:, :-1, None] + halves * (1 + _POINTS)).reshape(shape)
    weights = (halves * _WEIGHTS).reshape(shape) * np.exp(-(((slowness - mean) / sd) ** 2) / 2)
    sides = first_passage(*np.broadcast_arrays(distance, time, slowness, sigma))
    return Chances(*((np.exp(side) * weights).sum(1) / weights.sum(1) for side in sides)).hazard


@dataclass
class _Paths(RisingPaths):
    drift: Any
    shape: float

    def step(self, time: float) -> Any:
        from scipy.stats import invgauss

        return invgauss(self.drift / (self.shape * time), scale=self.shape * time**2)

    def first_half(self, time: float, sizes: Floats) -> Floats:
        # Ribeiro and Webber's bridge, in which the ratio of the halves is a Wald variate.
        ratio = self.random.wald(1.0, np.maximum(self.shape * time**2 / 4 / sizes, 1e-12))
        share = 1 / (1 + ratio)
        return np.where(self.random.random(len(sizes)) < 0.5, share, 1 - share)

    def traits(self, speed_cv: float) -> Any:
        from scipy.stats import truncnorm

        return truncnorm(-1 / speed_cv, np.inf, 1, speed_cv)

    def of_units(self, traits: Floats) -> "_Paths":
        return replace(self, drift=self.drift / traits)


MODEL = Process(
    declared=(DRIFT, Parameter("shape", "IG process shape.", measure="speed", per_time=2)),
    coordinates={
        "power": itself,
        "drift": mean_speed,
        "shape": lambda v, k, u: v * u.level / span(k, u) ** 2,
        **TERM_COORDINATES,
    },
    hazard=_hazard,
    step_hazard=_hazard,
    step_log_density=_step_log_density,
    step_moments=lambda time, drift, shape: (drift * time, drift**3 * time / shape),
    speeds=OwnSpeeds(
        scaled="drift",
        log_gain=_log_gain,
        hazard=_hazard_at_own_speed,
        step_hazard=_hazard_at_own_speed,
        quantile=_speed_quantile,
    ),
    sampler=_Paths,
)
