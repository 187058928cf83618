"""A cell that lists several things."""

import re
from collections.abc import Mapping

from maintopt.reading.cell_values import is_blank
from maintopt.reading.tables.cells import as_text, is_empty

_ITEM = re.compile(r"""\s*(?:"([^"]*)"\s*(?=[,;|\n]|$)|([^,;|\r\n]+))""")
# A list as a program writes it into a cell: ['A', 'B'].
_PRINTED = re.compile(r"""\[\s*((['"]).*\2)?\s*\]""", re.S)


def as_list(cell: object) -> tuple[str, ...]:
    """From text with commas or semicolons, or a list. A dash, or none, is a list of nothing.

    A section gives the amount of each item.
    """
    if isinstance(cell, Mapping):
        return tuple(f"{as_text(name)}: {as_text(amount)}" for name, amount in cell.items())
    if isinstance(cell, list | tuple):
        return tuple(as_text(item) for item in cell if not is_blank(item))
    if is_empty(cell):
        return ()
    text = as_text(cell)
    if printed := _PRINTED.fullmatch(text):
        text = (printed[1] or "").replace("'", '"')
    items = (quoted.strip() or bare.strip() for quoted, bare in _ITEM.findall(text))
    return tuple(item for item in items if item)
