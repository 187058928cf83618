"""How the tables were read, and the problems in a scenario, as text."""

from collections import Counter
from collections.abc import Iterator, Sequence

from maintopt.analyses.checking import Check, CheckedStop
from maintopt.common.errors import Place, Problem
from maintopt.common.wording import counted
from maintopt.reporting.formats import amount, moment, table
from maintopt.scenario.provenance import Branch, TableRead

_MOST_PROBLEMS = 100
_MOST_TABLES = 10
_MOST_BRANCHES = 120
_DEEPEST_INDENT = 20


def check_lines(check: Check) -> Iterator[str]:
    for read in check.tables[:_MOST_TABLES]:
        yield from _table_read_lines(read)
    if len(check.tables) > _MOST_TABLES:
        yield from (
            f"--json says how the other {len(check.tables) - _MOST_TABLES:,} tables were read.",
            "",
        )
    yield from _tree_lines(check.hierarchy) if check.hierarchy else ()
    yield from _stop_lines(check.stops) if check.stops else ()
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
    for suggestion in read.suggestions:
        yield f"  You could set {suggestion}"
    yield ""


def _stop_lines(stops: Sequence[CheckedStop]) -> Iterator[str]:
    rows = [
        [
            stop.name,
            f"later_stops.{number}" if number else "",
            moment(stop.start, True) if stop.start else "",
            amount(stop.duration),
            *("" if v is None else amount(v) for v in (stop.budget, stop.window, stop.crews)),
            ", ".join(f"{name}: {held}" for name, held in stop.spares.items()),
            ", ".join(stop.inherited),
        ]
        for number, stop in enumerate(stops)
    ]
    header = ["Stop", "Key", "Starts", "Then runs", "Budget", "Window", "Crews", "Spares"]
    yield "The stops, for `maintopt horizon`:"
    yield from table([*header, "From the first"], rows, "<<<>>>><<")
    yield ""


def _tree_lines(branches: Sequence[Branch]) -> Iterator[str]:
    """A large tree is cut to its locations, and then to its first rows."""
    members = Counter(branch.parent for branch in branches if branch.role != "part")
    shown = branches if len(branches) <= _MOST_BRANCHES else [b for b in branches if b.logic]
    rows = [
        [
            "· " * min(b.depth - 1, _DEEPEST_INDENT) + b.id,
            b.name or "",
            _logic_in_words(b.logic, members[b.id]) if b.logic else "",
            b.role or ("" if b.capacity is None else f"supplies {b.capacity:g}"),
        ]
        for b in shown[:_MOST_BRANCHES]
    ]
    yield "The hierarchy, in which everything at the top level is needed:"
    yield from table(["Id", "Name", "Needs", "In its parent"], rows, "<<<<")
    if len(rows) < len(branches):
        yield f"  --json lists the other {len(branches) - len(rows):,} rows too."
    yield ""


def _logic_in_words(logic: str, members: int) -> str:
    kind, on_demand, _ = logic.partition(" on demand")
    if kind.startswith("standby"):
        running = int(kind.removeprefix("standby") or 1)
        words = f"{running} running, {members - running} on standby"
    else:
        words = f"{members} pooled" if kind == "pooled" else f"{kind} of {members}"
    return (words if members else "itself") + ", on demand" * bool(on_demand)
