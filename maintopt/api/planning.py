"""The plan, evaluate and frontier commands."""

import threading
from collections.abc import Callable, Mapping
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
from maintopt.api.what_ifs import (
    Ids,
    files_among,
    with_forcing,
    with_own_list,
    with_saved_plan,
)
from maintopt.common.errors import refusal
from maintopt.common.files import check_destination
from maintopt.reporting import exports
from maintopt.selection.evaluation import Evaluation, evaluate_list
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
    must: Ids = None,
    never: Ids = None,
    from_plan: Any = None,
    max_changes: int | None = None,
    explain: bool = True,
    on_progress: Callable[[Plan], object] | None = None,
    stop: threading.Event | None = None,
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

    `must` forces jobs in, as "P1" or "P2=overhaul", and `never` forces components out.
    `from_plan` is a plan or its file, and `max_changes` caps the components that differ from it.
    `explain=False` skips the searches for what more of each limit would buy. `on_progress` is
    called with the best plan so far, and setting `stop` ends the search as Ctrl-C does.
    """
    require_draws(uncertainty, seed)
    search = Search(solver, time_limit, objective, target, workers, stop)
    loaded = scenario_of(scenario, overrides(duration, budget, window, crews, set))
    path = destination(output, loaded, from_plan)
    system = with_saved_plan(with_forcing(loaded._system(), must, never), from_plan, max_changes)
    best = search.plan(system, explain, 0.5 if uncertainty else 1.0, on_progress)
    best = search.with_draws(system, best, uncertainty, seed)
    if path:
        exports.export(best, path)
    return best


def evaluate(
    scenario: Scenario | PathLike,
    *,
    job: Ids = None,
    jobs: Any = None,
    sheet: str | None = None,
    output: PathLike | None = None,
    objective: Objective = "reliability",
    target: float | None = None,
    must: Ids = None,
    never: Ids = None,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Evaluation:
    """Prices and schedules your own list of jobs, and sets it beside the best plan.

    `job` lists them as "P1" or "P1=overhaul". Or `jobs` is a plan, its JSON file, or a table with
    a component column and perhaps an action column. `must` and `never` apply to the best plan.
    """
    if (job is None) == (jobs is None):
        raise refusal("There must be one list of jobs.", "Give --job for each, or --jobs FILE.")
    search = Search(solver, time_limit, objective, target)
    loaded = scenario_of(scenario, overrides(duration, budget, window, crews, set))
    path = destination(output, loaded, jobs)
    system, own = with_own_list(with_forcing(loaded._system(), must, never), job, jobs, sheet)
    result = evaluate_list(system, own, objective, search.target, solver, search.clock)
    if path:
        exports.export(result, path)
    return result


def destination(
    output: PathLike | None, loaded: Scenario, also_reads: object = None
) -> Path | None:
    """Checked before the search, so that a plan is not lost for want of a place to write it."""
    if path := None if output is None else Path(output):
        forms = (*exports.TABLE_FORMS, exports.PROJECT_FORM)
        check_destination(path, [*loaded._document.input_files(), *files_among(also_reads)], forms)
        exports.require_dates(path, loaded._description)
    return path


def frontier(
    scenario: Scenario | PathLike,
    *,
    points: int | None = None,
    must: Ids = None,
    never: Ids = None,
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
    return make_frontier(with_forcing(system, must, never), points, end, solver, clock)
