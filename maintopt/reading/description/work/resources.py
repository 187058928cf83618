"""The trades and equipment on hand, from a table, the [resources] section, or both."""

from collections.abc import Mapping
from typing import Any

from maintopt.common.errors import Place
from maintopt.common.names import without_spacing
from maintopt.reading.cell_values import normalised
from maintopt.reading.description.work.shifts import in_words, may_mean_minutes, parse_shifts
from maintopt.reading.documents.features import section_of
from maintopt.reading.documents.schema import unknown_key
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.columns import RESOURCES
from maintopt.reading.tables.lines import Line, lines_of
from maintopt.reading.tables.numbers import CellError
from maintopt.scenario.settings import Resource

_KEYS = ("count", "shifts")
# A fault has been reported, and no need is to be blamed for it.
_PLENTY = 10**9


class ResourceReader:
    """A setting changes only what it gives of a table's row, so that --set works on either."""

    def __init__(self, tables: Tables) -> None:
        self._tables, self._document, self._findings = tables, tables.document, tables.findings
        # By the name without its case and spacing: each key's value, with its place.
        self._given: dict[str, dict[str, tuple[Any, Place]]] = {}

    def read(self) -> dict[str, Resource]:
        table = self._tables.open("resources")
        if table and table.rows:
            table.require("name")
        for line in lines_of(table):
            self._add_row(line)
        self._remove_what_is_unset()
        self._add_section(section_of(self._document.content, "resources"))
        return {given["name"][0]: self._resource(given) for given in self._given.values()}

    def _add_row(self, line: Line) -> None:
        name = line.record.get("name")
        if name is None:
            self._findings.error(line.at("name"), "The row has no name.", "Name the resource.")
        elif isinstance(name, str):
            if without_spacing(name) in self._given:
                self._report_twice(name, line.at("name"))
            own = {key: (value, line.at(key)) for key, value in line.record.items()}
            self._given[without_spacing(name)] = {"count": (None, line.at("count"))} | own

    def _remove_what_is_unset(self) -> None:
        for dotted, value in self._document.overrides().items():
            match [part.strip() for part in dotted.split(".")]:
                case ["resources", name] if value is None:
                    self._given.pop(without_spacing(name), None)
                case ["resources", name, key] if value is None and key in _KEYS:
                    self._given.get(without_spacing(name), {}).pop(key, None)

    def _add_section(self, section: Mapping[str, Any]) -> None:
        seen = set()
        for written, value in section.items():
            name, place = normalised(str(written)), self._document.key(f"resources.{written}")
            if without_spacing(name) in seen:
                self._report_twice(name, place)
            seen.add(without_spacing(name))
            given = self._given.setdefault(without_spacing(name), {"name": (name, place)})
            if not isinstance(value, Mapping):
                given["count"] = self._count(value, place), place
                continue
            for key, cell in value.items():
                at = place.at(f"{place.column}.{key}")
                if key in _KEYS:
                    given[key] = self._count(cell, at) if key == "count" else cell, at
                else:
                    self._findings.error(at, *unknown_key(str(key), [*_KEYS]))

    def _report_twice(self, name: str, place: Place) -> None:
        remedy = (
            "Give it once, with all of its shifts. It has one count, so a smaller night shift "
            "must be a resource of its own."
        )
        self._findings.error(place, f"The resource {name!r} is given twice.", remedy)

    def _count(self, cell: object, place: Place) -> Any:
        return self._tables.of_settings(RESOURCES, {"count": [cell]}, lambda *_: place).values(
            "count"
        )[0]

    def _resource(self, given: dict[str, tuple[Any, Place]]) -> Resource:
        name, place = given["name"]
        count, place = given.get("count", (None, place))
        if count is None:
            self._findings.error(place, f"{name} has no count.", "Say how many there are.")
        elif count == count and not count.is_integer():
            self._findings.error(place, f"The count is {count:g}.", "It must be a whole number.")
        cell, place = given.get("shifts", (None, place))
        try:
            shifts = parse_shifts(cell)
        except CellError as error:
            self._findings.error(place, *error.args)
            shifts = ()
        if ":" not in str(cell) and any(may_mean_minutes(h) for shift in shifts for h in shift):
            message = f"The decimals are read as parts of an hour: {name} works {in_words(shifts)}."
            remedy = 'If they are minutes, write the shift as text, such as "07:30-15:30".'
            self._findings.warn(place, message, remedy)
        is_sound = count is not None and count.is_integer()
        return Resource(count=min(int(count), _PLENTY) if is_sound else _PLENTY, shifts=shifts)
