"""Units that a title above the header gives, which are too loosely worded to convert by."""

import re
from collections.abc import Iterator, Sequence

from maintopt.common.errors import some_of
from maintopt.reading.files.grid import Row
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.table import Table
from maintopt.reading.tables.units import (
    LENGTH,
    MONEY,
    NUMBER,
    SHARE,
    TIME,
    Unit,
    is_plain_money,
    parse_unit,
)

_MEASURES = {
    TIME: ("time", "scale"),
    LENGTH: ("time", "level"),
    "cycles": ("time", "scale"),
    MONEY: ("money",),
    NUMBER: ("money",),
    SHARE: ("share",),
}


def note_units_in_titles(titles: Sequence[Row], table: Table) -> None:
    texts = [cell for row in titles for cell in row if isinstance(cell, str)]
    stated = {unit.name: unit for text in texts for unit in _units_in(text[:500])}
    at_stake = {name: columns for name, u in stated.items() if (columns := _changed_by(u, table))}
    if at_stake:
        headings = {table.read[name].heading: None for names in at_stake.values() for name in names}
        table.findings.warn(
            table.origin,
            f"The text above the header mentions {some_of([*at_stake])}, which is not applied.",
            f"If it is the unit of {some_of([*headings])}, put it in that heading, in brackets.",
        )


def _units_in(text: str) -> Iterator[Unit]:
    """Thousands of money anywhere. Any other unit must be led up to, unlike that of 5 year plan."""
    words = [*re.finditer(r"[^\s,;:=()\[\]]+", text)]
    at = 0
    while at < len(words):
        before, length = text[: words[at].start()], 1
        is_led_up_to = re.search(r"(\bin|\bare|[:=(\[])\s*$", before, re.I)
        for end in range(min(at + 4, len(words)), at, -1):
            phrase = text[words[at].start() : words[end - 1].end()].rstrip(".")
            if not (unit := parse_unit(phrase)):
                continue
            is_scaled_money = unit.dimension == MONEY and not is_plain_money(phrase)
            is_a_word = not phrase.isdigit() and (len(phrase) > 1 or phrase in "hd%")
            if is_scaled_money or (is_a_word and (is_led_up_to or end - at == len(words))):
                yield unit
                length = end - at
                break
        at += length


def _changed_by(unit: Unit, table: Table) -> list[str]:
    """The columns with no unit of their own that would be read otherwise in this one."""
    measures = ("rate",) if unit.per else _MEASURES.get(unit.dimension, ())
    changed = []
    for name in table.without_unit(*measures):
        measure = table.columns[name].measure
        try:
            # To convert a level would make this the unit of all levels.
            differs = measure == "level" or table.conventions.conversion(measure, unit.name)[0] != 1
        except CellError:
            differs = unit.dimension != LENGTH or unit.size > 1e3  # km may be an age, and mm not
        changed += [name] * differs
    return changed
