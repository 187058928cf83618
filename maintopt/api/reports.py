"""The report command: every analysis of a scenario, and the plans of any others beside it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

from maintopt import assessment
from maintopt.api.arguments import require_count
from maintopt.api.scenarios import PathLike, Scenario, overrides, scenario_of
from maintopt.api.searching import Search, require_draws
from maintopt.condition.catalogue import FIXED
from maintopt.errors import InputError, refusal
from maintopt.grouping.groups import score_groups
from maintopt.measures.importance import Request, measure_importance
from maintopt.progress import progress
from maintopt.ranking.ranks import Ranking, rank_rows
from maintopt.reading.criteria import CriteriaReader
from maintopt.reporting import exports
from maintopt.reporting.formats import amount
from maintopt.reporting.report.result import FORMS, Case, Report
from maintopt.selection.comparison import Side, compare
from maintopt.selection.frontier import make_frontier
from maintopt.selection.objectives import Objective
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName
from maintopt.system import System
from maintopt.uncertainty.inspection import Inspection, is_worth_measuring, value_inspections

T = TypeVar("T")
_MOST_CASES = 8
# Past these sizes a report leaves the slower analyses to their own commands.
_MOST_INSPECTED, _MOST_FOR_PAIRS, _MOST_FOR_CURVES = 15, 2000, 5000


def report(
    scenario: Scenario | PathLike | Sequence[Scenario | PathLike],
    *more: Scenario | PathLike,
    output: PathLike | None = None,
    objective: Objective = "reliability",
    target: float | None = None,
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

    `time_limit` is for each plan, and for the frontier of `points` plans.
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
    if output is not None:
        exports.check_destination(Path(output), inputs, FORMS)
    result = _analysed(loaded, search, points, uncertainty, seed, inputs)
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


def _analysed(
    loaded: list[Scenario],
    search: Search,
    points: int,
    draws: int | None,
    seed: int,
    inputs: tuple[Path, ...],
) -> Report:
    first, system = loaded[0], loaded[0]._system()
    left_out: dict[str, str] = {}

    def optional(name: str, analysis: Callable[[], T]) -> T | None:
        progress.info("working out the %s", name)
        try:
            return analysis()
        except InputError as error:
            left_out[name] = " ".join(f"{p.message} {p.remedy}" for p in error.problems[:3])
            return None

    def ranked() -> Ranking:
        return rank_rows(CriteriaReader(first._document).of_a_scenario(system), "peg", False, False)

    # A ranking that the user set up must not be dropped for a slip in it.
    ranking = ranked() if first._document.sets_up_a_ranking else optional("ranking", ranked)
    plans = [_uninterrupted(search, partial(Search.plan, system=one._system())) for one in loaded]
    plans[0] = search.with_draws(system, plans[0], draws, seed)
    tried = plans[0].uncertainty
    if draws and not plans[0].cause and (not tried or 0 < tried.draws < draws):
        raise KeyboardInterrupt
    frontier = _uninterrupted(
        search, lambda s: make_frontier(system, points, None, s.solver, s.clock)
    )
    size, mission = len(system.description.components), system.description.mission.duration
    groups = optional(
        "groups", lambda: score_groups(system, 1 + (size <= _MOST_FOR_PAIRS), 150, "rim")
    )
    inspection = optional("inspection", lambda: _inspections(search, system, plans[0]))
    changes = any(component.model != FIXED for component in system.description.components)
    request = Request(horizon=mission if changes and size <= _MOST_FOR_CURVES else None)
    importance = measure_importance(system, request)
    cases = tuple(map(_case, _names(loaded), loaded, plans))
    results = (*plans, frontier, groups, ranking, inspection, importance)
    first_side = Side(system, plans[0], "in case A")
    return Report(
        status=plans[0].status,
        cases=cases,
        comparisons=tuple(
            compare(first_side, Side(case._system, case.plan, f"in case {letter}"), case.name)
            for letter, case in zip("BCDEFGH", cases[1:], strict=False)
        ),
        assessment=assessment.assess(system),
        frontier=frontier,
        importance=importance,
        groups=groups,
        ranking=ranking,
        inspection=inspection,
        left_out=left_out,
        warnings=tuple(dict.fromkeys(w for result in results if result for w in result.warnings)),
        _inputs=inputs,
    )


def _uninterrupted(search: Search, run: Callable[[Search], T]) -> T:
    """Ctrl-C ends a search in good order, but a report is not to be signed on half of one."""
    fresh = search.restarted()
    result = run(fresh)
    if fresh.clock.interrupted:
        raise KeyboardInterrupt
    return result


def _inspections(search: Search, system: System, plan: Plan) -> Inspection:
    if search.objective not in ("reliability", "total-cost") or (
        search.target and search.objective != "reliability"
    ):
        remedy = "Use the objective reliability, or total-cost with no target."
        raise refusal("Inspections are not valued under this objective.", remedy)
    variants = search.variants(system)
    variants = replace(variants, goal=replace(variants.goal, target=None))
    found = value_inspections(variants, plan, search.workers, _MOST_INSPECTED)
    if found.components and sum(map(is_worth_measuring, variants.components)) > _MOST_INSPECTED:
        note = f"Only the {_MOST_INSPECTED} with most risk were tried; maintopt inspect tries all."
        return replace(found, summary=f"{found.summary} {note}")
    return found


def _case(name: str, scenario: Scenario, plan: Plan) -> Case:
    document = scenario._document
    changed = {key: str(value)[:200] for key, value in document.overrides().items()}
    return Case(name, plan, document.checksums(), changed, scenario._system())


def _names(loaded: list[Scenario]) -> list[str]:
    """Each case by what sets it apart from the others."""
    descriptions = [scenario._description for scenario in loaded]
    facets = [
        [d.name for d in descriptions],
        [f"mission of {amount(d.mission.duration, d.time_unit)}" for d in descriptions],
        [
            "no budget"
            if d.limits.budget is None
            else f"budget {amount(d.limits.budget, d.currency)}"
            for d in descriptions
        ],
    ]
    if len({*zip(*facets, strict=True)}) < len(loaded):
        facets.append(["/".join(Path(d.file or "unsaved").parts[-2:]) for d in descriptions])
    telling = [facet for facet in facets if len({*facet}) > 1] or facets[:1]
    names = [", ".join(parts) for parts in zip(*telling, strict=True)]
    return (
        names
        if len(names) == 1
        else [f"{letter}: {name}" for letter, name in zip("ABCDEFGH", names, strict=False)]
    )
