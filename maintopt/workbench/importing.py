"""Brings the user's files into a study, as copies: from a path, an upload or a zip file."""

import datetime
import io
import os
import stat
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import maintopt
from maintopt.common import size_limits
from maintopt.common.errors import InputError, Place, refusal, some_of
from maintopt.reading.documents.document import SCENARIO_IN_FOLDER, Document, open_document
from maintopt.reading.documents.features import section_of
from maintopt.reading.documents.workbook_settings import SETTINGS
from maintopt.reading.files.sources import confined_to
from maintopt.reading.files.workbook import WORKBOOK_ENDINGS
from maintopt.workbench.sheets import TABLE_ENDINGS, assign_by_guess
from maintopt.workbench.studies import Content, Shelf, State, Study

_TREES, _SCENARIOS = (".xml", ".opsa"), (".toml", ".json")
_ENDINGS = (*TABLE_ENDINGS, *_SCENARIOS, *_TREES)


def copy_of(path: Path, shelf: Shelf) -> Study:
    """Of a scenario that the user named, which is trusted to use files from anywhere."""
    document = open_document(path)
    content = _content_of(document)
    maintopt.check(document)  # type: ignore[arg-type]  # so that it reads what its trees include
    anchor = document.sources.anchor
    own = anchor / Path(document.file or "").name
    named = [anchor / name.replace("\\", "/") for name in _named_files(content)]
    wanted = [*named, *(read for read in document.sources.contents if read != own)]
    paths = {Path(os.path.abspath(p)): p for p in wanted if os.path.isfile(p)}  # noqa: PTH100, PTH113
    root = Path(os.path.commonpath([p.parent for p in paths] or [anchor]))
    files = {
        p.relative_to(root).as_posix(): document.sources.read(str(as_named), Place())
        for p, as_named in paths.items()
    }

    def copied(name: str) -> str:
        source = Path(os.path.abspath(anchor / name.replace("\\", "/")))  # noqa: PTH100
        return source.relative_to(root).as_posix() if source in paths else name

    _rename_files(content, copied)
    state = State(content, origin=os.path.realpath(own), warnings=[*document.warnings])
    for study, earlier in shelf.listed():
        if earlier == state and _holds(study, files):
            return study
    study = shelf.new()
    try:
        for name, data in files.items():
            study.put(name, data)
        study.save(state)
    except BaseException:
        shelf.delete(study)
        raise
    return study


def receive(study: Study, state: State, upload: Sequence[tuple[str, bytes]]) -> None:
    """The files of one drop. One of the same name is replaced, and keeps its mapping."""
    files = dict(file for name, data in upload for file in _unpacked(study, name, data))
    sizes = {name: study.path_of(name).stat().st_size for name in study.file_names()}
    _require_room([*(sizes | {name: len(data) for name, data in files.items()}).values()])
    if strange := [name for name in files if not name.lower().endswith(_ENDINGS)]:
        remedy = "Drop workbooks, CSV files, a scenario, Open-PSA fault trees, or a zip of these."
        raise refusal(f"The workbench cannot read {some_of(strange)}.", remedy)
    new = [name for name in files if name not in sizes]
    replaced = {name: study.sources().read(name, Place()) for name in files if name in sizes}
    try:
        for name, data in files.items():
            study.put(name, data)
        _adopt(study, state, [*files], new)
    except InputError:
        for name in new:
            with suppress(OSError):
                study.path_of(name).unlink()
        for name, data in replaced.items():
            study.put(name, data)
        raise


def _adopt(study: Study, state: State, names: list[str], new: list[str]) -> None:
    scenarios = [name for name in names if name.lower().endswith(_SCENARIOS)]
    # A workbook that is dropped again brings its tables up to date, and leaves the edits alone.
    scenarios = scenarios or [name for name in new if _has_settings(study, name)]
    with confined_to(study.files):
        documents = [open_document(study.path_of(name)) for name in scenarios]
    contents = [_content_of(document) for document in documents]
    if len(scenarios) > 1:
        raise refusal(f"{some_of(scenarios)} are each a scenario.", "Drop one at a time.")
    if scenarios and state.content:
        message = f"{scenarios[0]} is a whole scenario, and would take the place of this one."
        raise refusal(message, "Click maintopt at the top left, and drop it there with its files.")
    if scenarios:
        folder = PurePosixPath(scenarios[0]).parent
        state.content, state.warnings = contents[0], [*documents[0].warnings]
        _rename_files(state.content, lambda name: str(folder / name.replace("\\", "/")))
        if scenarios[0].lower().endswith(_SCENARIOS):
            study.path_of(scenarios[0]).unlink()
    # A browser drops files without their folders.
    held = study.file_names()
    _rename_files(
        state.content, lambda n: Path(n).name if n not in held and Path(n).name in held else n
    )
    if not scenarios:
        spare = [name for name in new if name not in _named_files(state.content)]
        assign_by_guess(study, state, spare)
        _use_trees(study, state.content, [name for name in spare if name.lower().endswith(_TREES)])
        state.content.setdefault("name", PurePosixPath(names[0]).stem)


