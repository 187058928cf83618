"""Which table a file is, when it is given to `fit` with no scenario, and its unit of time."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from maintopt.common.errors import Findings, InputError, refusal
from maintopt.common.names import folded
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.documents.wide_sheets import naming_a_wide_sheet
from maintopt.reading.tables.columns import INSPECTIONS, LIFETIMES
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.usual_headings import ALSO_CALLED


def of_its_kind(document: Document, columns: Mapping[str, str], wide: str | None) -> Document:
    """A table with levels is one of inspections. Its age may be mapped as time, and the reverse."""
    entry, mapped = (
        document.content["tables"]["lifetimes"],
        {folded(c): h for c, h in columns.items()},
    )
    if wide:
        mapped = {"age" if name == "time" else name: heading for name, heading in mapped.items()}
        document = document.with_table("inspections", {**entry, "columns": mapped, "wide": wide})
        table = Tables(document, Findings()).open("inspections")
        assert table
        return _with_its_unit(document, table, "age")
    with naming_a_wide_sheet(document, "lifetimes"):
        try:
            table = _with_any_columns(
                document.with_table("lifetimes", {**entry, "columns": mapped})
            )
        except InputError:
            _refuse_work_orders(document, entry)
            raise
    named = {name for name, read in table.read.items() if read.heading not in table.other_cells}
    has_grades = (
        "grade" in (*table.cells, *map(folded, table.unused)) and "component" in table.cells
    )
    has_levels = "level" in named or (
        ("level" in table.cells or has_grades) and "event" not in table.cells
    )
    if not has_levels and not {"time", "age"} & {*table.cells}:
        _refuse_work_orders(document, entry)
    name, wanted, alias = (
        ("inspections", "age", "time") if has_levels else ("lifetimes", "time", "age")
    )
    clock = alias if alias in mapped or wanted not in table.cells else wanted
    if clock == alias and alias in table.cells:
        mapped.pop(alias, None)
        mapped[wanted] = table.read[alias].heading
    return _with_its_unit(document.with_table(name, {**entry, "columns": mapped}), table, clock)


def _with_any_columns(document: Document) -> Table:
    every = {column.name: column for column in (*INSPECTIONS, *LIFETIMES)}
    usual = {**ALSO_CALLED["inspections"], "age": "", "time": ALSO_CALLED["lifetimes"]["time"]}
    headings = Headings([*every.values()], {}, usual)
    table = Tables(document, Findings()).open_with("lifetimes", headings)
    assert table
    return table


def _refuse_work_orders(document: Document, entry: Mapping[str, Any]) -> None:
    table = None
    with suppress(InputError):
        table = Tables(document.with_table("work_orders", entry), Findings()).open("work_orders")
    if table and table.cells.keys() == table.columns.keys():
        message = "This looks like work orders, which give lives only with a register and a date."
        raise refusal(message, "Name it in a scenario: work_orders under [tables].", table.origin)


def _with_its_unit(document: Document, table: Table, clock: str) -> Document:
    unit = table.unit_given(clock) if clock in table.cells else "day" * ("date" in table.cells)
    return replace(document, content={**({"time_unit": unit} if unit else {}), **document.content})
