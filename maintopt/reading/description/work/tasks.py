"""The tasks table: work that is not on a component."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from maintopt.common.errors import Findings
from maintopt.reading.description.work.logistics import LogisticsReader
from maintopt.reading.tables.ids import note_twins
from maintopt.reading.tables.lines import Line, by_key, lines_of, own_columns
from maintopt.reading.tables.table import Table
from maintopt.scenario.components import Task


class ListedTask(NamedTuple):
    task: Task
    line: Line


def task_lines(table: Table | None) -> list[Line]:
    if table and table.rows:
        table.require("id")
    return lines_of(table)


def read_tasks(table: Table, lines: Sequence[Line], reader: LogisticsReader) -> list[ListedTask]:
    listed = []
    for row, (line, own) in enumerate(zip(lines, own_columns(table), strict=True)):
        record = line.record
        if record.get("rule") == "never":
            remedy = "Leave the rule empty: it is then done only where some work requires it."
            table.findings.error(line.at("rule"), "A task cannot have the rule never.", remedy)
        task = Task(
            id=record.get("id", ""),
            name=record.get("name"),
            cost=record.get("cost", 0.0),
            duration=record.get("duration", 0.0),
            logistics=reader.read(table, row, record),
            must=record.get("rule") in ("must", "first"),
            other_columns=own,
            first_stop_only=record.get("rule") == "first",
        )
        listed.append(ListedTask(task, line))
    return listed


def distinct_tasks(
    listed: Sequence[ListedTask], component_ids: Collection[str], findings: Findings
) -> list[ListedTask]:
    """Those whose id is theirs alone. The others are reported."""
    lines = by_key([line for _, line in listed], "id", findings)
    for name, line in lines.items():
        if name in component_ids:
            message = f"{name!r} is both a task and a component."
            findings.error(line.at("id"), message, "Rename the task.")
    if listed:
        note_twins(lines, "tasks", listed[0].line.at("id"), findings)
    return [e for e in listed if lines.get(e.task.id) is e.line and e.task.id not in component_ids]
