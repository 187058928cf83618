"""One function per command.

Each takes a scenario or the path of one. `duration`, `budget`, `window` and `crews` override the
scenario, and `set` overrides any setting by its dotted key.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from maintopt.analyses import assessment, checking
from maintopt.analyses.assessment import Assessment
from maintopt.analyses.checking import Check
from maintopt.analyses.groups.groups import Groups, score_groups
from maintopt.analyses.groups.leaders import Measure
from maintopt.api.arguments import require_choice, require_count
from maintopt.api.scenarios import (
    PathLike,
    Scenario,
    document_of,
    overrides,
    scenario_of,
    system_of,
)
from maintopt.api.searching import Search, require_draws
from maintopt.common.errors import FleetGivenError, InputError
from maintopt.reading.description.fleet import FleetReader
from maintopt.reading.description.ranking.criteria import CriteriaReader
from maintopt.reading.documents.document import Document
from maintopt.selection.frontier import Frontier, make_frontier
from maintopt.selection.goals.objectives import Objective
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName


def check(
    scenario: Scenario | PathLike,
    *,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Check:
    """Lists every problem in a scenario or a fleet, instead of raising InputError."""
    settings = overrides(duration, budget, window, crews, set)
    try:
        document = document_of(scenario)
    except InputError as error:
        return checking.failed(error)
    result = _checked(scenario if isinstance(scenario, Scenario) else document, settings)
    tables = [table for part in (document, *document.parts) for table in part.sources.readings()]
    return replace(result, tables=tuple(dict.fromkeys(tables)))


def _checked(scenario: Scenario | Document, settings: Mapping[str, Any]) -> Check:
    try:
        try:
            loaded = scenario_of(scenario, settings)
        except FleetGivenError:
            fleet = FleetReader(document_of(scenario), settings).read()
            return checking.passed(
                [asset.system for asset in fleet.assets], fleet.name, fleet.warnings
            )
        if loaded._document.sets_up_a_ranking:
            CriteriaReader(loaded._document).of_a_scenario(loaded._system())
        warnings = loaded.warnings + loaded._description.work_warnings
        return checking.passed([loaded._system()], loaded.name, warnings)
    except InputError as error:
        return checking.failed(error)


def assess(
    scenario: Scenario | PathLike,
    *,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Assessment:
    """The mission reliability of the system and of each component, if nothing is done."""
    return assessment.assess(system_of(scenario, overrides(duration, budget, window, crews, set)))


def groups(
    scenario: Scenario | PathLike,
    *,
    max_size: int = 2,
    top: int = 20,
    by: Measure = "rim",
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Groups:
    """Scores every group of up to `max_size` replacements, and keeps the `top`; 0 keeps all."""
    require_count("max_size", max_size, least=1)
    require_count("top", top, least=0)
    require_choice("by", by, Measure)
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    return score_groups(system, max_size, top, by)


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
    return search.with_draws(system, search.plan(system), uncertainty, seed)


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
