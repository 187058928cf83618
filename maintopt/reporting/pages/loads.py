"""How many of each resource are in use through the break."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from maintopt.reporting.pages.time_axis import Stretch, TimeAxis
from maintopt.selection.plans import Plan
from maintopt.selection.work_lists import Piece, shifts_in_words


class Load(NamedTuple):
    """`held` and `working` are SVG paths, across in percent and up in the resource's own count."""

    name: str
    limit: int
    hours: str
    most_at_once: int
    # The share of its time on shift that is spent working.
    busy: float
    held: str
    working: str
    off_shift: list[Stretch]


def needed_by(piece: Piece) -> frozenset[str]:
    return frozenset(name for name, count in piece.needs.items() if count and piece.duration)


def worked(piece: Piece, axis: TimeAxis) -> list[Stretch]:
    """The stretches in which it advances. In between it pauses, and keeps what it holds."""
    stretches = axis.on_shift(needed_by(piece))
    within = ((max(begin, piece.start), min(end, piece.end)) for begin, end in stretches)
    return [(begin, end) for begin, end in within if end - begin > 1e-9 * axis.span]


def loads_of(plan: Plan, crews: int | None, axis: TimeAxis) -> list[Load]:
    work, loads = plan._work, []
    for resource in plan.resources:
        users = [(piece, piece.needs.get(resource.name, 0)) for piece in work]
        held, working, _ = _outlines([user for user in users if user[1]], axis)
        loads.append(
            Load(
                resource.name,
                resource.count,
                shifts_in_words(resource.shifts),
                resource.most_at_once,
                resource.worked / (resource.available or 1),
                held,
                working,
                axis.off_shift(frozenset([resource.name])),
            )
        )
    if crews and plan.critical_chain:
        held, working, most = _outlines([(job, 1) for job in plan.actions], axis)
        busy = sum(job.duration for job in plan.actions) / (crews * (plan.duration or 1))
        loads.append(Load("crews", crews, "", most, busy, held, working, []))
    return loads


def _outlines(users: list[tuple[Piece, int]], axis: TimeAxis) -> tuple[str, str, int]:
    held, most = _outline((((p.start, p.end), count) for p, count in users), axis)
    working, _ = _outline(((s, count) for p, count in users for s in worked(p, axis)), axis)
    return held, working, most


def _outline(uses: Iterable[tuple[Stretch, int]], axis: TimeAxis) -> tuple[str, int]:
    """The path, and its greatest height."""
    changes = Counter[float]()
    for (begin, end), count in uses:
        changes[axis.at(begin)] += count
        changes[axis.at(end)] -= count
    path, level, most = "M0 0", 0, 0
    for at, change in sorted(changes.items()):
        level += change
        most = max(most, level)
        path += f"H{at:g}V{-level}" * bool(change)
    return f"{path}Z", most
