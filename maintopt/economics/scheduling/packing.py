"""Of more jobs than will fit before a deadline, keeps those that are worth most together.

Each trial places a list in order, and skips any job that would end too late. The next list follows
the best trial, closed up, with a skipped job or two moved ahead.
"""

import math
import random
from collections.abc import Iterator, Mapping
from itertools import accumulate, starmap
from typing import NamedTuple

from maintopt.economics.scheduling.listing import (
    Board,
    Longest,
    backward,
    by_start,
    justified,
    kept_thrifty,
    with_moved,
)
from maintopt.economics.scheduling.network import Network, Starts
from maintopt.economics.scheduling.shortest import Timing
from maintopt.solving.clock import Clock

_PLACED_AN_EFFORT = 100_000
# How much of the work goes last in the first lists, as a multiple of the share that is too much.
_SET_BACK = 0.0, 0.4, 0.8, 1.2


class _Trial(NamedTuple):
    # By how much the work that cannot be skipped is late, and the worth of what is skipped.
    lateness: int
    loss: float
    starts: Starts


def packed(
    timing: Timing, worth: Mapping[int, float], effort: float, clock: Clock
) -> Timing | None:
    """Only the jobs in `worth` may be left out. None if even that does not meet the deadline."""
    packer = _Packer(timing, worth)
    best = min(starmap(packer.trial, packer.first_lists()), key=lambda trial: trial[:2])
    count = len(timing.network.pieces)
    for _ in range(min(int(effort * _PLACED_AN_EFFORT) // count, count**2 // 4)):
        if clock.out_of_time or not any(best[:2]):
            break
        trial = packer.trial(*packer.next_list(best))
        best = trial if trial[:2] <= best[:2] else best
    if best.lateness:
        return None
    kept = Timing(timing.site, best.starts.keys() & timing.jobs, timing.deadline)
    kept.follow(best.starts)
    return kept


class _Packer:
    def __init__(self, timing: Timing, worth: Mapping[int, float]) -> None:
        site, network = timing.site, timing.network
        self._timing, self._site, self._network, self._worth = timing, site, network, worth
        self._latest, self._chance = int(timing.deadline), random.Random(0)
        self._size = {
            job: site.lengths[job] * sum(n / site.counts[r] for r, n in site.holds[job].items())
            for job in worth
        }
        self._poorest = sorted(worth, key=lambda job: worth[job] / (self._size[job] + 1e-9))
        # Tasks that close the work, such as reinstatement, are booked first, against the deadline.
        closing: set[int] = set()
        for task in (p for p in reversed(network.pieces) if p >= site.work.first_task):
            if network.before[task] and closing.issuperset(network.after[task]):
                closing.add(task)
        last = Network(site, list(closing))
        self._booked = backward(last, last.pieces[::-1], self._latest)
        if min(self._booked.values(), default=0) < 0:
            self._booked = {}
        self._due: dict[int, int] = {}
        for piece in reversed(network.pieces):
            starts = (
                self._booked.get(p, self._due[p] - site.least_elapsed[p])
                for p in network.after[piece]
                if p not in worth
            )
            self._due[piece] = min(starts, default=self._latest)

    def first_lists(self) -> Iterator[tuple[list[int], Longest]]:
        excess = (1 - self._latest / self._timing.end) * sum(self._size.values())
        sizes = [*accumulate(self._size[job] for job in self._poorest)]
        as_it_is = kept_thrifty(self._site, self._timing.starts)
        for multiple in _SET_BACK:
            last = (j for j, s in zip(self._poorest, sizes, strict=True) if s < multiple * excess)
            keys = {job: self._timing.end + 1 / rank for rank, job in enumerate(last, start=1)}
            yield by_start(self._network, {**self._timing.starts, **keys}), as_it_is
        ranks = {job: -rank for rank, job in enumerate(self._poorest)}
        for longest in (self._site.thrifty, {}):
            yield sorted(self._network.pieces, key=lambda p: ranks.get(p, -math.inf)), longest

    def next_list(self, trial: _Trial) -> tuple[list[int], Longest]:
        chance, worth = self._chance, self._worth
        longest = kept_thrifty(self._site, trial.starts)
        keys = dict[int, float](
            justified(Network(self._site, [*trial.starts]), trial.starts, longest)
        )
        skipped = [job for job in worth if job not in keys]
        kept = [job for job in self._poorest if job in keys]
        keys |= {job: self._latest + chance.random() for job in skipped}
        movers = chance.choices(self._network.pieces, k=chance.randint(0, 2))
        if skipped and not trial.lateness:
            weights = [worth[job] + 1e-300 for job in skipped]
            movers += chance.choices(skipped, weights, k=chance.randint(0, 1))
        keys |= {piece: self._latest * chance.random() for piece in movers}
        if kept and chance.random() < 0.5:
            poor = kept[int(len(kept) * chance.random() ** 3)]
            if skipped:
                keys[chance.choice(skipped)] = keys[poor]
            keys[poor] = math.inf
        return by_start(self._network, keys), with_moved(
            self._site, longest, movers + skipped, chance
        )

    def trial(self, order: list[int], longest: Longest) -> _Trial:
        """A piece takes whatever it waits for ahead with it."""
        site, network, board = self._site, self._network, Board(self._site, longest)
        starts, ends, lateness, loss = Starts(), Starts(), 0, 0.0
        for task, start in self._booked.items():
            starts[task], end = board.place(task, start, site.calendars[task])
            lateness += max(end - self._latest, 0)
        pending = [piece for piece in reversed(order) if piece not in starts]
        while pending:
            if (piece := pending.pop()) in ends:
                continue
            if missing := [other for other in network.before[piece] if other not in ends]:
                pending += [piece, *missing]
                continue
            ready = max([ends[other] for other in network.before[piece]], default=0)
            due = self._due[piece] if piece in self._worth else math.inf
            start, end = board.place(piece, ready, site.calendars[piece], due)
            if end > due:
                ends[piece], loss = 0, loss + self._worth[piece]
            else:
                starts[piece], ends[piece] = start, end
                lateness += max(end - self._due[piece], 0)
        return _Trial(lateness, loss, starts)
