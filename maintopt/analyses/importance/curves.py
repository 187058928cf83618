"""Importance over time, and the times at which the leading component changes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from maintopt.analyses.importance.rows import Rows
from maintopt.analyses.importance.timeline import Timeline, renewed
from maintopt.common.chances import Floats
from maintopt.common.results import defined
from maintopt.system import System

_SHOWN = np.linspace(0, 1, 101)[1:]
# Leads often change early, so the search looks there more closely than the curves show.
_SEARCHED = np.union1d(_SHOWN, np.geomspace(1e-6, 0.2, 60))
_TIE = 1e-8

OverTime = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Lead:
    """The component with the highest value from the time `start` on. Of twins, the first."""

    component: str
    start: float


@dataclass(frozen=True)
class Curve:
    times: tuple[float, ...]
    values: Mapping[str, tuple[float | None, ...]]
    leaders: tuple[Lead, ...]


def importance_curves(system: System, horizon: float) -> dict[str, Curve]:
    """The curve from new runs on to the age that the oldest component has at the horizon."""
    components, today = system.description.components, Timeline(system)
    rows, oldest = Rows(system), max(c.age for c in components)
    return {
        "birnbaum_from_new": _curve(_birnbaum(renewed(system)), rows.ids, oldest + horizon),
        "remaining_life_birnbaum": _curve(_birnbaum(system), rows.ids, horizon),
        "cii": _curve(lambda times: rows.summed(today.cii(times)), rows.ids, horizon),
    }


def _birnbaum(system: System) -> OverTime:
    rows = Rows(system)
    return lambda times: rows.birnbaum(system.over_time(times), times)


def _curve(measure: OverTime, ids: list[str], horizon: float) -> Curve:
    times = horizon * _SEARCHED
    values, shown = measure(times), np.isin(_SEARCHED, _SHOWN)
    rows = (tuple(map(defined, row)) for row in values[:, shown].tolist())
    leads = (Lead(ids[row], start) for row, start in _leads(measure, times, values))
    return Curve(tuple(times[shown].tolist()), dict(zip(ids, rows, strict=True)), tuple(leads))


def _leads(measure: OverTime, times: Floats, values: Floats) -> list[tuple[int, float]]:
    values = np.nan_to_num(values)
    highest = values.max(axis=0)
    # Each stretch has its first and last column, and the rows that are on top throughout it.
    stretches: list[tuple[int, int, Floats]] = []
    for column in np.flatnonzero(highest > 1e-280).tolist():
        on_top = values[:, column] >= highest[column] * (1 - _TIE)
        if stretches and (stretches[-1][2] & on_top).any():
            stretches[-1] = (stretches[-1][0], column, stretches[-1][2] & on_top)
        else:
            stretches.append((column, column, on_top))
    leads: list[tuple[int, float]] = []
    for index, (first, _, on_top) in enumerate(stretches):
        leader = int(on_top.argmax())
        if not index:
            leads.append((leader, 0.0))
        else:
            since = times[stretches[index - 1][1]]
            leads += _handovers(measure, leads[-1][0], leader, since, times[first])
    return leads


def _handovers(
    measure: OverTime, old: int, new: int, start: float, end: float
) -> list[tuple[int, float]]:
    """From one leader to the next, by way of any other that is ahead where those two cross."""
    from scipy.optimize import brentq

    def at(time: float) -> Floats:
        return np.nan_to_num(measure(np.array([time]))[:, 0])

    def margin(time: float) -> float:
        return float(np.subtract(*at(time)[[old, new]]))

    if not margin(start) > 0 > margin(end):
        return [(new, float(start))]
    time = brentq(margin, start, end, xtol=1e-10 * end)
    values = at(time)
    if values.max() * (1 - 1e-6) <= max(values[old], values[new]):
        return [(new, time)]
    third = int(values.argmax())
    return _handovers(measure, old, third, start, time) + _handovers(measure, third, new, time, end)
