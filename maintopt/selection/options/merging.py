"""A module's front from the fronts of its inputs."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints, comparable
from maintopt.economics.pricing import allowance
from maintopt.selection.options.couplings import SLACK, Regime
from maintopt.selection.options.fronts import Front, combined, every_choice
from maintopt.selection.options.ties import agreeing_choices, are_tied
from maintopt.solving.clock import Clock

# From one row of chances per input, the chances of the module.
Rule = Callable[[Chances], Chances]

# So few are always listed, and so their parts need not have been pruned and sorted.
FEW_OPTIONS = 32
_QUICK_TO_LIST = 4_000
_MOST_LISTED = 150_000
_MOST_BOXES = 400_000


def in_series(inputs: Chances) -> Chances:
    (first_works, second_works), (first_fails, second_fails) = inputs
    return Chances(first_works * second_works, first_fails + first_works * second_fails)


def in_parallel(inputs: Chances) -> Chances:
    fails, works = in_series(Chances(works=inputs.fails, fails=inputs.works))
    return Chances(works, fails)


def merged(
    parts: Sequence[Front], rule: Rule, effort: int, regime: Regime, clock: Clock
) -> Front | None:
    """At least the options that matter, or None if that takes too long.

    `effort` is what one use of `rule` costs, counted in steps of a circuit.
    """
    count, dearness = math.prod(len(part) for part in parts), 1 + effort // 100
    plain = all(part.is_plain for part in parts)
    most = (_QUICK_TO_LIST if plain and len(parts) <= 4 else _MOST_LISTED) // dearness
    if are_tied(parts):
        if (agreeing := agreeing_choices(parts, max(most, *map(len, parts)))) is None:
            return None
        choices = agreeing
    elif count <= max(most, FEW_OPTIONS):
        choices = every_choice(parts)
    elif not plain or len(parts) > 6:
        return None
    elif (found := _sift(parts, rule, regime, _MOST_BOXES // dearness, clock)) is not None:
        choices = found
    else:
        return None
    return combined(parts, choices, rule(stacked(parts, choices)), _down(parts, choices, rule))


def stacked(parts: Sequence[Front], choices: Ints) -> Chances:
    """One row per part, and one column per row of `choices`."""
    picked = [part.chances.pick(options) for part, options in zip(parts, choices.T, strict=True)]
    return Chances(*map(np.array, zip(*picked, strict=True)))


def _down(parts: Sequence[Front], choices: Ints, rule: Rule) -> Bools:
    if not any(part.down.any() for part in parts):
        return np.zeros(len(choices), dtype=bool)
    down = np.array([part.down[options] for part, options in zip(parts, choices.T, strict=True)])
    return rule(Chances.certain(down)).fails > 0.5


def _sift(
    parts: Sequence[Front], rule: Rule, regime: Regime, most_boxes: int, clock: Clock
) -> Ints | None:
    """Searches boxes of choices from plain fronts, in which paying more always buys more.

    No choice in a box is cheaper than its low corner or more reliable than its high corner. So
    a box whose two corners together are beaten by a known choice is dropped whole.
    """

    def costs(choices: Ints) -> Floats:
        return np.array(
            [part.cost[options] for part, options in zip(parts, choices.T, strict=True)]
        )

    def hazard(choices: Ints) -> Floats:
        return comparable(rule(stacked(parts, choices)).hazard)

    budget = allowance(regime.limits.budget) * SLACK
    known = _Staircase()
    low, high = np.zeros((1, len(parts)), np.intp), np.array([[len(part) - 1 for part in parts]])
    found = []
    while len(low):
        if len(low) > most_boxes or clock.out_of_time:
            return None
        least, floor = costs(low), hazard(high)
        cheapest = comparable(least.sum(axis=0))
        alive = (cheapest <= budget) & ~known.beats(cheapest, floor)
        low, high, least = low[alive], high[alive], least[:, alive]
        most = costs(high)
        known.add(comparable(most.sum(axis=0)), floor[alive])
        single = (low == high).all(axis=1)
        found.append(low[single])
        widths = np.where(low == high, -1, (most - least).T)[~single]
        low, high = _halves(low[~single], high[~single], widths.argmax(axis=1))
    return np.concatenate(found)


def _halves(low: Ints, high: Ints, side: Ints) -> tuple[Ints, Ints]:
    at = np.arange(len(low)), side
    lower_end, upper_start = high.copy(), low.copy()
    lower_end[at] = (low[at] + high[at]) // 2
    upper_start[at] = lower_end[at] + 1
    return np.concatenate([low, upper_start]), np.concatenate([lower_end, high])


class _Staircase:
    """The least hazard known at each cost."""

    def __init__(self) -> None:
        self._cost, self._hazard = np.array([-np.inf]), np.array([np.nan])

    def beats(self, cost: Floats, hazard: Floats) -> Bools:
        step = np.searchsorted(self._cost, cost, side="right") - 1
        tied = (self._hazard[step] == hazard) & (self._cost[step] == cost)
        return np.asarray((self._hazard[step] <= hazard) & ~tied)

    def add(self, cost: Floats, hazard: Floats) -> None:
        new = ~self.beats(cost, hazard)
        cost, hazard = (
            np.append(self._cost[1:], cost[new]),
            np.append(self._hazard[1:], hazard[new]),
        )
        order = np.lexsort((hazard, cost))
        best = np.minimum.accumulate(hazard[order])
        steps = order[np.append(True, best[1:] < best[:-1])[: len(order)]]
        self._cost, self._hazard = np.append(-np.inf, cost[steps]), np.append(np.nan, hazard[steps])
