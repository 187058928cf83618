"""Cases that are kept to compare. Each has its plan's figures, and the scenario that gave them."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from maintopt.reporting.formats import amount, percent
from maintopt.selection.plans import Plan
from maintopt.workbench import what_ifs
from maintopt.workbench.desk import Reading
from maintopt.workbench.studies import State

Case = dict[str, Any]
_SEEN = ("name", "limits.budget", "limits.window", "limits.crews", "mission.duration")
_PROOFS = {
    "optimal": "Proven best",
    "feasible": "Not proven best",
    "infeasible": "No plan meets the limits",
    "unknown": "No plan was found",
}


def case_of(reading: Reading, plan: Plan) -> Case:
    assert reading.description
    limits, money, unit = reading.description.limits, plan.currency, plan.time_unit
    forced = what_ifs.forced_in(reading.state.content, reading.description)

    def limit(value: float | None, of: str = "") -> str:
        return "no limit" if value is None else amount(value, of)

    figures = {
        "Mission reliability": percent(plan.reliability),
        "Cost": amount(plan.cost, money),
        "Cost with the expected loss": amount(plan.total_cost and round(plan.total_cost), money),
        "Time": amount(plan.duration, unit),
        "Search": _PROOFS[plan.status],
        "Mission": amount(reading.description.mission.duration, unit),
        "Budget": limit(limits.budget, money),
        "Window": limit(limits.window, unit),
        "Crews": limit(limits.crews),
        "Forced in": ", ".join(id_ for id_ in forced if forced[id_] == "must") or "-",
        "Forced out": ", ".join(id_ for id_ in forced if forced[id_] == "never") or "-",
    }
    return {
        "name": "Now",
        "figures": figures,
        "jobs": {job.component: job.action for job in plan.actions},
        "content": reading.state.content,
        "files_version": reading.state.files_version,
    }


def add(state: State, case: Case, name: str) -> None:
    taken = {pinned["name"] for pinned in state.pins}
    names = (f"{name or 'Case'} {number}" for number in count(2 if name else 1))
    name = name if name and name not in taken else next(n for n in names if n not in taken)
    state.pins.append(case | {"name": name})


def differing_jobs(cases: Sequence[Case]) -> list[str]:
    ids = sorted({id_ for case in cases for id_ in case["jobs"]})
    return [id_ for id_ in ids if len({case["jobs"].get(id_) for case in cases}) > 1]


def unseen_differences(case: Case, state: State) -> list[str]:
    """What else has changed since it was pinned, which its figures do not show."""
    changed = [key for key in _differences(case["content"], state.content) if key not in _SEEN]
    changed = [key.replace("_", " ") for key in changed if not key.startswith(what_ifs.FORCED)]
    return changed + ["files"] * (case["files_version"] != state.files_version)


def _differences(then: Any, now: Any, key: str = "") -> Iterator[str]:
    """By dotted key. A section that only one has is compared with an empty one."""
    sides: list[Any] = [{} if side is None else side for side in (then, now)]
    if all(isinstance(side, dict) for side in sides):
        for name in sorted({*sides[0], *sides[1]}):
            inner = f"{key}.{name}" if key else name
            yield from _differences(sides[0].get(name), sides[1].get(name), inner)
    elif then != now:
        yield key
