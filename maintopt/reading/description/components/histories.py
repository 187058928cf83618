"""Splits one component's inspections at its replacements, and finds the age at each."""

import math
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints


class Visits(NamedTuple):
    """Rows of the inspections table. An empty cell is NaN."""

    age: Floats
    day: Floats
    level: Floats
    replaced: Bools
    failed: Bools
    position: Ints
    # A number for the place measured, and 0 where none is named.
    point: Ints

    def pick(self, index: Any) -> "Visits":
        return Visits(*(column[index] for column in self))


class Life(NamedTuple):
    """The visits between two replacements, in order, with ages that count from its start."""

    visits: Visits
    age_is_known: bool = True
    # When it started, as a day or on the table's own clock.
    start: float = 0.0


def ages_run_in_order(visits: Visits, unit: Ints) -> bool:
    """Whether each unit's rows are by rising age, but for the fresh start at a replacement."""
    rises = ~(np.diff(visits.age) < 0)
    starts_afresh = visits.replaced[:-1] | (visits.replaced[1:] & ~(visits.age[1:] > 0))
    return bool((rises | starts_afresh | (np.diff(unit) != 0)).all())


def by_point(visits: Visits) -> dict[int, Visits]:
    """Each point's own rows, with the replacements and failures, which are of the whole unit."""
    if not visits.point.any():
        return {0: visits}
    is_event, split = visits.replaced | visits.failed, {}
    marks = np.nan_to_num(np.stack([visits.age, visits.day, visits.replaced], axis=1), nan=-1.0)
    has_level = ~np.isnan(visits.level)
    for point in np.unique(visits.point[(visits.point > 0) | has_level]).tolist():
        is_own = visits.point == point
        kept, marked = is_own.copy(), {(*mark,): point for mark in marks[is_own & is_event]}
        for row in np.flatnonzero(is_event & ~is_own):
            # Many points' rows may mark one event, and one point's may mark several alike.
            kept[row] = marked.setdefault((*marks[row],), visits.point[row]) == visits.point[row]
        split[point] = visits._replace(level=np.where(is_own, visits.level, np.nan)).pick(kept)
    return split


def in_time_order(visits: Visits, times: Floats, initial: float) -> Visits:
    """A reading at the very time of a replacement goes with the unit that it looks like."""
    rank = np.where(visits.replaced, 0, -1)
    for marker in np.flatnonzero(visits.replaced):
        (earlier,) = np.nonzero((times < times[marker]) & ~np.isnan(visits.level))
        worn = visits.level[earlier[times[earlier].argmax()]] if len(earlier) else math.inf
        looks_new = ~(np.abs(visits.level - worn) < np.abs(visits.level - initial))
        rank[(times == times[marker]) & looks_new & ~visits.replaced & ~visits.failed] = 1
    return visits.pick(np.lexsort((visits.failed, rank, times)))


def lives_by_age(visits: Visits) -> list[Life]:
    """`visits` are in order. Ages may start again at a replacement, or run on like a meter."""
    age = visits.age
    if not (visits.replaced.any() or (age[1:] < age[:-1]).any()):
        return [Life(visits)]
    afresh = visits.replaced | (np.diff(age, prepend=0) < 0) & ~np.roll(visits.replaced, 1)
    lives = []
    for life in _split(visits, np.flatnonzero(afresh)):
        start, ages = 0.0, life.age.copy()
        if life.replaced[0]:
            start = ages[0] if (ages >= ages[0]).all() else 0.0
            ages[0] = start
        lives.append(Life(life._replace(age=ages - start), start=float(start)))
    return lives


def lives_by_date(
    visits: Visits, installed: float | None, slack: float, unit_days: float
) -> list[Life]:
    """`visits` are in order. `installed` starts the last life, unless a replacement is as late."""
    (firsts,) = np.nonzero(visits.replaced)
    starts = {int(first): float(visits.day[first]) for first in firsts}
    if installed is not None and installed - slack > max(starts.values(), default=-math.inf):
        starts[int(np.searchsorted(visits.day, installed - slack))] = installed
    lives = []
    for first, life in zip(
        sorted({0, *starts}), _split(visits, np.array(sorted(starts), dtype=np.intp)), strict=True
    ):
        start = starts[first] if first in starts else float(life.day[0])
        ages = np.maximum(life.day - start, 0.0) / unit_days
        lives.append(Life(life._replace(age=ages), first in starts, start))
    return lives


def counted_from(life: Life, installed: float, unit_days: float) -> Life:
    """The life before the first replacement began at `installed`, if it was not read before."""
    if life.age_is_known or life.start < installed:
        return life
    return Life(
        life.visits._replace(age=(life.visits.day - installed) / unit_days), True, installed
    )


def on_one_clock(points: list[tuple[list[Life], float]]) -> float:
    """The unit's age, from each point's lives and age. The lives are made to agree with it."""
    if len(points) == 1:
        return points[0][1]
    # A replacement that is not marked shows only at the points that were read after it.
    lasts = [lives[-1].visits for lives, _ in points if len(lives) > 1]
    restarts = [(v.day[0], v.age[0]) for v in lasts if len(v.age) and not v.replaced[0]]
    ages = []
    for lives, own in points:
        last = lives[-1].visits
        if len(last.age) and any(
            last.day[-1] < day and last.age[-1] > age for day, age in restarts
        ):
            lives.append(Life(last.pick(np.s_[:0])))
        else:
            ages.append(own)
    today = max(ages)
    for lives, own in points:
        if not (life := lives[-1]).age_is_known:
            lives[-1] = life._replace(
                visits=life.visits._replace(age=life.visits.age + today - own)
            )
    return today


def _split(visits: Visits, firsts: Ints) -> list[Visits]:
    edges = sorted({0, *firsts.tolist()})
    return [visits.pick(np.s_[a:b]) for a, b in zip(edges, [*edges[1:], None], strict=True)]
