"""What a plan leaves out, and what it changes, as text."""

import textwrap
from collections.abc import Iterator, Sequence

from maintopt.common.wording import counted
from maintopt.reporting.formats import amount, small, table
from maintopt.selection.leavings import LeftOut
from maintopt.selection.plans import Change, Plan

_MOST_LEFT_OUT = 5


def paragraph(text: str | None) -> list[str]:
    """With an empty line after it."""
    return [*textwrap.wrap(text, 100, break_on_hyphens=False), ""] if text else []


def turned_down(plan: Plan) -> list[LeftOut]:
    """The best job on each of the components that would gain most."""
    best: dict[str, LeftOut] = {}
    for job in plan.left_out:
        if job.reliability_gain > 0 and len(best) < _MOST_LEFT_OUT:
            best.setdefault(job.component, job)
    return [*best.values()]


def left_out_lines(plan: Plan) -> Iterator[str]:
    if shown := turned_down(plan):
        rows = [
            [job.component, job.action, amount(job.cost), small(job.reliability_gain), job.reason]
            for job in shown
        ]
        yield ""
        yield from table(["Left out", "Action", "Cost", "Would gain", "Why"], rows, "<<>><")
        if len(shown) < len(plan.left_out):
            yield f"  These gain most, of {len(plan.left_out):,}; --json or -o FILE.xlsx lists all."


def change_lines(plan: Plan) -> Iterator[str]:
    if plan.changes is not None:
        count = counted(len(plan.changes), "change") if plan.changes else "No changes"
        yield from ("", f"{count} from the saved plan{':' if plan.changes else '.'}")
        yield from change_table(plan.changes, "Saved plan", "This plan")


def change_table(changes: Sequence[Change], before: str, after: str) -> list[str]:
    rows = [[c.component, c.name or "", c.before or "no job", c.after or "no job"] for c in changes]
    return ["", *table(["Component", "Name", before, after], rows, "<<<<")] if rows else []
