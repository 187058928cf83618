"""The risk that `auto` states, over the risk under the true parameters, on simulated gamma wear."""

import numpy as np

import maintopt
from benchmarks.measuring import header, row

TRIALS, THRESHOLD, MISSION, SHAPE = 60, 12.0, 2.0, 9.0
EFFECTS = {"neither": (0, 0), "noise": (1.0, 0), "speeds": (0, 0.5), "both": (1.0, 0.5)}
# Only these true risks are compared: a ratio of two negligible or hopeless ones says nothing.
LEAST, MOST = 0.001, 0.9


def simulated(draw, units, gauge_sd, speed_cv):
    """Working units of 3 to 10 years, read each year. A year adds 1 to the mean level."""
    components, readings = [], []
    while len(components) < units:
        age, name = int(draw.integers(3, 11)), f"U{len(components)}"
        speed = (1 + speed_cv**-2) / draw.gamma(2 + speed_cv**-2) if speed_cv else 1.0
        levels = draw.gamma(SHAPE, speed / SHAPE, age).cumsum()
        seen = levels + draw.normal(0, gauge_sd, age)
        if max(levels[-1], seen[-1]) < THRESHOLD:
            components.append({"id": name, "type": "t", "age": age})
            readings += [{"component": name, "age": n, "level": x} for n, x in enumerate(seen, 1)]
    return {"mission": {"duration": MISSION}, "components": components, "inspections": readings}


def assessed(content, **settings):
    types = {"t": {"threshold": THRESHOLD, **settings}}
    return maintopt.assess(maintopt.Scenario.from_dict({**content, "types": types}))


def trials(units, gauge_sd, speed_cv, count=TRIALS):
    """The true risk of all in series, that stated, that without the terms, and if it warned."""
    draw, found = np.random.default_rng(units), []
    truth = {"shape": SHAPE, "scale": 1 / SHAPE, "gauge_sd": gauge_sd, "speed_cv": speed_cv}
    while len(found) < count:
        content = simulated(draw, units, gauge_sd, speed_cv)
        true = assessed(content, model="gamma_process", **truth).failure_probability
        if LEAST < true < MOST:
            stated, plain = assessed(content), assessed(content, gauge_sd=0, speed_cv=0)
            is_warned = any("cannot settle" in warning for warning in stated.warnings)
            found.append((true, stated.failure_probability, plain.failure_probability, is_warned))
    return np.array(found).T


def spread(ratios):
    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
    return f"{middle:.2f} ({low:.2g} to {high:.2g})"


def main():
    header("Units", "Truth has", "`auto`", "Without the terms", "Under half", "Of those, warned")
    for units in (6, 30):
        for name, effects in EFFECTS.items():
            true, stated, plain, is_warned = trials(units, *effects)
            is_low = stated < true / 2
            counts = f"{is_low.sum()} of {TRIALS}", int(is_warned[is_low].sum())
            row(units, name, spread(stated / true), spread(plain / true), *counts)
