"""The lifetimes table: each type's failure records."""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from maintopt.common.chances import Bools, Floats
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.defaults import blanks_in, said
from maintopt.reading.tables.table import Table
from maintopt.scenario.evidence import Lifetimes
from maintopt.scenario.service import ServedLife

_LAST_SEEN_WORKING = re.compile(
    r"(last|prev(ious)?|prior).*(ok|good|work|sound|pass|seen|insp|check|test|surviv|alive|intact)"
    r"|\b(ok|good|working|sound) (at|until)\b|\b(lower|left) (bound|limit|end)|interval start",
    re.I,
)


def read_lifetimes(table: Table, default_type: str | None) -> dict[str, Lifetimes]:
    table.require("time")
    if default_type is None:
        table.require("type")
    faults = len(table.findings.problems)
    kinds = [kind or default_type for kind in table.values("type")]
    events = _events(table)
    time, entry = table.numbers("time", empty=-1), table.numbers("entry", empty=0)
    count = table.numbers("count", empty=1)
    failed, left, interval = (
        np.array([event in meant for event in events], dtype=bool)
        for meant in (("failed", "left", "interval"), ("left",), ("interval",))
    )
    since = np.select([left, interval], [entry, _last_seen_working(table, interval)], time)
    for wrong, column, message, remedy in (
        ([kind is None for kind in kinds], "type", "The row has no type.", "Fill it in."),
        ([e is None for e in events], "event", "The row has no event.", "Write failed or running."),
        (time < 0, "time", "The row has no time.", "Fill it in, or remove the row."),
        (count % 1 > 0, "count", "The count is not whole.", "Give a number of units."),
        (
            (time >= 0) & (time < entry),
            "entry",
            "The unit entered the records after it left them.",
            "Both entry and time are ages since new: correct one.",
        ),
        (
            interval & (since < 0),
            "since",
            "The row is an interval, and has no since.",
            "Give the age when it was last seen working; or write left, if it never was.",
        ),
        (
            interval & (time >= 0) & (since > time),
            "since",
            "The unit was last seen working after it was found failed.",
            "Both since and time are ages since new, and since comes first: correct one.",
        ),
        (
            interval & (since >= 0) & (since < entry),
            "since",
            "The unit was last seen working before it entered the records.",
            "It worked when it entered, so since is at least entry: correct one.",
        ),
        (
            failed & (time == entry),
            "time",
            "The unit failed with no time under observation, which no model allows.",
            "Give the time more exactly; or remove the row, if it was dead on arrival.",
        ),
    ):
        table.report(np.flatnonzero(wrong).tolist(), column, message, remedy)
    if len(table.findings.problems) > faults:
        return {}
    _note_defaults(table)
    _note_unread_since(table, failed & ~interval)
    _note_exact_failures(table, failed & ~left & ~interval, interval & (since == time))
    records = Lifetimes(time, failed, entry, count, since)
    rows = defaultdict(list)
    for row in np.flatnonzero(count).tolist():
        rows[str(kinds[row])].append(row)
    return {kind: records.pick(own) for kind, own in rows.items()}


def as_records(lives: Iterable[ServedLife]) -> dict[str, Lifetimes]:
    """By type."""
    of_type, records = defaultdict(list), {}
    for life in lives:
        of_type[life.type].append(life)
    for kind, own in of_type.items():
        time, events = np.array([life.time for life in own]), np.array([life.event for life in own])
        since = np.where(events == "left", 0.0, time)
        records[kind] = Lifetimes(time, events != "running", 0 * time, np.ones(len(own)), since)
    return records


def _last_seen_working(table: Table, interval: Bools) -> Floats:
    """Only an interval reads it. In any other row, a column of this name may hold anything."""
    if not interval.any():
        return np.zeros(table.rows)
    table.require("since")
    return table.only(np.flatnonzero(interval).tolist()).numbers("since", empty=-1)


def _note_exact_failures(table: Table, stated: Bools, empty_interval: Bools) -> None:
    message = "The interval starts where it ends, so the unit is taken to have failed just then."
    remedy = "If it was found failed at its first inspection, write left."
    table.warn(np.flatnonzero(empty_interval).tolist(), "since", message, remedy)
    if since := table.cells.get("since"):
        rows = [
            row
            for row in np.flatnonzero(stated).tolist()
            if not is_empty(since[row]) and since[row] != table.cells["time"][row]
        ]
        message = "It is not used, as the event is failed: the unit failed just at its time."
        table.warn(rows, "since", message, "If it was only found failed then, write interval.")


def _note_unread_since(table: Table, failed: Bools) -> None:
    for heading in table.unused if "since" not in table.cells else ():
        if _LAST_SEEN_WORKING.search(heading.replace("_", " ")):
            cells = table.other_cells[heading]
            table.warn(
                [row for row in np.flatnonzero(failed).tolist() if not is_empty(cells[row])],
                heading,
                "This column looks as if it gave when the unit was last seen working, but it is "
                "ignored. A failure taken to be just when it was found makes lives look longer.",
                f'If it does, map it as an age: columns = {{ since = "{heading}" }}, or --column '
                "since=HEADING. Then write interval as the event of those rows, and left for a "
                "unit found failed at its first inspection.",
            )


def _note_defaults(table: Table) -> None:
    """Most tables need neither column, so it takes a sign that this one does."""
    for column, consequence in (
        ("count", "each stands for one unit"),
        ("entry", "each is taken as watched from new"),
    ):
        rows = [row for row, value in enumerate(table.values(column)) if value is None]
        if table.lookalikes.get(column) or (column == "count" and len(rows) < table.rows):
            places = [table.place(row, column) for row in rows]
            for blanks in blanks_in(table, column, [(f"row {p.row}", p) for p in places]):
                table.findings.warnings.append(
                    said(blanks, consequence, f"Give each its {column}.")
                )


def _events(table: Table) -> list[str | None]:
    if not {"event", "since"} & {*table.cells} and not table.unused:
        message = "There is no event column, so every row is taken for a failure."
        table.findings.warn(table.origin, message, "Add the units that are still running too.")
        return ["failed"] * table.rows
    table.require("event")
    return table.values("event")
