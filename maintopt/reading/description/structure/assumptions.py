"""What standby and on-demand blocks take for granted, and what is given to no effect."""

from collections.abc import Iterator
from enum import Flag, auto

from maintopt.common.errors import Findings, Place, some_of
from maintopt.condition.catalogue import FIXED
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import GateGraph


class _Use(Flag):
    NONE = 0
    IN_STANDBY = auto()
    WAITING = auto()
    ON_DEMAND = auto()


def note_assumptions(description: Description, findings: Findings) -> None:
    place, components = Place(description.file), description.components
    uses, idle_standbys = _uses(description)
    if any(_Use.ON_DEMAND in use for use in uses):
        findings.warn(place, "The mission is taken to make one demand on each on-demand block.")
    if idle_standbys:
        message = (
            f"Nothing runs until it is called, so a standby inside on_demand (in "
            f"{some_of(idle_standbys)}) is treated as k out of n."
        )
        findings.warn(place, message)
    about: dict[tuple[str, str], list[str]] = {}
    for component, use in zip(components, uses, strict=True):
        if use or component.start_failure or component.test_interval:
            for remark in _remarks(component, use, description.mission.duration):
                about.setdefault(remark, []).append(component.id)
    for cause in description.common_causes:
        if any(_Use.IN_STANDBY in uses[member] for member in cause.members):
            message = "in a standby, the shock counts as striking at the mission's start."
            about.setdefault((message, "That is cautious."), []).append(cause.name)
    for (message, remedy), names in about.items():
        findings.warn(place, f"{some_of(names)}: {message}", remedy)


def _remarks(component: Component, use: _Use, mission: float) -> Iterator[tuple[str, str]]:
    is_fixed, interval = component.model == FIXED, component.test_interval
    if component.start_failure and not use & (_Use.WAITING | _Use.ON_DEMAND):
        yield (
            "start_failure has no effect.",
            "It counts only when waiting in a standby or on demand.",
        )
    if _Use.ON_DEMAND not in use:
        if interval:
            yield "test_interval has no effect.", "It counts only inside on_demand."
    elif is_fixed:
        yield "on demand, a fixed probability is taken as that of being down at any instant.", ""
        if interval:
            yield "test_interval has no effect on a fixed probability.", "Give a rate instead."
    elif not interval:
        yield "on demand with no test_interval, so never tested.", "Give one, if there are tests."
    elif interval > mission:
        yield "test_interval is longer than the mission, so no test falls in it.", ""
    if is_fixed and _Use.IN_STANDBY in use:
        yield "in a standby, a fixed probability is taken to come from a constant hazard rate.", ""


def _uses(description: Description) -> tuple[list[_Use], list[str]]:
    """For each component; and the names of the standby blocks that are on demand."""
    logic, components = description.logic, description.components
    gates = logic.gates if isinstance(logic, GateGraph) else ()
    uses, idle = [_Use.NONE] * (len(components) + len(gates)), dict[str, None]()
    if not any(gate.operator in ("standby", "on_demand") for gate in gates):
        return uses[: len(components)], []
    for node, gate in reversed([*enumerate(gates, len(components))]):
        use = uses[node] | (_Use.ON_DEMAND if gate.operator == "on_demand" else _Use.NONE)
        waits = gate.operator == "standby" and _Use.ON_DEMAND not in use
        if gate.operator == "standby" and not waits:
            idle[gate.name] = None
        for number, member in enumerate(gate.inputs):
            uses[member] |= use
            if waits:
                uses[member] |= _Use.IN_STANDBY | _Use(
                    _Use.WAITING.value * (number >= gate.minimum)
                )
    parts: dict[str | None, list[int]] = {}
    for number, component in enumerate(components):
        parts.setdefault(component.part_of, []).append(number)
    pending = parts.get(None, [])
    while pending:
        whole = pending.pop()
        for part in parts.get(components[whole].id, ()):
            uses[part] |= uses[whole]
            pending.append(part)
    return uses[: len(components)], [*idle]
