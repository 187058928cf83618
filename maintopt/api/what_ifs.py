"""The jobs that a user names: forced in or out, listed in a file, or in a plan saved before."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from maintopt.api.arguments import listed, require_count
from maintopt.common.errors import Findings, NoPlanError, Place, Problem, did_you_mean, refusal
from maintopt.common.names import folded
from maintopt.common.results import Result
from maintopt.reading.description.job_lists import NamedJob, read_job_list
from maintopt.reading.documents.document import open_document
from maintopt.scenario.components import REPLACE, Component
from maintopt.selection.question.what_ifs import forced, replanned
from maintopt.system import System

Ids = str | Iterable[str] | None


def with_forcing(system: System, must: Ids, never: Ids) -> System:
    """The register's own rules stand, so that a statutory job cannot be dropped by a slip."""
    wanted: dict[str, str | None] = {}
    musts, nevers = _with_the_scenarios_own(system, must, never)
    for job in musts:
        component, action = _found(system, job)
        _require_a_price(component, action, job.place)
        if action and wanted.get(component.id) not in (None, action):
            raise refusal(f"{component.id} has two jobs.", "Give it at most one.", job.place)
        wanted[component.id] = action or wanted.get(component.id)
    barred = []
    for job in nevers:
        component, action = _found(system, job)
        if action:
            remedy = f"Write --never {component.id}, or choose its job with --must ID=ACTION."
            raise refusal("It bars a component, and not one action.", remedy, job.place)
        if component.id in wanted:
            raise refusal(f"{component.id} is forced both in and out.", "Keep one of the two.")
        barred.append(component.id)
    for names, contrary in ((wanted, "never"), (barred, "must")):
        for name in names:
            if system.description.components[system.description.position[name]].rule == contrary:
                raise refusal(
                    f"The register gives {name} the rule {contrary}.",
                    f"To lift that for this run, add --set components.{name}.rule=none.",
                )
    return forced(system, wanted, barred)


def _with_the_scenarios_own(system: System, must: Ids, never: Ids) -> list[list[NamedJob]]:
    """Those forced in, and those forced out. A flag overrules the scenario on its component."""
    description = system.description
    flagged = {
        way: [named_job(system, text, Place(column=f"--{way}")) for text in listed(given)]
        for way, given in (("must", must), ("never", never))
    }
    overruled = {job.component for jobs in flagged.values() for job in jobs}
    for way, texts in (("must", description.must), ("never", description.never)):
        own = (named_job(system, text, description.setting(f"forced.{way}")) for text in texts)
        flagged[way] += [job for job in own if job.component not in overruled]
    return [*flagged.values()]


def with_saved_plan(system: System, saved: Any, most_changes: int | None) -> System:
    if most_changes is not None:
        require_count("max_changes", most_changes, least=0)
    if saved is None:
        if most_changes is not None:
            raise refusal("--max-changes needs a plan to count from.", "Add --from PLAN.json.")
        return system
    actions, findings = dict[str, str](), Findings()
    jobs, forcing = _jobs_in(system, saved, None, findings)
    for job in jobs:
        if actions.setdefault(job.component, job.action or REPLACE) != (job.action or REPLACE):
            raise refusal(f"{job.component} has two jobs.", "Give it at most one.", job.place)
    if forcing and not system.forced:
        message = f"The saved plan was forced, and this one is not. It said: {forcing}"
        findings.warn(place_of(saved), message, "To keep those choices, repeat --must or --never.")
    return replanned(_with_warnings(system, findings), actions, most_changes)


def with_own_list(
    system: System, job: Ids, jobs: Any, sheet: str | None
) -> tuple[System, list[int]]:
    """The system with any warnings about the list, and the list's jobs by number."""
    findings = Findings()
    named = [named_job(system, text, Place(column="--job")) for text in listed(job)]
    if jobs is not None:
        named = _jobs_in(system, jobs, sheet, findings)[0]
    return _with_warnings(system, findings), numbered_jobs(system, named)


def _with_warnings(system: System, findings: Findings) -> System:
    if not findings.warnings:
        return system
    warnings = (*system.description.warnings, *findings.warnings)
    return system.on_other_terms(replace(system.description, warnings=warnings))


