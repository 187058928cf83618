"""What every analysis command does: load, run, print, write, and set the exit status."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import typer

import maintopt
from maintopt import checking
from maintopt.api.scenarios import Scenario, overrides
from maintopt.cli.progress import showing_progress
from maintopt.errors import InputError, refusal
from maintopt.reading.document import open_document, setting_value
from maintopt.reporting import exports
from maintopt.reporting.formats import printable
from maintopt.reporting.text import as_text
from maintopt.results import Result

NO_PLAN, BAD_INPUT, INTERRUPTED = 1, 2, 130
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
    loaded = Scenario(document)
    if output:
        exports.check_destination(
            output, [*document.input_files(), *filter(None, [flags.get("plan")])]
        )
    if flags.get("time_limit", 0) > 0:
        flags["time_limit"] = max(0.0, flags["time_limit"] - (time.monotonic() - started))
    return getattr(maintopt, command)(loaded, **flags)


def _checked(path: Path, changes: dict[str, Any], output: Path | None) -> Result:
    """Bad input is the result here, and not an error."""
    try:
        document = open_document(path)
    except InputError as error:
        result, inputs = checking.failed(error), [path]
    else:
        result, inputs = maintopt.check(cast(Any, document), set=changes), document.input_files()
    if output:
        exports.check_destination(output, inputs)
    return result


def _on_a_table(
    command: str, path: Path, changes: dict[str, Any], output: Path | None, flags: dict[str, Any]
) -> Result:
    from maintopt.api.tables import open_source

    document = open_source(path, _BARE_TABLES[command], flags.pop("sheet"))
    endings = (*exports.TABLE_FORMS, *[".toml"] * (command == "fit"))
    if output:
        exports.check_destination(output, document.input_files(), endings)
    result: Result = getattr(maintopt, command)(document, set=changes, **flags)
    if output:
        # A fleet's scenarios and their tables are known only once they have been read.
        exports.check_destination(output, document.input_files(), endings)
    return result


def finish(result: Result, as_json: bool, output: Path | None) -> None:
    _warn(result)
    print(exports.as_json(result) if as_json else as_text(result))
    with reporting_errors(as_json=False):
        if output:
            exports.export(result, output)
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
            print(exports.as_json(failure))
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        print("Interrupted before there was a result.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None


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
