"""All writing: never over an input, whole or not at all, and with a message if it fails."""

import errno
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from uuid import uuid4

from maintopt.common.errors import Place, refusal
from maintopt.common.signals import unwinding_on_sigterm

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_ANOTHER_NAME = "Choose another name."


def check_destination(path: Path, inputs: Iterable[Path], endings: Sequence[str]) -> None:
    """Called before the work starts, so that a long run is not lost to a slip in the name."""
    place = Place(str(path))
    if any(_same_file(path, source) for source in inputs):
        raise refusal("This is an input, which is never overwritten.", _ANOTHER_NAME, place)
    if path.suffix.lower() not in endings:
        remedy = f"End it in {', '.join(endings[:-1])} or {endings[-1]}."
        raise refusal("This kind of file cannot be written.", remedy, place)
    with writing(path):
        target = _followed(path)
        if not target.parent.is_dir():
            message = f"There is no folder {target.parent if path.is_symlink() else path.parent}."
            raise refusal(message, "Create it, or choose another.", place)
        if target.exists() and not target.is_file():
            raise refusal("This is a folder or a device, and not a file.", _ANOTHER_NAME, place)
        if target.exists() and not _may_be_changed(target):
            raise refusal("The file is read-only.", "Allow writing, or choose another name.", place)
        with _draft(target.parent, b"trial"):
            pass


def make_folder(folder: Path) -> None:
    """Makes it if need be, and tries that it can be written in."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _draft(folder, b"trial"):
            pass


def write_whole(path: Path, content: bytes) -> None:
    """An earlier file stays as it is until the new one is complete. A link stays a link."""
    with writing(path), _draft((target := _followed(path)).parent, content) as draft:
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)


def write_new_files(folder: Path, files: dict[str, bytes]) -> None:
    """All of them or none, and none over a file that is there."""
    for path in (folder / name for name in files):
        if os.path.lexists(path):
            message = "It exists already, and is never overwritten."
            raise refusal(message, "Choose another folder.", Place(str(path)))
    make_folder(folder)
    try:
        for name, content in files.items():
            write_whole(folder / name, content)
    except BaseException:
        for name in files:
            (folder / name).unlink(missing_ok=True)
        raise


def print_out(text: str) -> None:
    with writing("standard output"):
        try:
            print(text, flush=True)
        except OSError:
            # Or Python would try what is left again as it exits, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with (
        unwinding_on_sigterm(),
        writing("the temporary folder (TMPDIR)"),
        TemporaryDirectory(prefix="maintopt-", ignore_cleanup_errors=True) as folder,
    ):
        yield Path(folder)


@contextmanager
def writing(what: Path | str) -> Iterator[None]:
    """Turns a failure to write `what`, or the temporary files that it takes, into a refusal."""
    try:
        yield
    except OSError as error:
        # Python reports a full temporary folder as there being none.
        if error.errno in _NO_ROOM or "temporary directory" in str(error):
            remedy = "Free some space on its disk, and in the temporary folder."
        elif isinstance(error, BrokenPipeError):
            remedy = "The program that reads it has stopped. Use -o FILE to keep the result."
        else:
            remedy = "Check its permissions, close it in other programs, or choose another."
        message = f"It cannot be written: {error.strerror or error}."
        raise refusal(message, remedy, Place(str(what))) from None


@contextmanager
def _draft(folder: Path, content: bytes) -> Iterator[Path]:
    draft = folder / f".maintopt-{uuid4().hex[:12]}.part"
    with unwinding_on_sigterm():
        try:
            draft.write_bytes(content)
            yield draft
        finally:
            with suppress(OSError):
                draft.unlink()


def _followed(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _same_file(path: Path, source: Path) -> bool:
    """Also where neither exists yet, since the output would then be read as the input."""
    with suppress(OSError, ValueError):
        return _followed(path) == _followed(source) or _followed(path).samefile(source)
    return False


def _may_be_changed(file: Path) -> bool:
    # An administrator may write anything, but a file that nobody may write is meant to stay.
    anyone = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
    return os.access(file, os.W_OK) and bool(file.stat().st_mode & anyone)
