"""Scored groups as a table."""

from collections.abc import Iterator

from maintopt.analyses.groups.groups import Group, Groups
from maintopt.common.wording import counted
from maintopt.reporting.formats import amount, reliability, small, table


def groups_lines(result: Groups) -> Iterator[str]:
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
            "Tasks",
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
                unless_zero(group.task_cost),
                unless_zero(group.downtime_cost),
                unless_zero(group.duration),
                "yes" if group.stops_system else "no",
                remarks(group),
            ]
            for group in groups
        ],
        "<>>>>>>><<",
    )
