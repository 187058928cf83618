"""The Plan screen's controls: the jobs that are forced, and the limits that slide."""

import math
from typing import Literal, NamedTuple

from maintopt.reading.documents.features import section_of
from maintopt.scenario.description import Description
from maintopt.selection.plans import Plan
from maintopt.workbench import keys
from maintopt.workbench.studies import Content

FORCED = "forced"
Way = Literal["must", "never", "free"]


class Slider(NamedTuple):
    value: float | None
    most: float
    step: float


def forced_in(content: Content, description: Description | None) -> dict[str, str]:
    """Whether each component is forced in, as must, or out, as never."""
    known = description.position if description else {}
    return {
        text if text in known else text.rpartition("=")[0] or text: way
        for way in ("must", "never")
        for text in _listed(content, way)
    }


def force(content: Content, id_: str, way: Way, action: str | None = None) -> None:
    for side in ("must", "never"):
        others = [t for t in _listed(content, side) if id_ not in (t, t.rpartition("=")[0])]
        own = f"{id_}={action}" if action and side == "must" else id_
        keys.put(content, [FORCED, side], others + [own] * (side == way) or None)


def clicks(description: Description, plan: Plan, forced: dict[str, str]) -> list[object]:
    """For each component that can be forced: what a click does, that in words, and how it is."""
    planned, found = {job.component for job in plan.actions}, list[object]()
    for c in description.components:
        if c.id in forced:
            found.append([c.id, ["free", f"Stop forcing {c.id}", forced[c.id]]])
        elif c.priced_actions and not c.rule:
            way, word = ("never", "out") if c.id in planned else ("must", "in")
            found.append([c.id, [way, f"Force {c.id} {word}"]])
    return found


def sliders(now: Description, first: Description) -> dict[str, Slider]:
    """Their scales come from the scenario as it was first read, so that they hold still."""
    dearest = [
        (max((a.cost or 0) + a.setup_cost for a in priced), max(a.duration for a in priced))
        for component in now.components
        if (priced := component.priced_actions)
    ]
    work = [*dearest, *((task.cost, task.duration) for task in now.tasks)]
    time = sum(duration for _, duration in work)
    cost = sum(cost for cost, _ in work) + now.costs.downtime_rate * time
    return {
        "budget": _slider(now.limits.budget, 3 * (first.limits.budget or 0) or cost),
        "window": _slider(now.limits.window, 3 * (first.limits.window or 0) or time),
    }


def _slider(value: float | None, reach: float) -> Slider:
    most = max(reach, value or 0.0) or 100.0
    step = 10.0 ** math.floor(math.log10(most / 30))
    return Slider(value, round(math.ceil(most / step) * step, 12), step)


def _listed(content: Content, way: str) -> list[str]:
    given = section_of(content, FORCED).get(way, [])
    return [str(item) for item in (given if isinstance(given, list) else [given])]
