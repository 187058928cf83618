"""Of work that is proven to take too long together, a part that is enough for that."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from maintopt.economics.scheduling.shortest import Timing
from maintopt.solving.clock import Clock

Item = TypeVar("Item")

_MOST_TRIALS, _MOST_UNDECIDED = 60, 3


class Quota(NamedTuple):
    """At least so many of these pieces."""

    pieces: frozenset[int]
    least: int


def colliding(timing: Timing, late: int, effort: float, clock: Clock) -> list[int]:
    """No schedule of the jobs that it returns ends before `late`, as none of `timing` does."""
    site = timing.site

    def collide(jobs: list[int]) -> bool | None:
        trial = Timing(site, jobs, deadline=late - 1)
        if trial.bound < late:
            trial.follow(timing.starts)
            trial.shorten(late - 1, effort, clock)
        return trial.bound >= late or (False if trial.end < late else None)

    lightest = sorted(timing.jobs, key=lambda job: (len(site.holds[job]), site.lengths[job]))
    return sorted(_fewest(lightest, collide, clock))


def colliding_kinds(timing: Timing, late: int, effort: float, clock: Clock) -> list[Quota]:
    """No plan that fills all these quotas ends before `late`. None are given if that is unproven.

    Plants have many jobs that are alike. Without their links, which leave only a time before and
    after each, any piece can stand in for a shorter one that holds the same.
    """
    try:
        from maintopt.economics.scheduling.solver import cannot_end_by
    except ImportError:
        return []
    site, kinds = timing.site, defaultdict(list)
    for piece in timing.network.pieces:
        if site.holds[piece]:
            kinds[frozenset(site.holds[piece].items())].append(piece)
    margins: dict[int, tuple[int, int]] = {}
    for alike in kinds.values():
        least = min(site.heads[p] for p in alike), min(site.tails[p] for p in alike)
        margins |= dict.fromkeys(alike, least)

    def collide(pieces: list[int]) -> bool | None:
        return cannot_end_by(site, {p: margins[p] for p in pieces}, late - 1, effort, clock)

    if not collide([*margins]):
        return []
    lightest = sorted(margins, key=lambda piece: (len(site.holds[piece]), site.lengths[piece]))
    kept, quotas = set(_fewest(lightest, collide, clock)), []
    for kind, alike in kinds.items():
        (head, tail), lengths = margins[alike[0]], [site.lengths[p] for p in alike if p in kept]
        able = [
            piece
            for piece, held in enumerate(site.holds)
            if held.items() == kind and site.heads[piece] >= head and site.tails[piece] >= tail
        ]
        for length in sorted(set(lengths)):
            as_long = frozenset(piece for piece in able if site.lengths[piece] >= length)
            quotas.append(Quota(as_long, sum(own >= length for own in lengths)))
    return quotas


def _fewest(
    items: Sequence[Item], is_enough: Callable[[list[Item]], bool | None], clock: Clock
) -> list[Item]:
    """Leaves out ever smaller batches, the first items first."""
    kept, half = list(items), len(items) // 2
    batches = [batch for batch in (items[half:], items[:half]) if batch]
    undecided = 0
    for _ in range(_MOST_TRIALS):
        if not batches or undecided >= _MOST_UNDECIDED or clock.out_of_time:
            break
        batch = batches.pop()
        if verdict := is_enough(rest := [item for item in kept if item not in batch]):
            kept = rest
        elif half := len(batch) // 2:
            batches += [batch[half:], batch[:half]]
        undecided += verdict is None
    return kept
