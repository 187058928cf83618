"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ScenarioPath = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file, or its folder.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object instead of a table.")]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Also write a .csv, .xlsx or .json file."),
]
Duration = Annotated[float | None, Option(metavar="TIME", help="Override the mission's length.")]
Budget = Annotated[float | None, Option(metavar="AMOUNT", help="Override the budget.")]
Window = Annotated[float | None, Option(metavar="TIME", help="Override the length of the break.")]
Crews = Annotated[int | None, Option(metavar="N", help="Override the number of crews.")]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Override any setting, such as costs.downtime_rate=50."
    ),
]
Solver = Annotated[str, Option(metavar="auto|pulp|ortools", help="The MILP solver.")]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="Stop then, with the best found so far and its gap.")
]

ScenarioOrTable = Annotated[
    Path, Argument(metavar="SCENARIO_OR_TABLE", help="A scenario, or a bare CSV or XLSX table.")
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet that holds a bare table.")]
Objective = Annotated[
    str, Option(metavar="reliability|cost|total-cost|rim-c", help="What makes a plan the best.")
]
Target = Annotated[float | None, Option(metavar="R", help="The least reliability that will do.")]
Draws = Annotated[
    int | None, Option(metavar="N", help="Try the plan on N draws of the models' parameters.")
]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same random numbers.")]
Workers = Annotated[
    int | None,
    Option(metavar="N", help="Processes to use. Default: one a core, if that is quicker."),
]
