"""The inverse Gaussian process: wear that only grows, with now and then a large jump."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import (
    Parameter,
    Process,
    itself,
    mean_speed,
    span,
)
from maintopt.condition.models.rising_paths import RisingPaths
from maintopt.condition.models.wiener_process import DRIFT, first_passage


def _hazard(time: Floats, distance: Floats, drift: Floats, shape: Floats) -> Floats:
    # An inverse Gaussian step is a Wiener passage time, with time and level changing places.
    return -first_passage(distance, time, 1 / drift, 1 / np.sqrt(shape))[0]


def _step_log_density(time: Floats, size: Floats, drift: Floats, shape: Floats) -> Floats:
    surprise = shape * (size / drift - time) ** 2 / size
    return (np.log(shape * (time / size) ** 2 / (2 * np.pi * size)) - surprise) / 2


@dataclass
class _Paths(RisingPaths):
    drift: float
    shape: float

    def step(self, time: float) -> Any:
        from scipy.stats import invgauss

        return invgauss(self.drift / (self.shape * time), scale=self.shape * time**2)

    def first_half(self, time: float, sizes: Floats) -> Floats:
        # Ribeiro and Webber's bridge, in which the ratio of the halves is a Wald variate.
        ratio = self.random.wald(1.0, np.maximum(self.shape * time**2 / 4 / sizes, 1e-12))
        share = 1 / (1 + ratio)
        return np.where(self.random.random(len(sizes)) < 0.5, share, 1 - share)


MODEL = Process(
    declared=(DRIFT, Parameter("shape", "IG process shape.", measure="speed", per_time=2)),
    coordinates={
        "power": itself,
        "drift": mean_speed,
        "shape": lambda v, k, u: v * u.level / span(k, u) ** 2,
    },
    hazard=_hazard,
    step_hazard=_hazard,
    step_log_density=_step_log_density,
    sampler=_Paths,
)
