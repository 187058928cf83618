"""The report command: every analysis of a scenario, and the plans of any others beside it."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from hashlib import sha256
from itertools import product
from pathlib import Path
from typing import Any

from maintopt.api.arguments import require_count
from maintopt.api.report_stages import Stages, analysed
from maintopt.api.scenarios import PathLike, Scenario, overrides, scenario_of
from maintopt.api.searching import Search, require_draws
from maintopt.api.what_ifs import Ids, files_among, with_forcing, with_saved_plan
from maintopt.common.errors import refusal
from maintopt.common.files import check_destination
from maintopt.common.progress import progress
from maintopt.reporting.report import FORMS, Report
from maintopt.selection.goals.objectives import Objective
from maintopt.solving.backends import SolverName

_MOST_CASES = 8


def report(
    scenario: Scenario | PathLike | Sequence[Scenario | PathLike],
    *more: Scenario | PathLike,
    output: PathLike | None = None,
    objective: Objective = "reliability",
    target: float | None = None,
    must: Ids = None,
    never: Ids = None,
    from_plan: Any = None,
    max_changes: int | None = None,
    points: int = 16,
    uncertainty: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | Sequence[float] | None = None,
    budget: float | Sequence[float] | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Report:
    """Several scenarios, budgets or durations are compared. `output` saves it too.

    `time_limit` covers all of its searching, of which the plans come first. `must`, `never`,
    `from_plan` and `max_changes` are as for `plan`, and apply to every case.
    """
    require_count("points", points, least=2)
    require_draws(uncertainty, seed)
    search = Search(solver, time_limit, objective, target, workers)
    sources = [*(scenario if isinstance(scenario, list | tuple) else [scenario]), *more]
    variations = list(product(_several(duration), _several(budget)))
    if not 0 < len(sources) * len(variations) <= _MOST_CASES:
        message = f"That makes {len(sources) * len(variations)} cases."
        raise refusal(message, f"Compare from 1 to {_MOST_CASES} at a time.")
    settings = overrides(*variations[0], window, crews, set)
    firsts = [scenario_of(source, settings) for source in sources]
    varied = [overrides(*variation, None, None, None) for variation in variations[1:]]
    loaded = [s for first in firsts for s in (first, *(scenario_of(first, v) for v in varied))]
    inputs = tuple(path for one in loaded for path in one._document.input_files())
    inputs += (files := files_among(from_plan))
    if output is not None:
        check_destination(Path(output), inputs, FORMS)
    systems = [
        with_saved_plan(with_forcing(one._system(), must, never), from_plan, max_changes)
        for one in loaded
    ]
    saved = {f"{p.name} (the saved plan)": sha256(p.read_bytes()).hexdigest() for p in files}
    with ExitStack() as finishing:
        result = analysed(
            loaded, systems, Stages(search, finishing), points, uncertainty, seed, saved, inputs
        )
        if output is not None:
            progress.info("writing the report")
            result.save(output)
    return result


def _several(given: Any) -> list[Any]:
    return (
        [*given] or [None]
        if isinstance(given, Iterable) and not isinstance(given, str)
        else [given]
    )
