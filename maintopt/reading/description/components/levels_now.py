"""A level in the components table, as the latest reading of a component's history."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from maintopt.scenario.components import Component, Point
from maintopt.scenario.evidence import History


def with_levels_now(
    components: Iterable[Component], histories: dict[str, list[History]]
) -> dict[str, Component]:
    """Those that change. Their types' `histories` gain the reading too, if it is a new one."""
    changed, superseded = {}, set()
    for component in components:
        points = []
        for point in component.points:
            old, reading = point.history, point.reading
            if reading and not (
                old and old.age[-1] == reading.age and old.level[-1] == reading.level
            ):
                point = replace(point, history=(new := _extended(component, point)))
                # The same level again is a copy of the last reading, but a grade often stays.
                is_news = not old or component.grades or reading.level != old.level[-1]
                if not old or (reading.age > old.age[-1] and is_news):
                    histories.setdefault(component.kind, []).append(new)
                    superseded.add(id(old))
                changed[component.id] = component
            points.append(point)
        if component.id in changed:
            changed[component.id] = replace(component, points=tuple(points))
    for listed in histories.values():
        listed[:] = [history for history in listed if id(history) not in superseded]
    return changed


def _extended(component: Component, point: Point) -> History:
    assert point.reading
    nothing = np.empty(0), np.empty(0), np.empty(0, dtype=np.intp)
    history = point.history or History(component.id, *nothing, point=point.name)
    earlier = history.age < point.reading.age
    return history._replace(
        age=np.append(history.age[earlier], point.reading.age),
        level=np.append(history.level[earlier], point.reading.level),
        row=np.append(history.row[earlier], 0),
        repeats=None if history.repeats is None else np.append(history.repeats[earlier], 1),
        initial=component.parameters.get("initial"),
    )
