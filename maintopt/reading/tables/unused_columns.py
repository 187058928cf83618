"""Warnings on columns that are not read, but look as if they were meant to be."""

import re
from collections.abc import Collection

from maintopt.common.names import folded
from maintopt.reading.tables.cells import ticks_among
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.headings import Headings
from maintopt.reading.tables.source import Source
from maintopt.reading.tables.ticks import takes_ticks, ticks_under, touches_on


def doubt_about(
    source: Source, headings: Headings, chosen: Collection[str]
) -> tuple[str, str] | None:
    """A message and its remedy."""
    for name, column in headings.columns.items():
        if takes_ticks(name) and _marks_rows(source, column, name in chosen):
            mapping = f'map it: columns = {{ {name} = "{source.heading}" }}'
            return (
                f"This column looks as if it gave the {name} of some rows, but it is ignored.",
                f"If it does, {f'put that in the {name} column' if name in chosen else mapping}.",
            )
    if meant := headings.misspelled(source.heading, chosen):
        return (
            "This column is not known, and is ignored.",
            f"If it holds {meant}, rename it or map it.",
        )
    return None


def _marks_rows(source: Source, column: Column, is_given: bool) -> bool:
    """Whether reading it as this column would give some row other than the default."""
    if touches_on(source.heading, column.name):
        found, ticks = ticks_among(source.cells), ticks_under(source.heading, column.name)
        if found:
            return not ticks or any(
                (ticks.yes if t else ticks.no) not in ("working", None) for t in found
            )
    elif not re.search("stat|condition|health|priority|scope", source.heading, re.I):
        return False
    telling = {
        folded(word)
        for keyword, others in column.keywords.items()
        for word in (keyword, *others)
        if keyword in ("failed", "must", "never") and len(word) > 1
    }
    return not is_given and any(folded(text) in telling for text in {*map(str, source.cells)})
