"""Grades as people write them: in a list, and in a cell."""

import re
from typing import Any

from maintopt.common.names import id_key


def listed_in(value: Any) -> list[Any]:
    """A list, or a cell that holds one. Beside semicolons, a comma marks decimals."""
    if isinstance(value, str):
        items = value.strip("[] ").split(";" if ";" in value else ",")
        return [item.strip().strip("\"'") for item in items]
    if value is None:
        return []
    return [*value] if isinstance(value, list | tuple) else [value]


def grade_key(name: str) -> object:
    """The same in any case or spacing, and for 2, 02 and 2.0. B, B+ and B- are three grades."""
    return id_key(name.strip().rstrip("+-")), re.sub(r".*[^+-]", "", name.strip())
