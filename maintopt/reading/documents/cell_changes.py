"""Single cells that are set from outside, by keys such as components.P1.age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from maintopt.common.errors import Findings, Place, did_you_mean, refusal, some_of
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.table import Table

# A row gives one of each pair, so setting one empties the other.
_PAIRS = (("age", "installed"), ("rate", "mtbf"))
_OTHER = {one: other for pair in _PAIRS for one, other in (pair, pair[::-1])}


def with_cells_set(table: Table, headings: Headings, changes: Mapping[str, Any]) -> Table:
    """Each value is read as if it were typed in its cell."""
    ids = _ids(replace(table, findings=Findings()))
    known = KnownIds({name for name in ids if isinstance(name, str)}, table.findings)
    cells, keys = dict(table.cells), dict[tuple[int, str | None], Place]()
    for key, value in changes.items():
        place = Place(column=f"--set {key}")
        given, _, heading = (part.strip() for part in key.partition(".")[2].rpartition("."))
        if not given:
            named = "ID" if "id" in table.columns else "ID.ACTION"
            remedy = f"Write {key.partition('.')[0]}.{named}.COLUMN=VALUE."
            raise refusal("It names no row and column.", remedy, place)
        if (name := known.resolved(given, place)) not in ids:
            remedy = did_you_mean(given, ids, f"It has {some_of([*filter(None, ids)])}.")
            raise refusal(f"No row has the id {given!r}.", remedy, place)
        read_as = {read.heading: column for column, read in table.read.items()}
        column = heading if heading in table.columns else read_as.get(heading)
        column = column or headings.name_of(heading)
        if not column or column not in table.columns:
            remedy = did_you_mean(heading, table.columns, "Name a column that this scenario reads.")
            raise refusal(f"There is no column {heading!r} to set.", remedy, place)
        if (unit := table.units.get(column)) and isinstance(value, int | float):
            message = f"It is taken to be in {unit}, as the rest of its column is."
            table.findings.warn(place, message, "Write a unit after it for another.")
        emptied = [_OTHER[column]] if _OTHER.get(column) in cells and value is not None else []
        for target, cell in ((column, value), *((other, None) for other in emptied)):
            own = cells[target] = list(cells.get(target, [None] * table.rows))
            for row in (row for row, each in enumerate(ids) if each == name):
                own[row], keys[row, target] = cell, place
    known.report()
    return replace(
        table, cells=cells, place=lambda row, name: keys.get((row, name)) or table.place(row, name)
    )


def _ids(table: Table) -> list[Any]:
    """An action goes by its component or its type, and its name, as in P1.overhaul."""
    if "id" in table.columns:
        return table.values("id")
    rows = zip(*map(table.values, ("component", "type", "action")), strict=True)
    return [f"{component or kind}.{action}" for component, kind, action in rows]
