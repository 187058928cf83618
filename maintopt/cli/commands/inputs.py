"""The commands that get a scenario ready."""

from pathlib import Path
from typing import Annotated, Any, cast

from typer import Argument, Option

import maintopt
from maintopt.cli.commands.options import (
    ScenarioOrTable,
    ScenarioPath,
    SharedFlags,
    Sheet,
    one_of,
)


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to write it in.")] = Path(),
    example: Annotated[
        str, Option(metavar="NAME", help="The bundled scenario to copy.")
    ] = "cooling-water",
    excel: Annotated[bool, Option("--excel", help="Write it as one workbook to fill in.")] = False,
) -> None:
    """Write a commented scenario to start from."""
    from maintopt.cli.running import reporting_errors
    from maintopt.cli.starting import write_example

    with reporting_errors(as_json=False):
        write_example(example, folder, excel)


def serve(
    scenario: Annotated[
        Path | None, Argument(metavar="[SCENARIO]", help="The scenario to open a copy of.")
    ] = None,
    port: Annotated[int, Option(metavar="N", help="The port. 0 takes any that is free.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Run the workbench for a planning meeting, in your browser."""
    from maintopt.cli.running import reporting_errors

    with reporting_errors(as_json=False):
        maintopt.serve(scenario, port=port, browser=not no_browser)


def check(scenario: ScenarioPath, shared: SharedFlags) -> None:
    """List every problem in a scenario at once."""
    from maintopt.reporting.terminal.checks import check_lines

    shared.run(lambda run: run.check(scenario), check_lines)


def lifetimes(scenario: ScenarioPath, shared: SharedFlags) -> None:
    """List the lives that work orders give, to check them.

    -o FILE.csv writes them as a lifetimes table. An .xlsx file also lists the orders left out.
    """
    from maintopt.reporting.terminal.lives import lives_lines

    shared.run(
        lambda run: maintopt.lifetimes(
            cast(Any, run.open(scenario, "work_orders", None)), set=run.changes
        ),
        lives_lines,
    )


def fit(
    scenario: ScenarioOrTable,
    shared: SharedFlags,
    model: Annotated[
        str | None, Option(metavar="M", help="The model. Default: each type's own, or auto.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADING", help="Map a bare table's heading, as in time=hours."),
    ] = None,
    sheet: Sheet = None,
    wide: Annotated[
        Any, one_of("times|components", "What a wide sheet of readings has a column for.")
    ] = None,
) -> None:
    """Fit models to failure records or readings.

    A table of failure records has the columns time and event. One of readings has component, age
    or date, and level. For a bare table, --set shape=2 holds a parameter fixed, and --set power=fit
    estimates the power of time. -o FILE.toml writes a [types] block to paste into a scenario.
    """
    from maintopt.reporting.terminal.fits import fits_lines

    shared.run(
        lambda run: maintopt.fit(
            run.open(scenario, "lifetimes", sheet, also_writes=".toml"),
            model=model,
            column=column,
            wide=wide,
            set=run.changes,
        ),
        fits_lines,
    )
