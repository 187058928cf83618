"""The commands that say how things stand, and what matters."""

from typing import Annotated, Any

from typer import Option

import maintopt
from maintopt.cli.commands.options import (
    ScenarioOrTable,
    ScenarioPath,
    SharedFlags,
    Sheet,
    one_of,
)


def assess(scenario: ScenarioPath, shared: SharedFlags) -> None:
    """Give the mission reliability as things stand."""
    from maintopt.reporting.terminal.assessments import assessment_lines

    shared.run(lambda run: maintopt.assess(run.load(scenario)), assessment_lines)


def groups(
    scenario: ScenarioPath,
    shared: SharedFlags,
    max_size: Annotated[int, Option(metavar="N", help="The most replacements in a group.")] = 2,
    top: Annotated[int, Option(metavar="N", help="How many to list; 0 lists all.")] = 20,
    by: Annotated[Any, one_of("rim|rim_c", "What to rank them by.")] = "rim",
) -> None:
    """Score groups of replacements by RIM and RIM_c."""
    from maintopt.reporting.terminal.groups import groups_lines

    shared.run(
        lambda run: maintopt.groups(run.load(scenario), max_size=max_size, top=top, by=by),
        groups_lines,
    )


def importance(
    scenario: ScenarioPath,
    shared: SharedFlags,
    as_new: Annotated[bool, Option("--as-new", help="Take every component as new.")] = False,
    measure: Annotated[
        list[str] | None, Option(metavar="NAME", help="A column to print, or all. The first sorts.")
    ] = None,
    fussell_vesely: Annotated[
        Any, one_of("exact|upper-bound|rare-event", "How to compute it.")
    ] = "exact",
    spend: Annotated[
        Any, one_of("equal|proportional", "For CIM: 1 on each, or 1% of its cost.")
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
) -> None:
    """Say why each component matters, in the usual measures."""
    from maintopt.reporting.terminal.importance import importance_lines

    shared.run(
        lambda run: maintopt.importance(
            run.load(scenario),
            as_new=as_new,
            measure=measure,
            fussell_vesely=fussell_vesely,
            spend=spend,
            group=group,
            cut_sets=cut_sets,
            curves=curves,
            horizon=horizon,
        ),
        importance_lines,
    )


def rank(
    scenario: ScenarioOrTable,
    shared: SharedFlags,
    criterion: Annotated[
        list[str] | None, Option(metavar="NAME", help="A criterion to rank on; repeat it.")
    ] = None,
    method: Annotated[Any, one_of("peg|aggressive|benevolent|ahp", "How to weigh them.")] = "peg",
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
) -> None:
    """Rank components, or a table's rows, on several criteria."""
    from maintopt.reporting.terminal.rankings import rank_lines

    shared.run(
        lambda run: maintopt.rank(
            run.open(scenario, "criteria", sheet),
            criterion=criterion,
            method=method,
            less=less,
            weight=weight,
            id=id,
            row_numbers=row_numbers,
            literal=literal,
            matrix=matrix,
            set=run.changes,
        ),
        rank_lines,
    )
