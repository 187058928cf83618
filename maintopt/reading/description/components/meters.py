"""Columns that tell a component's readings apart, as METERNAME does wear from temperature."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from maintopt.common.chances import Ints
from maintopt.common.errors import some_of
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.unit_columns import heads_units
from maintopt.reading.tables.units import parse_unit

_METER = re.compile(
    r"(meter|characteristic|char|parameter|quantity|variable|metric|signal|channel|measurand"
    r"|indicator|property|attribute|measure|measurement|measured|merkmal|messgrösse)"
    r"(name|type|kind|code|id|description)?|(reading|test|value|sensor)(name|type|kind)"
    r"|measured(quantity|variable|parameter)|atnam"
)
# These may be numbered. Under the others a number is rather a value, such as an hour meter's.
_NUMBERED_METER = re.compile(r"meas(uring|urement)?point(id|no)?|pointnum|messpunkt|meter(id|no)")


def require_one_meter(table: Table, unit_of_row: Ints, names: Sequence[str]) -> None:
    """A component has one level, so readings of two quantities must never be taken for one."""
    for heading, cells in table.other_cells.items():
        if not (meter_in := _reader_of_meters(heading, heading in table.unused)):
            continue
        texts = ["" if is_blank(cell) else str(cell) for cell in cells]
        meters = {text: meter_in(text) for text in {*texts}}
        if len({*meters.values()} - {""}) < 2:
            continue
        first: dict[int, str] = {}
        for row, (unit, text) in enumerate(zip(unit_of_row.tolist(), texts, strict=True)):
            if meters[text] and meters[first.setdefault(unit, text)] != meters[text]:
                own = {repr(texts[n]): None for n in np.flatnonzero(unit_of_row == unit)}
                table.findings.error(
                    table.place(row, None).at(heading),
                    f"{names[unit]} has readings of {some_of([*own])}, which cannot be one level.",
                    "Keep only the rows of the one that its threshold is for, or list each as a "
                    "component of its own. If they are one quantity at several places, map the "
                    f'column: columns = {{ point = "{heading}" }}, or --column point=HEADING.',
                )
                return


def columns_that_differ(table: Table, first: int, second: int) -> list[str]:
    return [
        heading
        for heading in table.unused
        if heading in table.other_cells
        and str(table.other_cells[heading][first]) != str(table.other_cells[heading][second])
    ]


def _reader_of_meters(heading: str, is_unused: bool) -> Callable[[str], str] | None:
    """What gives the meter that a cell names, if the column names meters."""
    if is_unused and _NUMBERED_METER.fullmatch(folded(heading)):
        return folded
    if is_unused and _METER.fullmatch(folded(heading)):
        return lambda text: folded(text) if text.strip()[:1].isalpha() else ""
    if not is_unused and heads_units(heading):
        return lambda text: unit.dimension if (unit := parse_unit(text)) else ""
    return None
