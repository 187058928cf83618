"""The exponential distribution: failures that do not depend on age."""

import numpy as np

from maintopt.common.ranges import NOT_NEGATIVE
from maintopt.condition.models.declaration import Lifetime, Parameter

MODEL = Lifetime(
    declared=(
        Parameter("rate", "Failures per unit of time. Or give mtbf.", NOT_NEGATIVE, "rate", 1),
    ),
    others=(
        Parameter("mtbf", "Mean time between failures. Or give rate.", measure="time", per_time=-1),
    ),
    coordinates={"rate": lambda v, k, u: 1 / (u.time * v)},
    hazard=lambda time, rate: rate * time,
    log_rate=lambda time, rate: np.log(rate) + np.zeros_like(time),
    sampler=lambda random, runs, age, rate: random.exponential(1 / rate if rate else np.inf, runs),
    is_ageless=lambda _: True,
)
