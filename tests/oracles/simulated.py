"""Failure records and readings drawn from known models, with NumPy's samplers alone."""

import numpy as np
import pandas as pd

LIFETIMES = {
    "weibull": {"shape": 2.4, "scale": 900.0},
    "lognormal": {"mu": 6.5, "sigma": 0.6},
    "exponential": {"rate": 0.0012},
}
PROCESSES = {
    "gamma_process": {"shape": 0.05, "scale": 0.4},
    "wiener_process": {"drift": 0.02, "sigma": 0.1},
    "ig_process": {"drift": 0.02, "shape": 0.001},
}


def lifetimes(model, units, seed):
    """Half of the units enter the records late, and all are censored at a random age."""
    draw, true = np.random.default_rng(seed), LIFETIMES[model]
    if model == "weibull":
        life = true["scale"] * draw.weibull(true["shape"], units)
    elif model == "lognormal":
        life = draw.lognormal(true["mu"], true["sigma"], units)
    else:
        life = draw.exponential(1 / true["rate"], units)
    entry = draw.uniform(0, 500, units) * (draw.random(units) < 0.5)
    end = entry + draw.uniform(200, 1200, units)
    table = {"time": np.minimum(life, end), "event": (life <= end).astype(int), "entry": entry}
    return pd.DataFrame(table)[life > entry]


def readings(model, units, visits, seed, power=1.0):
    """At irregular ages, from a reading of 0 when new."""
    draw, true = np.random.default_rng(seed), PROCESSES[model]
    age = np.cumsum(draw.uniform(40, 160, (units, visits)), axis=1)
    time = np.diff(age**power, axis=1, prepend=0)
    if model == "gamma_process":
        steps = draw.gamma(true["shape"] * time, true["scale"])
    elif model == "wiener_process":
        steps = draw.normal(true["drift"] * time, true["sigma"] * np.sqrt(time))
    else:
        steps = draw.wald(true["drift"] * time, true["shape"] * time**2)
    age, level = (np.pad(a, ((0, 0), (1, 0))).ravel() for a in (age, np.cumsum(steps, axis=1)))
    names = np.repeat([f"U{number}" for number in range(units)], visits + 1)
    return pd.DataFrame({"component": names, "age": age, "level": level})
