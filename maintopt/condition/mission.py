"""Each component's chances over the mission, as it stands or after an action."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from maintopt.chances import Chances, Floats
from maintopt.condition.catalogue import FIXED, MODELS, degrades
from maintopt.condition.model import Lifetime, Process, added_hazard
from maintopt.scenario.components import Component, Reading

Information = Literal["failed", "unmeasured", "measured", "new"]


def information(component: Component) -> Information:
    if component.state == "failed" or distance_to_threshold(component) <= 0:
        return "failed"
    if component.state == "new":
        return "new"
    return "measured" if component.reading else "unmeasured"


def distance_to_threshold(component: Component) -> float:
    """How far the level had left to go at its last reading, whichever way it moves."""
    if not degrades(component.model):
        return np.inf
    threshold, initial = component.parameters["threshold"], component.parameters["initial"]
    level = component.reading.level if component.reading else initial
    return threshold - level if threshold > initial else level - threshold


def restored(component: Component, restores: float) -> Component:
    """The component after an action that takes it the share `restores` of the way to new."""
    if restores == 1:
        return replace(component, state="new", age=0.0, reading=None)
    if component.state == "new":
        return component
    kept, parameters, reading = 1 - restores, component.parameters, component.reading
    if component.model == FIXED:
        worn, new = parameters["failure_probability"], parameters["new_failure_probability"]
        parameters = {**parameters, "failure_probability": kept * worn + restores * new}
    if degrades(component.model) and component.state == "failed" and reading is None:
        reading = Reading(component.age, parameters["threshold"])
    if reading:
        level = reading.level + restores * (parameters["initial"] - reading.level)
        reading = Reading(kept * reading.age, level)
    return replace(
        component, state="working", age=kept * component.age, reading=reading, parameters=parameters
    )


def mission_chances(components: Sequence[Component], duration: float | Floats) -> Chances:
    """The chance that each component lasts `duration` more, given what is known of it."""
    chances = Chances(np.zeros(len(components)), np.ones(len(components)))
    durations = np.broadcast_to(np.asarray(duration, dtype=float), len(components))
    by_model: dict[str, list[int]] = defaultdict(list)
    for index, component in enumerate(components):
        if information(component) != "failed":
            by_model[component.model].append(index)
    for name, indices in by_model.items():
        alike = [components[index] for index in indices]
        if name == FIXED:
            chances.put(indices, _fixed_chances(alike))
            continue
        model = MODELS[name]
        if isinstance(model, Process):
            hazard = _process_hazard(model, alike, durations[indices])
        else:
            hazard = _lifetime_hazard(model, alike, durations[indices])
        chances.put(indices, Chances.from_hazard(hazard))
    return chances


def _column(components: Sequence[Component], parameter: str) -> Floats:
    return np.array([component.parameters[parameter] for component in components])


def _fixed_chances(components: Sequence[Component]) -> Chances:
    fails = np.where(
        [component.state == "new" for component in components],
        _column(components, "new_failure_probability"),
        _column(components, "failure_probability"),
    )
    return Chances(1 - fails, fails)


def _lifetime_hazard(model: Lifetime, components: Sequence[Component], duration: Floats) -> Floats:
    parameters = [_column(components, name) for name in model.parameters]
    age = np.array([component.age for component in components])
    return added_hazard(lambda time: model.hazard(time, *parameters), age, duration)


def _process_hazard(model: Process, components: Sequence[Component], duration: Floats) -> Floats:
    """Without a reading the level is known at one age only: `initial`, when it was new."""
    parameters = [_column(components, name) for name in model.parameters]
    power = _column(components, "power")
    age = np.array([component.age for component in components])
    read_at = np.array([c.reading.age if c.reading else 0.0 for c in components])
    distance = np.array([distance_to_threshold(component) for component in components])
    return added_hazard(
        lambda time: model.hazard(time, distance, *parameters),
        process_time(read_at, age - read_at, power),
        process_time(age, duration, power),
    )


def process_time(age: Floats, length: Floats, power: Floats) -> Floats:
    """(age + length)^power − age^power, without cancelling when the length is short."""
    with np.errstate(all="ignore"):
        short = age**power * np.expm1(power * np.log1p(length / age))
        stretched = np.where(length < age, short, (age + length) ** power - age**power)
    return np.where(power == 1, length, stretched)
