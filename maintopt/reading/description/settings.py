"""A scenario's own keys and values, with its dates and amounts read as a table's would be."""

import datetime
from collections.abc import Mapping
from functools import partial

from maintopt.common.errors import (
    Findings,
    FleetGivenError,
    Place,
    refusal,
)
from maintopt.common.version import FILE_FORMAT
from maintopt.reading.cell_values import NumberWithUnit
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.schema import (
    Labels,
    S,
    unknown_key,
    validated,
)
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.columns import SETTINGS_WITH_UNITS, TABLES
from maintopt.reading.tables.dates import parse_date
from maintopt.reading.tables.numbers import CellError

_SECTIONS = ("mission", "structure", "costs", "limits", "types", "ranking", "files", "tables")
_KEYS = ["format", *Labels.model_fields, *_SECTIONS, "forced", *TABLES]


def _always(place: Place, *_: object) -> Place:
    return place


class SettingsReader:
    def __init__(self, document: Document, findings: Findings) -> None:
        self._document, self.content, self._findings = document, document.content, findings
        self._check_keys()
        self._read_date()
        self._read_amounts()
        given = {key: self.content[key] for key in Labels.model_fields if key in self.content}
        self.labels = validated(Labels, given, Place(document.file), findings) or Labels()

    def section(self, key: str, section: type[S], apart: str = "") -> S | None:
        """Without the key `apart`, which has a reader of its own."""
        given = self.content.get(key)
        given = {} if given is None else given
        if isinstance(given, Mapping):
            given = {name: value for name, value in given.items() if name != apart}
            if key == "limits" and given.pop("resources", None) is not None:
                remedy = "Write [resources], and not [limits.resources]."
                place = self._document.key("limits.resources")
                self._findings.error(place, "Resources have a section of their own.", remedy)
        return validated(section, given, self._document.key(key), self._findings)

    def _check_keys(self) -> None:
        given = self.content.get("format", FILE_FORMAT)
        if isinstance(given, bool) or given not in (FILE_FORMAT, str(FILE_FORMAT)):
            raise refusal(
                f"The format is {given!r}, and this maintopt reads format {FILE_FORMAT}.",
                f"Write format = {FILE_FORMAT}, or upgrade maintopt if the file is newer.",
                self._document.key("format"),
            )
        if {"assets", "scenario"} & {*self.content} and "mission" not in self.content:
            raise FleetGivenError.at(Place(self._document.file), "It lists assets")
        for key in self.content:
            if key not in _KEYS:
                self._findings.error(self._document.key(str(key)), *unknown_key(str(key), _KEYS))

    def _read_date(self) -> None:
        """The mission's date may be text, in any spelling that a table's dates may have."""
        mission, files = self.content.get("mission"), self.content.get("files")
        if isinstance(mission, Mapping) and isinstance(
            mission.get("date"), str | datetime.datetime
        ):
            order = files.get("date_order") if isinstance(files, Mapping) else None
            try:
                date = datetime.date.fromordinal(int(parse_date(mission["date"], order)))
            except CellError as error:
                self._findings.error(self._document.key("mission.date"), *error.args)
                date = datetime.date.max
            self.content = {**self.content, "mission": {**mission, "date": date}}

    def _read_amounts(self) -> None:
        """An amount that is written as text may have a unit, and separators, as in a table."""
        tables = Tables(self._document, Findings())
        tables.findings = self._findings
        for column in SETTINGS_WITH_UNITS:
            name, _, key = column.name.partition(".")
            section, place = self.content.get(name), self._document.key(column.name)
            cell = section.get(key) if isinstance(section, Mapping) else None
            if section and isinstance(
                cell, str | NumberWithUnit | datetime.time | datetime.timedelta
            ):
                table = tables.of_settings([column], {column.name: [cell]}, partial(_always, place))
                (value,) = table.values(column.name)
                # A fault has been reported, and any fair value keeps it from being said twice.
                value = value if value == value else 1.0
                self.content = {**self.content, name: {**section, key: value}}
        tables.conventions.report_mixed_currencies(self._findings)
