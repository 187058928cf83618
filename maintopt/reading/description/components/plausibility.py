"""Warnings on components that have been read whole: what is missing, and what is implausible."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from maintopt.common.errors import Place
from maintopt.condition.catalogue import FIXED, MODELS, degrades
from maintopt.condition.models.declaration import GAUGE_SD, Process
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import distance_to_threshold, is_ageless, restored
from maintopt.reading.description.components.rows import Listed
from maintopt.reading.tables.defaults import blanks_in, said
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Table
from maintopt.scenario.components import Component
from maintopt.scenario.provenance import Blanks

# Fewer than one unit in a million gets past this cumulative hazard.
_IMPLAUSIBLE_HAZARD = 14.0
# Two honest readings of one level differ by so many times their error once in 60 million.
_IMPLAUSIBLE_ERRORS = 8.0
_PAST = "the level is at or past the threshold, which counts as failed."


def note_doubts(listed: Sequence[Listed], table: Table) -> None:
    doubts = Doubts(table.findings)
    for entry in listed:
        if degrades(entry.component.model):
            for column, *doubt in _doubts_of_condition(entry.component):
                point = entry.component.worst_point.name if doubt[0] == _PAST else None
                name = entry.component.id + f" ({point})" * bool(point)
                doubts.add(_where_given(column, entry, table), name, *doubt)
    for (component, record, place), hazard in zip(listed, _hazard_so_far(listed), strict=True):
        if hazard > _IMPLAUSIBLE_HAZARD:
            column = table.heading("age" if "age" in record else "installed").column or "age"
            message = "the age is implausible: under its model, not one in a million lasts so long."
            remedy = (
                "Check it for a placeholder, a replacement since then, or another unit of time."
            )
            doubts.add(place.at(column), component.id, message, remedy)
    doubts.report()
    ageless = [entry for entry in listed if not entry.has_age and _needs_an_age(entry.component)]
    for consequence, entries in (
        ("they are taken as new", [e for e in ageless if not e.component.age]),
        ("the last reading is taken as today's", [e for e in ageless if e.component.age]),
    ):
        for blanks in blanks_in(table, "age", [(e.component.id, e.place) for e in entries]):
            remedy = "Give each an age, with 0 for a new one; or installed, with mission.date."
            table.findings.warnings.append(said(blanks, consequence, remedy))


def blanks_of_jobs(listed: Sequence[Listed], table: Table) -> list[Blanks]:
    """Of the components that may be worked on."""
    free = [entry for entry in listed if entry.component.rule != "never"]
    priced = [entry for entry in free if "cost" in entry.record]
    set_up = [e for e in free if any(action.setup_cost for action in e.component.priced_actions)]
    lacking = {
        "cost": [entry for entry in free if not entry.component.priced_actions],
        **{c: [e for e in priced if c not in e.record] for c in ("duration", "setup_cost")},
        "setup_group": [entry for entry in set_up if entry.component.setup_group is None],
    }
    return [
        blanks
        for column, entries in lacking.items()
        for blanks in blanks_in(table, column, [(e.component.id, e.place) for e in entries])
    ]


def blanks_of_actions(table: Table) -> list[Blanks]:
    records = table.records()
    lacking = [
        (f"row {table.place(n, None).row}", table.place(n, None))
        for n, r in enumerate(records)
        if "duration" not in r
    ]
    return blanks_in(table, "duration", lacking)


def _where_given(column: str, entry: Listed, table: Table) -> Place:
    """A level may come from the inspections, and initial from the component's type."""
    if column == "level" and column not in entry.record:
        return Place(entry.component.condition_source)
    heading = table.heading(column).column if column in table.cells else None
    return replace(entry.place, column=heading)


def _hazard_so_far(listed: Sequence[Listed]) -> list[float]:
    """From new to today. A reading shows the condition better than the age does, so it gives 0."""
    components = [entry.component for entry in listed]
    aged = [_ages(c) and c.state == "working" and not c.reading for c in components]
    ages = np.array([component.age for component in components]) * aged
    hazards = Outlook([restored(c, 1.0) for c in components]).hazard(ages)
    return np.where(ages > 0, hazards, 0.0).tolist()


def _ages(component: Component) -> bool:
    return component.model != FIXED and not is_ageless(component)


def _needs_an_age(component: Component) -> bool:
    """For one that has none: whether that changes its risk."""
    if component.state != "working" or not _ages(component):
        return False
    if not component.reading:
        return not component.age
    if read := [p.history for p in component.points if p.history and p.history.row[-1]]:
        return any(history.age[-1] >= component.age for history in read)
    return component.parameters.get("power", 1) != 1


def _steps_far_back(component: Component, per_error: float) -> bool:
    model = MODELS[component.model]
    if not (isinstance(model, Process) and model.never_steps_back):
        return False
    worn = (point.history.level * per_error for point in component.points if point.history)
    return any((np.maximum.accumulate(own) - own).max() > _IMPLAUSIBLE_ERRORS for own in worn)


def _doubts_of_condition(component: Component) -> Iterator[tuple[str, str, str]]:
    if component.reading and component.state == "working" and distance_to_threshold(component) <= 0:
        yield "level", _PAST, "Check the reading, the threshold and initial."
    history, initial = component.worst_point.history, component.parameters["initial"]
    span = component.parameters["threshold"] - initial
    if distance_to_threshold(component) > 2 * abs(span):
        message = "the level is implausible, as it is far better than that of a new one."
        yield "level", message, "Check the reading and its unit, the threshold and initial."
    if (gauge_sd := component.parameters.get(GAUGE_SD, 0.0)) > abs(span) / 2:
        message = "gauge_sd is implausible, as it is over half of the way to the threshold."
        yield GAUGE_SD, message, "Give it in the unit of the levels."
    if gauge_sd and _steps_far_back(component, np.sign(span) / gauge_sd):
        message = f"the level steps back by more than gauge_sd and {component.model} allow."
        yield (
            "level",
            message,
            "Check the readings and gauge_sd, or mark a replacement with state = new.",
        )
    when_new = history.level[history.age == 0] if history and history.age_is_known else []
    if any(abs(level - initial) > 0.2 * abs(span) for level in when_new):
        message = "the reading when new is far from initial, which a new one is taken to start at."
        yield "initial", message, "Set initial to the level of a new one."
