"""A probability for the mission, given outright. It has no hazard over time, and no fit."""

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats
from maintopt.common.ranges import SHARE
from maintopt.condition.models.declaration import Parameter

PARAMETERS = (
    Parameter(
        "failure_probability", "Fixed: the chance of failing in the mission.", SHARE, "share"
    ),
    Parameter("new_failure_probability", "Fixed: the same when new. Default 0.", SHARE, "share"),
)


def sampler(random: Generator, runs: int, duration: float, chance: float) -> Floats:
    return np.where(random.random(runs) < chance, duration * random.random(runs), np.inf)
