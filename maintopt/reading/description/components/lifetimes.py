"""The lifetimes table: each type's failure records."""

from collections import defaultdict

import numpy as np

from maintopt.reading.tables.defaults import blanks_in, said
from maintopt.reading.tables.table import Table
from maintopt.scenario.evidence import Lifetimes


def read_lifetimes(table: Table, default_type: str | None) -> dict[str, Lifetimes]:
    table.require("time")
    if default_type is None:
        table.require("type")
    faults = len(table.findings.problems)
    kinds = [kind or default_type for kind in table.values("type")]
    events = _events(table)
    records = Lifetimes(
        table.numbers("time", empty=-1),
        np.array([event == "failed" for event in events], dtype=bool),
        table.numbers("entry", empty=0),
        table.numbers("count", empty=1),
    )
    time, failed, entry, count = records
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
    rows = defaultdict(list)
    for row in np.flatnonzero(count).tolist():
        rows[str(kinds[row])].append(row)
    return {kind: records.pick(own) for kind, own in rows.items()}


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
    if "event" not in table.cells and not table.unused:
        message = "There is no event column, so every row is taken for a failure."
        table.findings.warn(table.origin, message, "Add the units that are still running too.")
        return ["failed"] * table.rows
    table.require("event")
    return table.values("event")
