"""A list of jobs in a spreadsheet: the user's own, or a work list that maintopt wrote."""

from typing import Any, NamedTuple

from maintopt.common.errors import Findings, Place, refusal, some_of
from maintopt.reading.documents.document import open_bare_table
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.usual_headings import ALSO_CALLED
from maintopt.scenario.description import Description

_COLUMNS = (
    Column("component", "text", "The id of the component that is worked on."),
    Column("action", "text", "What is done to it. Default: replace."),
)


class NamedJob(NamedTuple):
    component: str
    action: str | None
    place: Place

    @property
    def action_place(self) -> Place:
        return self.place.at("action") if self.place.row else self.place


def read_job_list(
    source: Any, sheet: str | None, description: Description, findings: Findings
) -> list[NamedJob]:
    """Rows for tasks are passed over, since the jobs bring those in."""
    if not (document := open_bare_table(source, "actions", sheet)):
        remedy = "Name a table with a component column, or a plan saved as JSON."
        raise refusal("This is not a list of jobs.", remedy, Place(str(source)))
    tables = Tables(document, findings)
    if not sheet and (own := tables.sheet_among("actions", ("table", "work list"))):
        return read_job_list(source, own, description, findings)
    usual = {"component": f"ID, {ALSO_CALLED['actions']['component']}", "action": "Job"}
    table = tables.open_with("actions", Headings(_COLUMNS, {}, usual))
    assert table
    if "component" not in table.cells:
        remedy = "Head the column of ids component, and any column of actions action."
        raise refusal("There is no column component.", remedy, table.origin)
    rows = [*zip(table.values("component"), table.values("action"), strict=True)]
    if blank := [row for row, (name, _) in enumerate(rows) if name is None]:
        table.report(blank, "component", "It is empty.", "Give the id, or delete the row.")
    findings.raise_if_any()
    ids, tasks = KnownIds(description.position, findings), {task.id for task in description.tasks}
    places = (table.place(row, "component") for row in range(table.rows))
    jobs = [
        NamedJob(ids.resolved(name, place), action, place)
        for (name, action), place in zip(rows, places, strict=True)
        if name not in tasks
    ]
    ids.report()
    _note_unused(table)
    return jobs


def _note_unused(table: Table) -> None:
    """A work list that maintopt wrote has many more columns, and none of them is a slip."""
    if not table.unused or "reliability_lost_without" in table.unused:
        return
    unused = some_of([*map(repr, table.unused)])
    message, remedy = f"It does not read {unused}: costs and durations are the scenario's.", ""
    if "action" not in table.cells:
        message = f"It has no column action, so every job is taken as a replacement. {message}"
        remedy = "If one of those holds the actions, head it action."
    table.findings.warn(table.origin, message, remedy)
