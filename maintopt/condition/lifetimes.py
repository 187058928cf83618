"""Lifetime distributions, each defined by its cumulative hazard."""

import numpy as np
from scipy.special import log_ndtr

from maintopt.chances import Floats
from maintopt.condition.model import Lifetime


def _weibull(time: Floats, shape: Floats, scale: Floats) -> Floats:
    return (time / scale) ** shape


def _exponential(time: Floats, rate: Floats) -> Floats:
    return rate * time


def _lognormal(time: Floats, mu: Floats, sigma: Floats) -> Floats:
    return -log_ndtr((mu - np.log(time)) / sigma)


WEIBULL = Lifetime(("shape", "scale"), _weibull)
EXPONENTIAL = Lifetime(("rate",), _exponential)
LOGNORMAL = Lifetime(("mu", "sigma"), _lognormal)
