"""The bytes of the input files. Each is read once, so a scenario cannot change under its user."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from maintopt.common import size_limits
from maintopt.common.errors import Place, did_you_mean, refusal
from maintopt.reading.files.workbook import Workbook
from maintopt.scenario.provenance import ColumnRead, TableRead

_FENCE = ContextVar[Path | None]("fence", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """A scenario that is opened in here can never read a file outside `folder`, even later."""
    outer = _FENCE.set(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _FENCE.reset(outer)


def lies_in(folder: Path, path: Path) -> bool:
    """Both as it is written, and with every link followed. `folder` has no links of its own."""
    steps = (os.path.abspath, os.path.realpath)
    return "\0" not in str(path) and all(Path(step(path)).is_relative_to(folder) for step in steps)


class Sources:
    def __init__(self, folder: Path) -> None:
        self.folder, self._fence = folder, _FENCE.get()
        self.contents: dict[Path, bytes] = {}
        self._workbooks: dict[str, Workbook] = {}
        self.anchor = folder.absolute()
        # How each table was last read, for `check` to show even if the reading failed.
        self.tables_read: dict[str, tuple[TableRead, Mapping[str, ColumnRead]]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_workbooks": {}, "tables_read": {}}

    def readings(self) -> list[TableRead]:
        tables = self.tables_read.values()
        return [replace(t, columns=(*read.values(), *t.columns)) for t, read in tables]

    def label(self, name: str) -> str:
        """The file's name as messages show it."""
        return str(self.folder / name)

    def read(self, name: str, asked_at: Place) -> bytes:
        path = self.anchor / name
        if path not in self.contents:
            try:
                self.contents[path] = self._load(path, name, asked_at)
            except OSError as error:
                message = f"{self.label(name)} cannot be read: {error.strerror}."
                raise refusal(message, "Check its name and permissions.", asked_at) from None
        return self.contents[path]

    def workbook(self, name: str, asked_at: Place) -> Workbook:
        if name not in self._workbooks:
            self._workbooks[name] = Workbook(self.read(name, asked_at), self.label(name))
        return self._workbooks[name]

    def _load(self, path: Path, name: str, asked_at: Place) -> bytes:
        spellings = path, self.anchor / name.replace("\\", "/")
        if self._fence and not all(lies_in(self._fence, spelling) for spelling in spellings):
            message = f"{name!r} leads outside the working folder, so it is not read."
            raise refusal(message, "Add the file itself, and use its plain name.", asked_at)
        if "\\" in name and not path.exists():
            path = self.anchor / name.replace("\\", "/")
        if "\0" in name or not path.exists():
            siblings = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
            remedy = "Check the path"
            remedy += ": it is relative to the scenario file." if asked_at.column else "."
            message = f"There is no file {self.label(name)}."
            raise refusal(message, did_you_mean(path.name, siblings, remedy), asked_at)
        if not path.is_file():
            raise refusal(f"{self.label(name)} is not a file.", "Name a file.", asked_at)
        if path.stat().st_size > size_limits.FILE_BYTES:
            raise refusal(
                f"{self.label(name)} is past the limit of {size_limits.FILE_BYTES // 10**6} MB.",
                "Remove the rows and columns that the scenario does not use.",
                asked_at,
            )
        return path.read_bytes()