def named_job(system: System, text: str, place: Place) -> NamedJob:
    """From ID or ID=ACTION. An id may itself hold an equals sign."""
    name, equals, action = text.rpartition("=")
    if text in system.description.position or not equals:
        return NamedJob(text, None, place)
    return NamedJob(name.strip(), action.strip(), place)


def numbered_jobs(system: System, jobs: Iterable[NamedJob], priced: bool = True) -> list[int]:
    """A job with no action is a replacement."""
    chosen, findings = dict[str, int](), Findings()
    for job in jobs:
        with findings.collecting():
            component, action = _found(system, job._replace(action=job.action or REPLACE))
            assert action
            if priced:
                _require_a_price(component, action, job.place)
            number = system.job_named[component.id, action]
            if chosen.setdefault(component.id, number) != number:
                message = f"A component has two jobs: {component.id}."
                raise refusal(message, "Give each at most one.", job.place)
    findings.raise_if_any()
    return sorted(chosen.values())


def _jobs_in(
    system: System, source: Any, sheet: str | None, findings: Findings
) -> tuple[list[NamedJob], str | None]:
    """Those of a table, a plan or a horizon's first stop, and what it says was forced."""
    is_path = isinstance(source, str | os.PathLike)
    if isinstance(source, Result | Mapping) or (is_path and Path(source).suffix.lower() == ".json"):
        stops, saved = saved_stops(source, "take jobs from")
        return stops[0], saved.get("forcing")
    if is_path or hasattr(source, "columns"):
        return read_job_list(source, sheet, system.description, findings), None
    if not isinstance(source, list | tuple):
        message = f"A {type(source).__name__} is not a list of jobs."
        raise refusal(message, "Pass a plan, a file's path, a DataFrame or a list of ids.")
    return [named_job(system, text, Place()) for text in listed(source)], None


def saved_stops(plan: Any, purpose: str) -> tuple[list[list[NamedJob]], Mapping[str, Any]]:
    """The jobs at each stop of a saved plan or horizon, and all that was saved."""
    place = place_of(plan)
    if isinstance(plan, Result):
        saved: Mapping[str, Any] = plan.to_dict()
    elif place.file:
        saved = open_document(Path(plan)).content
    else:
        saved = plan if isinstance(plan, Mapping) else {}
    if saved.get("cause"):
        message = f"There is no plan to {purpose}. {saved['cause']}"
        raise NoPlanError([Problem(place, message, "Ease the limits, and plan again.")])
    try:
        stops = [saved] if "actions" in saved else [saved["stops"][0], *saved["stops"][1:]]
        return [
            [NamedJob(str(job["component"]), str(job["action"]), place) for job in stop["actions"]]
            for stop in stops
        ], saved
    except (LookupError, TypeError):
        remedy = "Write one with maintopt plan -o FILE.json."
        raise refusal("This is not a saved plan.", remedy, place) from None


def files_among(*sources: object) -> tuple[Path, ...]:
    return tuple(Path(source) for source in sources if isinstance(source, str | os.PathLike))


def place_of(plan: object) -> Place:
    return Place(str(plan) if isinstance(plan, str | os.PathLike) else None)


def _found(system: System, job: NamedJob) -> tuple[Component, str | None]:
    """The component, and the action as the scenario spells it."""
    position = system.description.position
    if job.component not in position:
        is_a_task = any(task.id == job.component for task in system.description.tasks)
        remedy = did_you_mean(job.component, position, "Use the ids of this scenario.")
        remedy = "It is a task, which comes with the jobs that require it." if is_a_task else remedy
        raise refusal(f"There is no component {job.component!r}.", remedy, job.place)
    component = system.description.components[position[job.component]]
    known = [a.name for a in (component.replacement, *component.alternatives) if a]
    if job.action is None or job.action in known:
        return component, job.action
    if action := next((name for name in known if folded(name) == folded(job.action)), None):
        return component, action
    message = f"{component.id} has no action {job.action!r}."
    raise refusal(message, f"It has {', '.join(known) or 'none'}.", job.action_place)


def _require_a_price(component: Component, action: str | None, place: Place) -> None:
    if not any(action in (None, priced.name) for priced in component.priced_actions):
        raise refusal(
            f"That job on {component.id} has no cost, so it cannot be planned.",
            f"Fill in its cost, or add --set components.{component.id}.cost=AMOUNT.",
            place,
        )
