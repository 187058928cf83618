"""The commands that say how far a plan can be trusted."""

from pathlib import Path
from typing import Annotated

from typer import Option

from maintopt.cli.commands.launching import run_analysis
from maintopt.cli.commands.options import (
    Budget,
    Crews,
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
    run_analysis("inspect", **locals())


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
    job = job or None
    run_analysis("simulate", **locals())
