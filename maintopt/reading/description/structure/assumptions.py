"""What standby and on-demand blocks take for granted, and what is given to no effect."""

from collections.abc import Iterator, Sequence
from enum import Flag, auto

from maintopt.common.errors import Findings, Place, some_of
from maintopt.condition.catalogue import FIXED
from maintopt.reading.description.structure.lookalikes import interval_column
from maintopt.reading.description.structure.shocks import odd_shocks
from maintopt.reading.description.structure.starts import (
    redundant_starters,
    starts_apart_from_causes,
)
from maintopt.reading.tables.lines import Line
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import GateGraph

_NEVER_TESTED = "on demand with no test_interval, so never tested."


class _Use(Flag):
    NONE = 0
    IN_STANDBY = auto()
    WAITING = auto()
    ON_DEMAND = auto()


def note_assumptions(
    description: Description, locations: Sequence[Line], findings: Findings
) -> None:
    """What calls for no change is said in one warning, so that it does not hide what does."""
    place, components = Place(description.file), description.components
    uses, idle_standbys = _uses(description)
    in_standby, waiting, on_demand = (
        {node for node, use in enumerate(uses) if use is not _Use.NONE and kind in use}
        for kind in (_Use.IN_STANDBY, _Use.WAITING, _Use.ON_DEMAND)
    )
    routine = ["The mission is taken to make one demand on each on-demand block."] * bool(on_demand)
    if idle_standbys:
        routine.append(
            f"Nothing runs until it is called, so a standby inside on_demand (in "
            f"{some_of(idle_standbys)}) is treated as k out of n."
        )
    about: dict[tuple[str, str], list[str]] = {}
    for component, use in zip(components, uses, strict=False):
        if use or component.start_failure or component.test_interval:
            for remark in _remarks(component, use, description.mission.duration):
                about.setdefault(remark, []).append(component.id)
    for cause in description.common_causes:
        if not in_standby.isdisjoint(cause.members):
            message = "in a standby, the shock counts as striking at the start, which is cautious."
            about.setdefault((message, ""), []).append(cause.name)
    for (message, remedy), names in about.items():
        if message == _NEVER_TESTED:
            untested = [components[description.position[name]] for name in names]
            findings.warn(place, f"{some_of(names)}: {message}", _to_test(untested, locations))
        elif remedy:
            findings.warn(place, f"{some_of(names)}: {message}", remedy)
        else:
            routine.append(f"{some_of(names)}: {message}")
    for doubt in (
        *(redundant_starters(description, in_standby) if waiting else ()),
        *starts_apart_from_causes(description, waiting, on_demand),
        *odd_shocks(description),
    ):
        findings.warn(place, *doubt)
    if routine:
        findings.warn(place, " ".join(routine))


def _to_test(untested: Sequence[Component], locations: Sequence[Line]) -> str:
    if heading := interval_column(component.other_columns for component in untested):
        return (
            f"The unused column {heading!r} may hold it: if so, map it with "
            f'columns = {{ test_interval = "{heading}" }}.'
        )
    if heading := interval_column(line.others for line in locations):
        return f"The hierarchy's column {heading!r} is not read: give each component its own."
    return "Give one, if there are tests."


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
        yield _NEVER_TESTED, ""
    elif interval > mission:
        yield (
            "test_interval is longer than the mission, so no test falls in it.",
            "Check its unit.",
        )
    if is_fixed and _Use.IN_STANDBY in use:
        yield "in a standby, a fixed probability is taken to come from a constant hazard rate.", ""


def _uses(description: Description) -> tuple[list[_Use], list[str]]:
    """For each component and then each gate; and the names of the standbys that are on demand."""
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
    return uses, [*idle]
