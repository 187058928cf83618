"""RIM_c: the benefit of a rise in reliability, for each unit of its cost."""

import numpy as np

from maintopt.common.chances import Floats
from maintopt.scenario.settings import Costs

HOW_TO_VALUE = "Set costs.mission_failure, or costs.benefit = { a = ..., b = ... }."


def has_benefit(costs: Costs) -> bool:
    return costs.benefit is not None or costs.mission_failure is not None


def rim_c(costs: Costs, rim: Floats, cost: Floats) -> Floats:
    """NaN where it is undefined, and infinite for a free gain."""
    with np.errstate(all="ignore"):
        if costs.benefit:
            return costs.benefit.a * np.exp(costs.benefit.b * rim) / cost
        loss = np.nan if costs.mission_failure is None else costs.mission_failure
        return loss * rim / cost


def flattered(costs: Costs, rim: float) -> bool:
    """Whether nearly all of the published benefit is `a`, which a useless job earns too."""
    return costs.benefit is not None and costs.benefit.b * rim < 0.1


def flattery_warning(subject: str) -> str:
    return (
        f"{subject} mainly for being cheap: the benefit a·exp(b·RIM) is a even when RIM is 0. "
        "Compare RIM too, or replace costs.benefit with costs.mission_failure."
    )
