"""The [types] section: each type's defaults for the columns of the components table."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from maintopt.condition.catalogue import RANGED
from maintopt.errors import Findings, Place
from maintopt.reading.columns import COMPONENTS, PARAMETERS
from maintopt.reading.headers import Headings
from maintopt.reading.schema import unknown_key
from maintopt.reading.table import Record, Table, normalised

RANGES = "ranges"
_UNCERTAIN = Headings([c for c in PARAMETERS if c.name in RANGED], {})


def read_types(types: Any, key: Place, findings: Findings) -> dict[str, Record]:
    if not isinstance(types, Mapping) or not all(isinstance(t, Mapping) for t in types.values()):
        findings.error(key, "It is not a section per type.", "Write [types.pump], then its keys.")
        return {}
    headings = Headings([c for c in COMPONENTS if c.name not in ("id", "type")], {})
    names = [normalised(str(name)) for name in types]
    cells: dict[str, list[object]] = defaultdict(lambda: [None] * len(names))

    def place(row: int, column: str | None) -> Place:
        return key.at(f"types.{names[row]}.{column}")

    for row, defaults in enumerate(types.values()):
        for heading, value in defaults.items():
            if column := headings.name_of(heading):
                cells[column][row] = value
            elif heading != RANGES:
                known = [*headings.columns, RANGES]
                findings.error(place(row, heading), *unknown_key(str(heading), known))
    records = Table(headings.columns, dict(cells), {}, len(names), place, findings).records()
    for row, (record, defaults) in enumerate(zip(records, types.values(), strict=True)):
        if RANGES in defaults:
            record[RANGES] = _ranges(defaults[RANGES], record, place(row, RANGES), findings)
    return dict(zip(names, records, strict=True))


def _ranges(given: Any, record: Record, section: Place, findings: Findings) -> Record:
    remedy = "Write NAME = [LOW, HIGH] under ranges, and give NAME a value between the two."
    if not isinstance(given, Mapping):
        findings.error(section, "It is not a section.", remedy)
        return {}
    ranges = {}
    for heading, ends in given.items():
        place, name = section.at(f"{section.column}.{heading}"), _UNCERTAIN.name_of(heading)
        if name is None:
            findings.error(place, *unknown_key(str(heading), [*_UNCERTAIN.columns]))
        elif not isinstance(ends, list | tuple) or len(ends) != 2:
            findings.error(place, "It is not a pair of numbers.", remedy)
        else:
            low, high = ranges[name] = _numbers(name, ends, place, findings)
            values = low, record.get(name), high
            if not all(isinstance(value, float) for value in values):
                findings.error(place, f"It needs two numbers, and the type's own {name}.", remedy)
            elif low > record[name] or record[name] > high:
                findings.error(
                    place, f"It does not hold the type's {name}, {record[name]:g}.", remedy
                )
    return ranges


def _numbers(name: str, cells: Any, place: Place, findings: Findings) -> tuple[Any, ...]:
    table = Table(_UNCERTAIN.columns, {name: cells}, {}, len(cells), lambda *_: place, findings)
    return tuple(table.values(name))
