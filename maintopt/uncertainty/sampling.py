"""Random failure times for one component. No code here is shared with the exact probabilities."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import stats

from maintopt.common.chances import Floats
from maintopt.common.errors import refusal
from maintopt.scenario.components import Component

# A failure is placed to within 2^−this of the mission, which is enough to put failures in order.
_HALVINGS = 16
_MOST_ROUNDS = 2000


def failure_times(component: Component, duration: float, runs: int, random: Generator) -> Floats:
    """From now, for a component that works now. Any time past `duration` means that it lasts."""
    given, age = component.parameters, component.age
    match component.model:
        case "fixed":
            chance = given[
                "new_failure_probability" if component.state == "new" else "failure_probability"
            ]
            return np.where(random.random(runs) < chance, duration * random.random(runs), np.inf)
        case "exponential":
            return random.exponential(1 / given["rate"] if given["rate"] else np.inf, runs)
        case "weibull":
            shape, scale, luck = given["shape"], given["scale"], random.exponential(size=runs)
            if worn := (age / scale) ** shape:
                return age * np.expm1(np.log1p(luck / worn) / shape)
            return scale * luck ** (1 / shape) - age
        case "lognormal":
            least = (np.log(age) - given["mu"]) / given["sigma"] if age else -np.inf
            score = stats.truncnorm.rvs(least, np.inf, size=runs, random_state=random)
            return np.exp(given["mu"] + given["sigma"] * score) - age
    return _passage_times(component, duration, runs, random)


def _passage_times(component: Component, duration: float, runs: int, random: Generator) -> Floats:
    """Each path runs from its last known level to today without failing, and then on."""
    given, reading = component.parameters, component.reading
    read_at, level = (reading.age, reading.level) if reading else (0.0, given["initial"])
    then, now, end = (
        a ** given["power"] for a in (read_at, component.age, component.age + duration)
    )
    left = np.full(runs, abs(given["threshold"] - level))
    if component.model == "wiener_process":
        drift, sigma = given["drift"], given["sigma"]
        if now > then:
            left -= _until_accepted(
                component, runs, partial(_wiener_steps, drift, sigma, now - then, left[0], random)
            )
        taken = random.wald(left / drift, (left / sigma) ** 2)
    else:
        path = _rising_path(component, random)
        if now > then:
            left -= _until_accepted(
                component, runs, partial(_steps_short_of, path, now - then, left[0], random)
            )
        taken = _time_to_cover(path, end - now, left, random)
    return (now + taken) ** (1 / given["power"]) - component.age


class _RisingPath(NamedTuple):
    """`step(time)` is a step's distribution. `first_half(time, sizes)` draws the share of each step
    that was made in the first half of its time.
    """

    step: Callable[[float], Any]
    first_half: Callable[[float, Floats], Floats]


def _rising_path(component: Component, random: Generator) -> _RisingPath:
    given, shape = component.parameters, component.parameters["shape"]
    if component.model == "gamma_process":
        return _RisingPath(
            lambda time: stats.gamma(shape * time, scale=given["scale"]),
            lambda time, sizes: random.beta(shape * time / 2, shape * time / 2, len(sizes)),
        )

    def first_half(time: float, sizes: Floats) -> Floats:
        # Ribeiro and Webber's bridge, in which the ratio of the halves is a Wald variate.
        share = 1 / (1 + random.wald(1.0, np.maximum(shape * time**2 / 4 / sizes, 1e-12)))
        return np.where(random.random(len(sizes)) < 0.5, share, 1 - share)

    return _RisingPath(
        lambda time: stats.invgauss(given["drift"] / (shape * time), scale=shape * time**2),
        first_half,
    )


def _time_to_cover(path: _RisingPath, time: float, left: Floats, random: Generator) -> Floats:
    """Draws the whole step, and fills in the path only where it passes the threshold."""
    taken, sizes = np.full(len(left), np.inf), path.step(time).rvs(len(left), random_state=random)
    failing = sizes >= left
    sizes, left, start = sizes[failing], left[failing], np.zeros(failing.sum())
    for _ in range(_HALVINGS):
        first, time = sizes * path.first_half(time, sizes), time / 2
        later = first < left
        start, left = start + time * later, left - first * later
        sizes = np.maximum(np.where(later, sizes - first, first), 1e-300)
    taken[failing] = start + time * random.random(len(start))
    return taken


def _steps_short_of(
    path: _RisingPath, time: float, distance: float, random: Generator, count: int
) -> Floats:
    step = path.step(time)
    if (chance := step.cdf(distance)) > 0.02:
        sizes = step.rvs(count, random_state=random)
    else:
        # So few paths last that they are drawn from a fine table of quantiles instead.
        levels = distance * (1 - np.geomspace(1, 1e-12, 20_000))
        with np.errstate(all="ignore"):
            shares = (
                np.exp(step.logcdf(levels) - step.logcdf(distance)) if chance else np.nan * levels
            )
        sizes = np.interp(random.random(count), shares, levels)
    return sizes[sizes < distance]


def _wiener_steps(
    drift: float, sigma: float, time: float, distance: float, random: Generator, count: int
) -> Floats:
    """Steps that end short of the threshold, less those whose path touched it on the way."""
    mean, spread = drift * time, sigma * np.sqrt(time)
    score = stats.truncnorm.rvs(
        -np.inf, (distance - mean) / spread, size=count, random_state=random
    )
    sizes = mean + spread * score
    return sizes[random.exponential(size=count) < 2 * distance * (distance - sizes) / spread**2]


def _until_accepted(component: Component, runs: int, propose: Callable[[int], Floats]) -> Floats:
    accepted: list[Floats] = []
    for _ in range(_MOST_ROUNDS):
        accepted.append(propose(max(runs, 1000)))
        if sum(map(len, accepted)) >= runs:
            return np.concatenate(accepted)[:runs]
        if len(accepted) > 20 and not any(map(len, accepted)):
            break
    raise refusal(
        f"{component.id} cannot be simulated: by its model, it has almost no chance to be working.",
        "Give it a recent reading, or check its age and parameters.",
    )
