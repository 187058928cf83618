"""Reliability, cost and the best plan, by listing every state and every set of jobs.

Nothing here uses maintopt.
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np


@dataclass
class Listed:
    jobs: dict  # id to action name
    works: float
    fails: float
    cost: float
    duration: float
    stops: bool
    setup_saved: float

    @property
    def hazard(self):
        if self.fails < 0.5:
            return -math.log1p(-self.fails)
        return -math.log(self.works) if self.works else math.inf


@cache
def shortest_schedule(durations, crews):
    if crews is None or crews >= len(durations):
        return max(durations, default=0)
    loads = {(0,) * crews}
    for duration in durations:
        loads = {
            tuple(sorted((*load[:crew], load[crew] + duration, *load[crew + 1 :])))
            for load in loads
            for crew in range(crews)
        }
    return min(map(max, loads))


def component_chances(row, mission, restores=None):
    """(works, fails) for the fixed and Weibull models; `restores` is that of the action done."""
    if row.get("state") == "failed" and restores is None:
        return 0.0, 1.0
    kept = 1 - (restores or 0)
    if row["model"] == "fixed":
        fails = kept * row["failure_probability"] + (1 - kept) * row["new_failure_probability"]
        return 1 - fails, fails
    age, scale, shape = kept * row["age"], row["scale"], row["shape"]
    hazard = ((age + mission) / scale) ** shape - (age / scale) ** shape
    return math.exp(-hazard), -math.expm1(-hazard)


class Enumeration:
    def __init__(self, content, works):
        self.content, self.works = content, works
        self.rows = {row["id"]: row for row in content["components"]}
        self.costs, self.limits = content.get("costs", {}), content.get("limits", {})
        self._states = np.array(list(product([False, True], repeat=len(self.rows))))
        self._system_up = np.array(
            [
                works({name for name, up in zip(self.rows, s, strict=True) if up})
                for s in self._states
            ]
        )
        self.actions = {
            name: {"replace": {**row, "restores": 1}} for name, row in self.rows.items()
        }
        for action in content.get("actions", []):
            self.actions[action["component"]][action["action"]] = action
        self.before = self.outcome({})

    def chances(self, done):
        """The system's, as (works, fails)."""
        mission = self.content["mission"]["duration"]
        works, fails = zip(
            *(
                component_chances(row, mission, done.get(name, {}).get("restores"))
                for name, row in self.rows.items()
            ),
            strict=True,
        )
        weights = np.where(self._states, works, fails).prod(axis=1)
        return weights[self._system_up].sum(), weights[~self._system_up].sum()

    def outcome(self, jobs):
        done = {name: self.actions[name][action] for name, action in jobs.items()}
        setups = {}
        for name, job in done.items():
            setups.setdefault(self.rows[name].get("setup_group"), []).append(
                job.get("setup_cost", 0)
            )
        saved = self.costs.get("setup_sharing", 1) * sum(sum(s) - max(s) for s in setups.values())
        durations = tuple(sorted(job.get("duration", 0) for job in done.values()))
        duration = shortest_schedule(durations, self.limits.get("crews"))
        running = {
            n for n, row in self.rows.items() if n not in jobs and row.get("state") != "failed"
        }
        stops = bool(jobs) and not self.works(running)
        cost = sum(job.get("cost", math.nan) for job in done.values())
        cost += sum(map(sum, setups.values())) - saved
        cost += self.costs.get("downtime_rate", 0) * duration * stops
        return Listed(jobs, *self.chances(done), cost, duration, stops, saved)

    def rim(self, plan):
        if plan.fails + self.before.fails < 1:
            return self.before.fails - plan.fails
        return plan.works - self.before.works

    def rim_c(self, plan):
        if benefit := self.costs.get("benefit"):
            value = benefit["a"] * math.exp(benefit["b"] * self.rim(plan))
        else:
            value = self.costs["mission_failure"] * self.rim(plan)
        return (
            value / plan.cost
            if plan.cost
            else math.copysign(math.inf, value)
            if value
            else math.nan
        )

    def keeps_limits(self, plan, budget):
        replaced = [
            self.rows[n].get("type") for n, action in plan.jobs.items() if action == "replace"
        ]
        rules = [(row.get("rule"), name in plan.jobs) for name, row in self.rows.items()]
        return (
            plan.cost <= (math.inf if budget is None else budget) * (1 + 1e-14)
            and plan.duration <= self.limits.get("window", math.inf) * (1 + 1e-14)
            and all(replaced.count(t) <= held for t, held in self.limits.get("spares", {}).items())
            and ("must", False) not in rules
            and ("never", True) not in rules
        )

    def plans(self, budget):
        """Every plan that keeps to the limits."""
        choices = [
            [None, *(name for name, job in actions.items() if "cost" in job)]
            for actions in self.actions.values()
        ]
        outcomes = (
            self.outcome(
                {name: action for name, action in zip(self.rows, c, strict=True) if action}
            )
            for c in product(*choices)
        )
        return [plan for plan in outcomes if self.keeps_limits(plan, budget)]
