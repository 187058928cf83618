"""A whole scenario document to its description, with every problem in it reported at once."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from maintopt import size_limits
from maintopt.condition.catalogue import FIXED
from maintopt.errors import Findings, InputError, Place, did_you_mean, refusal, some_of
from maintopt.reading.actions import with_actions
from maintopt.reading.columns import TABLES, folded
from maintopt.reading.components import ComponentReader, read_types
from maintopt.reading.dates import Calendar
from maintopt.reading.document import Document
from maintopt.reading.schema import Files, Labels, S, Structure, TableFile, unknown_key, validated
from maintopt.reading.structure import StructureReader
from maintopt.reading.table import Table
from maintopt.reading.table_sources import file_table, inline_table, is_frame
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.settings import Costs, Limits, Mission
from maintopt.version import FILE_FORMAT

_SECTIONS = ("mission", "structure", "costs", "limits", "types", "files", "tables")
_KEYS = ["format", *Labels.model_fields, *_SECTIONS, *TABLES]


def describe(document: Document) -> Description:
    return _ScenarioReader(document).read()


class _ScenarioReader:
    def __init__(self, document: Document) -> None:
        self._document, self._content = document, document.content
        self._findings = Findings(warnings=list(document.warnings))

    def read(self) -> Description:
        self._check_keys()
        given = {key: self._content[key] for key in Labels.model_fields if key in self._content}
        labels = validated(Labels, given, Place(self._document.file), self._findings) or Labels()
        mission = self._section("mission", Mission)
        costs, limits = self._section("costs", Costs), self._section("limits", Limits)
        structure = self._section("structure", Structure)

        # A mission with a fault has been reported, and must not be blamed for a missing date too.
        calendar_findings = self._findings if mission else Findings()
        today = mission.date if mission else None
        calendar = Calendar(today, labels.time_unit, self._document.file, calendar_findings)
        components, places = self._components(calendar, structure)
        self._check_stocks(limits or Limits(), components)

        reader, logic = StructureReader(self._document, places, self._findings), None
        with self._collecting():
            if structure:
                logic = reader.read(structure, mission.duration if mission else 1, labels.time_unit)
        if len(components) + len(reader.unlisted_events) > size_limits.COMPONENTS:
            message = f"It has more basic events than the limit of {size_limits.COMPONENTS:,}."
            self._findings.error(self._document.key("structure"), message, "Split the tree.")
        self._findings.raise_if_any()
        self._note_fixed_chances([*components, *reader.unlisted_events])
        assert mission and costs and limits and logic
        return Description(
            name=labels.name or Path(self._document.file or "Scenario").stem,
            time_unit=labels.time_unit,
            currency=labels.currency,
            mission=mission,
            costs=costs,
            limits=limits,
            components=(*components, *reader.unlisted_events),
            logic=logic,
            file=self._document.file,
            warnings=tuple(dict.fromkeys(self._findings.warnings)),
        )

    @contextmanager
    def _collecting(self) -> Iterator[None]:
        """A fault that ends the reading of one part leaves the other parts to be checked."""
        try:
            yield
        except InputError as error:
            self._findings.absorb(error)

    def _check_keys(self) -> None:
        given = self._content.get("format", FILE_FORMAT)
        if isinstance(given, bool) or given not in (FILE_FORMAT, str(FILE_FORMAT)):
            raise refusal(
                f"The format is {given!r}, and this maintopt reads format {FILE_FORMAT}.",
                f"Write format = {FILE_FORMAT}, or upgrade maintopt if the file is newer.",
                self._document.key("format"),
            )
        for key in self._content:
            if key not in _KEYS:
                self._findings.error(self._document.key(str(key)), *unknown_key(str(key), _KEYS))

    def _section(self, key: str, section: type[S]) -> S | None:
        given = self._content.get(key)
        given = {} if given is None else given
        return validated(section, given, self._document.key(key), self._findings)

    def _components(
        self, calendar: Calendar, structure: Structure | None
    ) -> tuple[list[Component], dict[str, Place] | None]:
        """The components, and the place of each; None if their table cannot be read."""
        types_key = self._document.key("types")
        types = read_types(self._content.get("types") or {}, types_key, self._findings)
        files, entries = self._section("files", Files) or Files(), self._table_entries()
        components: list[Component] = []
        places = None
        with self._collecting():
            table = self._table("components", entries, files)
            if table and table.rows:
                reader = ComponentReader(table, types, calendar)
                components, places = reader.read(), reader.places
            elif structure and not structure.fault_tree:
                remedy = 'Add rows under [[components]], or [tables] components = "components.csv".'
                raise refusal("There are no components.", remedy, self._document.key("components"))
            elif structure:
                places = {}
        with self._collecting():
            if (table := self._table("actions", entries, files)) and places is not None:
                components = with_actions(components, table)
        if places:
            self._check_types_and_rules(components, places, list(types))
        return components, places

    def _table_entries(self) -> Mapping[str, Any]:
        entries = self._content.get("tables") or {}
        if not isinstance(entries, Mapping):
            remedy = 'Write [tables], then components = "components.csv".'
            self._findings.error(self._document.key("tables"), "It is not a section.", remedy)
            return {}
        for name in entries:
            if name not in TABLES:
                place = self._document.key(f"tables.{name}")
                self._findings.error(place, *unknown_key(str(name), list(TABLES)))
        return entries

    def _table(self, name: str, entries: Mapping[str, Any], files: Files) -> Table | None:
        key, entry = self._document.key(f"tables.{name}"), entries.get(name)
        inline = self._content.get(name)
        if entry is not None and inline is not None:
            raise refusal(f"The {name} table is given twice.", "Keep the file or the rows.", key)
        if is_frame(entry) or isinstance(entry, list):
            inline, entry = entry, None
        if inline is not None:
            origin = Place(self._document.file, name)
            return inline_table(name, inline, files, origin, self._findings)
        if entry is None:
            return None
        faults = Findings()
        entry = {"file": entry} if isinstance(entry, str | os.PathLike) else entry
        table_file = validated(TableFile, entry, key, faults)
        if table_file is None:
            raise InputError(faults.problems)
        return file_table(name, table_file, files, self._document.sources, key, self._findings)

    def _check_types_and_rules(
        self, components: list[Component], places: Mapping[str, Place], types: list[str]
    ) -> None:
        in_use = {component.type for component in components if isinstance(component.type, str)}
        for name in types:
            if name not in in_use:
                self._report_idle_type(name, in_use, self._document.key(f"types.{name}"))
        for component in components:
            if component.rule == "must" and not component.priced_actions:
                self._findings.error(
                    places[component.id].at("rule"),
                    f"{component.id} must be maintained, but has no cost and no action.",
                    "Give it a cost, or remove the rule.",
                )

    def _check_stocks(self, limits: Limits, components: list[Component]) -> None:
        in_use = {component.type for component in components if isinstance(component.type, str)}
        for name in limits.spares:
            if components and name not in in_use:
                self._report_idle_type(name, in_use, self._document.key(f"limits.spares.{name}"))

    def _report_idle_type(self, name: str, in_use: set[str], place: Place) -> None:
        """A type that differs from a used one only in case or spacing is surely a slip."""
        slip = folded(name) in map(folded, in_use)
        report = self._findings.error if slip else self._findings.warn
        remedy = did_you_mean(name, in_use, "Use the name as the type column has it.")
        report(place, f"No component is of type {name!r}.", remedy)

    def _note_fixed_chances(self, components: list[Component]) -> None:
        fixed = [component.id for component in components if component.model == FIXED]
        if fixed and self._document.duration_overridden:
            message = (
                f"The failure probability of {some_of(fixed)} is fixed, whatever the duration."
            )
            self._findings.warn(self._document.key("mission.duration"), message)
