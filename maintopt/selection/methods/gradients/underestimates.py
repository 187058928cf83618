"""Linear functions that never exceed a node's cost or hazard."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.selection.options.knapsack import Linear
from maintopt.selection.options.space import Peak, Space


class CostFloor(NamedTuple):
    """Downtime goes by the longest job or by the mean load, so each gives a floor."""

    by_longest: Linear
    by_load: Linear
    # Per peak, what is certain to be needed; and per option, its share of any more.
    heights: Floats
    shares: list[Floats]


def cost_floor(
    space: Space, open_: Bools, promised: Floats, burdens: Floats | None = None
) -> CostFloor:
    """Shares each peak out among the fronts that could need it.

    `burdens` is what each option costs and risks without the peaks, in money. With it, fronts
    pay by what they stand to gain. Without it, the floor leaves out all that is not certain.
    """
    setups, longest = Linear(space.menu.cost[:, None]), Linear(np.zeros((len(space.menu), 1)))
    heights, shares = promised.copy(), []
    if space.peaks and burdens is not None:
        setups, longest = (Linear(s.weights + np.zeros(open_.shape)) for s in (setups, longest))
    for index, peak in enumerate(space.peaks):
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
    by_load = setups.plus(1.0, Linear(space.load_cost[:, None]))
    return CostFloor(setups.plus(1.0, longest), by_load, heights, shares)


def _shares(peak: Peak, height: Floats, burdens: Floats) -> Floats:
    """Per option, its share of what the peak can cost above `height`, by dual ascent.

    From the top rung down, each rung is shared in proportion to what it would save each front.
    Then either every front still wants it and it is paid in full, or none does.
    """
    amounts, owner = peak.amounts[:, None], peak.owners
    edges = np.maximum(peak.rungs[:, None], height)
    least = [
        np.minimum.reduceat(np.where(amounts <= e, burdens, np.inf), peak.starts) for e in edges
    ]
    most = np.maximum.reduceat(np.where(burdens < np.inf, amounts, 0.0), peak.starts)
    shares, saving = np.zeros(burdens.shape), np.zeros(most.shape)
    for rung in range(len(edges) - 1, 0, -1):
        low, rise = edges[rung - 1], edges[rung] - edges[rung - 1]
        saving += least[rung - 1] - least[rung]
        claims = (saving + 1e-3 * peak.price * rise) * (most > low)
        fractions = claims / (claims.sum(axis=0) + 1e-300)
        shares += fractions[owner] * np.clip(amounts - low, 0.0, rise)
        saving = np.maximum(saving - fractions * peak.price * rise, 0.0)
    return peak.price * shares


class HazardFloor(NamedTuple):
    linear: Linear
    # With the most reliable open option in every front.
    least: Floats
    # Per leaf, the share of its slope that is in doubt.
    doubt: Floats


def hazard_floor(space: Space, worst: Ints, best: Ints, reference: Ints, aim: float) -> HazardFloor:
    """Holds for every choice between `worst` and `best`, and is tightest near `reference`.

    The change in the cores' failure probability from the reference is exactly a sum over the
    circuit's decisions: the change in the tested leaf, times the decision's swing at the
    reference, times the chance of reaching the decision. Only the last is unknown, so it is taken
    at its most for a gain and at its least for a loss. −ln R is then bounded by a tangent, which
    touches as near as it can to the cores' hazard `aim`.
    """
    circuit, menu, core = space.circuit, space.menu, space.core_options
    at_worst = circuit.trace(space.core_chances(worst), tested_only=True)
    at_best, trace = (circuit.trace(space.core_chances(choice)) for choice in (best, reference))
    if space.has_wide_ranges:
        gentlest, steepest = circuit.slope_range(trace, at_best, at_worst)
    else:
        steepest = circuit.slopes(trace, Chances(at_best.works, at_worst.fails))
        gentlest = circuit.slopes(trace, Chances(at_worst.works, at_best.fails))

    lowest, outcome = circuit.outcome(at_best).hazard, circuit.outcome(trace)
    touching = np.minimum(np.maximum(aim, lowest), outcome.hazard)
    # Further out, the tangent is too steep to be of use.
    touching = np.minimum(touching, np.minimum(lowest + 10, 300))
    tangent, owner = Chances.from_hazard(touching), menu.front_of[core]
    change = (
        space.core_chances(reference).pick(owner).gain_over(menu.chances.pick(np.s_[core, None]))
    )

    weights = np.empty((len(menu), reference.shape[1]))
    weights[core] = np.where(change < 0, steepest[owner], gentlest[owner]) * change / tangent.works
    weights[core.stop :] = np.minimum(menu.hazard[core.stop :, None], 1e9)
    rounding = 1e-13 * np.minimum(outcome.fails, 10 * outcome.works)
    constant = touching + (tangent.gain_over(outcome) - rounding) / tangent.works
    return HazardFloor(
        Linear(weights, constant),
        least=lowest + menu.hazard[best[space.leaves :]].sum(axis=0),
        doubt=1 - np.clip(gentlest / np.maximum(steepest, 1e-200), 0, 1),
    )
