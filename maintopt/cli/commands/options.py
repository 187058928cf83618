"""The arguments and flags that several commands share."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from typer import Argument, Option

if TYPE_CHECKING:
    from maintopt.cli.running import Run
    from maintopt.common.results import Result

R = TypeVar("R", bound="Result")


def one_of(words: str, help: str) -> Any:
    """A flag whose word is checked by the public function, which can suggest the nearest."""
    return Option(metavar=words, help=help, parser=str)


ScenarioPath = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario file, or its folder.")]
ScenarioOrTable = Annotated[
    Path, Argument(metavar="SCENARIO_OR_TABLE", help="A scenario, or a bare CSV or XLSX table.")
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet that holds a bare table.")]
Objective = Annotated[
    Any, one_of("reliability|cost|total-cost|rim-c", "What makes a plan the best.")
]
Target = Annotated[float | None, Option(metavar="R", help="The least reliability that will do.")]
SavedPlan = Annotated[
    Path | None, Option("--from", metavar="PLAN.json", help="List the changes from this plan.")
]
MostChanges = Annotated[
    int | None, Option(metavar="N", help="Change the work on at most N components.")
]
Draws = Annotated[
    int | None, Option(metavar="N", help="Try the plan on N draws of the models' parameters.")
]
Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same random numbers.")]
Workers = Annotated[
    int | None,
    Option(metavar="N", help="Processes to use. Default: one a core, if that is quicker."),
]


@dataclass
class SearchFlags:
    solver: Annotated[Any, one_of("auto|pulp|ortools", "The MILP solver.")] = "auto"
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="Stop then, with the best found so far and its gap.")
    ] = 60
    _started: float = field(default_factory=time.monotonic, init=False)

    @property
    def seconds_left(self) -> float:
        """Starting up and reading count toward the limit. A faulty one is passed on as it is."""
        spent = time.monotonic() - self._started
        return max(0.0, self.time_limit - spent) if self.time_limit > 0 else self.time_limit


@dataclass
class ForcingFlags:
    must: Annotated[
        list[str] | None, Option(metavar="ID[=ACTION]", help="Force a job in; repeat it.")
    ] = None
    never: Annotated[
        list[str] | None, Option(metavar="ID", help="Force a component's jobs out; repeat it.")
    ] = None


@dataclass
class SharedFlags:
    duration: Annotated[
        float | None, Option(metavar="TIME", help="Override the mission's length.")
    ] = None
    budget: Annotated[float | None, Option(metavar="AMOUNT", help="Override the budget.")] = None
    window: Annotated[
        float | None, Option(metavar="TIME", help="Override the length of the break.")
    ] = None
    crews: Annotated[int | None, Option(metavar="N", help="Override the number of crews.")] = None
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="Override any setting, such as costs.downtime_rate=50.",
        ),
    ] = None
    as_json: Annotated[bool, Option("--json", help="Print one JSON object instead of a table.")] = (
        False
    )
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Also write a .csv, .xlsx or .json file."),
    ] = None

    def run(self, analysis: Callable[["Run"], R], lines: Callable[[R], Iterable[str]]) -> None:
        """Prints the result as `lines`, or as JSON, and writes any output."""
        from maintopt.api.scenarios import overrides
        from maintopt.cli import running

        with running.reporting_errors(self.as_json):
            settings = running.settings_in(self.settings)
            changes = overrides(self.duration, self.budget, self.window, self.crews, settings)
            run = running.Run(changes, self.output)
            result = run.showing_progress(analysis)
        run.finish(result, lines, self.as_json)
