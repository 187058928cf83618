"""A plan's schedule as a Gantt chart, with each resource's load under it.

Work with resources or an order has a row for each job and task. Jobs that need only a crew have
a row each if they are few, and otherwise share their crew's.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from markupsafe import Markup

from maintopt.common.wording import counted
from maintopt.reporting.formats import amount, moment, title_of
from maintopt.reporting.pages.loads import loads_of, needed_by, worked
from maintopt.reporting.pages.packages import Order
from maintopt.reporting.pages.templating import fill
from maintopt.reporting.pages.time_axis import Stretch, TimeAxis
from maintopt.selection.plans import Plan
from maintopt.selection.work_lists import Piece, PlannedAction, needs_in_words
from maintopt.system import System

_FEW_JOBS, _MOST_CREWS, _MOST_ROWS = 32, 24, 600
# So many rows fit on a sheet of A4. Each panel has its own axis.
_PANEL = 52


class Bar(NamedTuple):
    """`kind` is "job" or "task". `pauses` are in percent of the bar, and the rest of the chart."""

    id: str | None
    kind: str
    left: float
    width: float
    title: str
    pauses: list[Stretch]


class Row(NamedTuple):
    label: str
    detail: str
    bars: list[Bar]
    is_critical: bool = False
    off_shift: tuple[Stretch, ...] = ()


class Panel(NamedTuple):
    rows: list[Row]
    # The rows at which a package or a crew begins.
    openings: set[int]
    # An SVG path for each kind of link, across in percent and down in rows.
    links: dict[str, str]


def draw_schedule(system: System, plan: Plan) -> Markup:
    """An HTML fragment for `templating.stylesheet()`, or nothing if no work takes any time.

    A job's bar has a `data-component`, and a task's a `data-task`.
    """
    if not plan.duration:
        return Markup()
    limits = system.description.limits
    axis = TimeAxis(plan, limits.window)
    chart = _Chart(plan, axis)
    groups, links, note = chart.by_piece() if plan.critical_chain else chart.by_crew()
    shades = dict.fromkeys(row.off_shift for group in groups for row in group if row.off_shift)
    page = fill(
        "gantt.html",
        plan=plan,
        window=limits.window,
        axis=axis,
        dates=axis.dates(),
        times=axis.times(),
        panels=_panels(groups, links),
        shades=list(shades),
        longest=max(len(row.label) for group in groups for row in group),
        loads=loads_of(plan, limits.crews, axis),
        note=note,
    )
    return Markup(page)


class _Link(NamedTuple):
    """`kind` is "order", "critical", or "waits" for a critical wait for a resource."""

    kind: str
    earlier: str
    later: str
    # Links that gather on one piece share its upright, and otherwise those that leave one do.
    gathers: bool = False


_Content = tuple[list[list[Row]], list[_Link], str]


class _Chart:
    def __init__(self, plan: Plan, axis: TimeAxis) -> None:
        self._plan, self._axis = plan, axis
        self._critical = {step.id for step in plan.critical_chain}

    def by_piece(self) -> _Content:
        work, note = self._plan._work, ""
        order = Order(work)
        shown = {p.id for p in sorted(work, key=lambda p: p.id not in self._critical)[:_MOST_ROWS]}
        if len(shown) < len(work):
            note = (
                f"Of {len(work):,} jobs and tasks, {len(shown)} are drawn: the critical chain, and "
                "those that start first. The loads count them all."
            )
        groups = [[self._row(p) for p in package if p.id in shown] for package in order.packages()]
        leaving, arriving = (Counter(link[side] for link in order.links) for side in (0, 1))
        links = {(a, b): _Link("order", a, b, arriving[b] > leaving[a]) for a, b in order.links}
        for before, step in pairwise(self._plan.critical_chain):
            kind = "waits" if step.waits_for else "critical"
            links[before.id, step.id] = _Link(kind, before.id, step.id)
        drawn = [link for pair, link in links.items() if {*pair} <= shown]
        return [group for group in groups if group], drawn, note

    def by_crew(self) -> _Content:
        jobs, crews = self._plan.actions, defaultdict(list)
        for job in sorted(jobs, key=lambda job: (job.crew, job.start)):
            crews[f"Crew {job.crew}"].append(job)
        if len(jobs) <= _FEW_JOBS:
            groups = [
                [Row(job.id, crew * (not n), [self._bar(job)]) for n, job in enumerate(own)]
                for crew, own in crews.items()
            ]
            return groups, [], ""
        rows, note = [Row(crew, "", [*map(self._bar, own)]) for crew, own in crews.items()], ""
        if len(crews) == len(jobs):
            note = "Every job has a crew of its own, so jobs of one length share a row."
            rows = [
                Row(counted(count, "job"), "", [Bar(None, "job", 0, self._axis.at(end), "", [])])
                for end, count in sorted(Counter(job.end for job in jobs).items(), reverse=True)
            ]
        if len(rows) > _MOST_CREWS:
            note += f" The first {_MOST_CREWS} of {len(rows):,} rows are shown."
        return [rows[:_MOST_CREWS]], [], note

    def _row(self, piece: Piece) -> Row:
        off_shift = tuple(self._axis.off_shift(needed_by(piece)))
        is_critical = piece.id in self._critical
        return Row(piece.id, piece.name or "", [self._bar(piece)], is_critical, off_shift)

    def _bar(self, piece: Piece) -> Bar:
        action = piece.action if isinstance(piece, PlannedAction) else None
        times = [amount(piece.start), amount(piece.end, self._plan.time_unit)]
        if piece.starts_at and piece.ends_at:
            times = [moment(piece.starts_at), moment(piece.ends_at)]
        said = (
            title_of(piece.id, action, piece.name),
            " to ".join(times),
            needs_in_words(piece.needs),
        )

        def along(time: float) -> float:
            return round(100 * (time - piece.start) / (piece.end - piece.start), 1)

        stretches = pairwise(worked(piece, self._axis))
        left = self._axis.at(piece.start)
        return Bar(
            piece.id,
            "job" if action else "task",
            left,
            round(self._axis.at(piece.end) - left, 2),
            " · ".join(filter(None, said)),
            [(along(stops), along(resumes)) for (_, stops), (resumes, _) in stretches],
        )


def _panels(groups: list[list[Row]], links: list[_Link]) -> list[Panel]:
    """A package is split between panels only if it is longer than one."""
    panels: list[Panel] = []
    for group in groups:
        parts = -(-len(group) // _PANEL)
        for n in range(parts):
            rows = group[n * len(group) // parts : (n + 1) * len(group) // parts]
            if not panels or len(panels[-1].rows) + len(rows) > _PANEL:
                panels.append(Panel([], set(), defaultdict(str)))
            panels[-1].openings.add(len(panels[-1].rows))
            panels[-1].rows.extend(rows)
    rows = [row for panel in panels for row in panel.rows]
    place = {row.bars[0].id: (number, row.bars[0]) for number, row in enumerate(rows)}
    top = 0
    for panel in panels:
        for link in links:
            (one, earlier), (other, later) = place[link.earlier], place[link.later]
            bottom, (first, last) = top + len(panel.rows), sorted((one, other))
            # Waits for a resource leap between packages, and would cross every panel.
            is_shown = top <= first and last < bottom if link.kind == "waits" else top <= last
            if is_shown and first < bottom:
                across, down = f"H{later.left:g}", f"V{other - top + 0.5:g}"
                start = f"M{earlier.left + earlier.width:g} {one - top + 0.5:g}"
                panel.links[link.kind] += start + (across + down if link.gathers else down + across)
        top += len(panel.rows)
    return panels
