"""The horizon command."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from maintopt.api.arguments import require_choice
from maintopt.api.planning import destination
from maintopt.api.scenarios import PathLike, Scenario, overrides, scenario_of
from maintopt.api.searching import Search
from maintopt.horizons.planning import changes_between, plan_horizon
from maintopt.horizons.results import Horizon
from maintopt.horizons.stops import HorizonObjective
from maintopt.reporting import exports
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName
from maintopt.system import System


def horizon(
    scenario: Scenario | PathLike,
    *,
    output: PathLike | None = None,
    objective: HorizonObjective = "reliability",
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Horizon:
    """Which job to do at which stop, for the most reliability or the least total cost over all.

    `duration`, `budget`, `window` and `crews` change the first stop, and each later one that gives
    none of its own. `set={"later_stops.1.budget": 500}` changes the stop after the first.
    `output` saves it too: as .csv, .xlsx, .json, or the first stop as .xml for Microsoft Project.
    """
    require_choice("objective", objective, HorizonObjective)
    clock = Search(solver, time_limit).clock
    loaded = scenario_of(scenario, overrides(duration, budget, window, crews, set))
    path = destination(output, loaded)
    result = plan_horizon(loaded._system(), objective, solver, clock)
    if path:
        exports.export(result, path)
    return result


def horizon_beside(plan: Plan, system: System, search: Search, share: float) -> Horizon:
    """For a report: under the objective that is nearest to the plan's, and compared with it."""
    is_priced = system.description.costs.mission_failure is not None
    in_money = is_priced and plan.objective != "reliability"
    objective: HorizonObjective = "total-cost" if in_money else "reliability"
    found = plan_horizon(system, objective, search.solver, search.clock.share(share))
    if plan.cause or found.cause:
        return replace(found, first_stop_changes=())
    return replace(found, first_stop_changes=changes_between(system, plan, found.stops[0]))
