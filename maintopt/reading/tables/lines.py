"""Rows that have been read, and are kept until what they refer to is known."""

from collections.abc import Mapping
from typing import NamedTuple

from maintopt.common.errors import Findings, Place
from maintopt.reading.cell_values import Unreadable
from maintopt.reading.tables.table import Record, Table

# Though these are read, a planner sorts by them, so exports carry them as they were written.
_ALSO_THE_USERS = ("trade", "headcount", "parent")


class Line(NamedTuple):
    record: Record
    place: Place
    # Each known column's heading, as the file has it.
    headings: Mapping[str, str]
    # The cells that are the user's own, by heading.
    others: Mapping[str, object]

    def at(self, column: str) -> Place:
        return self.place.at(self.headings.get(column, column))


def headings_of(table: Table | None) -> dict[str, str]:
    return {name: table.heading(name).column or name for name in table.cells} if table else {}


def lines_of(table: Table | None) -> list[Line]:
    if table is None:
        return []
    headings, records = headings_of(table), table.records()
    rows = enumerate(zip(records, own_columns(table), strict=True))
    return [Line(record, table.place(row, None), headings, own) for row, (record, own) in rows]


def by_key(lines: list[Line], column: str, findings: Findings) -> dict[str, Line]:
    """By a column that each row must have to itself."""
    found: dict[str, Line] = {}
    for line in lines:
        name = line.record.get(column)
        if name is None:
            remedy = "Give it one, or remove the row."
            findings.error(line.at(column), f"The row has no {column}.", remedy)
        elif name in found:
            message = f"The {column} {name!r} is a duplicate of row {found[name].place.row}."
            findings.error(line.at(column), message, f"Give each row its own {column}.")
        elif isinstance(name, str):
            found[name] = line
    return found


def own_columns(table: Table) -> list[dict[str, object]]:
    """For each row, the cells that are the user's own, by heading."""
    read = {column.heading for column in table.read.values()}
    columns = {
        heading: cells
        for heading, cells in table.other_cells.items()
        if heading not in read or heading in table.ticked.values()
    }
    for name in _ALSO_THE_USERS:
        if name in table.cells and (heading := table.heading(name).column or name) != "parent":
            columns[heading] = table.cells[name]
    return [
        {h: None if isinstance(c[row], Unreadable) else c[row] for h, c in columns.items()}
        for row in range(table.rows)
    ]
