"""Linear functions that never exceed the cost of a node's plans."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.selection.options.economy import Economy, Peak
from maintopt.selection.options.knapsack import Linear


class CostFloor(NamedTuple):
    """Downtime goes by the longest job or by the mean load, so each gives a floor."""

    by_longest: Linear
    by_load: Linear
    # Per peak, what is certain to be needed; and per option, its share of any more.
    heights: Floats
    shares: list[Floats]


def cost_floor(
    economy: Economy, open_: Bools, promised: Floats, burdens: Floats | None = None
) -> CostFloor:
    """Shares each peak out among the fronts that could need it.

    `burdens` is what each option costs and risks without the peaks, in money. With it, fronts
    pay by what they stand to gain. Without it, the floor leaves out all that is not certain.
    """
    setups, longest = Linear(economy.menu.cost[:, None]), Linear(np.zeros((len(economy.menu), 1)))
    heights, shares = promised.copy(), []
    if economy.peaks and burdens is not None:
        setups, longest = (Linear(s.weights + np.zeros(open_.shape)) for s in (setups, longest))
    for index, peak in enumerate(economy.peaks):
        available = open_[peak.options]
        least = np.minimum.reduceat(np.where(available, peak.amounts[:, None], np.inf), peak.starts)
        heights[index] = np.maximum(heights[index], least.max(axis=0))
        floor = longest if peak.is_time else setups
        if burdens is not None:
            own = np.where(available, burdens[peak.options], np.inf)
            shares.append(_shares(peak, heights[index], own))
            floor.weights[peak.options] += shares[-1]
        floor = floor._replace(constant=floor.constant + peak.price * heights[index])
        setups, longest = (setups, floor) if peak.is_time else (floor, longest)
    by_load = setups.plus(1.0, Linear(economy.load_cost[:, None]))
    return CostFloor(setups.plus(1.0, longest), by_load, heights, shares)


def _shares(peak: Peak, height: Floats, burdens: Floats) -> Floats:
    """Per option, its share of what the peak can cost above `height`."""
    edges, shares = np.maximum(peak.rungs[:, None], height), np.zeros(burdens.shape)
    for (low, high), own in zip(pairwise(edges), fractions(peak, height, burdens), strict=True):
        shares += own[peak.owners] * np.clip(peak.amounts[:, None] - low, 0.0, high - low)
    return peak.price * shares


def fractions(peak: Peak, height: Floats, burdens: Floats) -> list[Floats]:
    """Per rung, the fraction of it that each of the peak's fronts bears, by dual ascent.

    From the top rung down, each is shared in proportion to what it would save each front. Then
    either every front still wants it and it is paid in full, or none does.
    """
    amounts, edges = peak.amounts[:, None], np.maximum(peak.rungs[:, None], height)
    least = [
        np.minimum.reduceat(np.where(amounts <= e, burdens, np.inf), peak.starts) for e in edges
    ]
    most = np.maximum.reduceat(np.where(burdens < np.inf, amounts, 0.0), peak.starts)
    found, saving = [], np.zeros(most.shape)
    for rung in range(len(edges) - 1, 0, -1):
        due = peak.price * (edges[rung] - edges[rung - 1])
        saving += least[rung - 1] - least[rung]
        claims = (saving + 1e-3 * due) * (most > edges[rung - 1])
        found.append(claims / (claims.sum(axis=0) + 1e-300))
        saving = np.maximum(saving - found[-1] * due, 0.0)
    return found[::-1]


def unpaid(economy: Economy, costs: CostFloor, choice: Ints) -> Floats:
    """Per peak, how much of its cost the floor leaves out at `choice`."""
    chosen = np.zeros((len(economy.menu), choice.shape[1]), dtype=bool)
    np.put_along_axis(chosen, choice, True, axis=0)
    heights = economy.heights(choice)
    left_out = np.zeros(heights.shape)
    for index, (peak, shares) in enumerate(zip(economy.peaks, costs.shares, strict=True)):
        due = peak.price * (heights[index] - costs.heights[index])
        left_out[index] = due - (shares * chosen[peak.options]).sum(axis=0)
    return left_out
