"""Random failure times for one component. No code here is shared with the exact probabilities."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats
from maintopt.common.errors import refusal
from maintopt.condition.catalogue import FIXED, MODELS
from maintopt.condition.models import fixed
from maintopt.condition.models.declaration import Lifetime, Paths
from maintopt.scenario.components import Component

_MOST_ROUNDS = 2000


def failure_times(component: Component, duration: float, runs: int, random: Generator) -> Floats:
    """From now, for a component that works now. Any time past `duration` means that it lasts."""
    given = component.parameters
    if component.model == FIXED:
        chance = given["new_" * (component.state == "new") + "failure_probability"]
        return fixed.sampler(random, runs, duration, chance)
    model = MODELS[component.model]
    parameters = [given[name] for name in model.parameters]
    if isinstance(model, Lifetime):
        return model.sampler(random, runs, component.age, *parameters)
    return _passage_times(component, duration, runs, model.sampler(random, *parameters))


def _passage_times(component: Component, duration: float, runs: int, paths: Paths) -> Floats:
    """Each path runs from its last known level to today without failing, and then on."""
    given, reading = component.parameters, component.reading
    read_at, level = (reading.age, reading.level) if reading else (0.0, given["initial"])
    then, now, end = (
        a ** given["power"] for a in (read_at, component.age, component.age + duration)
    )
    left = np.full(runs, abs(given["threshold"] - level))
    if now > then:
        left -= _until_accepted(component, runs, partial(paths.survivors, now - then, left[0]))
    return (now + paths.time_to_cover(left, end - now)) ** (1 / given["power"]) - component.age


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
