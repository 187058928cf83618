"""The measures that weigh risk against money: CIM, NCIM, RIM and RIM_c."""

from typing import Literal

import numpy as np

from maintopt.analyses.groups.enumeration import replacements, score_all
from maintopt.common.chances import Floats
from maintopt.system import System

Spend = Literal["equal", "proportional"]
_SHARE_SPENT = 0.01


def replacement_measures(system: System) -> dict[str, Floats]:
    """NaN for a basic event that cannot be replaced."""
    rim, rim_c = np.full((2, system.tree.components), np.nan)
    if len(replacements(system)):
        singles = next(score_all(system, 1))
        owners = system.jobs.component[singles.jobs[:, 0]]
        rim[owners], rim_c[owners] = singles.rim, singles.rim_c
    return {"rim": rim, "rim_c": rim_c}


def cost_measures(system: System, birnbaum: Floats, spend: Spend) -> dict[str, Floats]:
    """A component with neither a cost curve nor a cost is NaN, and is left out of the sums."""
    cost, fall_per_unit = _costs(system)
    known = np.isfinite(cost) & np.isfinite(fall_per_unit)
    with np.errstate(all="ignore"):
        spent = 1.0 if spend == "equal" else _SHARE_SPENT * cost
        removed = np.where(known, birnbaum * spent * fall_per_unit, np.nan)
        totals = {"cim": removed[known].sum(), "ncim": cost[known].sum()}
        return {name: removed / (total if total > 0 else np.nan) for name, total in totals.items()}


def _costs(system: System) -> tuple[Floats, Floats]:
    """Each component's c, and 1 / |c′|."""
    jobs, done, fails = system.jobs, replacements(system), system.now.fails
    cost, fall = np.full((2, len(fails)), np.nan)
    owners = jobs.component[done]
    cost[owners] = jobs.cost[done]
    fall[owners] = system.after.pick(done).gain_over(system.now.pick(owners))
    with np.errstate(all="ignore"):
        fall_per_unit = fall / cost
        for index, component in enumerate(system.description.components):
            if curve := component.cost_curve:
                height = (curve.a / fails[index]) ** (1 / curve.b)
                cost[index] = height - curve.epsilon
                fall_per_unit[index] = curve.b * fails[index] / height
    return cost, fall_per_unit
