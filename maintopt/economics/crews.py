"""The shortest schedule of a set of jobs on the crews."""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

import numpy as np

from maintopt.common.chances import Floats

# Up to here a direct search takes less time than starting CP-SAT does.
_FEW_JOBS = 14


@dataclass(frozen=True)
class Schedule:
    """Per job: its crew, counted from 0, and its times. No schedule is shorter than `bound`.

    The times of any tasks follow those of the jobs. Work that can never be done has no times, and
    an infinite bound.
    """

    crew: tuple[int, ...]
    start: tuple[float, ...]
    end: tuple[float, ...]
    bound: float
    tasks: tuple[int, ...] = ()

    @property
    def duration(self) -> float:
        return max(self.end, default=0.0)

    @property
    def gap(self) -> float:
        return max(0.0, 1 - self.bound / self.duration) if self.duration else 0.0

    def starts(self, jobs: Sequence[int]) -> dict[int, float]:
        return dict(zip([*jobs, *self.tasks], self.start, strict=False))

    def times(self, jobs: Sequence[int]) -> dict[int, tuple[float, float]]:
        """The start and end of each of the jobs that it was made for, and of each task."""
        return dict(zip([*jobs, *self.tasks], zip(self.start, self.end, strict=True), strict=False))


def least_durations(durations: Floats, crews: int | None) -> Floats:
    """The length of the shortest schedule of each row of job durations."""
    if crews is None or crews >= durations.shape[1]:
        return np.asarray(durations.max(axis=1, initial=0.0))
    if crews == 1:
        return np.asarray(durations.sum(axis=1))
    rising = np.sort(durations, axis=1)
    if crews + 1 == durations.shape[1]:
        return np.maximum(rising[:, -1], rising[:, 0] + rising[:, 1])
    distinct, kind = np.unique(rising, axis=0, return_inverse=True)
    return np.array([schedule(row, crews).duration for row in distinct.tolist()])[kind.ravel()]


def schedule(durations: Sequence[float], crews: int | None, seconds: float = 10.0) -> Schedule:
    """Each crew does its longest job first. `seconds` caps the search on hard cases."""
    tick = common_step(durations)
    in_ticks = {duration: int(_decimal(duration) / tick) for duration in set(durations)}
    ticks, (whole, parts) = [in_ticks[duration] for duration in durations], tick.as_integer_ratio()
    order = sorted(range(len(ticks)), key=lambda job: -ticks[job])
    if crews is None or crews >= len(ticks):
        crew, bound = list(range(len(ticks))), max(ticks, default=0)
    else:
        assigned, bound = _assign(tuple(ticks[job] for job in order), crews, seconds)
        crew = [assigned[position] for position in np.argsort(order)]
    busy_until, end = [0] * len(ticks), [0] * len(ticks)
    for job in order:
        end[job] = busy_until[crew[job]] = busy_until[crew[job]] + ticks[job]
    return Schedule(
        crew=tuple(crew),
        start=tuple((stop - own) * whole / parts for stop, own in zip(end, ticks, strict=True)),
        end=tuple(stop * whole / parts for stop in end),
        bound=float(bound * tick),
    )


def common_step(amounts: Iterable[float]) -> Fraction:
    """The largest step of which every amount, as written in decimals, is a whole multiple."""
    exact = [_decimal(amount) for amount in set(amounts) if amount]
    numerator = math.gcd(*(amount.numerator for amount in exact)) or 1
    return Fraction(numerator, math.lcm(*(amount.denominator for amount in exact)))


@lru_cache(maxsize=1 << 16)
def _decimal(amount: float) -> Fraction:
    return Fraction(f"{amount:.15g}")


# Sets of jobs with the same durations recur all through a search for a plan.
_settled: dict[tuple[tuple[int, ...], int], tuple[list[int], int]] = {}
_MOST_REMEMBERED = 10_000


def _assign(lengths: tuple[int, ...], crews: int, seconds: float) -> tuple[list[int], int]:
    """A crew for each of `lengths`, which fall, and a bound on the finish."""
    if (lengths, crews) in _settled:
        return _settled[lengths, crews]
    bound = _finish_bound(lengths, crews)
    crew = _longest_first(lengths, crews)
    if _finish(lengths, crew) > bound and len(lengths) <= _FEW_JOBS:
        crew = _search(lengths, crews, crew, bound)
        bound = _finish(lengths, crew)
    if _finish(lengths, crew) > bound:
        crew = _evened_out(lengths, crews, crew)
    if _finish(lengths, crew) > bound * (1 + 1e-9) and seconds > 0:
        try:
            from maintopt.economics.crew_solver import solve_assignment
        except ImportError:
            # OR-Tools cannot be loaded after highspy. The schedule stands, but unproven.
            return crew, bound
        solved, bound = solve_assignment(lengths, crews, crew, bound, seconds)
        crew = min(crew, solved, key=lambda option: _finish(lengths, option))
    if _finish(lengths, crew) <= bound:
        if len(_settled) >= _MOST_REMEMBERED:
            _settled.clear()
        _settled[lengths, crews] = crew, bound
    return crew, bound


def _finish(lengths: Sequence[int], crew: Sequence[int]) -> int:
    loads = dict.fromkeys(crew, 0)
    for length, member in zip(lengths, crew, strict=True):
        loads[member] += length
    return max(loads.values())


def _finish_bound(lengths: Sequence[int], crews: int) -> int:
    """The mean load; and, of the k·crews + 1 longest jobs, some crew gets k + 1."""
    sums = [0, *accumulate(lengths)]
    crowded = (
        sums[last + 1] - sums[last - last // crews] for last in range(0, len(lengths), crews)
    )
    return max(-(-sums[-1] // crews), *crowded)


def _longest_first(lengths: Sequence[int], crews: int) -> list[int]:
    free_at, crew = [(0, member) for member in range(crews)], []
    for length in lengths:
        time, member = free_at[0]
        heapq.heapreplace(free_at, (time + length, member))
        crew.append(member)
    return crew


def _search(lengths: Sequence[int], crews: int, start: list[int], bound: int) -> list[int]:
    best, best_finish = start, _finish(lengths, start)
    loads = [0] * crews

    def extend(crew: list[int]) -> None:
        nonlocal best, best_finish
        if len(crew) == len(lengths):
            best, best_finish = crew, max(loads)
            return
        length = lengths[len(crew)]
        # Crews with equal loads are interchangeable, so one of them stands for all.
        for load, member in sorted({load: member for member, load in enumerate(loads)}.items()):
            if best_finish > max(bound, load + length, *loads):
                loads[member] += length
                extend([*crew, member])
                loads[member] -= length

    extend([])
    return best


def _evened_out(lengths: Sequence[int], crews: int, start: list[int]) -> list[int]:
    """Swaps jobs between the busiest crew and another for as long as that helps."""
    # An empty job on each crew lets a swap stand for a plain move too.
    length = np.array([*lengths, *[0] * crews], dtype=float)
    crew = np.array([*start, *range(crews)])
    for _ in range(4 * len(lengths)):
        loads = np.bincount(crew, length)
        own = np.flatnonzero(crew == loads.argmax())
        shift = length[own, None] - length
        relief = np.minimum(shift, loads.max() - loads[crew] - shift)
        mine, theirs = np.unravel_index(relief.argmax(), relief.shape)
        if relief[mine, theirs] <= 1e-12 * loads.max():
            break
        crew[own[mine]], crew[theirs] = crew[theirs], crew[own[mine]]
        crew[len(lengths) :] = range(crews)
    return list(crew[: len(lengths)].tolist())
