"""Settles a choice among assets exactly, by merging their options one asset at a time.

A MILP stalls on assets that are alike, because it tries every way to swap them. Here partial
choices that cost the same merge into one, and those that cannot beat the best known are dropped.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.solving.clock import Clock

_MOST_AT_ONCE, _MOST_IN_ALL = 4_000_000, 30_000_000


class Changes(NamedTuple):
    """Ways to depart from a starting choice. Each has its asset, its extra cost and its regret.

    A choice's excess is its regrets, plus `price` for each unit of the money `left` that it leaves.
    """

    asset: Ints
    extra: Floats
    regret: Floats
    price: float
    left: float

    def pick(self, rows: Ints) -> "Changes":
        return self._replace(
            asset=self.asset[rows], extra=self.extra[rows], regret=self.regret[rows]
        )


def best_changes(changes: Changes, excess: float, gap: float, clock: Clock) -> Ints | None:
    """The best choice with less than `excess`, to within `gap`; or else no change at all.

    None if there are too many to compare.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = np.nan_to_num(changes.regret / np.abs(changes.extra), nan=np.inf, posinf=np.inf)
    order = np.lexsort((rates, changes.asset))
    stages = (
        np.split(order, np.flatnonzero(np.diff(changes.asset[order])) + 1) if len(order) else []
    )
    stages.sort(key=lambda rows: rates[rows[0]])
    # The least regret for each unit that the later assets could spend, or give back.
    spending, saving = (
        np.minimum.accumulate(
            [last, *(rates[r][side[r]].min(initial=np.inf) for r in stages[:0:-1])]
        )[::-1]
        for last, side in ((changes.price, changes.extra > 0), (np.inf, changes.extra < 0))
    )
    cost, regret, margin = np.zeros(1), np.zeros(1), gap / (1 + len(stages))
    trail: list[tuple[Ints, Ints]] = []
    for rows, up, down in zip(stages, spending, saving, strict=False):
        if (
            len(cost) * len(rows) > _MOST_AT_ONCE
            or clock.out_of_time
            or sum(len(kept) for kept, _ in trail) > _MOST_IN_ALL
        ):
            return None
        cost = np.add.outer(cost, np.append(changes.extra[rows], 0)).ravel()
        regret = np.add.outer(regret, np.append(changes.regret[rows], 0)).ravel()
        unspent = changes.left - cost
        with np.errstate(invalid="ignore"):
            (kept,) = np.nonzero(
                regret + np.where(unspent >= 0, up * unspent, -down * unspent) < excess
            )
        kept = kept[_undominated(cost[kept], regret[kept] - changes.price * cost[kept], margin)]
        cost, regret = cost[kept], regret[kept]
        trail.append((kept, rows))
    if not len(cost):
        return np.empty(0, dtype=np.intp)
    return _traced(trail, int((regret - changes.price * cost).argmin()))


def _undominated(cost: Floats, loss: Floats, margin: float) -> Ints:
    """Losses within `margin` count as one, so that rounding does not keep twins apart."""
    order = np.lexsort((loss, cost))
    rounded = np.floor(loss[order] / margin) if margin > 0 else loss[order]
    return order[np.diff(np.minimum.accumulate(rounded), prepend=np.inf) < 0]


def _traced(trail: list[tuple[Ints, Ints]], state: int) -> Ints:
    taken = []
    for kept, rows in reversed(trail):
        state, option = divmod(int(kept[state]), len(rows) + 1)
        taken += rows[option : option + 1].tolist()
    return np.array(taken, dtype=np.intp)
