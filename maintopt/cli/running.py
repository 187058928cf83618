"""What every analysis command does: load, run, print, write, and set the exit status."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import typer

import maintopt
from maintopt.analyses import checking
from maintopt.api.arguments import assignments
from maintopt.api.scenarios import Scenario, open_source
from maintopt.cli.progress import showing_progress
from maintopt.cli.statuses import BAD_INPUT, NO_PLAN
from maintopt.common.errors import InputError, NoPlanError, Place, refusal
from maintopt.common.files import check_destination, print_out
from maintopt.common.results import Result
from maintopt.reading.documents.document import (
    Document,
    inputs_beside,
    open_document,
    setting_value,
)
from maintopt.reporting import exports
from maintopt.reporting.formats import printable
from maintopt.reporting.terminal.checks import check_lines

R = TypeVar("R", bound=Result)


def settings_in(given: list[str] | None) -> dict[str, Any]:
    texts = assignments("set", given, "costs.downtime_rate=50")
    return {key: setting_value(text) for key, text in texts.items()}


class Run:
    """Opens a command's input, and keeps its output off every file that the input uses."""

    def __init__(self, changes: dict[str, Any], output: Path | None) -> None:
        self.changes, self._output = changes, output
        self._endings: tuple[str, ...] = exports.TABLE_FORMS
        self._opened: list[Document] = []
        self._handed_over: Path | None = None

    def showing_progress(self, analysis: Callable[["Run"], R]) -> R:
        with showing_progress():
            result = analysis(self)
        # A fleet's tables and a fault tree's includes are known only once they have been read.
        self._protect(path for document in self._opened for path in document.input_files())
        return result

    def load(self, path: Path, also_reads: Path | None = None) -> Scenario:
        self._opened.append(document := open_document(path).overridden(self.changes))
        self._protect([*document.input_files(), *filter(None, [also_reads])])
        return Scenario(document)

    def load_for_a_plan(self, path: Path, also_reads: Path | None = None) -> Scenario:
        """A plan can be written for Microsoft Project too."""
        self._endings += (exports.PROJECT_FORM,)
        scenario = self.load(path, also_reads)
        exports.require_dates(self._output, scenario._description)
        return scenario

    def open(self, path: Path, table: str, sheet: str | None, also_writes: str = "") -> Document:
        """A scenario, or a bare table that is given the name `table`."""
        self._endings += (also_writes,) if also_writes else ()
        self._opened.append(document := open_source(path, table, sheet))
        tables = {key: value for key, value in self.changes.items() if key.startswith("tables")}
        self._protect(document.overridden(tables).input_files())
        return document

    def hand_over(self, output: Path | None) -> Path | None:
        """For the functions that open several scenarios, and so write their own output."""
        self._handed_over = output
        return output

    def check(self, path: Path) -> checking.Check:
        """Bad input is the result here, and not an error."""
        self._protect([path])
        try:
            document = open_document(path)
            inputs = document.overridden(self.changes).input_files()
        except InputError as error:
            result = checking.failed(error)
        else:
            self._protect(inputs)
            self._opened.append(document)
            result = maintopt.check(cast(Any, document), set=self.changes)
        # A faulty scenario could mean any file, so only an earlier list of problems is replaced.
        output = self._output
        if (
            output
            and not result.ok
            and output.resolve().exists()
            and not exports.holds_only(output, result._table()[0], result.to_dict())
        ):
            message = (
                "The scenario has faults, so this could be an input, which is never overwritten."
            )
            remedy = "Choose another name, or leave out -o to see the faults."
            raise refusal(message, remedy, Place(str(output)))
        return result

    def finish(self, result: R, lines: Callable[[R], Iterable[str]], as_json: bool) -> None:
        with reporting_errors(as_json=False):
            # If the file or the screen cannot be written, the other still gets the result.
            try:
                if self._output:
                    exports.export(result, self._output)
            finally:
                _warn(result)
                print_out(exports.as_json(result) if as_json else _as_text(lines(result)))
        if written := self._output or self._handed_over:
            print(f"Wrote {written}", file=sys.stderr)
        if isinstance(result, checking.Check) and not result.ok:
            raise typer.Exit(BAD_INPUT)
        # To find that the user's own list breaks a limit is an answer, and not a failure.
        is_a_list = hasattr(result, "within_limits")
        if getattr(result, "status", None) in ("infeasible", "unknown") and not is_a_list:
            raise typer.Exit(NO_PLAN)

    def _protect(self, inputs: Iterable[Path]) -> None:
        if self._output:
            check_destination(self._output, [*inputs, *inputs_beside(self._output)], self._endings)


@contextmanager
def reporting_errors(as_json: bool) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        failure = checking.failed(error)
        _warn(failure)
        print(_as_text(check_lines(failure)), file=sys.stderr)
        if as_json:
            with suppress(InputError):
                print_out(exports.as_json(failure))
        raise typer.Exit(NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT) from None


def _as_text(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))


def _warn(result: Result) -> None:
    for warning in result.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
