"""What every analysis command does: load, run, print, write, and set the exit status."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast

import typer

import maintopt
from maintopt.analyses import checking
from maintopt.api.scenarios import Scenario, overrides
from maintopt.api.searching import NoPlanError
from maintopt.cli.progress import showing_progress
from maintopt.cli.statuses import BAD_INPUT, NO_PLAN
from maintopt.common.errors import InputError, Place, refusal
from maintopt.common.files import check_destination, print_out
from maintopt.common.results import Result
from maintopt.reading.documents.document import open_document, setting_value
from maintopt.reporting import exports
from maintopt.reporting.formats import printable
from maintopt.reporting.terminal.checks import as_text

# The commands that also take a bare table, and the name that it goes by.
_BARE_TABLES = {"fit": "lifetimes", "rank": "criteria"}


def run_analysis(
    command: str,
    started: float,
    scenario: Path,
    duration: float | None,
    budget: float | None,
    window: float | None,
    crews: int | None,
    settings: list[str] | None,
    as_json: bool,
    output: Path | None,
    **flags: Any,
) -> None:
    with reporting_errors(as_json):
        changes = overrides(duration, budget, window, crews, _settings(settings))
        if command == "frontier":
            flags["budget"] = budget
        with showing_progress():
            if command == "check":
                result = _checked(scenario, changes, output)
            elif command in _BARE_TABLES:
                result = _on_a_table(command, scenario, changes, output, flags)
            else:
                result = _on_a_scenario(command, started, scenario, changes, output, flags)
    finish(result, as_json, output)


def run_on_files(
    command: str, output: Path | None, settings: list[str] | None, as_json: bool, **flags: Any
) -> None:
    """For the functions that open several scenarios, and so write their own output."""
    with reporting_errors(as_json), showing_progress():
        result = getattr(maintopt, command)(output=output, set=_settings(settings), **flags)
    if output:
        print(f"Wrote {output}", file=sys.stderr)
    finish(result, as_json, None)


def _on_a_scenario(
    command: str,
    started: float,
    path: Path,
    changes: dict[str, Any],
    output: Path | None,
    flags: dict[str, Any],
) -> Result:
    document = open_document(path).overridden(changes)
    if output:
        inputs = [*document.input_files(), *filter(None, [flags.get("plan")])]
        check_destination(output, inputs, exports.TABLE_FORMS)
    loaded = Scenario(document)
    if flags.get("time_limit", 0) > 0:
        flags["time_limit"] = max(0.0, flags["time_limit"] - (time.monotonic() - started))
    return getattr(maintopt, command)(loaded, **flags)


def _checked(path: Path, changes: dict[str, Any], output: Path | None) -> Result:
    """Bad input is the result here, and not an error."""
    if output:
        check_destination(output, [path], exports.TABLE_FORMS)
    try:
        document = open_document(path)
        inputs = document.overridden(changes).input_files()
    except InputError as error:
        result = checking.failed(error)
    else:
        if output:
            check_destination(output, inputs, exports.TABLE_FORMS)
        result = maintopt.check(cast(Any, document), set=changes)
        if output:
            check_destination(output, document.input_files(), exports.TABLE_FORMS)
    # A faulty scenario could mean any file, so only an earlier list of problems is replaced.
    is_at_risk = output and not result.ok and output.resolve().exists()
    if (
        output
        and is_at_risk
        and not exports.holds_only(output, result._table()[0], result.to_dict())
    ):
        message = "The scenario has faults, so this could be an input, which is never overwritten."
        remedy = "Choose another name, or leave out -o to see the faults."
        raise refusal(message, remedy, Place(str(output)))
    return result


def _on_a_table(
    command: str, path: Path, changes: dict[str, Any], output: Path | None, flags: dict[str, Any]
) -> Result:
    from maintopt.api.tables import open_source

    document = open_source(path, _BARE_TABLES[command], flags.pop("sheet"))
    tables = {key: value for key, value in changes.items() if key.startswith("tables")}
    endings = (*exports.TABLE_FORMS, *[".toml"] * (command == "fit"))
    if output:
        check_destination(output, document.overridden(tables).input_files(), endings)
    result: Result = getattr(maintopt, command)(document, set=changes, **flags)
    if output:
        # A fleet's scenarios and their tables are known only once they have been read.
        check_destination(output, document.input_files(), endings)
    return result


def finish(result: Result, as_json: bool, output: Path | None) -> None:
    with reporting_errors(as_json=False):
        # If the file or the screen cannot be written, the other still gets the result.
        try:
            if output:
                exports.export(result, output)
        finally:
            _warn(result)
            print_out(exports.as_json(result) if as_json else as_text(result))
        if output:
            print(f"Wrote {output}", file=sys.stderr)
    if isinstance(result, checking.Check) and not result.ok:
        raise typer.Exit(BAD_INPUT)
    if getattr(result, "status", None) in ("infeasible", "unknown"):
        raise typer.Exit(NO_PLAN)


@contextmanager
def reporting_errors(as_json: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        failure = checking.failed(error)
        _warn(failure)
        print(as_text(failure), file=sys.stderr)
        if as_json:
            with suppress(InputError):
                print_out(exports.as_json(failure))
        raise typer.Exit(NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT) from None


def _settings(assignments: list[str] | None) -> dict[str, Any]:
    return dict(map(_setting, assignments or []))


def _setting(assignment: str) -> tuple[str, Any]:
    key, equals, value = assignment.partition("=")
    if not equals or not key.strip():
        raise refusal(
            f"--set {assignment!r} is not KEY=VALUE.", "Write --set costs.downtime_rate=50."
        )
    return key.strip(), setting_value(value)


def _warn(result: Result) -> None:
    for warning in result.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
