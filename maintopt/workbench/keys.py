"""Reads and changes a scenario's keys, each given as a list of parts since a name may hold dots."""

import re
from collections.abc import Sequence
from typing import Any

from maintopt.reading.documents.document import setting_value
from maintopt.workbench.studies import Content

_WHOLE = re.compile(r"-?(0|[1-9]\d{0,14})")
_DECIMAL = re.compile(r"-?(0|[1-9]\d*)?(\.\d+)?([eE][-+]?\d{1,2})?")
# In much of the world, this is 14 thousand.
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


def get(content: Any, key: Sequence[str]) -> Any:
    for part in key:
        content = content.get(part) if isinstance(content, dict) else None
    return content


def put(content: Content, key: Sequence[str], value: Any) -> None:
    """None removes the key, and any section that this leaves empty."""
    first, *rest = key
    if rest:
        inner = content.get(first)
        inner = inner if isinstance(inner, dict) else {}
        put(inner, rest, value)
        value = inner or None
    if value is None:
        content.pop(first, None)
    else:
        content[first] = value


def typed(text: str) -> Any:
    """What is not plainly a number or a list stays text, for the scenario's reader to judge."""
    text = text.strip()
    if _WHOLE.fullmatch(text):
        return int(text)
    if re.match(r"-?\.?\d", text) and _DECIMAL.fullmatch(text) and not _TWO_WAYS.fullmatch(text):
        return float(text)
    return setting_value(text) if text.startswith("[") else text or None


def shown(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if _TWO_WAYS.fullmatch(text) else text
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return ", ".join(value)
    return "" if value is None else str(value)