def _use_trees(study: Study, content: Content, trees: list[str]) -> None:
    texts = [study.sources().read(name, Place()) for name in trees]
    tops = [n for n in trees if not any(f'{Path(n).name}"'.encode() in text for text in texts)]
    if tops and not content.get("structure"):
        content["structure"] = {"fault_tree": tops}


def _has_settings(study: Study, name: str) -> bool:
    is_a_workbook = name.lower().endswith(WORKBOOK_ENDINGS)
    return is_a_workbook and study.sources().workbook(name, Place()).find(SETTINGS) is not None


def _content_of(document: Document) -> Content:
    if {"assets", "scenario"} & {*document.content}:
        message = "This is a fleet, and the workbench plans one system at a time."
        raise refusal(message, "Open one asset's scenario, or plan them all with maintopt fleet.")
    try:
        content: Content = _plain(document.content)
    except RecursionError:
        raise refusal("The scenario nests its brackets too deeply.", "Flatten it.") from None
    if document.is_bare_tree:
        # The form then asks for the mission, in place of assuming a year.
        del content["mission"]
    path = Path(document.file or SCENARIO_IN_FOLDER)
    return {"name": path.stem} | content


def _plain(value: Any) -> Any:
    """As both JSON and TOML can hold it."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return ["" if item is None else _plain(item) for item in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if unit := getattr(value, "unit", None):
        return float(value) if unit == "fraction" else f"{float(value)!r} {unit}"
    return value if isinstance(value, str | int | float) else str(value)


def _rename_files(content: Content, renamed: Callable[[str], str]) -> None:
    def anew(value: Any) -> Any:
        if isinstance(value, list):
            return [renamed(name) if isinstance(name, str) else name for name in value]
        return renamed(value) if isinstance(value, str) else value

    for table, entry in section_of(content, "tables").items():
        if isinstance(entry, str):
            content["tables"][table] = renamed(entry)
        elif isinstance(entry, dict) and "file" in entry:
            entry["file"] = anew(entry["file"])
    if "fault_tree" in section_of(content, "structure"):
        content["structure"]["fault_tree"] = anew(content["structure"]["fault_tree"])


def _named_files(content: Content) -> list[str]:
    names: list[str] = []

    def noted(name: str) -> str:
        names.append(name)
        return name

    _rename_files(content, noted)
    return names


def _holds(study: Study, files: dict[str, bytes]) -> bool:
    return {name: (study.files / name).read_bytes() for name in study.file_names()} == files


def _unpacked(study: Study, name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    study.path_of(name)
    if not name.lower().endswith(".zip"):
        yield name, data
        return
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [member for member in archive.infolist() if not member.is_dir()]
        _require_room([member.file_size for member in members])
        for member in members:
            study.path_of(member.filename)
            if stat.S_ISLNK(member.external_attr >> 16):
                message = f"{member.filename!r} in {name} is a link to another file."
                raise refusal(message, "Put the file itself in the zip file.")
            is_hidden = any(part.startswith((".", "__")) for part in member.filename.split("/"))
            if member.filename.lower().endswith(_ENDINGS) and not is_hidden:
                with archive.open(member) as stream:
                    yield member.filename, stream.read(member.file_size)
    except (InputError, MemoryError):
        raise
    except Exception:  # a damaged archive can break its reader in any way at all
        raise refusal(f"{name} is damaged or locked.", "Drop the files that are in it.") from None


def _require_room(sizes: list[int]) -> None:
    if not sizes:
        raise refusal("There is no file in this that can be read.", "Drop the files themselves.")
    if len(sizes) > size_limits.UPLOADED_FILES or sum(sizes) > size_limits.UPLOADED_BYTES:
        raise too_much()


def too_much() -> InputError:
    most = f"{size_limits.UPLOADED_FILES} files or {size_limits.UPLOADED_BYTES // 10**6} MB"
    remedy = "Remove the files, rows and columns that the scenario does not use."
    return refusal(f"That is past the limit of {most} for one scenario.", remedy)
