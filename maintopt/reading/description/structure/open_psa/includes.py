"""One Open-PSA file with all that it includes, none of which may lie outside its folder."""

import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from maintopt.common import size_limits
from maintopt.common.errors import Findings, InputError, refusal
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.xml_tree import Element, parse_xml

_ROOTS = ("opsa-mef", "open-psa")
_ADDRESS = re.compile(r"[A-Za-z][\w+.-]*:")
_PLAIN_PATH = re.compile(r"xpointer\(((?:/(?:[\w-]+|\*))+)\)")


class _File(NamedTuple):
    # With every link followed.
    path: Path
    # Where its own includes start from.
    folder: Path
    included_by: "_File | None" = None


def read_model(document: Document, name: str, findings: Findings) -> Element:
    sources = document.sources
    data = sources.read(name, document.key("structure.fault_tree"))
    root = parse_xml(data, sources.label(name), findings)
    if root.tag not in _ROOTS:
        message = f"The file starts with <{root.tag}>, so it is not an Open-PSA model."
        raise refusal(message, "Export the fault tree as Open-PSA: <opsa-mef>.", root.place)
    name = name if (sources.anchor / name).exists() else name.replace("\\", "/")
    _Includes(document, name, findings).put_into(root)
    return root


class _Includes:
    def __init__(self, document: Document, name: str, findings: Findings) -> None:
        self._sources, self._findings = document.sources, findings
        self._named_folder, path = Path(name).parent, document.sources.anchor / name
        self._model = _File(_real(path), _real(path.parent))
        self._count = self._bytes = 0

    def put_into(self, root: Element) -> None:
        # Each element with the one that is to hold it, its file, and whether it is under xml:base.
        top = Element("", {}, root.place)
        pending = [(root, top, self._model, False)]
        while pending:
            element, parent, file, is_rebased = pending.pop()
            is_rebased |= "xml:base" in element.attributes
            if element.tag == "include":
                included = self._file(element, file, is_rebased)
                found = self._content(element, included)
                pending.extend((each, parent, included, False) for each in reversed(found))
            else:
                parent.children.append(element)
                children, element.children = element.children, []
                pending.extend((child, element, file, is_rebased) for child in reversed(children))

    def _file(self, include: Element, within: _File, is_rebased: bool) -> _File:
        given = include.attributes
        name = (given.get("file") or unquote(given.get("href", ""))).replace("\\", "/")
        if not name or "\0" in name:
            raise _refused(include, "names no file", 'Write <include file="data.xml"/>.')
        if is_rebased or given.get("parse", "xml") != "xml":
            remedy = "Name an XML file by its path from this one."
            raise _refused(include, "uses xml:base or is not parsed as XML", remedy)
        path = _real(within.folder / name)
        if _ADDRESS.match(name) or not path.is_relative_to(self._model.folder):
            remedy = "Move the file into that folder, or list it in structure.fault_tree."
            raise _refused(include, f"of {name!r} leads outside the model's own folder", remedy)
        if not os.path.isfile(path):  # noqa: PTH113 (pathlib raises on a name that is too long)
            remedy = "Check the path: it is relative to the file that includes it."
            raise _refused(include, f"of {name!r} finds no such file", remedy)
        outer: _File | None = within
        while outer:
            if outer.path == path:
                remedy = "No file can include itself: remove one of the includes."
                raise _refused(include, f"of {name!r} goes in a circle", remedy)
            outer = outer.included_by
        return _File(path, path.parent, within)

    def _content(self, include: Element, file: _File) -> list[Element]:
        name = str(self._named_folder / file.path.relative_to(self._model.folder))
        data = self._sources.read(name, include.place)
        self._count, self._bytes = self._count + 1, self._bytes + len(data)
        if self._count > size_limits.INCLUDES or self._bytes > size_limits.FILE_BYTES:
            most = f"{size_limits.INCLUDES:,} includes or {size_limits.FILE_BYTES // 10**6} MB"
            raise _refused(include, f"is past the limit of {most}", "Include each file once.")
        found = [parse_xml(data, self._sources.label(name), self._findings)]
        if pointer := include.attributes.get("xpointer"):
            found = _pointed_at(include, pointer, found)
        return [part for e in found for part in (e.children if e.tag in _ROOTS else [e])]


def _pointed_at(include: Element, pointer: str, found: list[Element]) -> list[Element]:
    path = _PLAIN_PATH.fullmatch(pointer)
    for depth, tag in enumerate(path[1].split("/")[1:] if path else ()):
        below = [child for element in found for child in element.children] if depth else found
        found = [element for element in below if tag in ("*", element.tag)]
    if not path or not found:
        fault = f"has the xpointer {pointer!r}, which {'finds nothing' if path else 'is not read'}"
        raise _refused(include, fault, "Remove it, or give a path such as xpointer(/opsa-mef/*).")
    return found


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _refused(include: Element, fault: str, remedy: str) -> InputError:
    return refusal(f"The include {fault}.", remedy, include.place)
