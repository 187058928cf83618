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


def _split(visits: Visits, firsts: Ints) -> list[Visits]:
    edges = sorted({0, *firsts.tolist()})
    return [visits.pick(np.s_[a:b]) for a, b in zip(edges, [*edges[1:], None], strict=True)]
