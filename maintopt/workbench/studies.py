"""The working folder. It has a study for each scenario: copies of its files, and the edits."""

import datetime
import json
import os
import re
import secrets
import shutil
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from maintopt.common.errors import Place, refusal
from maintopt.common.files import make_folder, write_whole, writing
from maintopt.common.version import FILE_FORMAT
from maintopt.reading.documents.document import Document
from maintopt.reading.files.sources import Sources, confined_to, lies_in

Content = dict[str, Any]
_STATE, _ID = "study.json", re.compile("[0-9a-f]{12}")


def working_folder() -> Path:
    if chosen := os.environ.get("MAINTOPT_WORKBENCH"):
        return Path(chosen)
    usual = "Library/Application Support" if sys.platform == "darwin" else ".local/share"
    data = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_DATA_HOME")
    return Path(data or Path.home() / usual, "maintopt", "workbench")


@dataclass
class State:
    """`content` has the keys of a scenario file, and is all that decides the plan."""

    content: Content = field(default_factory=dict)
    pins: list[dict[str, Any]] = field(default_factory=list)
    # The scenario that it is a copy of, unless its files were dropped in.
    origin: str | None = None
    is_edited: bool = False
    # What was doubtful about a scenario file when it was opened.
    warnings: list[str] = field(default_factory=list)
    # It goes up whenever a file is added or removed.
    files_version: int = 0
    format: int = FILE_FORMAT

    @property
    def name(self) -> str:
        return str(self.content.get("name") or "Untitled scenario")


class Study:
    def __init__(self, folder: Path) -> None:
        self.id, self.folder, self.files = folder.name, folder, folder / "files"

    def load(self) -> State:
        try:
            return State(**json.loads((self.folder / _STATE).read_bytes()))
        except (OSError, ValueError, TypeError):
            remedy = "Go back to the start, and open the scenario again."
            raise refusal("This work is deleted or damaged.", remedy, Place(self.id)) from None

    def save(self, state: State) -> None:
        write_whole(self.folder / _STATE, json.dumps(asdict(state)).encode())

    @property
    def saved_at(self) -> datetime.datetime:
        return datetime.datetime.fromtimestamp((self.folder / _STATE).stat().st_mtime)

    def file_names(self) -> list[str]:
        found = (p for p in self.files.rglob("*") if p.is_file() and p.suffix != ".part")
        return sorted(path.relative_to(self.files).as_posix() for path in found)

    def path_of(self, name: str) -> Path:
        """For writing. `Sources` keeps what is read within the same folder."""
        parts = name.split("/")
        is_plain = {"", ".", ".."}.isdisjoint(parts) and not re.search(r"[\\:\x00-\x1f]", name)
        if not is_plain or not lies_in(self.files, self.files / name):
            message = f"{name!r} is not the name of a file inside the working folder."
            raise refusal(message, "Rename it, with no colon, backslash or .. in it.")
        return self.files / name

    def put(self, name: str, data: bytes) -> None:
        make_folder((path := self.path_of(name)).parent)
        write_whole(path, data)

    def sources(self) -> Sources:
        with confined_to(self.files):
            sources = Sources(self.files)
        # Messages then call each file by the name that its owner knows.
        sources.folder = Path()
        return sources

    def document(self, state: State) -> Document:
        return Document(state.content, self.sources(), warnings=tuple(state.warnings))


class Shelf:
    def __init__(self, folder: Path) -> None:
        with writing(folder):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        make_folder(folder)
        self.folder = Path(os.path.realpath(folder))

    def new(self) -> Study:
        """It is not listed until its state is saved."""
        study = Study(self.folder / secrets.token_hex(6))
        with writing(study.folder):
            study.folder.mkdir(mode=0o700)
            study.files.mkdir()
        return study

    def find(self, id_: str) -> Study | None:
        is_there = _ID.fullmatch(id_) and (self.folder / id_ / _STATE).is_file()
        return Study(self.folder / id_) if is_there else None

    def listed(self) -> list[tuple[Study, State]]:
        """The latest first."""
        found = []
        for study in filter(None, (self.find(path.name) for path in self.folder.iterdir())):
            with suppress(ValueError):
                found.append((study, study.load()))
        return sorted(found, key=lambda pair: pair[0].saved_at, reverse=True)

    def delete(self, study: Study) -> None:
        with writing(study.folder):
            shutil.rmtree(study.folder)
