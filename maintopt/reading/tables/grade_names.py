"""Grades as people write them: in a list, and in a cell."""

import re
from functools import lru_cache
from typing import Any

from maintopt.common.names import id_key

HOW_TO_LIST = (
    'Grades must be listed, from best to failed: grades = ["good", "fair", "failed"] in their '
    'type, or --set grades="good, fair, failed" for a bare table.'
)


def listed_in(value: Any) -> list[Any]:
    """A list, or a cell that holds one. Beside semicolons, a comma marks decimals."""
    if isinstance(value, str):
        items = value.strip("[] ").split(";" if ";" in value else ",")
        return [item.strip().strip("\"'") for item in items]
    if value is None:
        return []
    return [*value] if isinstance(value, list | tuple) else [value]


@lru_cache(maxsize=4096)
def grade_key(name: str) -> object:
    """The same in any case or spacing, and for 2, 02 and 2.0. B, B+ and B- are three grades."""
    return id_key(name.strip().rstrip("+-")), re.sub(r".*[^+-]", "", name.strip())
