"""The fleet command."""

import os
from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from maintopt.api.arguments import require_choice, require_count
from maintopt.api.scenarios import PathLike, Scenario, overrides
from maintopt.api.searching import Search
from maintopt.api.what_ifs import Ids
from maintopt.common.errors import refusal
from maintopt.common.files import check_destination
from maintopt.fleets.assets import FleetGoal, FleetObjective
from maintopt.fleets.cache import Cache
from maintopt.fleets.cluster import connected
from maintopt.fleets.gathering import Gatherer
from maintopt.fleets.planning import plan_fleet
from maintopt.fleets.results import Fleet
from maintopt.reading.description.fleet import FleetReader
from maintopt.reading.documents.document import Document, open_document
from maintopt.reading.files.sources import Sources
from maintopt.reporting import exports
from maintopt.solving.backends import SolverName


def fleet(
    file: PathLike | Mapping[str, Any],
    *,
    objective: FleetObjective = "reliability",
    target: float | None = None,
    output: PathLike | None = None,
    must: Ids = None,
    never: Ids = None,
    cache: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | Executor | None = None,
    points: int = 8,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Fleet:
    """Shares one budget among many assets. `file` is a fleet file, or a dictionary of its keys.

    `scheduler` is a Dask cluster's address, or any executor. `output` saves the result too.
    """
    if must or never:
        raise refusal(
            "A fleet takes no --must or --never, since an id may be in many of its assets.",
            "Put must or never in that component's rule column, or plan its asset by itself.",
        )
    require_choice("objective", objective, FleetObjective)
    require_count("points", points, least=2, most=1000)
    search = Search(solver, time_limit, target=target, workers=workers)
    if objective != "reliability" and target is None:
        raise refusal(
            f"The {objective} objective needs a reliability to reach.",
            "Add --target, such as 0.95.",
        )
    document, endings = _document(file), (*exports.TABLE_FORMS, ".html")
    if output is not None:
        check_destination(Path(output), document.input_files(), endings)
    problem = FleetReader(document, overrides(duration, budget, window, crews, set)).read()
    if output is not None:
        # The tables of its scenarios are known only now.
        check_destination(Path(output), document.input_files(), endings)
    goal = FleetGoal(objective, search.target, solver, search.seconds, points)
    store = Cache(None if cache is None else Path(cache))
    with connected(scheduler) if isinstance(scheduler, str) else nullcontext(scheduler) as executor:
        result = plan_fleet(problem, goal, Gatherer(problem.assets, goal, store, workers, executor))
    if output is not None:
        exports.export(result, Path(output))
    return result


def _document(file: Any) -> Document:
    if isinstance(file, Mapping):
        return Document(_with_documents(file), Sources(Path()))
    if not isinstance(file, str | os.PathLike):
        raise refusal(
            f"A {type(file).__name__} is not a fleet.",
            "Pass a fleet file's path, or a dictionary of its keys.",
        )
    return open_document(Path(file))


def _with_documents(value: Any) -> Any:
    """With each Scenario in it as the document that it was read from."""
    if isinstance(value, Mapping):
        return {
            k: _with_documents(v) if k in ("assets", "scenario") else v for k, v in value.items()
        }
    if isinstance(value, list | tuple):
        return [*map(_with_documents, value)]
    return value._document if isinstance(value, Scenario) else value
