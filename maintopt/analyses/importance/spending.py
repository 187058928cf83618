"""The measures that weigh risk against money: CIM, NCIM, RIM and RIM_c."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from maintopt.analyses.groups.enumeration import replacements, score_all
from maintopt.common.chances import Floats
from maintopt.system import System

Spend = Literal["equal", "proportional"]
_SHARE_SPENT = 0.01


def replacement_measures(system: System) -> dict[str, Floats]:
    """NaN for a basic event that cannot be replaced."""
    rim, rim_c = np.full((2, len(system.description.components)), np.nan)
    if len(replacements(system)):
        singles = next(score_all(system, 1))
        owners = system.jobs.component[singles.jobs[:, 0]]
        rim[owners], rim_c[owners] = singles.rim, singles.rim_c
    return {"rim": rim, "rim_c": rim_c}


def cost_measures(
    system: System, measures: Mapping[str, Floats], spend: Spend
) -> dict[str, Floats]:
    """A component with neither a cost curve nor a cost is NaN, and is left out of the sums."""
    cost, fall_per_unit = _costs(system)
    birnbaum = _slopes(system, measures)
    known = np.isfinite(cost) & np.isfinite(fall_per_unit)
    with np.errstate(all="ignore"):
        spent = 1.0 if spend == "equal" else _SHARE_SPENT * cost
        removed = np.where(known, birnbaum * spent * fall_per_unit, np.nan)
        totals = {"cim": removed[known].sum(), "ncim": cost[known].sum()}
        return {name: removed / (total if total > 0 else np.nan) for name, total in totals.items()}


def _slopes(system: System, measures: Mapping[str, Floats]) -> Floats:
    """The fall in Q for each unit of fall in q. Where that is not constant, its mean."""
    birnbaum, potential, rim = (
        measures[name][: len(system.is_entangled)].copy()
        for name in ("birnbaum", "improvement_potential", "rim")
    )
    for job in replacements(system):
        if system.is_entangled[owner := system.jobs.component[job]]:
            fall = float(system.after.pick(job).gain_over(system.alone.pick(owner)))
            birnbaum[owner] = rim[owner] / fall if fall else 0.0
    for owner in np.flatnonzero(system.is_entangled & (system.alone.fails > 0)):
        if system.description.components[owner].cost_curve:
            birnbaum[owner] = potential[owner] / system.alone.fails[owner]
    return birnbaum


def _costs(system: System) -> tuple[Floats, Floats]:
    """Each component's c, and 1 / |c′|."""
    jobs, done, fails = system.jobs, replacements(system), system.alone.fails
    cost, fall = np.full((2, len(fails)), np.nan)
    owners = jobs.component[done]
    cost[owners] = jobs.cost[done]
    fall[owners] = system.after.pick(done).gain_over(system.alone.pick(owners))
    with np.errstate(all="ignore"):
        fall_per_unit = fall / cost
        for index, component in enumerate(system.description.components):
            if curve := component.cost_curve:
                height = (curve.a / fails[index]) ** (1 / curve.b)
                cost[index] = height - curve.epsilon
                fall_per_unit[index] = curve.b * fails[index] / height
    return cost, fall_per_unit
