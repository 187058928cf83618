"""A model that maintopt does not have, written as a new one would be."""

import numpy as np

from maintopt.condition.models.declaration import Lifetime, Parameter

MODEL = Lifetime(
    declared=(Parameter("mode", "The most likely life.", measure="time", per_time=-1),),
    coordinates={"mode": lambda value, known, units: value * units.time},
    hazard=lambda time, mode: (time / mode) ** 2 / 2,
    log_rate=lambda time, mode: np.log(time / mode**2),
    sampler=lambda random, runs, age, mode: np.hypot(age, random.rayleigh(mode, runs)) - age,
)
