"""Floors under a schedule's length, from the work that a resource must get through."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from maintopt.common.chances import Floats
from maintopt.economics.scheduling.site import Site
from maintopt.economics.shifts import Calendar

# Heads and tails are rounded down to so many values, since every pair of them is tried.
_MOST_MARGINS = 8
_MOST_SIZES = 4
# A floor leaves out the later pauses of a very long break, which only lowers it.
_MOST_PAUSES = 400


@dataclass(frozen=True)
class Floor:
    """No schedule ends before `end` of the total of its pieces' amounts."""

    amounts: dict[int, int]
    # The most that gets done in a tick. With 0, only the pauses take time.
    rate: int
    # In rising order: a total, and the ticks that are lost as soon as it is passed.
    pauses: tuple[tuple[int, int], ...]

    @staticmethod
    def of_some(pieces: Iterable[int], least: int, end: int) -> "Floor":
        """That a plan with so many of these takes until `end`."""
        return Floor(dict.fromkeys(sorted(pieces), 1), 0, ((least - 1, end),))

    def total(self, pieces: Iterable[int]) -> int:
        return sum(self.amounts.get(piece, 0) for piece in pieces)

    def end(self, total: int) -> int:
        working = -(-total // self.rate) if self.rate else 0
        return working + sum(lost for passed, lost in self.pauses if total > passed)

    def ends(self, totals: Floats) -> Floats:
        """As `end`, for many totals at once."""
        passed, lost = np.reshape(self.pauses, (-1, 2)).astype(float).T
        working = np.ceil(totals / self.rate) if self.rate else 0.0
        return np.asarray(working + np.append(0.0, lost.cumsum())[np.searchsorted(passed, totals)])

    def most_by(self, deadline: float) -> float:
        """The largest total that ends in time: infinite if any does, and −1 if none does."""
        fits, fails = -1, sum(self.amounts.values())
        if self.end(fails) <= deadline:
            return math.inf
        while fails - fits > 1:
            middle = (fits + fails) // 2
            fits, fails = (middle, fails) if self.end(middle) <= deadline else (fits, middle)
        return fits


@dataclass(frozen=True, eq=False)
class Measure:
    """Work per piece, of which at most `rate` a tick can be done, and only within `calendar`."""

    resource: int
    amounts: dict[int, int]
    rate: int
    calendar: Calendar


@dataclass(frozen=True)
class Load:
    """Of a measure, the pieces that cannot start before `head` and are followed by `tail`."""

    measure: Measure
    head: int
    tail: int

    def end(self, total: int) -> int:
        """No schedule with so much of this work is shorter."""
        ticks = -(-total // self.measure.rate)
        return self.measure.calendar.finish(self.head, ticks) + self.tail if total else 0


class Loads:
    """Every floor holds for any plan, so one that rules a plan out can rule out others too."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._heads, self._tails = _rounded_down(site.heads), _rounded_down(site.tails)

    def amounts(self, load: Load) -> dict[int, int]:
        return {
            piece: amount
            for piece, amount in load.measure.amounts.items()
            if self._heads[piece] >= load.head and self._tails[piece] >= load.tail
        }

    def as_floor(self, load: Load) -> Floor:
        amounts, measure = self.amounts(load), load.measure
        stretches = measure.calendar.between(load.head, load.end(sum(amounts.values())) - load.tail)
        pauses, done, last = [], 0, -load.tail
        for begin, end in islice(stretches, _MOST_PAUSES):
            pauses.append((done, begin - last))
            done, last = done + measure.rate * (end - begin), end
        return Floor(amounts, measure.rate, tuple(pause for pause in pauses if pause[1]))

    def floors(self, pieces: Iterable[int]) -> Iterator[tuple[int, Load]]:
        """For each measure of these pieces, its highest floor."""
        pieces = list(pieces)
        for measure in self._measures:
            totals = Counter[tuple[int, int]]()
            for piece in pieces:
                if amount := measure.amounts.get(piece):
                    totals[self._heads[piece], self._tails[piece]] += amount
            found = []
            for head in sorted({head for head, _ in totals}):
                by_tail = Counter[int]()
                for (own, tail), amount in totals.items():
                    by_tail[tail] += amount * (own >= head)
                total = 0
                for tail in sorted(by_tail, reverse=True):
                    load, total = Load(measure, head, tail), total + by_tail[tail]
                    found.append((load.end(total), -head - tail, load))
            if found:
                end, _, load = max(found, key=lambda floor: floor[:2])
                yield end, load

    @cached_property
    def _measures(self) -> list[Measure]:
        site, measures = self._site, []
        for resource, count in enumerate(site.counts):
            users = {
                piece: held[resource]
                for piece, held in enumerate(site.holds)
                if resource in held and piece not in site.unworkable
            }
            own = [site.shifts[resource], *(site.calendars[piece] for piece in users)]
            kinds = dict.fromkeys(own)
            for calendar in kinds:
                within = {kind for kind in kinds if kind & calendar == kind}
                # A resource is held through a pause, and could have been working then.
                times = site.least_elapsed if calendar.never_stops else site.lengths
                sizes = {p: n for p, n in users.items() if site.calendars[p] in within}
                for weights, rate in _weighings(sorted(set(sizes.values())), count):
                    amounts = {p: weights[n] * times[p] for p, n in sizes.items() if weights[n]}
                    measures.append(Measure(resource, amounts, rate, calendar))
        return measures


loads_of = lru_cache(maxsize=32)(Loads)


def _weighings(sizes: list[int], count: int) -> Iterator[tuple[dict[int, int], int]]:
    """A weight for each size of need, and the most that the pieces under way can weigh together.

    Of four fitters, a job that takes three leaves no room for one that takes two.
    """
    found = [({size: size for size in sizes}, count)]
    for least in sizes[:: len(sizes) // _MOST_SIZES + 1]:
        found.append(({size: size // least for size in sizes}, count // least))
        if 2 * least <= count:
            rounded = {n: count if n > count - least else n * (n >= least) for n in sizes}
            found.append((rounded, count))
    found.append(({size: int(2 * size > count) for size in sizes}, 1))
    kept: list[tuple[dict[int, int], int]] = []
    for weights, rate in sorted(found, key=lambda pair: -sum(pair[0].values()) / (pair[1] or 1)):
        outweighed = (all(w[n] * rate >= weights[n] * r for n in sizes) for w, r in kept)
        if any(weights.values()) and not any(outweighed):
            kept.append((weights, rate))
            yield weights, rate


def _rounded_down(times: list[int]) -> list[int]:
    distinct = sorted(set(times))
    kept = distinct[:: len(distinct) // _MOST_MARGINS + 1]
    return [max(value for value in kept if value <= time) for time in times]
