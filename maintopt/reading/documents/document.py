"""A scenario file as nested keys and values, and changes made to them from outside."""

import hashlib
import json
import os
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from maintopt.common.errors import Findings, InputError, Place, Problem, refusal
from maintopt.reading.documents.features import section_of
from maintopt.reading.documents.resource_keys import resource_key, with_resources_open
from maintopt.reading.documents.workbook_settings import SETTINGS, WorkbookScenario
from maintopt.reading.files.encodings import decode
from maintopt.reading.files.sources import Sources
from maintopt.reading.files.workbook import WORKBOOK_ENDINGS, is_workbook

SCENARIO_IN_FOLDER, WORKBOOK_IN_FOLDER = "scenario.toml", "scenario.xlsx"
FLEET_IN_FOLDER = "fleet.toml"
IN_A_FOLDER = (FLEET_IN_FOLDER, SCENARIO_IN_FOLDER, WORKBOOK_IN_FOLDER)
# One year in hours, as in other Open-PSA tools.
_BARE_TREE_MISSION = 8760.0
_LATER_STOPS = "later_stops"
_WITH_IDS = ("components.", "actions.", "tasks.")


@dataclass(frozen=True)
class Document:
    content: Mapping[str, Any]
    sources: Sources
    file: str | None = None
    warnings: tuple[str, ...] = ()
    # A bare fault tree has no mission of its own.
    is_bare_tree: bool = False
    overridden_keys: frozenset[str] = frozenset()
    # In a workbook, the row of the settings sheet that each dotted key is in.
    rows: Mapping[str, int] = field(default_factory=dict)
    is_bare_table: bool = False
    # For a bare table, what is set for all of its types.
    bare_type: Mapping[str, Any] = field(default_factory=dict)
    # Of a fleet, the scenarios that have been opened from it.
    parts: list["Document"] = field(default_factory=list)
    # Changes to single later stops, by dotted key. The rows may be in a file that is not yet read.
    stop_changes: Mapping[str, Any] = field(default_factory=dict)
    # The same for single cells, such as components.P1.age.
    cell_changes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def duration_overridden(self) -> bool:
        return "mission.duration" in self.overridden_keys

    @property
    def sets_up_a_ranking(self) -> bool:
        return bool({"ranking", "criteria"} & {*self.content, *(self.content.get("tables") or ())})

    def input_files(self) -> list[Path]:
        """The files that it has read, and those that it names or stands for but has not read."""
        folder, naming = self.sources.anchor, ("tables", "scenario", "assets")
        found = [*self.sources.contents, *filter(Path.is_file, map(folder.joinpath, IN_A_FOLDER))]
        contents = [self.content]
        if self.file and any(
            key.partition(".")[0].strip() in (*naming, "structure") for key in self.overridden_keys
        ):
            # A file that is set aside for one run is still the scenario's.
            with suppress(InputError):
                contents.append(open_document(folder / Path(self.file).name).content)
        pending = [content.get(key) for content in contents for key in naming]
        structures = (content.get("structure") for content in contents)
        pending += [s.get("fault_tree") for s in structures if isinstance(s, Mapping)]
        while pending:
            value = pending.pop()
            if isinstance(value, str | os.PathLike):
                found += [folder / value, folder / str(value).replace("\\", "/")]
            elif isinstance(value, Mapping | list | tuple):
                pending.extend(value.values() if isinstance(value, Mapping) else value)
        return [*found, *(path for part in self.parts for path in part.input_files())]

    def checksums(self, folder: Path | None = None) -> dict[str, str]:
        """The SHA-256 of each file read, by its path from `folder` or the scenario."""
        folder, contents = folder or self.sources.anchor, self.sources.contents
        names = {
            p: p.relative_to(folder).as_posix() if p.is_relative_to(folder) else p.name
            for p in contents
        }
        return {names[path]: hashlib.sha256(data).hexdigest() for path, data in contents.items()}

    def overrides(self) -> dict[str, Any]:
        """The settings that were changed from outside, with None for one that was removed."""
        found: dict[str, Any] = {}
        for key in sorted(self.overridden_keys):
            found[key] = self.content
            for part in key.split("."):
                found[key] = (
                    found[key].get(part.strip()) if isinstance(found[key], Mapping) else None
                )
        return found | dict(self.stop_changes) | dict(self.cell_changes)

    def key(self, dotted: str) -> Place:
        return Place(self.file, column=dotted)

    def type_key(self, name: str) -> Place:
        return Place(self.file) if self.is_bare_table else self.key(f"types.{name}")

    def located(self, error: InputError) -> InputError:
        """With the row of each faulty setting, where a workbook has one."""

        def with_row(problem: Problem) -> Problem:
            key = (problem.place.column or "").partition("[")[0]
            if problem.place.table or key not in self.rows or key in self.overridden_keys:
                return problem
            return replace(
                problem, place=replace(problem.place, table=SETTINGS, row=self.rows[key])
            )

        return InputError([*map(with_row, error.problems)], error.warnings)

    def with_table(self, name: str, entry: Mapping[str, Any]) -> "Document":
        """With this as its only table."""
        return replace(self, content={**self.content, "tables": {name: entry}})

    def overridden(self, settings: Mapping[str, Any]) -> "Document":
        """With each dotted key set to its value. None removes a key."""
        content, stop_changes = dict(self.content), dict(self.stop_changes)
        if _LATER_STOPS in settings:
            # The rows that are set take the place of any file or sheet.
            stop_changes = {}
            if _LATER_STOPS in (tables := section_of(content, "tables")):
                content["tables"] = {name: tables[name] for name in tables if name != _LATER_STOPS}
        of_stops = {k: v for k, v in settings.items() if str(k).startswith(f"{_LATER_STOPS}.")}
        of_cells = {k: v for k, v in settings.items() if str(k).startswith(_WITH_IDS)}
        settings = {k: v for k, v in settings.items() if k not in of_stops and k not in of_cells}
        if any(str(key).strip().startswith("resources.") for key in settings):
            content = with_resources_open(content)
            settings = {resource_key(key, value, content): value for key, value in settings.items()}
        for dotted, value in settings.items():
            *sections, last = (part.strip() for part in str(dotted).split("."))
            section = content
            for name in sections:
                if not isinstance(section.get(name, {}), Mapping):
                    message = f"{dotted} cannot be set, because {name} is not a section."
                    raise refusal(message, "Set a key such as costs.downtime_rate.")
                section[name] = dict(section.get(name, {}))
                section = section[name]
            section[last] = value
            if value is None:
                del section[last]
        keys, stop_changes = self.overridden_keys | set(settings), stop_changes | of_stops
        return replace(
            self,
            content=content,
            overridden_keys=keys,
            stop_changes=stop_changes,
            cell_changes={**self.cell_changes, **of_cells},
        )


