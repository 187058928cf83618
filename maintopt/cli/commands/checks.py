"""The commands that say how far a plan can be trusted."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import maintopt
from maintopt.cli.commands.options import (
    ForcingFlags,
    Objective,
    ScenarioPath,
    SearchFlags,
    Seed,
    SharedFlags,
    Target,
    Workers,
    one_of,
)


def inspect(
    scenario: ScenarioPath,
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    objective: Annotated[
        Any, one_of("reliability|total-cost", "Value in reliability, or in money.")
    ] = "reliability",
    workers: Workers = None,
) -> None:
    """Say which components are worth measuring before deciding."""
    from maintopt.reporting.terminal.uncertainty import inspection_lines

    shared.run(
        lambda run: maintopt.inspect(
            run.load(scenario),
            objective=objective,
            workers=workers,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        inspection_lines,
    )


def simulate(
    scenario: ScenarioPath,
    forcing: ForcingFlags,
    search: SearchFlags,
    shared: SharedFlags,
    plan: Annotated[
        Path | None,
        Option(metavar="FILE", help="A plan or horizon saved as JSON. Default: the best."),
    ] = None,
    job: Annotated[
        list[str] | None, Option(metavar="ID[=ACTION]", help="A job of your own plan; repeat it.")
    ] = None,
    no_plan: Annotated[bool, Option("--no-plan", help="Take the system as it stands.")] = False,
    horizon: Annotated[
        bool, Option("--horizon", help="Check the best plan for every stop, over all the missions.")
    ] = False,
    runs: Annotated[int, Option(metavar="N", help="How many missions to simulate.")] = 100_000,
    seed: Seed = 0,
    objective: Objective = "reliability",
    target: Target = None,
) -> None:
    """Check a plan's reliability by Monte Carlo simulation."""
    from maintopt.reporting.terminal.uncertainty import simulation_lines

    shared.run(
        lambda run: maintopt.simulate(
            run.load(scenario, also_reads=plan),
            plan=plan,
            job=job or None,
            no_plan=no_plan,
            horizon=horizon,
            runs=runs,
            seed=seed,
            objective=objective,
            target=target,
            must=forcing.must,
            never=forcing.never,
            solver=search.solver,
            time_limit=search.seconds_left,
        ),
        simulation_lines,
    )
