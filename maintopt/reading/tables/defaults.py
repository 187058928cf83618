"""Says where a default stands in for what a table leaves out, and that matters."""

from collections.abc import Iterable, Iterator, Sequence

from maintopt.common.errors import Place, Problem, some_of
from maintopt.common.wording import counted
from maintopt.reading.tables.table import Table
from maintopt.scenario.provenance import Blanks
from maintopt.scenario.settings import Costs, Limits


def blanks_in(table: Table, column: str, lacking: Sequence[tuple[str, Place]]) -> list[Blanks]:
    """`lacking` has the name and place of each row that has no value."""
    if not lacking:
        return []
    place = lacking[0][1].at(table.heading(column).column or column)
    meant = [column, *["installed"] * (column == "age")]
    lookalikes = dict.fromkeys(h for name in meant for h in table.lookalikes.get(name, ()))
    names = tuple(name for name, _ in lacking)
    return [
        Blanks(
            column,
            place if column in table.cells else table.origin,
            names,
            table.rows,
            (*lookalikes,),
        )
    ]


def said(blanks: Blanks, consequence: str, remedy: str) -> str:
    count = len(blanks.names)
    rows = f"{count:,} of {counted(blanks.rows, 'row')} {'has' if count == 1 else 'have'}"
    message = f"{rows} no {blanks.column} ({some_of(blanks.names)}), so {consequence}."
    if blanks.lookalikes:
        headings = " or ".join(map(repr, blanks.lookalikes[:2]))
        meant = "age or installed" if blanks.column == "age" else blanks.column
        remedy += f" The unused column {headings} may hold it: if so, map it to {meant}."
    return str(Problem(blanks.place, message, remedy))


def work_warnings(listed: Iterable[Blanks], costs: Costs, limits: Limits) -> Iterator[str]:
    """Those that matter only where jobs are priced and scheduled."""
    for blanks in listed:
        is_whole = len(blanks.names) == blanks.rows
        # A scenario with no costs at all is one to assess, and a plan says so itself.
        if blanks.column == "cost" and (blanks.lookalikes or not is_whole):
            yield said(blanks, "they cannot be planned", "Give each a cost, or the rule never.")
        elif blanks.column == "duration":
            uses = ["the window"] * (limits.window is not None) + ["downtime"] * bool(
                costs.downtime_rate
            )
            uses += ["the resources"] * bool(limits.resources)
            if uses or blanks.lookalikes:
                consequence = (
                    "those jobs take no time" + f" and escape {' and '.join(uses)}" * bool(uses)
                )
                yield said(blanks, consequence, "Give each a duration, with 0 if that is meant.")
        elif blanks.column == "setup_cost" and (
            blanks.lookalikes or (blanks.place.row and not is_whole)
        ):
            yield said(blanks, "their set-up is free", "Give each one, with 0 if that is meant.")
        elif blanks.column == "setup_group" and costs.setup_sharing and len(blanks.names) > 1:
            remedy = "Name each one's group; or set costs.setup_sharing = 0 if no jobs share."
            yield said(blanks, "they are one group and share one set-up", remedy)
