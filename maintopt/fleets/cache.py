"""Assets' fronts on disk. An entry counts only for the very same problem and code."""

import hashlib
import json
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from maintopt.common.files import make_folder, write_whole
from maintopt.economics.crews import Schedule
from maintopt.fleets.fronts import Front
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.logic import GateGraph
from maintopt.selection.goals.whole_front import Listed
from maintopt.system import System


def fingerprint(system: System) -> str:
    """Of everything that an asset's front depends on. Names and the budget are no part of it."""
    description, jobs = system.description, system.jobs
    settings = description.logic, description.costs, description.limits
    work = jobs.work and (
        jobs.work.durations,
        jobs.work.needs,
        jobs.work.costs,
        jobs.work.before,
        jobs.work.brings,
        jobs.work.always,
        jobs.work.hours_per_unit,
    )
    digest = hashlib.sha256(
        repr(
            (code_fingerprint(), settings, work, [c.rule for c in description.components])
        ).encode()
    )
    digest.update(repr(_behaviour(description)).encode())
    arrays = (
        jobs.component,
        jobs.cost,
        jobs.setup_cost,
        jobs.setup_group,
        jobs.duration,
        jobs.stock,
    )
    for array in (*system.now, *system.after, system.failed, *arrays):
        digest.update(f"{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()


def _behaviour(description: Description) -> tuple[object, ...]:
    """What blocks, parts and schedules depend on, beyond each job's price and mission chances."""
    components, logic = description.components, description.logic
    work = [[action.logistics for action in c.priced_actions] for c in components]
    gates = logic.gates if isinstance(logic, GateGraph) else ()
    is_timed = any(gate.operator in ("standby", "on_demand") for gate in gates)
    has_parts = any(c.part_of for c in components)
    names_others = has_parts or description.tasks or any(w.after for own in work for w in own)
    return (
        description.mission.demand,
        description.common_causes,
        [(t.id, t.cost, t.duration, t.logistics, t.must) for t in description.tasks],
        work,
        description.time_unit if description.limits.resources else None,
        [(c.id, c.part_of) for c in components] if names_others else None,
        (description.mission.duration, [*map(_condition, components)])
        if is_timed or has_parts
        else None,
    )


def _condition(component: Component) -> tuple[object, ...]:
    model = component.model, sorted(component.parameters.items()), component.state
    readings = [point.reading for point in component.points]
    restores = [action.restores for action in component.priced_actions]
    tests = component.start_failure, component.test_interval
    return *model, component.age, readings, restores, *tests


@cache
def code_fingerprint() -> str:
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return hashlib.sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()


class Cache:
    """With no folder, it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        if folder:
            make_folder(folder)

    def get(self, key: str) -> Front | None:
        if not self._folder:
            return None
        try:
            checksum, _, text = (self._folder / f"{key}.front").read_bytes().partition(b"\n")
        except OSError:
            return None
        return _decoded(text) if checksum == _checksum(key, text) else None

    def put(self, key: str, front: Front) -> None:
        if not self._folder or not front.plans:
            return
        schedules = [(jobs, asdict(schedule)) for jobs, schedule in front.schedules]
        text = json.dumps({**vars(front), "schedules": schedules}, separators=(",", ":")).encode()
        write_whole(self._folder / f"{key}.front", _checksum(key, text) + b"\n" + text)


def _checksum(key: str, text: bytes) -> bytes:
    return hashlib.sha256(key.encode() + text).hexdigest().encode()


def _decoded(text: bytes) -> Front:
    front = Front(**(saved := json.loads(text)))
    front.plans = [Listed(tuple(jobs), cost, hazard) for jobs, cost, hazard in saved["plans"]]
    front.schedules = [(tuple(jobs), _schedule(**s)) for jobs, s in saved["schedules"]]
    return front


def _schedule(bound: float, **lists: list[Any]) -> Schedule:
    return Schedule(bound=bound, **{name: tuple(values) for name, values in lists.items()})
