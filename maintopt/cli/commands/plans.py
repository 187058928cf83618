"""The commands that choose what to do."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from maintopt.cli.commands.launching import run_analysis, run_on_files
from maintopt.cli.commands.options import (
    Budget,
    Crews,
    Draws,
    Duration,
    Json,
    Objective,
    Output,
    ScenarioPath,
    Seed,
    Settings,
    Solver,
    Target,
    TimeLimit,
    Window,
    Workers,
)


def plan(
    scenario: ScenarioPath,
    objective: Objective = "reliability",
    target: Target = None,
    uncertainty: Draws = None,
    seed: Seed = 0,
    workers: Workers = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = 60,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Find the best plan within the limits, and prove it."""
    run_analysis("plan", **locals())


def frontier(
    scenario: ScenarioPath,
    points: Annotated[
        int | None,
        Option(metavar="N", help="How many plans. Default: all, or 50 for a large system."),
    ] = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = 60,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """List the best plans from no spend to everything.

    The scenario's budget is ignored here; --budget ends the list early.
    """
    run_analysis("frontier", **locals())


def fleet(
    file: Annotated[Path, Argument(metavar="FLEET", help="A fleet file, or its folder.")],
    objective: Annotated[
        str,
        Option(
            metavar="reliability|count|cost",
            help="Most successes, most assets at --target, or all at least cost.",
        ),
    ] = "reliability",
    target: Target = None,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Keep and reuse each asset's plans there.")
    ] = None,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    points: Annotated[int, Option(metavar="N", help="Budgets to try first on a large asset.")] = 8,
    solver: Solver = "auto",
    time_limit: TimeLimit = 60,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Also write .csv, .xlsx, .json or an .html report.",
        ),
    ] = None,
) -> None:
    """Share one budget among many systems."""
    run_on_files("fleet", **locals())


def report(
    scenario: Annotated[list[Path], Argument(metavar="SCENARIO...", help="Several are compared.")],
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="An .html, .xlsx or .json file. Default: report.html.",
        ),
    ] = None,
    objective: Objective = "reliability",
    target: Target = None,
    points: Annotated[int, Option(metavar="N", help="Plans along the budget slider.")] = 16,
    uncertainty: Draws = None,
    seed: Seed = 0,
    workers: Workers = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = 60,
    duration: Annotated[
        list[float] | None,
        Option(metavar="TIME", help="The mission's length; repeat it to compare."),
    ] = None,
    budget: Annotated[
        list[float] | None, Option(metavar="AMOUNT", help="The budget; repeat it to compare.")
    ] = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Write a report to read and sign, as one HTML file."""
    output = output or (None if as_json else Path("report.html"))
    run_on_files("report", **locals())
