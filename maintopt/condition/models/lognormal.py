"""The lognormal distribution."""

import math

import numpy as np
from numpy.random import Generator

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.common.ranges import ANY
from maintopt.condition.models.declaration import (
    Lifetime,
    Parameter,
    itself,
)


def _log_rate(time: Floats, mu: Floats, sigma: Floats) -> Floats:
    score = (mu - np.log(time)) / sigma
    return -(score**2) / 2 - np.log(np.sqrt(2 * np.pi) * sigma * time) - special.log_ndtr(score)


def _lives_left(random: Generator, runs: int, age: float, mu: float, sigma: float) -> Floats:
    from scipy.stats import truncnorm

    least = (np.log(age) - mu) / sigma if age else -np.inf
    return np.exp(mu + sigma * truncnorm.rvs(least, np.inf, size=runs, random_state=random)) - age


MODEL = Lifetime(
    declared=(
        Parameter(
            "mu", "Lognormal mean of ln(life).", ANY, per_time=lambda mu, k: mu - math.log(k)
        ),
        Parameter("sigma", "Lognormal spread of ln(life)."),
    ),
    coordinates={"sigma": itself, "mu": lambda v, k, u: np.log(u.time) + k["sigma"] * np.log(v)},
    hazard=lambda time, mu, sigma: -special.log_ndtr((mu - np.log(time)) / sigma),
    log_rate=_log_rate,
    sampler=_lives_left,
)
