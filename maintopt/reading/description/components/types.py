"""The [types] section: each type's defaults for the columns of the components table."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from maintopt.common.errors import Place
from maintopt.condition.catalogue import FIT, GRADES, MODELS, parameters_by_name
from maintopt.condition.models.grades import SOJOURN
from maintopt.reading.cell_values import normalised
from maintopt.reading.description.components.grades import stay_ranges, with_scale
from maintopt.reading.documents.schema import unknown_key
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.columns import PARAMETERS, TYPES
from maintopt.reading.tables.headings import Headings, How, unit_in
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.source import with_unit
from maintopt.reading.tables.table import Record
from maintopt.reading.tables.units import ratio

RANGES, TIME_UNIT = "ranges", "time_unit"
_UNCERTAIN = Headings([c for c in PARAMETERS if parameters_by_name()[c.name][0].may_be_ranged])


def read_types(types: Any, key: Place, tables: Tables) -> dict[str, Record]:
    findings = tables.findings
    if not isinstance(types, Mapping) or not all(isinstance(t, Mapping) for t in types.values()):
        findings.error(key, "It is not a section per type.", "Write [types.pump], then its keys.")
        return {}
    headings = Headings([column for column in TYPES if column.name != "type"])
    names = [normalised(str(name)) for name in types]
    cells: dict[str, list[object]] = defaultdict(lambda: [None] * len(names))

    def place(row: int, column: str | None) -> Place:
        return key.at(f"types.{names[row]}.{column}")

    # These hold lists, and are read apart.
    scales: list[dict[str, Any]] = [{} for _ in names]
    for row, defaults in enumerate(types.values()):
        for heading, value in defaults.items():
            found = headings.match(heading)
            if found and found.name in (GRADES, SOJOURN):
                scales[row][found.name] = value
            elif found and found.name in tables.idle_columns:
                remedy = f"It is read only where {tables.idle_columns[found.name]}."
                findings.warn(place(row, found.name), "It is not used.", remedy)
            elif found and found.how != How.USUAL:
                written = unit_in(str(heading), headings.columns[found.name])
                cells[found.name][row] = with_unit(value, written)
            elif heading != RANGES:
                known = [*headings.columns, RANGES]
                findings.error(place(row, heading), *unknown_key(str(heading), known))
    records = tables.of_settings(headings.columns.values(), cells, place).records()
    records = records or [{} for _ in names]
    for row, (record, defaults) in enumerate(zip(records, types.values(), strict=True)):
        record = records[row] = with_scale(
            record, scales[row], key.at(f"types.{names[row]}"), tables
        )
        if RANGES in defaults:
            record[RANGES] = _ranges(defaults[RANGES], record, place(row, RANGES), tables)
        unit, own = record.get(TIME_UNIT), tables.conventions.time_unit
        if isinstance(unit, str) and not ratio(own, unit):
            message = f"Parameters in {unit!r} cannot be converted to the scenario's {own!r}."
            findings.error(place(row, TIME_UNIT), message, "Correct one of the two units.")
    return dict(zip(names, records, strict=True))


def in_time_unit(defaults: Record, model: Any, power: Any, time_unit: str) -> Record:
    """A type's defaults, with its parameters converted from its own unit of time."""
    unit = defaults.get(TIME_UNIT)
    factor = ratio(time_unit, unit) if isinstance(unit, str) else None
    if factor in (None, 1) or model not in MODELS:
        return defaults

    def converted(name: str, value: Any) -> Any:
        parameter = MODELS[model].by_name.get(name)
        if not isinstance(value, float) or not parameter or not parameter.per_time:
            return value
        if power == FIT:
            message = f"{name} cannot be converted from {unit} while the power of time is unknown."
            raise CellError(message, "Give the power, or remove the type's time_unit.")
        return parameter.retimed(value, factor, power)

    ranges = {
        name: tuple(converted(name, end) for end in ends)
        for name, ends in defaults.get(RANGES, {}).items()
    }
    return {name: converted(name, value) for name, value in defaults.items()} | {RANGES: ranges}


def _ranges(given: Any, record: Record, section: Place, tables: Tables) -> Record:
    findings = tables.findings
    remedy = "Write NAME = [LOW, HIGH] under ranges, and give NAME a value between the two."
    if not isinstance(given, Mapping):
        findings.error(section, "It is not a section.", remedy)
        return {}
    ranges: Record = {}
    for heading, ends in given.items():
        place, name = section.at(f"{section.column}.{heading}"), _UNCERTAIN.name_of(heading)
        if heading == SOJOURN and record.get(GRADES):
            ranges |= stay_ranges(ends, record, place, tables)
        elif name is None:
            findings.error(place, *unknown_key(str(heading), [*_UNCERTAIN.columns]))
        elif not isinstance(ends, list | tuple) or len(ends) != 2:
            findings.error(place, "It is not a pair of numbers.", remedy)
        else:
            low, high = ranges[name] = _numbers(name, ends, place, tables)
            values = low, record.get(name), high
            if not all(isinstance(value, float) for value in values):
                findings.error(place, f"It needs two numbers, and the type's own {name}.", remedy)
            elif low > record[name] or record[name] > high:
                findings.error(
                    place, f"It does not hold the type's {name}, {record[name]:g}.", remedy
                )
    return ranges


def _numbers(name: str, cells: Any, place: Place, tables: Tables) -> tuple[Any, ...]:
    table = tables.of_settings(_UNCERTAIN.columns.values(), {name: cells}, lambda *_: place)
    return tuple(table.values(name))
