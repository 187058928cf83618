"""A register's own columns on needs, order and hierarchy: read if mapped, and else pointed out."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from maintopt.common.errors import did_you_mean, refusal
from maintopt.common.names import folded, matching
from maintopt.reading.documents.features import has_table, idle_columns, section_of
from maintopt.reading.tables.cells import is_empty, ticks_among
from maintopt.reading.tables.table import Table

# For each column that can be mapped: the headings that suggest it, and the columns that it spares.
_HINTS = {
    "trade": (r"work ?cent|\btrade|craft|discipline|arbpl|skill", ("needs",)),
    "headcount": (r"persons|people|head ?count|\bmen\b|crew size|manning|anzzl", ("needs",)),
    "needs": (r"^resources?( names?| needed| required)?$", ("trade",)),
    "predecessors": (r"predecessor|depends on|preceded|prerequisite", ("after", "requires")),
    "parent": (r"superior|\bparent\b.|tplma", ()),
}
_EQUIPMENT = re.compile(r"crane|hoist|forklift|mewp|rigg|rope access", re.I)
_COMMON_CAUSE = re.compile(r"\bccf|common.?(cause|mode)|(beta|β).?factor", re.I)


def with_ticked(table: Table, needs: Mapping[str, str]) -> Table:
    """`needs` has the heading of each resource's column."""
    ticked = {}
    for resource, heading in needs.items():
        if not (found := matching(heading, table.other_cells)):
            remedy = did_you_mean(heading, table.unused, "Correct the heading given for it.")
            message = f"There is no column {heading!r} to read the need of {resource} from."
            raise refusal(message, remedy, table.origin)
        ticked[resource] = found
    unused = tuple(heading for heading in table.unused if heading not in ticked.values())
    return replace(table, ticked=ticked, unused=unused)


def with_idle_noted(table: Table, content: Mapping[str, Any]) -> Table:
    """Says which columns would be read in another scenario. Empty ones are dropped."""
    idle = idle_columns(content) | {"part_of": "it names a component"}
    criteria = section_of(content, "ranking").get("criteria")
    ranked = {folded(str(c)) for c in (criteria if isinstance(criteria, list) else [criteria])}
    empty = set()
    for heading in table.unused:
        name = matching(re.sub(r"\s*[(\[].*", "", heading), idle)
        if name and name not in ("trade", "headcount", "predecessors"):
            if all(map(is_empty, table.other_cells[heading])):
                empty.add(heading)
            elif name != "capacity" and folded(heading) not in ranked:
                remedy = f"It is read as {name} only where {idle[name]}."
                table.findings.warn(table.origin.at(heading), "This column is not used.", remedy)
        elif heading == "grade" and all(map(is_empty, table.other_cells[heading])):
            empty.add(heading)
    if not has_table(content, "common_causes"):
        _note_common_causes(table)
    return replace(
        table,
        other_cells={h: cells for h, cells in table.other_cells.items() if h not in empty},
        unused=tuple(heading for heading in table.unused if heading not in empty),
    )


def _note_common_causes(table: Table) -> None:
    filled = (h for h in table.unused if _COMMON_CAUSE.search(h.replace("_", " ")))
    if headings := [h for h in filled if not all(map(is_empty, table.other_cells[h]))]:
        # By itself, beta is more often a Weibull shape.
        headings += [heading for heading in table.unused if folded(heading) in ("beta", "β")]
        table.findings.warn(
            table.origin.at(headings[0]),
            f"Nothing is read from {' or '.join(map(repr, headings))}, so no common cause counts.",
            "List each group in a common_causes table, with its name, members and beta.",
        )


def suggestions(table: Table, name: str, content: Mapping[str, Any]) -> Iterator[str]:
    """Settings that would put unused columns to use. Where a plan may lack them, it warns too."""
    idle = idle_columns(content)
    for heading, key, column in _mappings(table, content):
        setting = f"tables.{name}.{key} = {json.dumps(heading, ensure_ascii=False)}"
        yield setting + (f", where {idle[column]}" if column in idle else "")
        if column not in idle:
            message = "This column looks as if it bore on the plan, but it is not used."
            table.findings.warn(table.origin.at(heading), message, f"If it does, set {setting}.")


def _mappings(table: Table, content: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    """Each heading, the key that would map it, and the column that it would give."""
    given = {name for name, cells in table.cells.items() if not all(map(is_empty, cells))}
    types, resources = section_of(content, "types"), section_of(content, "resources")
    given.update(key for name in types for key in section_of(types, name))
    for heading in table.unused:
        words, cells = heading.replace("_", " "), table.other_cells[heading]
        column = next((c for c, (hint, _) in _HINTS.items() if re.search(hint, words, re.I)), None)
        resource = matching(heading, map(str, resources))
        if column and given.isdisjoint((column, *_HINTS[column][1])):
            if not all(map(is_empty, cells)):
                yield heading, f"columns.{column}", column
        elif resource and "needs" not in given:
            yield heading, f"needs.{resource}", "needs"
        elif (kit := _EQUIPMENT.search(words)) and "needs" not in given and ticks_among(cells):
            yield heading, f"needs.{kit[0].lower().replace(' ', '_')}", "needs"
