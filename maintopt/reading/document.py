"""A scenario file as nested keys and values, and changes made to them from outside."""

import json
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from maintopt.errors import Findings, InputError, Place, refusal
from maintopt.reading.encodings import decode
from maintopt.reading.sources import Sources

SCENARIO_IN_FOLDER = "scenario.toml"
# One year in hours, as in other Open-PSA tools.
_BARE_TREE_MISSION = 8760.0


@dataclass(frozen=True)
class Document:
    content: Mapping[str, Any]
    sources: Sources
    file: str | None = None
    warnings: tuple[str, ...] = ()
    # A bare fault tree has no mission of its own.
    is_bare_tree: bool = False
    overridden_keys: frozenset[str] = frozenset()

    @property
    def duration_overridden(self) -> bool:
        return "mission.duration" in self.overridden_keys

    def input_files(self) -> list[Path]:
        """The files that it has read, and those that it names but a fault kept it from reading."""
        named, pending = [], [self.content.get("tables")]
        while pending:
            value = pending.pop()
            if isinstance(value, str) and Path(value).suffix.lower() in (".csv", ".xlsx"):
                named.append(self.sources.folder / value)
            pending.extend(value.values() if isinstance(value, Mapping) else ())
        return [*self.sources.contents, *named]

    def key(self, dotted: str) -> Place:
        return Place(self.file, column=dotted)

    def overridden(self, settings: Mapping[str, Any]) -> "Document":
        """With each dotted key set to its value. None removes a key."""
        content = dict(self.content)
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
        return replace(self, content=content, overridden_keys=self.overridden_keys | set(settings))


def open_document(path: Path) -> Document:
    """A folder stands for the scenario that `maintopt init` wrote in it."""
    if (path / SCENARIO_IN_FOLDER).is_file():
        path /= SCENARIO_IN_FOLDER
    sources, place, findings = Sources(path.parent), Place(str(path)), Findings()
    data, ending = sources.read(path.name, Place()), path.suffix.lower()
    if ending in (".xml", ".opsa"):
        content = {
            "mission": {"duration": _BARE_TREE_MISSION},
            "structure": {"fault_tree": path.name},
        }
        return Document(content, sources, str(path), is_bare_tree=True)
    if ending not in (".toml", ".json"):
        remedy = "Name a .toml or .json scenario, or an Open-PSA .xml file."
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
