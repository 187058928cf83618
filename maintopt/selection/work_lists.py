"""A plan's jobs and tasks as one table, with their dates and the user's own columns."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from maintopt.common.results import Table, table_of
from maintopt.economics.shifts import Shifts
from maintopt.selection.timetables import PlannedResource, PlannedTask


@dataclass(frozen=True)
class PlannedAction:
    component: str
    name: str | None
    action: str
    crew: int
    start: float
    end: float
    cost: float
    # The fall in mission reliability if this job alone were left out.
    reliability_lost_without: float
    # The time worked, which leaves out any pauses between shifts.
    duration: float = 0.0
    # In ISO 8601, where the scenario says when the break starts.
    starts_at: str | None = None
    ends_at: str | None = None
    # How many of each resource it holds.
    needs: Mapping[str, int] = field(default_factory=dict, hash=False)
    # The ids of the planned components and tasks that must end before it starts.
    follows: tuple[str, ...] = ()
    # The cells of its component's row that are the user's own, by heading.
    own_columns: Mapping[str, object] = field(default_factory=dict, hash=False)
    # Whether it was forced in for this run, and whether the register says that it must be done.
    forced: bool = False
    mandatory: bool = False

    @property
    def id(self) -> str:
        return self.component


Piece = PlannedAction | PlannedTask

_FIELDS = [field.name for field in fields(PlannedAction)]
_ALL = [*_FIELDS[: _FIELDS.index("own_columns")], "kind", "critical"]
# The later ones say nothing new of jobs that have no dates and need only a crew.
_PLAIN = _ALL[: _ALL.index("duration")]


def work_table(
    work: Sequence[tuple[Piece, bool | None]], detailed: bool, labels: Table | None = None
) -> Table:
    """Each piece comes with whether it is on the critical chain, if there is one.

    `labels` go on the left.
    """
    header, rows = labels or ([], [[] for _ in work])
    marks = [m for m in ("forced", "mandatory") if any(getattr(p, m, False) for p, _ in work)]
    ours = [*(_ALL if detailed else _PLAIN), *marks]
    theirs = list(dict.fromkeys(heading for piece, _ in work for heading in piece.own_columns))
    header = [*header, *ours]
    for heading in theirs:
        while heading in header:
            heading += " (yours)"
        header.append(heading)
    return header, [
        [*row, *map(_cells(piece, critical).get, ours), *map(piece.own_columns.get, theirs)]
        for row, (piece, critical) in zip(rows, work, strict=True)
    ]


def _cells(piece: Piece, is_critical: bool | None) -> dict[str, Any]:
    moments = {"starts_at": piece.starts_at, "ends_at": piece.ends_at}
    return {
        **vars(piece),
        **{key: datetime.datetime.fromisoformat(text) for key, text in moments.items() if text},
        "component": piece.id,
        "needs": needs_in_words(piece.needs),
        "kind": "task" if isinstance(piece, PlannedTask) else "job",
        "critical": is_critical,
    }


def resource_table(resources: tuple[PlannedResource, ...]) -> Table:
    header, rows = table_of(PlannedResource, resources)
    for row, resource in zip(rows, resources, strict=True):
        row[header.index("shifts")] = shifts_in_words(resource.shifts)
    return header, rows


def shifts_in_words(shifts: Shifts) -> str:
    def clock(hour: float) -> str:
        return "{:02}:{:02}".format(*divmod(round(60 * hour), 60))

    return ", ".join(f"{clock(begin)}-{clock(end)}" for begin, end in shifts)


def needs_in_words(needs: Mapping[str, int]) -> str:
    """As a scenario writes them."""
    return ", ".join(name if count == 1 else f"{count} {name}" for name, count in needs.items())