def open_document(path: Path) -> Document:
    """A folder stands for the scenario that `maintopt init` wrote in it."""
    inside = (path / name for name in IN_A_FOLDER)
    path = next((file for file in inside if file.is_file()), path)
    sources, place, findings = Sources(path.parent), Place(str(path)), Findings()
    data, ending = sources.read(path.name, Place()), path.suffix.lower()
    if ending in (".xml", ".opsa"):
        content = {
            "mission": {"duration": _BARE_TREE_MISSION},
            "structure": {"fault_tree": path.name},
        }
        return Document(content, sources, str(path), is_bare_tree=True)
    if ending in WORKBOOK_ENDINGS:
        book = WorkbookScenario(sources.workbook(path.name, place), str(path), path.name, findings)
        book.read()
        return Document(book.content, sources, str(path), tuple(findings.warnings), rows=book.rows)
    if ending not in (".toml", ".json"):
        remedy = "Name a .toml, .json or .xlsx scenario, or an Open-PSA .xml file."
        raise refusal("This kind of file is not a scenario.", remedy, place)
    parse = _parse_toml if ending == ".toml" else _parse_json
    try:
        parsed = parse(decode(data, place, findings), place)
    except InputError:
        raise
    except (RecursionError, ValueError):
        message = "The file nests its brackets too deeply, or holds a number that is too long."
        raise refusal(message, "Name parts of the structure as blocks.", place) from None
    return Document(parsed, sources, str(path), tuple(findings.warnings))


def open_bare_table(source: Any, name: str, sheet: str | None) -> Document | None:
    """A document of just one table, from a file or a DataFrame. None if `source` is a scenario."""
    if not isinstance(source, str | os.PathLike):
        return Document({"tables": {name: {"rows": source}}}, Sources(Path()), is_bare_table=True)
    path = Path(source)
    sources, ending = Sources(path.parent), path.suffix.lower()
    if path.is_dir() or ending in (".toml", ".json", ".xml", ".opsa"):
        return None
    data = sources.read(path.name, Place())
    if is_workbook(data) and not sheet and sources.workbook(path.name, Place()).find(SETTINGS):
        return None
    entry = {"file": path.name, "sheet": sheet}
    return Document({"tables": {name: entry}}, sources, str(path), is_bare_table=True)


def inputs_beside(output: Path) -> list[Path]:
    """The scenarios in the folder of a file that is about to be replaced, and what they use."""
    found: list[Path] = []
    if not os.path.lexists(output):
        return found
    for path in (*output.parent.glob("*.toml"), *output.parent.glob(WORKBOOK_IN_FOLDER)):
        try:
            document = open_document(path)
        except InputError:
            found.append(path)
        else:
            # A file that holds only types is the output of an earlier fit.
            found += document.input_files() if document.content.keys() - {"types"} else []
    return found


def setting_value(text: str) -> Any:
    """What `text` would mean in TOML, or else the text itself. 'none' removes a setting."""
    if text.strip().lower() in ("none", "null"):
        return None
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def _parse_toml(text: str, place: Place) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        remedy = 'Write key = value, with text in "straight quotes" and / in paths.'
        where = replace(place, row=int(line[1]) if line else None)
        raise refusal(f"This is not valid TOML: {error}.", remedy, where) from None


def _parse_json(text: str, place: Place) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        section = dict(pairs)
        if len(section) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise refusal("This key appears twice in one object.", "Remove one.", place.at(key))
        return section

    try:
        content = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        message = f"This is not valid JSON: {error.msg} at character {error.colno}."
        remedy = "Check the commas, quotation marks and brackets there."
        raise refusal(message, remedy, replace(place, row=error.lineno)) from None
    if not isinstance(content, dict):
        raise refusal("The file is not a JSON object.", "Wrap the scenario in { and }.", place)
    return content
