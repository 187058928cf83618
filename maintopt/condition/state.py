"""What is known of a component, as it stands or after an action."""

from dataclasses import replace
from typing import Literal

import numpy as np

from maintopt.condition.catalogue import FIXED, MODELS, degrades, has_a_threshold
from maintopt.condition.models import grades
from maintopt.condition.models.declaration import TERMS, Lifetime
from maintopt.scenario.components import Component, Point, Reading

Information = Literal["failed", "unmeasured", "measured", "new"]


def information(component: Component) -> Information:
    if component.state == "failed" or distance_to_threshold(component) <= 0:
        return "failed"
    if component.state == "new":
        return "new"
    return "measured" if component.reading else "unmeasured"


def distance_to_threshold(component: Component) -> float:
    """How far the level had left to go at its last reading, whichever way it moves."""
    if not has_a_threshold(component.model):
        return np.inf
    threshold, initial = component.parameters["threshold"], component.parameters["initial"]
    level = reading.level if (reading := component.reading) else initial
    return threshold - level if threshold > initial else level - threshold


def restored(component: Component, restores: float) -> Component:
    """The component after an action that takes it the share `restores` of the way to new."""
    points = component.points
    if restores == 1:
        return replace(component, state="new", age=0.0, points=tuple(Point(p.name) for p in points))
    if component.state == "new":
        return component
    if component.grades:
        return _regraded(component, restores)
    kept, parameters = 1 - restores, component.parameters
    if component.model == FIXED:
        worn, new = parameters["failure_probability"], parameters["new_failure_probability"]
        parameters = {**parameters, "failure_probability": kept * worn + restores * new}
    if degrades(component.model) and component.state == "failed" and component.reading is None:
        at_the_threshold = Reading(component.age, parameters["threshold"])
        points = tuple(Point(point.name, at_the_threshold) for point in points)

    def repaired(point: Point) -> Point:
        if not (reading := point.reading):
            return point
        level = reading.level + restores * (parameters["initial"] - reading.level)
        return replace(point, reading=Reading(kept * reading.age, level), kept=kept * point.kept)

    return replace(
        component,
        state="working",
        age=kept * component.age,
        points=tuple(map(repaired, points)),
        parameters=parameters,
    )


def aged(component: Component, time: float) -> Component:
    """After a mission, given that it still works. One that had failed before stays as it was."""
    if information(component) == "failed":
        return component
    parameters = component.parameters
    if component.model == FIXED and component.state == "new":
        parameters = {**parameters, "failure_probability": parameters["new_failure_probability"]}
    return replace(component, state="working", age=component.age + time, parameters=parameters)


def is_ageless(component: Component) -> bool:
    """Whether its hazard rate is the same at every age."""
    model = MODELS.get(component.model)
    if not isinstance(model, Lifetime):
        return False
    return bool(model.is_ageless(*(component.parameters[name] for name in model.parameters)))


def can_change(component: Component) -> bool:
    """Whether any job, now or later, could change its chances."""
    return not is_ageless(component) or information(component) == "failed"


def _regraded(component: Component, restores: float) -> Component:
    """The repair acts on the grade that it is in today. Its age stays, to date its reading."""
    last, age = len(component.grades) - 1, component.age
    broken = component.worst_point if component.state == "failed" else None

    def regraded(point: Point) -> Point:
        if point is broken or (point.reading and point.reading.level == last):
            return Point(
                point.name, Reading(age, float(grades.repaired(np.array(last), restores, last)))
            )
        return replace(point, repairs=(*point.repairs, (age, restores)))

    return replace(component, state="working", points=tuple(map(regraded, component.points)))


def has_terms(component: Component) -> bool:
    """Whether its readings are noisy or its speed is its own, so that its whole history counts."""
    return degrades(component.model) and any(component.parameters.get(term) for term in TERMS)
