"""The Weibull distribution."""

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import Lifetime, Parameter, itself


def _hazard(time: Floats, shape: Floats, scale: Floats) -> Floats:
    return (time / scale) ** shape


def _lives_left(random: Generator, runs: int, age: float, shape: float, scale: float) -> Floats:
    luck = random.exponential(size=runs)
    if worn := (age / scale) ** shape:
        return age * np.expm1(np.log1p(luck / worn) / shape)
    return scale * luck ** (1 / shape) - age


MODEL = Lifetime(
    declared=(
        Parameter("shape", "Weibull shape."),
        Parameter("scale", "Weibull scale, in time.", measure="scale", per_time=-1),
    ),
    coordinates={"shape": itself, "scale": lambda v, k, u: u.time * v ** (1 / k["shape"])},
    hazard=_hazard,
    log_rate=lambda time, shape, scale: np.log(shape / time) + shape * np.log(time / scale),
    sampler=_lives_left,
    is_ageless=lambda shape, _: shape == 1,
)
