"""The lifetimes table: each type's failure records."""

import re
from collections import defaultdict

import numpy as np

from maintopt.errors import refusal
from maintopt.reading.table import Table
from maintopt.scenario.evidence import Lifetimes

_YES = {"1", "1.0", "yes", "y", "true"}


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
    rows = defaultdict(list)
    for row in np.flatnonzero(count).tolist():
        rows[str(kinds[row])].append(row)
    return {kind: records.pick(own) for kind, own in rows.items()}


def _events(table: Table) -> list[str | None]:
    if "event" not in table.cells and not table.other_cells:
        message = "There is no event column, so every row is taken for a failure."
        table.findings.warn(table.origin, message, "Add the units that are still running too.")
        return ["failed"] * table.rows
    table.require("event")
    place = table.place(0, "event")
    answers = {str(cell).strip().lower() for cell in table.cells["event"]}
    if re.search("censor|suspen|running", place.column or "", re.I) and answers & _YES:
        raise refusal(
            f"Under the heading {place.column!r}, 1 or yes may mean that the unit did not fail.",
            "Write failed and running instead; or, if 1 does mean failed, rename the column.",
            place,
        )
    return table.values("event")
