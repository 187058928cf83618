"""Marks the replacements that work orders show among the inspections."""

import datetime
import math
from collections import defaultdict
from collections.abc import Collection, Mapping

from maintopt.common.errors import Findings
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Table


def with_replacements(
    table: Table, starts: Mapping[str, list[float]], components: Collection[str]
) -> Table:
    """With a row marked new for each day on which a component's life began."""
    if not starts or "component" not in table.cells:
        return table
    ids, doubts, rows_of = (
        KnownIds(components, Findings()),
        Doubts(table.findings),
        defaultdict(list),
    )
    for row, name in enumerate(table.values("component")):
        rows_of[name].append(row)
    ages, days, marks = table.cells.get("age"), table.numbers("date"), []
    for written, rows in rows_of.items():
        name = ids.resolved(written, table.origin) if isinstance(written, str) else ""
        own, latest = starts.get(name, []), days[rows].max()
        if own and math.isnan(latest):
            message = "renewed by a work order, but its readings have no dates to place them by."
            remedy = "Add dates; or make sure that the latest reading is of the unit in service."
            doubts.add(table.place(rows[0], None), name, message, remedy)
            continue
        if ages and not all(is_empty(ages[row]) for row in rows):
            # The ages show the earlier replacements by themselves.
            own = [day for day in own if day > latest]
        marks += [(rows[0], day) for day in own]
    doubts.report()
    if not marks:
        return table
    added: dict[str, list[object]] = {name: [None] * len(marks) for name in table.cells}
    added["component"] = [table.cells["component"][row] for row, _ in marks]
    added["date"] = [datetime.date.fromordinal(int(day)) for _, day in marks]
    added["state"] = ["new"] * len(marks)
    cells = {
        name: [*table.cells.get(name, [None] * table.rows), *more] for name, more in added.items()
    }
    return table.picked([*range(table.rows), *(row for row, _ in marks)], **cells)
