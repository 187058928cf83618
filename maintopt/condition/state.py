"""What is known of a component, as it stands or after an action."""

from dataclasses import replace
from typing import Literal

import numpy as np

from maintopt.condition.catalogue import FIXED, degrades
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
