"""The lifetimes that are derived from work orders, as text."""

from collections.abc import Iterator

from maintopt.analyses.lives import Lives
from maintopt.reporting.formats import table

_MOST_LIVES = 40


def lives_lines(result: Lives) -> Iterator[str]:
    yield from (f"{result.scenario}: lifetimes from work orders", "")
    rows = [
        [life.component, life.type, life.start, life.end, f"{life.time:,.6g}", life.event]
        for life in result.lifetimes[:_MOST_LIVES]
    ]
    header = ["Component", "Type", "From", "To", f"Time ({result.time_unit})", "Event"]
    yield from table(header, rows, "<<<<><") if rows else ["  No life has a known start."]
    if (more := len(result.lifetimes) - _MOST_LIVES) > 0:
        yield f"  -o FILE.csv writes these and {more:,} more."
    yield ""
    counts = [
        [name if name == "used" else f"left out: {name}", f"{count:,}"]
        for name, count in result.orders.items()
        if count or name == "used"
    ]
    yield from table(["Orders", "Count"], counts, "<>")
