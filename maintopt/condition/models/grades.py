"""Condition grades: a unit passes through them in order, with an exponential stay in each.

A grade is held as a level, which is its position from 0. So `initial` is 0, and `threshold` is the
position of the last grade, which is failure. Each mean stay is a parameter of its own.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.random import Generator

from maintopt.common.chances import Floats, Ints
from maintopt.scenario.evidence import Units

SOJOURN = "sojourn"
# The series is summed over a time so short that these further terms give every digit.
_TERMS, _SHORT = 15, 0.5


def stay_names(count: int) -> list[str]:
    return [f"{SOJOURN}_{number}" for number in range(1, count + 1)]


def is_a_stay(name: str) -> bool:
    return name.startswith(f"{SOJOURN}_")


def stays_in(parameters: Mapping[str, float]) -> list[float]:
    return [parameters[name] for name in stay_names(sum(map(is_a_stay, parameters)))]


def stays_at(point: Floats, given: Mapping[str, float], units: Units) -> dict[str, float]:
    """`point` has the log of each stay that is not `given`."""
    names, free = stay_names(len(point) + sum(map(is_a_stay, given))), iter(point)
    return {n: given[n] if n in given else units.time * float(np.exp(next(free))) for n in names}


def repaired(position: Ints, restores: Floats | float, last: int) -> Ints:
    """⌈(1 − r)·i⌉, and no worse than the last grade that works, as any action leaves it working."""
    return np.minimum(np.ceil(np.round((1 - restores) * position, 9)), last - 1).astype(np.intp)


def transitions(rates: Floats, times: Floats, discount: float = 0.0) -> Floats:
    """For each time, the chance from each grade to each. `rates` are those of leaving them.

    They are multiplied by exp(discount × time), to keep them from underflowing. This is the matrix
    exponential by scaling and squaring. No term is ever negative, so unlike SciPy's it keeps the
    smallest chance to full precision, and unlike the closed form it allows equal rates.
    """
    size, fastest = len(rates), rates.max()
    times, at = np.unique(times, return_inverse=True)
    diagonal, terms = np.arange(size), [np.eye(size)]
    jump = np.diag(1 - rates / fastest) + np.diag(rates[:-1] / fastest, 1)
    for order in range(1, size + _TERMS):
        terms.append(terms[-1] @ jump / order)
    with np.errstate(all="ignore"):
        halvings = np.nan_to_num(np.ceil(np.log2(fastest * times / _SHORT)), posinf=0).clip(min=0)
        step = times / 2**halvings
        powers = np.vander(fastest * step, len(terms), increasing=True)
        chances = np.tensordot(powers * np.exp((discount - fastest) * step)[:, None], terms, 1)
        for done in range(int(halvings.max(initial=0))):
            (rows,) = np.nonzero(halvings > done)
            squared = chances[rows] @ chances[rows]
            # Rounding in these would double with each squaring.
            reached = step[rows, None] * 2.0 ** (done + 1)
            squared[:, diagonal, diagonal] = np.exp((discount - rates) * reached)
            chances[rows] = squared
    return chances[at]


def chances_over(times: Floats, stays: Sequence[float]) -> Floats:
    """For each time, from each grade to each. The last is failure."""
    return transitions(1 / np.array([*stays, np.inf]), times)


def draw_moves(random: Generator, positions: Ints, stays: Sequence[float]) -> Floats:
    """When each unit leaves each grade: at once, for one that it has left already.

    It checks `transitions`, so the two must share no code.
    """
    drawn = random.exponential(stays, (len(positions), len(stays)))
    return np.cumsum(drawn * (np.arange(len(stays)) >= positions[:, None]), axis=1)
