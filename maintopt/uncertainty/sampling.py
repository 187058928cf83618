"""Random failure times for one component. No code here is shared with the exact probabilities."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats
from maintopt.common.errors import InputError, refusal
from maintopt.condition.catalogue import FIXED, MODELS
from maintopt.condition.models import fixed, grades
from maintopt.condition.models.declaration import Lifetime, Paths, Process
from maintopt.condition.state import has_terms
from maintopt.scenario.components import Component, Point, Reading
from maintopt.uncertainty.particles import Particles

_MOST_ROUNDS = 2000


def failure_times(component: Component, duration: float, runs: int, random: Generator) -> Floats:
    """From now, for a component that works now. Any time past `duration` means that it lasts."""
    given = component.parameters
    if component.model == FIXED:
        chance = given["new_" * (component.state == "new") + "failure_probability"]
        return fixed.sampler(random, runs, duration, chance)
    if component.grades:
        drawn = [_times_to_the_last_grade(component, p, runs, random) for p in component.points]
        return np.min(drawn, axis=0)
    model = MODELS[component.model]
    parameters = [given[name] for name in model.parameters]
    if isinstance(model, Lifetime):
        return model.sampler(random, runs, component.age, *parameters)
    paths = model.sampler(random, *parameters)
    draw = _passage_times_by_particles if has_terms(component) else _passage_times
    return np.min(
        [draw(component, p, duration, runs, paths, random) for p in component.points], axis=0
    )


def _times_to_the_last_grade(
    component: Component, point: Point, runs: int, random: Generator
) -> Floats:
    """Each unit runs from its last known grade, through any repairs, to today without failing."""
    stays, seen = grades.stays_in(component.parameters), point.reading or Reading(0.0, 0.0)

    def survivors(count: int) -> Floats:
        positions, then = np.full(count, int(seen.level)), seen.age
        for age, restores in (*point.repairs, (component.age, 0.0)):
            positions = (grades.draw_moves(random, positions, stays) <= age - then).sum(axis=1)
            positions = grades.repaired(positions[positions < len(stays)], restores, len(stays))
            then = age
        return positions.astype(float)

    today = _until_accepted(component, runs, survivors).astype(np.intp)
    return grades.draw_moves(random, today, stays)[:, -1]


def _passage_times(
    component: Component, point: Point, duration: float, runs: int, paths: Paths, _: Generator
) -> Floats:
    """Each path runs from its last known level to today without failing, and then on."""
    given, unseen = component.parameters, _time_unseen(component, point)
    level = point.reading.level if point.reading else given["initial"]
    left = np.full(runs, abs(given["threshold"] - level))
    if unseen > 0:
        left -= _until_accepted(component, runs, partial(paths.survivors, unseen, left[0]))
    return _from_today(component, duration, paths, left)


def _passage_times_by_particles(
    component: Component, point: Point, duration: float, runs: int, paths: Paths, random: Generator
) -> Floats:
    given, model = component.parameters, MODELS[component.model]
    assert isinstance(model, Process)
    particles = Particles(paths, given, runs, random)
    with np.errstate(all="ignore"):
        if point.history:
            particles.follow(point.history, model.never_steps_back)
            particles.worn *= point.kept
        elif point.reading:
            particles.worn += abs(point.reading.level - given["initial"])
        if (unseen := _time_unseen(component, point)) > 0:
            particles.last(unseen)
    if particles.are_lost:
        raise _cannot_be_working(component)
    particles.draw(runs)
    left = np.maximum(particles.span - particles.worn, 1e-9 * particles.span)
    return _from_today(component, duration, particles.paths, left)


def _time_unseen(component: Component, point: Point) -> float:
    power = component.parameters["power"]
    return component.age**power - (point.reading.age if point.reading else 0.0) ** power


def _from_today(component: Component, duration: float, paths: Paths, left: Floats) -> Floats:
    power = component.parameters["power"]
    now, end = component.age**power, (component.age + duration) ** power
    return (now + paths.time_to_cover(left, end - now)) ** (1 / power) - component.age


def _until_accepted(component: Component, runs: int, propose: Callable[[int], Floats]) -> Floats:
    accepted: list[Floats] = []
    for _ in range(_MOST_ROUNDS):
        accepted.append(propose(max(runs, 1000)))
        if sum(map(len, accepted)) >= runs:
            return np.concatenate(accepted)[:runs]
        if len(accepted) > 20 and not any(map(len, accepted)):
            break
    raise _cannot_be_working(component)


def _cannot_be_working(component: Component) -> InputError:
    return refusal(
        f"{component.id} cannot be simulated: by its model, it has almost no chance to be working.",
        "Give it a recent reading, or check its age and parameters.",
    )
