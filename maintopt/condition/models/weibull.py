"""Lifetime distributions, each defined by its cumulative hazard."""

import math

import numpy as np
from scipy.special import log_ndtr

from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import Lifetime, per_time


def _weibull(time: Floats, shape: Floats, scale: Floats) -> Floats:
    return (time / scale) ** shape


def _weibull_log_rate(time: Floats, shape: Floats, scale: Floats) -> Floats:
    return np.log(shape / time) + shape * np.log(time / scale)


def _exponential(time: Floats, rate: Floats) -> Floats:
    return rate * time


def _exponential_log_rate(time: Floats, rate: Floats) -> Floats:
    return np.log(rate) + np.zeros_like(time)


def _lognormal(time: Floats, mu: Floats, sigma: Floats) -> Floats:
    return -log_ndtr((mu - np.log(time)) / sigma)


def _lognormal_log_rate(time: Floats, mu: Floats, sigma: Floats) -> Floats:
    score = (mu - np.log(time)) / sigma
    return -(score**2) / 2 - np.log(np.sqrt(2 * np.pi) * sigma * time) - log_ndtr(score)


def _lognormal_retimed(name: str, value: float, factor: float, power: float) -> float:
    return value - math.log(factor) if name == "mu" else value


WEIBULL = Lifetime(
    ("shape", "scale"), _weibull, _weibull_log_rate, per_time(scale=-1), lambda shape, _: shape == 1
)
EXPONENTIAL = Lifetime(
    ("rate",), _exponential, _exponential_log_rate, per_time(rate=1), lambda _: True
)
LOGNORMAL = Lifetime(("mu", "sigma"), _lognormal, _lognormal_log_rate, _lognormal_retimed)
