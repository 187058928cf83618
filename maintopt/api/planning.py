"""The plan and frontier commands."""

from collections.abc import Mapping
from typing import Any

from maintopt.api.arguments import require_count
from maintopt.api.scenarios import (
    PathLike,
    Scenario,
    overrides,
    system_of,
)
from maintopt.api.searching import Search, require_draws
from maintopt.selection.frontier import Frontier, make_frontier
from maintopt.selection.goals.objectives import Objective
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName


def plan(
    scenario: Scenario | PathLike,
    *,
    objective: Objective = "reliability",
    target: float | None = None,
    uncertainty: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Plan:
    """The best plan within the limits. `target` is the least reliability that will do.

    After `time_limit` seconds, or on Ctrl-C, it returns the best plan so far with its gap.
    `uncertainty` tries the plan on that many draws of the models' parameters.
    """
    require_draws(uncertainty, seed)
    search = Search(solver, time_limit, objective, target, workers)
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    best = search.plan(system, share=0.5 if uncertainty else 1.0)
    return search.with_draws(system, best, uncertainty, seed)


def frontier(
    scenario: Scenario | PathLike,
    *,
    points: int | None = None,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Frontier:
    """The non-dominated plans from no spend to everything, or up to `budget` if it is given here.

    Without `points`, a small system gets all of them and a large one gets 50.
    """
    if points is not None:
        require_count("points", points, least=2)
    clock = Search(solver, time_limit).clock
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    end = None if budget is None else system.description.limits.budget
    return make_frontier(system, points, end, solver, clock)
