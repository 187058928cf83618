"""The handle by which users hold a scenario."""

import copy
import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from maintopt.analyses.rivals import with_rival_warnings
from maintopt.common.errors import refusal
from maintopt.reading.description.scenario import Inventory, ScenarioReader, leaves_inventory_alone
from maintopt.reading.documents.document import Document, open_bare_table, open_document
from maintopt.reading.documents.table_sources import is_frame
from maintopt.reading.files.sources import Sources
from maintopt.system import System, compile_system

PathLike = str | os.PathLike[str]


class Scenario:
    """One system at one decision time, validated. Make one with `load` or `from_dict`."""

    def __init__(
        self, document: Document, original: "Scenario | None" = None, changed: Collection[str] = ()
    ) -> None:
        reader = ScenarioReader(document)
        reusable = original and all(map(leaves_inventory_alone, changed))
        self._inventory: Inventory = (
            original._inventory if original and reusable else reader.inventory()
        )
        self._document, self._description = document, reader.describe(self._inventory)
        self._original = original
        self._has_same_chances = bool(reusable) and "mission.duration" not in changed
        self._compiled: System | None = None

    @classmethod
    def from_dict(cls, content: Mapping[str, Any], *, folder: PathLike = ".") -> Self:
        """From the keys of a scenario file. Tables may be DataFrames; paths start at `folder`."""
        if not isinstance(content, Mapping):
            raise refusal("A scenario must be a dictionary.", "For a file, use maintopt.load.")
        return cls(Document(copy.deepcopy(dict(content)), Sources(Path(folder))))

    @property
    def name(self) -> str:
        return self._description.name

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._description.warnings

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}: {len(self._description.components)} components>"

    def _system(self) -> System:
        if self._compiled is None:
            original = self._original
            same = original and original._description.shape == self._description.shape
            like = original._system() if original and same else None
            if original and like and self._has_same_chances:
                of_rivals = like.description.warnings[len(original.warnings) :]
                warnings = (*self.warnings, *of_rivals)
                self._compiled = like.on_other_terms(replace(self._description, warnings=warnings))
            else:
                (self._compiled,) = with_rival_warnings([compile_system(self._description, like)])
        return self._compiled


def load(path: PathLike, *, set: Mapping[str, Any] | None = None) -> Scenario:
    """Reads a scenario file, or a bare Open-PSA file. `set` overrides settings by dotted key."""
    return Scenario(open_document(Path(path)).overridden(set or {}))


def overrides(
    duration: float | None,
    budget: float | None,
    window: float | None,
    crews: int | None,
    others: Mapping[str, Any] | None,
) -> dict[str, Any]:
    named = {
        "mission.duration": duration,
        "limits.budget": budget,
        "limits.window": window,
        "limits.crews": crews,
    }
    return {**(others or {}), **{key: value for key, value in named.items() if value is not None}}


def document_of(scenario: Scenario | Document | PathLike) -> Document:
    if isinstance(scenario, str | os.PathLike):
        return open_document(Path(scenario))
    if not isinstance(scenario, Scenario | Document):
        message = f"A {type(scenario).__name__} is not a scenario."
        raise refusal(message, "Pass a path, or use maintopt.load or Scenario.from_dict.")
    return scenario._document if isinstance(scenario, Scenario) else scenario


def open_source(source: Any, table: str, sheet: str | None) -> Document:
    """From a scenario, a path or a DataFrame. A bare table gets the name `table`."""
    if isinstance(source, Document):
        return source
    if isinstance(source, Scenario):
        return source._document
    if not isinstance(source, str | os.PathLike) and not is_frame(source):
        message = f"A {type(source).__name__} is neither a scenario nor a table."
        raise refusal(message, "Pass a path, a Scenario or a DataFrame.")
    return open_bare_table(source, table, sheet) or open_document(Path(source))


def scenario_of(scenario: Scenario | Document | PathLike, settings: Mapping[str, Any]) -> Scenario:
    if not isinstance(scenario, Scenario):
        return Scenario(document_of(scenario).overridden(settings))
    return (
        Scenario(scenario._document.overridden(settings), scenario, settings)
        if settings
        else scenario
    )


def system_of(scenario: Scenario | PathLike, settings: Mapping[str, Any]) -> System:
    return scenario_of(scenario, settings)._system()
