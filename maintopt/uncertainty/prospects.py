"""What each plan would lose at each reading that one component could give."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats
from maintopt.selection.optimiser import Answer
from maintopt.uncertainty.variants import Variants, Work


class Prospects(NamedTuple):
    """Readings from least worn to most, the chance of each, and each plan's loss at each."""

    levels: Floats
    weights: Floats
    # The plan as things stand comes first.
    losses: dict[Work, Floats]
    # The most that plans not found could add to the value.
    unproven: float


def loss_of(variants: Variants, cost: float, risk: Floats) -> Floats:
    """In the objective's terms."""
    if variants.goal.objective != "total-cost":
        return risk
    return cost + (variants.system.description.costs.mission_failure or 0) * risk


def least_loss(variants: Variants, answer: Answer) -> float:
    """No plan loses less than this, by a search's bound."""
    no_plan = answer.best is None and answer.bound == np.inf
    in_money = variants.goal.objective == "total-cost"
    return answer.bound if in_money or no_plan else float(-np.expm1(-answer.bound))
