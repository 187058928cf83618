"""Recognises a wide sheet of readings that nobody has said is one."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace

from maintopt.common.errors import Findings, InputError, Problem
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.table import Table

_A_COLUMN_PER = {"times": "survey", "components": "unit"}


@contextmanager
def naming_a_wide_sheet(document: Document, name: str) -> Iterator[None]:
    """Where the table cannot be read a row at a time, the error says first if it looks wide."""
    try:
        yield
    except InputError as error:
        may_be_readings = name == "inspections" or document.is_bare_table
        if not (problem := may_be_readings and _as_a_wide_sheet(document, name)):
            raise
        raise InputError([problem, *error.problems], error.warnings) from None


def _as_a_wide_sheet(document: Document, name: str) -> Problem | None:
    # A trial must not show in what `check` says was read.
    document = replace(document, sources=copy(document.sources))
    document.sources.tables_read = {}
    for layout, each in _A_COLUMN_PER.items():
        with suppress(InputError):
            entry = dict(Tables(document, Findings()).entry(name))
            if entry.get("wide"):
                return None
            trial = document.with_table("inspections", {**entry, "wide": layout, "columns": {}})
            trial = replace(trial, content={**trial.content, "inspections": None})
            if layout == "times":
                # Its cells may be grades that nobody has listed yet.
                trial = replace(trial, bare_type={"grades": "good, failed"})
            table = Tables(trial, Findings()).open("inspections")
            if table and _is_a_grid(table, layout):
                setting = f'wide = "{layout}" to its entry under [tables]'
                return Problem(
                    table.origin,
                    f"This looks like a wide sheet of readings, with a column per {each}.",
                    f"If it is, add {f'--wide {layout}' if document.is_bare_table else setting}.",
                )
    return None


def _is_a_grid(table: Table, layout: str) -> bool:
    """Any table of numbers could be read by units. In a true one, no time comes twice."""
    units = [*map(str, table.cells["component"])]
    times = [*map(str, table.cells["age" if "age" in table.cells else "date"])]
    if layout == "times":
        return len({*times}) > 1
    return len({*units}) > 1 and len({*zip(units, times, strict=True)}) == table.rows
