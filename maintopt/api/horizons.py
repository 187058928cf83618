"""The horizon command."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from maintopt.api.arguments import require_choice
from maintopt.api.planning import destination
from maintopt.api.scenarios import PathLike, Scenario, overrides, scenario_of
from maintopt.api.searching import Search
from maintopt.api.what_ifs import Ids, with_forcing
from maintopt.horizons.planning import first_stop_changes, plan_horizon
from maintopt.horizons.results import Horizon
from maintopt.horizons.stops import HorizonObjective
from maintopt.reporting import exports
from maintopt.selection.explanations.forcing import price_of_forcing
from maintopt.selection.plan_making import what_is_forced
from maintopt.selection.plans import Plan
from maintopt.selection.question.what_ifs import unforced
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System


def horizon(
    scenario: Scenario | PathLike,
    *,
    output: PathLike | None = None,
    objective: HorizonObjective = "reliability",
    must: Ids = None,
    never: Ids = None,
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
    `must` forces jobs in at the first stop, and `never` forces components out at every stop.
    `output` saves it too: as .csv, .xlsx, .json, or the first stop as .xml for Microsoft Project.
    """
    require_choice("objective", objective, HorizonObjective)
    clock = Search(solver, time_limit).clock
    loaded = scenario_of(scenario, overrides(duration, budget, window, crews, set))
    path = destination(output, loaded)
    result = best_horizon(with_forcing(loaded._system(), must, never), objective, solver, clock)
    if path:
        exports.export(result, path)
    return result


def best_horizon(
    system: System, objective: HorizonObjective, solver: SolverName, clock: Clock
) -> Horizon:
    """With the price of any forced jobs."""
    if not system.forced:
        return plan_horizon(system, objective, solver, clock)
    own = plan_horizon(system, objective, solver, clock.share(0.5))
    free = plan_horizon(unforced(system), objective, solver, clock)
    forcing = f"{what_is_forced(system)} {price_of_forcing(own, free)}"
    stops = tuple(replace(stop, forcing=forcing) for stop in own.stops)
    first = own._first_stop and replace(own._first_stop, forcing=forcing)
    return replace(own, forcing=forcing, unforced=free, stops=stops, _first_stop=first)


def horizon_beside(plan: Plan, system: System, search: Search, share: float) -> Horizon:
    """For a report: under the objective that is nearest to the plan's, and compared with it."""
    is_priced = system.description.costs.mission_failure is not None
    in_money = is_priced and plan.objective != "reliability"
    objective: HorizonObjective = "total-cost" if in_money else "reliability"
    found = best_horizon(system, objective, search.solver, search.clock.share(share))
    if plan.cause or found.cause:
        return replace(found, first_stop_changes=())
    return replace(found, first_stop_changes=first_stop_changes(system, plan, found.stops[0]))
