"""A linear function that never exceeds the hazard of a node's plans."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Chances, Floats, Ints
from maintopt.selection.options.knapsack import Linear
from maintopt.selection.options.space import Space

_MOST_TIGHT_VALUES = 8_000_000
_RARE = 1e-3


class HazardFloor(NamedTuple):
    linear: Linear
    # With the most reliable open option in every front.
    least: Floats
    # Per leaf, the share of its slope that is in doubt.
    doubt: Floats


def needs_tight_slopes(space: Space, favourite: Ints) -> bool:
    """They take a pass for each leaf, which pays only where failures are not rare."""
    circuit, first = space.circuit, space.menu.starts[:, None]
    if circuit.size * space.leaves > _MOST_TIGHT_VALUES or space.hazard(favourite) < _RARE:
        return False
    ends = first, first + space.menu.sizes[:, None] - 1
    worst, best = (circuit.trace(space.core_chances(choice)) for choice in ends)
    loose = circuit.slopes(worst, Chances(best.works, worst.fails))
    return bool(loose.sum() > 1.25 * circuit.slopes(worst, worst).sum())


def hazard_floor(
    space: Space, worst: Ints, best: Ints, reference: Ints, aim: float, tight: bool
) -> HazardFloor:
    """Holds for every choice between `worst` and `best`, and is tightest near `reference`.

    The change in the cores' failure probability from the reference is exactly a sum over the
    circuit's decisions: the change in the tested leaf, times the decision's swing at the
    reference, times the chance of reaching the decision. Only the last is unknown, so it is taken
    at its most for a gain and at its least for a loss. −ln R is then bounded by a tangent, which
    touches as near as it can to the cores' hazard `aim`. `tight` bounds the chances of reaching
    the decisions all together, and not one by one.
    """
    circuit, menu, core = space.circuit, space.menu, space.core_options
    at_worst = circuit.trace(space.core_chances(worst), tested_only=True)
    at_best, trace = (circuit.trace(space.core_chances(choice)) for choice in (best, reference))
    if tight:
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


def stakes(space: Space, worst: Ints, best: Ints, doubt: Floats) -> Floats:
    """Per front, the hazard that hangs on it at a typical choice, weighted by the doubt in it."""
    low, high = space.core_chances(best), space.core_chances(worst)
    typical = Chances(low.works**0.3 * high.works**0.7 + 1e-9, low.fails**0.3 * high.fails**0.7)
    total = typical.works + typical.fails
    trace = space.circuit.trace(Chances(typical.works / total, typical.fails / total))
    slopes = space.circuit.slopes(trace, trace) / (space.circuit.outcome(trace).works + 1e-100)
    hazards = np.minimum(space.menu.hazard, 1e3)
    simple = (hazards[worst] - hazards[best])[space.leaves :]
    return np.vstack([slopes * low.gain_over(high) * (1 + doubt), 1e-3 * simple])
