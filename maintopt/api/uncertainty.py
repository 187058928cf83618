"""The inspect and simulate commands."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, cast

import numpy as np

from maintopt.api.arguments import listed, require_choice, require_count
from maintopt.api.scenarios import PathLike, Scenario, overrides, system_of
from maintopt.api.searching import Search
from maintopt.common.errors import NoPlanError, Place, Problem, did_you_mean, refusal
from maintopt.common.wording import counted
from maintopt.horizons.planning import plan_horizon
from maintopt.horizons.results import Horizon
from maintopt.horizons.stops import HorizonObjective, Stops
from maintopt.reading.documents.document import open_document
from maintopt.scenario.components import REPLACE
from maintopt.selection.goals.objectives import Objective
from maintopt.selection.planning import FIRST_STOP_ONLY
from maintopt.selection.plans import Plan
from maintopt.selection.question.outcome import as_set
from maintopt.solving.backends import SolverName
from maintopt.system import System
from maintopt.uncertainty.inspection import Inspection, value_inspections
from maintopt.uncertainty.simulation import Leg, Simulation, simulate_work
from maintopt.uncertainty.variants import Work, numbered

InspectionObjective = Literal["reliability", "total-cost"]
_FIRST_MISSION_ONLY = "This checks the first mission only: --horizon checks the later ones too."
_HOW_TO_SAVE = "Write one for this scenario with maintopt horizon -o FILE.json."


def inspect(
    scenario: Scenario | PathLike,
    *,
    objective: InspectionObjective = "reliability",
    workers: int | None = None,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Inspection:
    """What it is worth to measure each degrading component before choosing the plan."""
    require_choice("objective", objective, InspectionObjective)
    search = Search(solver, time_limit, objective, workers=workers)
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    best = search.plan(system, explained=False, share=0.5)
    return value_inspections(search.variants(system), best, workers)


def simulate(
    scenario: Scenario | PathLike,
    *,
    plan: Plan | Horizon | Mapping[str, Any] | PathLike | None = None,
    job: str | Sequence[str] | None = None,
    no_plan: bool = False,
    horizon: bool = False,
    runs: int = 100_000,
    seed: int = 0,
    objective: Objective = "reliability",
    target: float | None = None,
    solver: SolverName = "auto",
    time_limit: float = 60,
    duration: float | None = None,
    budget: float | None = None,
    window: float | None = None,
    crews: int | None = None,
    set: Mapping[str, Any] | None = None,
) -> Simulation:
    """Checks a plan's reliability by random trials. By default, that is the best plan.

    Instead, `plan` is one made before or its JSON file, `job` lists jobs as "P1" or "P1=overhaul",
    and `no_plan` takes the system as it stands. `horizon` checks the best plan for every stop,
    and `plan` may be such a plan too.
    """
    require_count("runs", runs, least=1, most=10**9)
    require_count("seed", seed, least=0)
    if (plan is not None) + (job is not None) + bool(no_plan) > 1:
        raise refusal("--plan, --job and --no-plan each say what to simulate.", "Give one of them.")
    if horizon and (job is not None or no_plan or target is not None):
        message = "--horizon is for every stop, and takes no --job, --no-plan or --target."
        raise refusal(message, "Give it alone, or give a saved horizon as --plan.")
    search = Search(solver, time_limit, objective, target)
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    warnings, can_plan = system.description.warnings, system.tree.negating_gate is None
    if plan is None and horizon:
        require_choice("objective", objective, HorizonObjective)
        plan = plan_horizon(system, cast(HorizonObjective, objective), solver, search.clock)
        warnings = plan.warnings
    elif plan is None and can_plan and not no_plan and job is None:
        plan = search.plan(system, explained=False)
        warnings = plan.warnings
    by_stop = [[_job(system, t) for t in listed(job)]] if plan is None else _jobs_in(plan, system)
    if system.description.later_stops and len(by_stop) == 1:
        if horizon:
            message = "This is a plan for one stop, and --horizon needs one for every stop."
            raise refusal(message, _HOW_TO_SAVE, _place_of(plan))
        warnings = (*(w for w in warnings if w != FIRST_STOP_ONLY), _FIRST_MISSION_ONLY)
    work = [_work(system, jobs, _place_of(plan)) for jobs in by_stop]
    return simulate_work(system, _legs(system, work), runs, seed, warnings)


def _legs(system: System, work: list[Work]) -> list[Leg]:
    jobs = [numbered(system, own) for own in work]
    if len(work) == 1:
        events = [system.chances_after(as_set(jobs[0])).pick(np.s_[:, 0])]
    else:
        events = [left.now for left in Stops(system, "reliability").left_by(jobs)]
    return [*map(Leg, work, map(system.circuit.evaluate, events))]


def _job(system: System, text: str) -> tuple[str, str]:
    name, equals, action = text.rpartition("=")
    is_an_id = text in system.description.position
    return (text, REPLACE) if is_an_id or not equals else (name.strip(), action.strip())


def _jobs_in(plan: Any, system: System) -> list[list[tuple[str, str]]]:
    """For the first stop, or for each."""
    place = _place_of(plan)
    if isinstance(plan, Plan | Horizon):
        saved: Mapping[str, Any] = plan.to_dict()
    elif place.file:
        saved = open_document(Path(plan)).content
    else:
        saved = plan if isinstance(plan, Mapping) else {}
    if saved.get("cause"):
        message = f"There is no plan to simulate. {saved['cause']}"
        raise NoPlanError([Problem(place, message, "Ease the limits, or use --no-plan.")])
    try:
        stops = [saved] if "actions" in saved else saved["stops"]
        jobs = [[(str(j["component"]), str(j["action"])) for j in s["actions"]] for s in stops]
    except (KeyError, TypeError):
        raise refusal(
            "This is not a saved plan.", "Write one with maintopt plan -o FILE.json.", place
        ) from None
    if "actions" not in saved and len(jobs) != (count := len(system.description.stop_names)):
        message = f"The plan has {counted(len(jobs), 'stop')}, and the scenario has {count}."
        raise refusal(message, _HOW_TO_SAVE, place)
    return jobs


def _place_of(plan: object) -> Place:
    return Place(str(plan) if isinstance(plan, str | os.PathLike) else None)


def _work(system: System, jobs: list[tuple[str, str]], place: Place) -> Work:
    components, position = system.description.components, system.description.position
    for name, action in jobs:
        if name not in position:
            raise refusal(
                f"There is no component {name!r}.",
                did_you_mean(name, position, "Use the ids of this scenario."),
                place,
            )
        component = components[position[name]]
        known = [a.name for a in (component.replacement, *component.alternatives) if a]
        if action not in known:
            raise refusal(
                f"{name} has no action {action!r}.", f"It has {', '.join(known) or 'none'}."
            )
    if len(dict(jobs)) < len(frozenset(jobs)):
        raise refusal("A component has two jobs.", "Give each at most one.")
    return frozenset((position[name], action) for name, action in jobs)
