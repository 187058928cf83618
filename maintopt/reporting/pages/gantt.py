"""A plan's schedule as rows of bars: by job if they are few, and otherwise by crew."""

from collections import Counter, defaultdict
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from maintopt.common.wording import counted
from maintopt.selection.plans import Plan

_FEW_JOBS, _MOST_ROWS = 32, 24


class Bar(NamedTuple):
    start: float
    end: float
    label: str


class Row(NamedTuple):
    crew: str
    label: str
    bars: list[Bar]


class Gantt(NamedTuple):
    rows: list[Row]
    ticks: list[float]
    span: float
    note: str = ""


def gantt_of(plan: Plan, window: float | None) -> Gantt | None:
    """None where no job takes any time."""
    if not plan.duration:
        return None
    crews = defaultdict(list)
    for job in sorted(plan.actions, key=lambda job: (job.crew, job.start)):
        crews[f"Crew {job.crew}"].append(Bar(job.start, job.end, job.component))
    note = ""
    if len(plan.actions) <= _FEW_JOBS:
        rows = [
            Row(crew * (not n), bar.label, [bar._replace(label="")])
            for crew, bars in crews.items()
            for n, bar in enumerate(bars)
        ]
    elif len(crews) == len(plan.actions):
        lengths = Counter(job.end for job in plan.actions)
        rows = [
            Row("", counted(lengths[end], "job"), [Bar(0, end, "")])
            for end in sorted(lengths, reverse=True)
        ]
        note = "Every job has a crew of its own, so jobs of one length share a row."
    else:
        rows = [Row(crew, "", bars) for crew, bars in crews.items()]
    if len(plan.actions) > _FEW_JOBS and len(rows) > _MOST_ROWS:
        rows, note = (
            rows[:_MOST_ROWS],
            f"{note} The first {_MOST_ROWS} of {len(rows):,} rows are shown.",
        )
    span = window if window and window < 2 * plan.duration else plan.duration
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, span)
    return Gantt(rows, [float(tick) for tick in ticks if 0 <= tick <= span], span, note)
