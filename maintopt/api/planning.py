"""The plan and frontier commands."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from maintopt.api.arguments import require_count
from maintopt.api.scenarios import (
    PathLike,
    Scenario,
    overrides,
    scenario_of,
    system_of,
)
from maintopt.api.searching import Search, require_draws
from maintopt.common.files import check_destination
from maintopt.reporting import exports
from maintopt.selection.frontier import Frontier, make_frontier
from maintopt.selection.goals.objectives import Objective
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName


def plan(
    scenario: Scenario | PathLike,
    *,
    output: PathLike | None = None,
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
    `output` saves it too: as .csv, .xlsx, .json, or .xml for Microsoft Project.
    """
    require_draws(uncertainty, seed)
    search = Search(solver, time_limit, objective, target, workers)
    loaded = scenario_of(scenario, overrides(duration, budget, window, crews, set))
    path = destination(output, loaded)
    system = loaded._system()
    best = search.plan(system, share=0.5 if uncertainty else 1.0)
    best = search.with_draws(system, best, uncertainty, seed)
    if path:
        exports.export(best, path)
    return best


def destination(output: PathLike | None, loaded: Scenario) -> Path | None:
    """Checked before the search, so that a plan is not lost for want of a place to write it."""
    if path := None if output is None else Path(output):
        forms = (*exports.TABLE_FORMS, exports.PROJECT_FORM)
        check_destination(path, loaded._document.input_files(), forms)
        exports.require_dates(path, loaded._description)
    return path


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
