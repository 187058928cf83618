"""The risk that `auto` states, over the risk under the true parameters, on simulated gamma wear."""

import numpy as np

import maintopt
from benchmarks.measuring import header, row

TRIALS, THRESHOLD, MISSION, SHAPE = 40, 12.0, 2.0, 9.0
UNITS = (6, 30)
EFFECTS = {"neither": (0, 0), "noise": (1.0, 0), "speeds": (0, 0.5), "both": (1.0, 0.5)}
# A ratio of two negligible risks says nothing, and nor does one of two near 1.
LEAST, MOST = 0.01, 0.5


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


def trials(units, gauge_sd, speed_cv):
    """The results under the truth, under auto, and under auto without the two terms."""
    draw, count = np.random.default_rng(units), 0
    truth = {"shape": SHAPE, "scale": 1 / SHAPE, "gauge_sd": gauge_sd, "speed_cv": speed_cv}
    while count < TRIALS:
        content = simulated(draw, units, gauge_sd, speed_cv)
        true = assessed(content, model="gamma_process", **truth)
        if true.failure_probability > LEAST:
            count += 1
            yield true, assessed(content), assessed(content, gauge_sd=0, speed_cv=0)


def of_the_system(stated, true):
    """By −ln R, which is the risk where that is small, and does not level off near 1."""
    return np.log(max(stated.reliability, 1e-300)) / np.log(max(true.reliability, 1e-300))


def of_units(stated, true):
    return [
        own.failure_probability / real.failure_probability
        for own, real in zip(stated.components, true.components, strict=True)
        if LEAST < real.failure_probability < MOST
    ]


def spread(ratios):
    low, middle, high = np.quantile(ratios, [0.1, 0.5, 0.9])
    return f"{middle:.2f} ({low:.2g} to {high:.3g})"


def main():
    columns = ("System", "Without the terms", "A unit", "Without the terms", "Warned")
    header("Units", "Truth has", *columns)
    for units in UNITS:
        for name, effects in EFFECTS.items():
            found = [*trials(units, *effects)]
            figures = [
                spread(np.hstack([ratio(trial[way], trial[0]) for trial in found]))
                for ratio in (of_the_system, of_units)
                for way in (1, 2)
            ]
            low = [stated for true, stated, _ in found if of_the_system(stated, true) < 0.5]
            warned = sum("cannot settle" in " ".join(stated.warnings) for stated in low)
            row(units, name, *figures, f"{warned} of {len(low)}")
