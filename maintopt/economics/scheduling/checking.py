"""Checks a finished schedule against the rules. It shares no reasoning with the schedulers."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from maintopt.economics.work import Work
from maintopt.scenario.settings import Limits

# Per piece, its start and its end, as they are printed.
Times = Mapping[int, tuple[float, float]]


def faults(work: Work, limits: Limits, times: Times) -> Iterator[str]:
    """Each way in which the schedule cannot be worked. The window is not judged here."""
    if not work.always <= times.keys():
        yield "a task that must be done is missing"
    for piece, (start, end) in times.items():
        name, worked = work.ids[piece], _worked(work, limits, piece, start, end)
        if start < 0 or abs(worked - work.durations[piece]) > 1e-9 * (1 + end):
            yield f"{name} does not get its duration on shift"
        if not work.brings[piece] <= times.keys():
            yield f"{name} lacks a task that it requires"
        if any(times[other][1] > start for other in work.before[piece] if other in times):
            yield f"{name} starts before what it waits for has ended"
    for name, resource in limits.resources.items():
        needs = {piece: dict(work.needs[piece]).get(name, 0) for piece in times}
        if most_at_once(times, needs) > resource.count:
            yield f"more of {name} is in use than there is"
    jobs = {piece: int(piece < work.first_task) for piece in times}
    if limits.crews and most_at_once(times, jobs) > limits.crews:
        yield "more jobs are under way than there are crews"


def most_at_once(times: Times, amounts: Mapping[int, int]) -> int:
    changes = [
        change
        for piece, (start, end) in times.items()
        if amounts[piece] and start < end
        for change in ((start, amounts[piece]), (end, -amounts[piece]))
    ]
    most = held = 0
    for _, change in sorted(changes):
        held += change
        most = max(most, held)
    return most


def _worked(work: Work, limits: Limits, piece: int, start: float, end: float) -> float:
    """The time between `start` and `end` in which all that the piece needs is on shift."""
    needed = [limits.resources[name].shifts for name, count in work.needs[piece] if count]
    rosters = [[(round(3600 * a), round(3600 * b)) for a, b in own] for own in needed if own]
    if not rosters or not work.hours_per_unit:
        return end - start
    day, unit, clock = 86_400, 3600 * work.hours_per_unit, limits.start
    offset = 3600 * clock.hour + 60 * clock.minute + clock.second if clock else 0
    edges = sorted({0, day, *(time % day for own in rosters for shift in own for time in shift)})
    staffed = [
        (begin, stop)
        for begin, stop in pairwise(edges)
        if all(any((begin - a) % day < ((b - a) % day or day) for a, b in own) for own in rosters)
    ]

    def since_midnight(time: float) -> float:
        days, rest = divmod(offset + time * unit, day)
        return sum(days * (b - a) + min(max(rest, a), b) - a for a, b in staffed)

    return (since_midnight(end) - since_midnight(start)) / unit
