"""A resource is a bare count, a section or a row. These let one dotted key change any of them."""

from collections.abc import Mapping
from typing import Any

from maintopt.common.names import without_spacing
from maintopt.reading.documents.features import section_of


def with_resources_open(content: dict[str, Any]) -> dict[str, Any]:
    """With a section for each resource, and any inline rows moved to the table's entry."""
    given = content.get("resources")
    if given is None or isinstance(given, Mapping):
        listed = (given or {}).items()
        opened = {name: v if isinstance(v, Mapping) else {"count": v} for name, v in listed}
        return content | {"resources": opened} if opened else content
    tables = section_of(content, "tables")
    entry = {**section_of(tables, "resources"), "rows": given}
    return content | {"resources": {}, "tables": {**tables, "resources": entry}}


def resource_key(dotted: str, value: object, content: Mapping[str, Any]) -> str:
    """A bare count leaves the resource's shifts as they are. Any other key stays as it is."""
    section, *rest = (part.strip() for part in str(dotted).split("."))
    if section != "resources" or not rest:
        return dotted
    spelled = {without_spacing(str(name)): str(name) for name in section_of(content, "resources")}
    name, *keys = rest
    is_a_count = not keys and value is not None and not isinstance(value, Mapping)
    name = spelled.get(without_spacing(name), name)
    return ".".join([section, name, *keys, *["count"] * is_a_count])
