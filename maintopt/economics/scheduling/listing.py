"""Quick schedules: each piece of a list starts as early as those before it allow.

A lift begun at dusk keeps its fitters idle all night. So a piece may be given a longest time from
its start to its end, and then waits for a shift in which it can keep to that.
"""

import math
import random
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence

from maintopt.economics.scheduling.network import Network, Starts
from maintopt.economics.scheduling.site import Site
from maintopt.economics.shifts import Calendar

# Per piece, the most from its start to its end. Any other may take as long as it comes to.
Longest = Mapping[int, int]


class Board:
    """What is left of each resource over time, as pieces are placed.

    One integer holds every resource's count, each under a guard bit that a shortage clears. So a
    single subtraction tests them all.
    """

    def __init__(self, site: Site, longest: Longest | None = None) -> None:
        width = max(site.counts, default=0).bit_length() + 1
        self._guards = sum(1 << (width * (r + 1) - 1) for r in range(len(site.counts)))
        self._width, self._site, self._longest = width, site, longest or {}
        whole = sum(count << (width * r) for r, count in enumerate(site.counts))
        self._times, self._left = [0], [self._guards + whole]
        # Per kind of piece, a stretch in which the last of them found no start. Nor will the next.
        self._full: dict[tuple[int, int, float], tuple[int, int]] = {}

    def place(
        self, piece: int, ready: int, calendar: Calendar, due: float = math.inf
    ) -> tuple[int, int]:
        """The earliest start from `ready` on, and the end. It is booked unless past `due`."""
        times, left, guards = self._times, self._left, self._guards
        length = self._site.lengths[piece]
        need = sum(count << (self._width * r) for r, count in self._site.holds[piece].items())
        if not need:
            return ready, ready + length
        longest = self._longest.get(piece, math.inf)
        since, start = self._full.get(kind := (need, length, longest), (ready, ready))
        if not since <= ready <= start:
            since = start = ready
        steps, pauses = len(times), not calendar.never_stops
        while True:
            start = calendar.resumes(start) if pauses else start
            end = calendar.finish(start, length) if pauses else start + length
            if pauses and end - start > longest:
                start = calendar.next_shift(start)
                continue
            if end > due:
                return start, end
            first = step = bisect_right(times, start) - 1
            while step < steps and times[step] < end and (left[step] - need) & guards == guards:
                step += 1
            if step == steps or times[step] >= end:
                break
            while (left[step] - need) & guards != guards:
                step += 1
            start = times[step]
        self._full[kind] = since, start
        if step == steps or times[step] > end:
            times.insert(step, end)
            left.insert(step, left[step - 1])
        if times[first] < start:
            first, step = first + 1, step + 1
            times.insert(first, start)
            left.insert(first, left[first - 1])
        left[first:step] = [amount - need for amount in left[first:step]]
        return start, end


def from_list(network: Network, order: Iterable[int], longest: Longest | None = None) -> Starts:
    """Taken in the order of another schedule's starts, no piece starts later than it did there."""
    return _placed(network.site, order, network.before, network.site.calendars, longest)[0]


def by_start(network: Network, starts: Mapping[int, float]) -> list[int]:
    """A piece that has no start goes last, or else just before the first that waits for it."""
    return sorted(network.pieces, key=lambda piece: starts.get(piece, float("inf")))


def kept_thrifty(site: Site, starts: Starts) -> dict[int, int]:
    """For the pieces that have no long wait in this schedule."""
    listed = ((piece, start, site.thrifty.get(piece)) for piece, start in starts.items())
    return {p: most for p, start, most in listed if most and site.finish(p, start) - start <= most}


def justified(network: Network, starts: Starts, longest: Longest | None = None) -> Starts:
    """Packs the work against the end and then against the start, which often closes gaps."""
    latest_first = sorted(starts, key=lambda piece: -network.site.finish(piece, starts[piece]))
    latest = backward(network, latest_first, network.end(starts), longest)
    return from_list(network, sorted(latest, key=latest.__getitem__), longest)


def backward(
    network: Network, order: Iterable[int], end: int, longest: Longest | None = None
) -> Starts:
    """Each piece of the list ends as late as those before it allow. Some may start before 0."""
    site = network.site
    mirrors = {kind: kind.mirrored(end) for kind in {site.calendars[p] for p in network.pieces}}
    calendars = {piece: mirrors[site.calendars[piece]] for piece in network.pieces}
    _, ends = _placed(site, order, network.after, calendars, longest)
    return {piece: end - time for piece, time in ends.items()}


def first_lists(network: Network) -> Iterator[list[int]]:
    """The hardest to place first, by two measures; and the longest chain first."""
    site, remaining = network.site, network.remaining

    def share(piece: int) -> float:
        return max((n / site.counts[r] for r, n in site.holds[piece].items()), default=0.0)

    def open_time(piece: int) -> int:
        return site.calendars[piece].worked(site.always_open.day)

    yield sorted(network.pieces, key=lambda p: (open_time(p), -remaining[p], -share(p)))
    yield sorted(network.pieces, key=lambda p: (open_time(p), -share(p), -remaining[p]))
    yield sorted(network.pieces, key=lambda p: site.least_elapsed[p] - remaining[p])


def shaken(network: Network, starts: Starts, chance: random.Random) -> Iterator[Starts]:
    """An endless walk among schedules. Each moves some pieces in the list of the last good one."""
    site, end = network.site, network.end(starts)
    while True:
        keys: dict[int, float] = dict(starts)
        last = [piece for piece, start in starts.items() if site.finish(piece, start) == end]
        movers = [chance.choice(last), *chance.choices(network.pieces, k=chance.randint(1, 4))]
        keys |= {piece: end * chance.random() for piece in movers}
        longest = with_moved(site, kept_thrifty(site, starts), movers, chance)
        trial = justified(network, from_list(network, by_start(network, keys), longest), longest)
        if (reached := network.end(trial)) <= end or chance.random() < 0.02:
            starts, end = trial, reached
        yield trial


def with_moved(site: Site, longest: Longest, movers: list[int], chance: random.Random) -> Longest:
    """Each piece that is moved may or may not have to keep from a long wait."""
    free = {piece for piece in movers if chance.random() < 0.3}
    bound = {piece: site.thrifty[piece] for piece in movers if piece in site.thrifty}
    return {piece: most for piece, most in {**longest, **bound}.items() if piece not in free}


def _placed(
    site: Site,
    order: Iterable[int],
    waits: dict[int, list[int]],
    calendars: Mapping[int, Calendar] | Sequence[Calendar],
    longest: Longest | None,
) -> tuple[Starts, Starts]:
    """The starts and the ends. A piece takes whatever it waits for ahead with it."""
    board, starts, ends = Board(site, longest), Starts(), Starts()
    pending = list(order)[::-1]
    while pending:
        piece = pending.pop()
        if piece in ends:
            continue
        if missing := [other for other in waits[piece] if other not in ends]:
            pending += [piece, *missing]
            continue
        ready = max([ends[other] for other in waits[piece]], default=0)
        starts[piece], ends[piece] = board.place(piece, ready, calendars[piece])
    return starts, ends
