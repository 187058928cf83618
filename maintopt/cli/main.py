"""The commands. Heavy libraries are imported only once a command runs, so that --help is quick."""

import gc
import io
import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

import maintopt
from maintopt.cli.options import (
    Budget,
    Crews,
    Draws,
    Duration,
    Json,
    Objective,
    Output,
    ScenarioOrTable,
    ScenarioPath,
    Seed,
    Settings,
    Sheet,
    Solver,
    Target,
    TimeLimit,
    Window,
    Workers,
)

app = typer.Typer(
    help="From component condition to a proven maintenance plan. Start with: maintopt init DIR",
    epilog="Exit status: 0 done, 1 no plan meets the limits, 2 bad input or usage.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"maintopt {maintopt.__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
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


@app.command()
def check(
    scenario: ScenarioPath,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """List every problem in a scenario at once."""
    _run("check", **locals())


@app.command()
def fit(
    scenario: ScenarioOrTable,
    model: Annotated[
        str | None, Option(metavar="M", help="The model. Default: each type's own, or auto.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADING", help="Map a bare table's heading, as in time=hours."),
    ] = None,
    sheet: Sheet = None,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Fit models to failure records or readings.

    A table of failure records has the columns time and event. One of readings has component, age
    or date, and level. For a bare table, --set shape=2 holds a parameter fixed, and --set power=fit
    estimates the power of time. -o FILE.toml writes a [types] block to paste into a scenario.
    """
    _run("fit", **locals())


@app.command()
def assess(
    scenario: ScenarioPath,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Give the mission reliability as things stand."""
    _run("assess", **locals())


@app.command()
def groups(
    scenario: ScenarioPath,
    max_size: Annotated[int, Option(metavar="N", help="The most replacements in a group.")] = 2,
    top: Annotated[int, Option(metavar="N", help="How many to list; 0 lists all.")] = 20,
    by: Annotated[str, Option(metavar="rim|rim_c", help="What to rank them by.")] = "rim",
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Score groups of replacements by RIM and RIM_c."""
    _run("groups", **locals())


@app.command()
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
    _run("plan", **locals())


@app.command()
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
    _run("frontier", **locals())


@app.command()
def importance(
    scenario: ScenarioPath,
    as_new: Annotated[bool, Option("--as-new", help="Take every component as new.")] = False,
    measure: Annotated[
        list[str] | None, Option(metavar="NAME", help="A column to print, or all. The first sorts.")
    ] = None,
    fussell_vesely: Annotated[
        str, Option(metavar="exact|upper-bound|rare-event", help="How to compute it.")
    ] = "exact",
    spend: Annotated[
        str, Option(metavar="equal|proportional", help="For CIM: 1 on each, or 1% of its cost.")
    ] = "equal",
    group: Annotated[
        list[str] | None, Option(metavar="NAME=A,B", help="Give a group's CIM and NCIM too.")
    ] = None,
    cut_sets: Annotated[
        int | None,
        Option(metavar="N", help="Count the minimal cut sets, and list the N likeliest."),
    ] = None,
    curves: Annotated[bool, Option("--curves", help="Follow importance over time.")] = False,
    horizon: Annotated[
        float | None, Option(metavar="TIME", help="How far the curves run. Default: the mission.")
    ] = None,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Say why each component matters, in the usual measures."""
    _run("importance", **locals())


@app.command()
def rank(
    scenario: ScenarioOrTable,
    criterion: Annotated[
        list[str] | None, Option(metavar="NAME", help="A criterion to rank on; repeat it.")
    ] = None,
    method: Annotated[
        str, Option(metavar="peg|aggressive|benevolent|ahp", help="How to weigh them.")
    ] = "peg",
    less: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A criterion on which less is more important."),
    ] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="A criterion's weight in AHP.")
    ] = None,
    id: Annotated[
        str | None, Option(metavar="COLUMN", help="A bare table's ids. Default: its first column.")
    ] = None,
    row_numbers: Annotated[bool, Option("--row-numbers", help="Use row numbers as ids.")] = False,
    literal: Annotated[bool, Option("--literal", help="Solve every LP with PuLP. Slow.")] = False,
    matrix: Annotated[
        bool, Option("--matrix", help="Give the cross-evaluation matrix too.")
    ] = False,
    sheet: Sheet = None,
    duration: Duration = None,
    budget: Budget = None,
    window: Window = None,
    crews: Crews = None,
    settings: Settings = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Rank components, or a table's rows, on several criteria."""
    _run("rank", **locals())


@app.command()
def inspect(
    scenario: ScenarioPath,
    objective: Annotated[
        str, Option(metavar="reliability|total-cost", help="Value in reliability, or in money.")
    ] = "reliability",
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
    """Say which components are worth measuring before deciding."""
    _run("inspect", **locals())


@app.command()
def simulate(
    scenario: ScenarioPath,
    plan: Annotated[
        Path | None, Option(metavar="FILE", help="A plan saved as JSON. Default: the best plan.")
    ] = None,
    job: Annotated[
        list[str] | None, Option(metavar="ID[=ACTION]", help="A job of your own plan; repeat it.")
    ] = None,
    no_plan: Annotated[bool, Option("--no-plan", help="Take the system as it stands.")] = False,
    runs: Annotated[int, Option(metavar="N", help="How many missions to simulate.")] = 100_000,
    seed: Seed = 0,
    objective: Objective = "reliability",
    target: Target = None,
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
    """Check a plan's reliability by Monte Carlo simulation."""
    _run("simulate", **locals())


@app.command()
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
    _run_on_files("report", **locals())


@app.command()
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
    _run_on_files("fleet", **locals())


def _run_on_files(command: str, **flags: Any) -> None:
    from maintopt.cli.running import run_on_files

    run_on_files(command, **flags)


def _run(command: str, **flags: Any) -> None:
    started = time.monotonic()
    from maintopt.cli.running import run_analysis

    run_analysis(command, started, **flags)


def run() -> None:
    # A long table makes millions of objects, none of them garbage, for the collector to look over.
    gc.set_threshold(100_000)
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not end the run.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="maintopt")
