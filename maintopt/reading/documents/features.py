"""Columns that an older scenario may hold as its own, and so are read only where they are used."""

import re
from collections.abc import Mapping
from typing import Any

from maintopt.reading.tables.cells import ticks_among
from maintopt.reading.tables.columns import LOGISTICS, MAPPED_ONLY

_CALLED_BLOCK = re.compile(r"(standby|stand.by|on.?demand)\s*\(", re.I)


def section_of(content: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    """Empty if it is anything but a section, which is reported where it is read."""
    section = content.get(key)
    return section if isinstance(section, Mapping) else {}


def has_table(content: Mapping[str, Any], name: str) -> bool:
    return content.get(name) is not None or section_of(content, "tables").get(name) is not None


def uses_hierarchy(content: Mapping[str, Any]) -> bool:
    return ticks_among([section_of(content, "structure").get("hierarchy")]) == {True}


def idle_columns(content: Mapping[str, Any]) -> dict[str, str]:
    """Each column that is not read, with what would make it so."""
    idle: dict[str, str] = {}
    if not (has_table(content, "resources") or has_table(content, "tasks")):
        names = (column.name for column in (*LOGISTICS, *MAPPED_ONLY))
        idle |= dict.fromkeys(names, "the scenario has resources or tasks")
    if not uses_hierarchy(content):
        idle |= dict.fromkeys(("parent", "capacity"), "structure.hierarchy is true")
        structure = section_of(content, "structure")
        formulas = [structure.get("rbd"), *section_of(structure, "blocks").values()]
        if not any(_CALLED_BLOCK.search(text) for text in formulas if isinstance(text, str)):
            idle["start_failure"] = "the structure has a standby or an on_demand block"
            idle["test_interval"] = "the structure has an on_demand block"
    return idle
