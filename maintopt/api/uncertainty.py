"""The inspect and simulate commands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, cast

import numpy as np

from maintopt.api.arguments import listed, require_choice, require_count
from maintopt.api.horizons import best_horizon
from maintopt.api.scenarios import PathLike, Scenario, overrides, system_of
from maintopt.api.searching import Search
from maintopt.api.what_ifs import Ids, named_job, numbered_jobs, place_of, saved_stops, with_forcing
from maintopt.common.errors import Place, refusal
from maintopt.common.wording import counted
from maintopt.horizons.results import Horizon
from maintopt.horizons.stops import HorizonObjective, Stops
from maintopt.selection.goals.objectives import Objective
from maintopt.selection.planning import FIRST_STOP_ONLY
from maintopt.selection.plans import Plan
from maintopt.selection.question.outcome import as_set
from maintopt.solving.backends import SolverName
from maintopt.system import System
from maintopt.uncertainty.inspection import Inspection, value_inspections
from maintopt.uncertainty.simulation import Leg, Simulation, simulate_work
from maintopt.uncertainty.variants import Work, named, numbered

InspectionObjective = Literal["reliability", "total-cost"]
_FIRST_MISSION_ONLY = "This checks the first mission only: --horizon checks the later ones too."
_HOW_TO_SAVE = "Write one for this scenario with maintopt horizon -o FILE.json."


def inspect(
    scenario: Scenario | PathLike,
    *,
    objective: InspectionObjective = "reliability",
    must: Ids = None,
    never: Ids = None,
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
    system = with_forcing(system, must, never)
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
    must: Ids = None,
    never: Ids = None,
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
    if (must or never) and (plan is not None or job is not None or no_plan):
        message = "--must and --never steer the search for a plan, and here there is no search."
        raise refusal(message, "Leave them out, or leave out --plan, --job and --no-plan.")
    search = Search(solver, time_limit, objective, target)
    system = system_of(scenario, overrides(duration, budget, window, crews, set))
    system = with_forcing(system, must, never)
    warnings, can_plan = system.description.warnings, system.tree.negating_gate is None
    if plan is None and horizon:
        require_choice("objective", objective, HorizonObjective)
        plan = best_horizon(system, cast(HorizonObjective, objective), solver, search.clock)
        warnings = plan.warnings
    elif plan is None and (can_plan or system.forced) and not no_plan and job is None:
        plan = search.plan(system, explained=False)
        warnings = plan.warnings
    own = [named_job(system, text, Place()) for text in listed(job)]
    by_stop, saved = ([own], {"actions": own}) if plan is None else saved_stops(plan, "simulate")
    if "actions" not in saved and len(by_stop) != (count := len(system.description.stop_names)):
        message = f"The plan has {counted(len(by_stop), 'stop')}, and the scenario has {count}."
        raise refusal(message, _HOW_TO_SAVE, place_of(plan))
    if system.description.later_stops and len(by_stop) == 1:
        if horizon:
            message = "This is a plan for one stop, and --horizon needs one for every stop."
            raise refusal(message, _HOW_TO_SAVE, place_of(plan))
        warnings = (*(w for w in warnings if w != FIRST_STOP_ONLY), _FIRST_MISSION_ONLY)
    work = [named(system, numbered_jobs(system, jobs, priced=False)) for jobs in by_stop]
    result = simulate_work(system, _legs(system, work), runs, seed, warnings)
    forcing = str(saved.get("forcing") or "") or None
    return replace(result, forcing=forcing, unforced=getattr(plan, "unforced", None))


def _legs(system: System, work: list[Work]) -> list[Leg]:
    jobs = [numbered(system, own) for own in work]
    if len(work) == 1:
        events = [system.chances_after(as_set(jobs[0])).pick(np.s_[:, 0])]
    else:
        events = [left.now for left in Stops(system, "reliability").left_by(jobs)]
    return [*map(Leg, work, map(system.circuit.evaluate, events))]
