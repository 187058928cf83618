"""The commands that choose what to do."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import maintopt
from maintopt.cli.commands.options import (
    Draws,
    ForcingFlags,
    MostChanges,
    Objective,
    SavedPlan,
    ScenarioPath,
    SearchFlags,
    Seed,
    SharedFlags,
    Sheet,
    Target,
    Workers,
    one_of,
)


def plan(
    scenario: ScenarioPath,
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    objective: Objective = "reliability",
    target: Target = None,
    from_plan: SavedPlan = None,
    max_changes: MostChanges = None,
    uncertainty: Draws = None,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Find the best plan within the limits, and prove it.

    -o FILE.xml writes its schedule for Microsoft Project or Primavera.
    """
    from maintopt.reporting.terminal.plans import plan_lines

    shared.run(
        lambda run: maintopt.plan(
            run.load_for_a_plan(scenario, also_reads=from_plan),
            from_plan=from_plan,
            max_changes=max_changes,
            objective=objective,
            target=target,
            uncertainty=uncertainty,
            seed=seed,
            workers=workers,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        plan_lines,
    )


def evaluate(
    scenario: ScenarioPath,
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    job: Annotated[
        list[str] | None, Option(metavar="ID[=ACTION]", help="A job on your list; repeat it.")
    ] = None,
    jobs: Annotated[
        Path | None, Option(metavar="FILE", help="Your list, as a spreadsheet or a saved plan.")
    ] = None,
    sheet: Sheet = None,
    objective: Objective = "reliability",
    target: Target = None,
) -> None:
    """Price and schedule your own list of jobs, and compare it with the best.

    --must and --never apply to the best plan.
    """
    from maintopt.reporting.terminal.plans import evaluation_lines

    shared.run(
        lambda run: maintopt.evaluate(
            run.load_for_a_plan(scenario, also_reads=jobs),
            job=job or None,
            jobs=jobs,
            sheet=sheet,
            objective=objective,
            target=target,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        evaluation_lines,
    )


def horizon(
    scenario: ScenarioPath,
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    objective: Annotated[
        Any, one_of("reliability|total-cost", "What makes a plan the best, over all the missions.")
    ] = "reliability",
) -> None:
    """Choose which job to do at which of several stops.

    --duration, --budget, --window and --crews change the first stop, and each later one that gives
    none of its own. --set later_stops.1.budget=500 changes the stop after the first.

    -o FILE.xml writes the first stop's schedule for Microsoft Project or Primavera.
    """
    from maintopt.reporting.terminal.horizons import horizon_lines

    shared.run(
        lambda run: maintopt.horizon(
            run.load_for_a_plan(scenario),
            objective=objective,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        horizon_lines,
    )


def frontier(
    scenario: ScenarioPath,
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    points: Annotated[
        int | None,
        Option(metavar="N", help="How many plans. Default: all, or 50 for a large system."),
    ] = None,
) -> None:
    """List the best plans from no spend to everything.

    The scenario's budget is ignored here; --budget ends the list early.
    """
    from maintopt.reporting.terminal.plans import frontier_lines

    shared.run(
        lambda run: maintopt.frontier(
            run.load(scenario),
            points=points,
            budget=shared.budget,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        frontier_lines,
    )


def fleet(
    file: Annotated[Path, Argument(metavar="FLEET", help="A fleet file, or its folder.")],
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    objective: Annotated[
        Any,
        one_of(
            "reliability|count|cost",
            "Most successes, most assets at --target, or all at least cost.",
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
    from maintopt.reporting.terminal.fleets import fleet_lines

    shared.run(
        lambda run: maintopt.fleet(
            file,
            output=run.hand_over(output),
            objective=objective,
            target=target,
            cache=cache,
            workers=workers,
            scheduler=scheduler,
            points=points,
            set=run.changes,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        fleet_lines,
    )


def report(
    scenario: Annotated[list[Path], Argument(metavar="SCENARIO...", help="Several are compared.")],
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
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
    from_plan: SavedPlan = None,
    max_changes: MostChanges = None,
    points: Annotated[int, Option(metavar="N", help="Plans along the budget slider.")] = 16,
    uncertainty: Draws = None,
    seed: Seed = 0,
    workers: Workers = None,
    duration: Annotated[
        list[float] | None,
        Option(metavar="TIME", help="The mission's length; repeat it to compare."),
    ] = None,
    budget: Annotated[
        list[float] | None, Option(metavar="AMOUNT", help="The budget; repeat it to compare.")
    ] = None,
) -> None:
    """Write a report to read and sign, as one HTML file."""
    from maintopt.reporting.terminal.reports import report_lines

    output = output or (None if shared.as_json else Path("report.html"))
    shared.run(
        lambda run: maintopt.report(
            scenario,
            output=run.hand_over(output),
            objective=objective,
            target=target,
            from_plan=from_plan,
            max_changes=max_changes,
            points=points,
            uncertainty=uncertainty,
            seed=seed,
            workers=workers,
            duration=duration,
            budget=budget,
            set=run.changes,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        report_lines,
    )
