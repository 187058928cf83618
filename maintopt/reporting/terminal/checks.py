"""Results as a person reads them in a terminal."""

from collections.abc import Iterator
from functools import singledispatch

from maintopt.analyses.assessment import AssessedComponent, Assessment
from maintopt.analyses.checking import Check
from maintopt.analyses.groups.groups import Group, Groups
from maintopt.common.errors import Place, Problem
from maintopt.common.results import Result
from maintopt.common.wording import counted
from maintopt.reporting.formats import amount, plural, printable, reliability, small, table
from maintopt.reporting.terminal.fits import fits_lines
from maintopt.reporting.terminal.fleets import fleet_lines
from maintopt.reporting.terminal.importance import importance_lines
from maintopt.reporting.terminal.plans import frontier_lines, plan_lines
from maintopt.reporting.terminal.rankings import rank_lines
from maintopt.reporting.terminal.reports import report_lines
from maintopt.reporting.terminal.uncertainty import inspection_lines, simulation_lines
from maintopt.scenario.provenance import TableRead

_MOST_COMPONENTS = 60
_MOST_PROBLEMS = 100
_MOST_TABLES = 10


def as_text(result: Result) -> str:
    return "\n".join(map(printable, _lines(result)))


@singledispatch
def _lines(result: Result) -> Iterator[str]:
    raise TypeError(f"{type(result).__name__} has no text form")


_lines.register(fits_lines)
_lines.register(importance_lines)
_lines.register(rank_lines)
_lines.register(inspection_lines)
_lines.register(simulation_lines)
_lines.register(report_lines)
_lines.register(fleet_lines)
_lines.register(plan_lines)
_lines.register(frontier_lines)


@_lines.register
def _check_lines(check: Check) -> Iterator[str]:
    for read in check.tables[:_MOST_TABLES]:
        yield from _table_read_lines(read)
    if len(check.tables) > _MOST_TABLES:
        yield from (
            f"--json says how the other {len(check.tables) - _MOST_TABLES:,} tables were read.",
            "",
        )
    if check.ok:
        components = counted(check.component_count or 0, "component")
        jobs = counted(check.job_count or 0, "possible job")
        yield f"{check.scenario}: no problems found. {components}, {jobs}."
        return
    if len(check.problems) > 1:
        yield f"{counted(len(check.problems), 'problem')} in the input:"
    for found in check.problems[:_MOST_PROBLEMS]:
        place = Place(found.file, found.table, found.row, found.column)
        yield f"error: {Problem(place, found.message, found.remedy)}"
    if len(check.problems) > _MOST_PROBLEMS:
        yield "The rest are listed by `maintopt check` with --json or -o FILE."


def _table_read_lines(read: TableRead) -> Iterator[str]:
    source = f" from {read.file}" * bool(read.file) + f", sheet {read.sheet}" * bool(read.sheet)
    yield f"The {read.table} table: {counted(read.rows, 'row')}{source}"
    rows = [[c.heading, c.column, c.unit or "", c.conversion or ""] for c in read.columns]
    yield from table(["Heading", "Read as", "Unit", "Converted"], rows, "<<<<") if rows else ()
    if read.unused:
        label = {"components": "Not used, unless ranked on", "criteria": "Criteria"}
        yield f"  {label.get(read.table, 'Not used')}: {', '.join(read.unused)}"
    yield ""


@_lines.register
def _assessment_lines(result: Assessment) -> Iterator[str]:
    yield f"{result.scenario}: a mission of {amount(result.mission_duration, result.time_unit)}"
    yield ""
    figures = [
        ["Mission reliability", reliability(result.reliability)],
        ["Failure probability", small(result.failure_probability)],
    ]
    yield from table(["", ""], figures, "<<")
    yield ""
    shown = list(result.components)
    if len(shown) > _MOST_COMPONENTS:
        shown = sorted(shown, key=lambda c: -c.failure_probability)[:_MOST_COMPONENTS]
        yield f"The {len(shown)} least reliable of {len(result.components):,}; -o FILE lists all."
    yield from table(
        [
            "Component",
            "Name",
            "Model",
            "Condition",
            "Reliability",
            "Failure prob.",
            "10% life",
            "Median life",
        ],
        [
            [
                c.id,
                c.name or "",
                c.model + " (fitted)" * (c.model_source == "fitted"),
                _condition(c),
                reliability(c.reliability),
                small(c.failure_probability),
                *(
                    "" if t is None else small(t)
                    for t in (c.remaining_life_10, c.remaining_life_median)
                ),
            ]
            for c in shown
        ],
        "<<<<>>>>",
    )
    yield ""
    if any(c.remaining_life_median is not None for c in shown):
        yield f"Lives are in {plural(result.time_unit)}, until failure is 10% and 50% likely."
    for fit in result.fits:
        yield f"{fit.type}: {fit.model}, fitted to {fit.basis}."


def _condition(component: AssessedComponent) -> str:
    if component.information != "measured":
        return component.information
    ago = f", {amount(component.time_since_reading)} ago" if component.time_since_reading else ""
    return f"read {component.level:.4g}{ago}"


@_lines.register
def _groups_lines(result: Groups) -> Iterator[str]:
    measure = {"rim": "RIM", "rim_c": "RIM_c"}[result.by]
    scored = counted(result.scored, "group")
    yield f"{result.scenario}: the best {len(result.groups):,} of {scored}, by {measure}"
    yield f"Mission reliability now is {reliability(result.reliability_before)}."
    yield ""
    yield from _group_table(result.groups)
    listed = {group.members for group in result.groups}
    if others := tuple(group for group in result.non_dominated if group.members not in listed):
        yield from ("", "Also non-dominated:")
        yield from _group_table(others)
    yield ""
    yield "RIM is the gain in mission reliability if the group is replaced."
    if result.non_dominated:
        yield "RIM_c is its benefit over its cost."
        yield f"At 1 or more it is cost-effective, as {result.cost_effective_count:,} of all are."
        yield "A group is non-dominated if no other beats it on both."
    else:
        yield "RIM_c needs each job's cost, and costs.mission_failure or costs.benefit."


def _group_table(groups: tuple[Group, ...]) -> list[str]:
    def remarks(group: Group) -> str:
        flags = {
            "cost-effective": group.cost_effective,
            "non-dominated": group.non_dominated,
            "outside limits": group.cost is not None and not group.within_limits,
        }
        return ", ".join(flag for flag, holds in flags.items() if holds)

    def unless_zero(value: float) -> str:
        return amount(value) if value else ""

    return table(
        [
            "Group",
            "RIM",
            "RIM_c",
            "Cost",
            "Set-up saved",
            "Downtime",
            "Duration",
            "Stops",
            "Remarks",
        ],
        [
            [
                " + ".join(group.members),
                small(group.rim),
                small(group.rim_c),
                amount(group.cost),
                unless_zero(group.setup_saved),
                unless_zero(group.downtime_cost),
                unless_zero(group.duration),
                "yes" if group.stops_system else "no",
                remarks(group),
            ]
            for group in groups
        ],
        "<>>>>>><<",
    )
