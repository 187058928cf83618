"""The commands that say how things stand, and what matters."""

from typing import Annotated

from typer import Option

from maintopt.cli.commands.launching import run_analysis
from maintopt.cli.commands.options import (
    Budget,
    Crews,
    Duration,
    Json,
    Output,
    ScenarioOrTable,
    ScenarioPath,
    Settings,
    Sheet,
    Window,
)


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
    run_analysis("assess", **locals())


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
    run_analysis("groups", **locals())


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
    run_analysis("importance", **locals())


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
    run_analysis("rank", **locals())
