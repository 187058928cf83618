"""What a register says in its own way, which is not read but looks as if it were meant to be."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from maintopt.reading.description.structure.redundancy import parse_redundancy
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.numbers import CellError
from maintopt.scenario.components import Component

# For each row, the cells that are the user's own, by heading.
Rows = Iterable[Mapping[str, object]]

_DRIVE = re.compile(r"\b(motor|driver|engine|gearbox)\b(?![ -]driven)", re.I)
_DRIVE_TAG = re.compile(r"^M[-_ ]?\d|[-_.]M$")


def logic_column(rows: Rows) -> str | None:
    def is_logic(cell: str) -> bool:
        with suppress(CellError):
            return not cell.replace(".", "").isdigit() and parse_redundancy(cell).kind != "all"
        return False

    filled = _filled(rows)
    by_cells = (heading for heading, cell in filled if is_logic(cell))
    return next(by_cells, None) or _headed(filled, r"arrang|logic|redundan|config|voting")


def interval_column(rows: Rows) -> str | None:
    return _headed(_filled(rows), r"^(?!.*\b(date|last|next|result)).*\b(proof|test)")


def location_column(rows: Rows) -> str | None:
    return _headed(_filled(rows), r"func\w*\W*loc|\bfloc\b|tplnr|^location$")


def role_column(rows: Rows) -> str | None:
    filled = _filled(rows)
    roles = (h for h, cell in filled if re.fullmatch(r"duty|stand.?by|lead|lag", cell, re.I))
    return next(roles, None) or _headed(filled, r"stand.?by|lead.*lag")


def are_machines_and_drives(members: Sequence[Component]) -> bool:
    """Whether they look like several pairs, such as of a pump and its motor."""
    drives = sum(
        bool(_DRIVE_TAG.search(c.id) or _DRIVE.search(f"{c.type}, {c.name}".replace("_", " ")))
        for c in members
    )
    return drives > 1 and 2 * drives == len(members)


def _filled(rows: Rows) -> list[tuple[str, str]]:
    cells = ((heading, cell) for row in rows for heading, cell in row.items())
    return [*dict.fromkeys((h, str(cell).strip()) for h, cell in cells if not is_empty(cell))]


def _headed(filled: list[tuple[str, str]], pattern: str) -> str | None:
    headings = dict.fromkeys(heading for heading, _ in filled)
    return next((h for h in headings if re.search(pattern, h.replace("_", " "), re.I)), None)
