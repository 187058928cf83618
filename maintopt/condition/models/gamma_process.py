"""The gamma process: wear that only grows, by many small jumps."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import (
    Parameter,
    Process,
    itself,
    mean_speed,
    span,
)
from maintopt.condition.models.rising_paths import RisingPaths


def _hazard(time: Floats, distance: Floats, shape: Floats, scale: Floats) -> Floats:
    order, reach = np.broadcast_arrays(shape * time, distance / scale)
    short, past = special.gammainc(order, reach), special.gammaincc(order, reach)
    hazard = np.where(past < 0.5, -np.log1p(-past), -np.log(short))
    underflowed = short < 1e-280
    a, x = order[underflowed], reach[underflowed]
    hazard[underflowed] = (
        x + special.gammaln(a + 1) - a * np.log(x) - np.log(special.hyp1f1(1, a + 1, x))
    )
    return hazard


def _step_log_density(time: Floats, size: Floats, shape: Floats, scale: Floats) -> Floats:
    order, reach = shape * time, size / scale
    return (order - 1) * np.log(reach) - reach - special.gammaln(order) - np.log(scale)


@dataclass
class _Paths(RisingPaths):
    shape: float
    scale: float

    def step(self, time: float) -> Any:
        from scipy.stats import gamma

        return gamma(self.shape * time, scale=self.scale)

    def first_half(self, time: float, sizes: Floats) -> Floats:
        return self.random.beta(self.shape * time / 2, self.shape * time / 2, len(sizes))


MODEL = Process(
    declared=(
        Parameter("shape", "Gamma process shape, per unit of time.", measure="speed", per_time=1),
        Parameter("scale", "Gamma process scale, in level.", measure="scale"),
    ),
    coordinates={
        "power": itself,
        "shape": lambda v, k, u: v / span(k, u),
        "scale": lambda v, k, u: mean_speed(v, k, u) / k["shape"],
    },
    hazard=_hazard,
    step_hazard=_hazard,
    step_log_density=_step_log_density,
    sampler=_Paths,
)
