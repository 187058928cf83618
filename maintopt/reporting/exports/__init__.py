"""Results as files, written whole or not at all."""

import json
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from maintopt.common.errors import refusal
from maintopt.common.files import write_whole, writing
from maintopt.common.results import Result
from maintopt.reporting.exports.spreadsheets import as_csv, as_xlsx
from maintopt.reporting.terminal.fits import types_block
from maintopt.scenario.description import Description

TABLE_FORMS = (".csv", ".xlsx", ".json")
PROJECT_FORM = ".xml"


def as_json(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False)


def export(result: Result, path: Path) -> None:
    with writing(path):
        write_whole(path, _WRITERS[path.suffix.lower()](result))


def require_dates(path: Path | None, description: Description) -> None:
    """Called before the search, so that it is not lost to a form that the plan cannot take."""
    if path and path.suffix.lower() == PROJECT_FORM and description.limits.start is None:
        raise refusal(
            "A Project file needs real dates, and the break has no start.",
            "Add start = 2027-06-14T06:00:00 under [limits], or use "
            "--set limits.start=2027-06-14T06:00.",
            description.setting("limits.start"),
        )


def holds_only(path: Path, header: Sequence[str], keys: Collection[str]) -> bool:
    """Whether the file is empty, or an export with this main table and these JSON keys."""
    # Any file may be here, and the readers fail on a strange one in ways of their own.
    with suppress(Exception), path.open("rb") as file:
        if not file.peek(1):
            return True
        if path.suffix.lower() == ".json":
            return {*json.load(file)} == {*keys}
        if path.suffix.lower() == ".csv":
            return file.readline().decode("utf-8-sig").rstrip().split(",") == [*header]
        from openpyxl import load_workbook

        book = load_workbook(file, read_only=True)
        return book.sheetnames[:2] == ["table", "summary"] and next(book["table"].values) == (
            *header,
        )
    return False


def _html(result: Any) -> bytes:
    # Matplotlib is slow to import, and only the pages need it.
    from maintopt.fleets.results import Fleet
    from maintopt.reporting.pages import fleet_page

    return (fleet_page.render(result) if isinstance(result, Fleet) else result.to_html()).encode()


def _project(plan: Any) -> bytes:
    # It brings in the optimiser, which most commands do not need.
    from maintopt.reporting.exports.project import as_project

    return as_project(getattr(plan, "_first_stop", plan))


_WRITERS: dict[str, Callable[[Any], bytes]] = {
    ".toml": lambda fits: types_block(fits).encode(),
    ".html": _html,
    ".csv": as_csv,
    ".xlsx": as_xlsx,
    PROJECT_FORM: _project,
    ".json": lambda result: f"{as_json(result)}\n".encode(),
}
