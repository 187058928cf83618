"""What changes from one case's plan to another's, and why."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from maintopt.common.errors import some_of
from maintopt.economics.jobs import UNLIMITED
from maintopt.economics.pricing import allowance
from maintopt.scenario.components import Component
from maintopt.selection.plans import Plan, starts_in
from maintopt.selection.question.outcome import evaluate
from maintopt.system import System

# A component's risk counts as another once it differs by this factor.
_NOTABLY = 1.25
_RULES = {"Now marked must": "must", "Now marked never": "never", "Rule lifted": None}


@dataclass(frozen=True)
class JobChange:
    """`before` and `after` are actions, or None for no job."""

    component: str
    name: str | None
    before: str | None
    after: str | None
    reason: str


@dataclass(frozen=True)
class Comparison:
    """One case against the first."""

    case: str
    differences: tuple[str, ...]
    changes: tuple[JobChange, ...]


class Side:
    """`where` names the case in a sentence."""

    def __init__(self, system: System, plan: Plan, where: str) -> None:
        self.system, self.where, self.description = system, where, system.description
        self.actions = {job.component: job.action for job in plan.actions}
        self.position, self.job = self.description.position, system.job_named
        self._starts = starts_in(plan)
        self.has_a_plan = plan.cause is None

    def risk(self, name: str) -> float:
        return float(self.system.alone.fails[self.position[name]])

    def obstacle(self, name: str, action: str) -> str | None:
        """The limit that this plan would break if it had that job too."""
        jobs, limits, job = self.system.jobs, self.description.limits, self.job[name, action]
        work = [self.job[pair] for pair in (self.actions | {name: action}).items()]
        stock = jobs.stock[job]
        if (
            stock != UNLIMITED
            and (jobs.stock[work] == stock).sum() > [*limits.spares.values()][stock]
        ):
            return "the spares"
        outcome = evaluate(self.system, limits, work, 0.0, like=self._starts, shortest=False)
        if outcome.schedule.bound > allowance(limits.window):
            return "the window"
        return "the budget" if outcome.cost > allowance(limits.budget) else None


def compare(first: Side, other: Side, case: str) -> Comparison:
    changes = []
    for name in (
        {**other.position, **first.position} if first.has_a_plan and other.has_a_plan else ()
    ):
        before, after = first.actions.get(name), other.actions.get(name)
        if before != after:
            doing, leaving = (
                (other, first) if _rank(other, name) > _rank(first, name) else (first, other)
            )
            label = doing.description.components[doing.position[name]].name
            changes.append(JobChange(name, label, before, after, _why(name, doing, leaving)))
    return Comparison(case, tuple(_differences(first, other)), tuple(changes))


def _rank(side: Side, name: str) -> float:
    """How thorough a job the component gets."""
    action = side.actions.get(name)
    return side.system.jobs.actions[side.job[name, action]].restores if action else -1


def _why(name: str, doing: Side, leaving: Side) -> str:
    """Why one side does a job that the other leaves."""
    action = doing.actions[name]
    job, twin = doing.job[name, action], leaving.job.get((name, action))
    if twin is None or np.isnan(leaving.system.jobs.cost[twin]):
        return f"That job does not exist {leaving.where}."
    for side, rule in ((doing, "must"), (leaving, "never")):
        if side.description.components[side.position[name]].rule == rule:
            return f"It is marked {rule} {side.where}."
    reasons = []
    if doing.risk(name) > _NOTABLY * leaving.risk(name):
        risks = (
            f"{100 * side.risk(name):.2g}%".replace("1e+02", "100") for side in (doing, leaving)
        )
        reasons.append(
            "Its chance of failing is {} {where}, against {}.".format(*risks, where=doing.where)
        )
    if doing.system.jobs.cost[job] < leaving.system.jobs.cost[twin]:
        reasons.append(f"It costs less {doing.where}.")
    if limit := leaving.obstacle(name, action):
        reasons.append(f"It does not fit {limit} {leaving.where}, beside the jobs chosen instead.")
    return " ".join(reasons) or f"It gains too little to be chosen {leaving.where}."


def _differences(first: Side, other: Side) -> list[str]:
    before, after = _settings(first), _settings(other)
    found = [
        f"{label}: {_shown(after.get(label))} instead of {_shown(before.get(label))}"
        for label in before | after
        if before.get(label) != after.get(label)
    ]
    mine, theirs = ({c.id: c for c in side.description.components} for side in (first, other))
    groups = {
        "Components added": [name for name in theirs if name not in mine],
        "Components removed": [name for name in mine if name not in theirs],
        **{
            label: [n for n in mine if n in theirs and mine[n].rule != theirs[n].rule == rule]
            for label, rule in _RULES.items()
        },
        "Another model, condition or price": [
            name for name in mine if name in theirs and _facts(mine[name]) != _facts(theirs[name])
        ],
    }
    found += [f"{label}: {some_of(names)}" for label, names in groups.items() if names]
    same_parts = list(mine) == list(theirs)
    return found + ["Another structure"] * (
        same_parts and first.description.shape != other.description.shape
    )


def _facts(c: Component) -> tuple[Any, ...]:
    return c.model, c.parameters, c.age, c.state, c.points, c.priced_actions, c.setup_group


def _settings(side: Side) -> dict[str, Any]:
    description, limits, costs = side.description, side.description.limits, side.description.costs
    return {
        "Mission": description.mission.duration,
        "Unit of time": description.time_unit,
        "Currency": description.currency or None,
        "Budget": limits.budget,
        "Window": limits.window,
        "Crews": limits.crews,
        "Start": limits.start,
        **{name: resource.count for name, resource in limits.resources.items()},
        **{
            f"Shifts of {name}": ", ".join(f"{a:g} to {b:g}" for a, b in resource.shifts) or None
            for name, resource in limits.resources.items()
        },
        **{f"Spares of {kind}": held for kind, held in limits.spares.items()},
        "Downtime rate": costs.downtime_rate,
        "Set-up sharing": costs.setup_sharing,
        "Loss if the mission fails": costs.mission_failure,
        "Benefit": costs.benefit,
    }


def _shown(value: Any) -> str:
    return (
        "none"
        if value is None
        else f"{value:,.12g}"
        if isinstance(value, int | float)
        else str(value)
    )
