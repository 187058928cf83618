"""How the tables were read, and the problems in a scenario, as text."""

from collections.abc import Iterator

from maintopt.analyses.checking import Check
from maintopt.common.errors import Place, Problem
from maintopt.common.wording import counted
from maintopt.reporting.formats import table
from maintopt.scenario.provenance import TableRead

_MOST_PROBLEMS = 100
_MOST_TABLES = 10


def check_lines(check: Check) -> Iterator[str]:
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
