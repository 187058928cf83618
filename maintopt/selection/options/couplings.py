"""What ties the work on one part of the system to the work on the rest, besides the budget."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats
from maintopt.economics.jobs import UNLIMITED
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.floors import Cover, Floors
from maintopt.economics.scheduling.loads import Floor
from maintopt.scenario.settings import Limits, cap_on_changes
from maintopt.system import System

# The search adds costs in its own order. It errs on the wide side, and the exact model decides.
SLACK = 1 + 1e-11


class Demand(NamedTuple):
    """Something that jobs need. Of a peak, a plan needs its largest; of the rest, the sum.

    setup: shared set-up in group `which`. longest: the longest job. hours: crew time.
    length: a count of jobs of duration `which`. limit: any other thing of which there is only
    `supply`, such as spares. No amount is negative; any linear limit can be put in that form.
    load: row `which` of the floors. task: bundle `which` of the tasks, where its time matters.
    job: the job `which` itself.
    """

    kind: Literal["setup", "longest", "hours", "length", "limit", "load", "task", "job"]
    which: float = 0
    name: str = ""
    supply: float = math.inf

    @property
    def is_peak(self) -> bool:
        return self.kind in ("setup", "longest", "task")


LONGEST = Demand("longest")


@dataclass(frozen=True, eq=False)
class Regime:
    """The terms on which plans are compared.

    Downtime is a rate times a duration times whether the system stops. Looking separately at
    plans that keep it running, and at plans that pay for a stop, makes both costs linear.
    """

    system: System
    limits: Limits
    downtime_rate: float = 0.0
    keeps_running: bool = False
    # Makes it a relaxation, in which the crews can share their hours out evenly.
    pooled: bool = False
    # Where there are tasks, resources or an order, a plan takes as long as these say.
    floors: Floors | None = None
    # For a method that schedules the jobs itself: an option then gives way only to a part of it.
    by_job: bool = False

    @cached_property
    def durations(self) -> Floats:
        """Per job, the least that a plan with it takes."""
        if not self.floors:
            return self.system.jobs.duration
        return np.array([*map(self.floors.site.in_time_unit, self.floors.reach), 0.0])

    @cached_property
    def possible(self) -> Bools:
        """Per job, whether it has a price, and fits the limits other than the budget by itself."""
        jobs = self.system.jobs
        in_stock = np.array([*self.limits.spares.values(), 1])[jobs.stock] > 0
        in_time = (self.durations <= allowance(self.limits.window)) & np.isfinite(self.durations)
        possible = ~np.isnan(jobs.cost) & in_time & in_stock & self.system.allowed
        return possible & ~self.system.vital[jobs.component] if self.keeps_running else possible

    @cached_property
    def candidates(self) -> list[list[int]]:
        """Per component, the jobs worth a look: any that must be done, help, or were planned."""
        system, owners = self.system, self.system.jobs.component
        components = system.description.components
        listed: list[list[int]] = [[] for _ in components]
        saved = {*system.saved_jobs.values()} if self.changes else ()
        for job in np.flatnonzero(self.possible[:-1]).tolist():
            if components[owners[job]].rule == "must" or system.may_help[job] or job in saved:
                listed[owners[job]].append(job)
        return listed

    @cached_property
    def changes(self) -> Demand | None:
        """What each option needs one of, if it is not the saved plan's. Doing nothing may."""
        if (cap := cap_on_changes(self.limits)) is None:
            return None
        return Demand("limit", name="changes", supply=cap - self.system.lost_jobs)

    @cached_property
    def crews(self) -> int | None:
        """None unless crews are short and the duration matters."""
        crews = None if self.floors else self.limits.crews
        timed = self.downtime_rate > 0 or self.limits.window is not None
        return crews if timed and crews and crews < sum(map(bool, self.candidates)) else None

    @cached_property
    def least_hazard(self) -> float:
        """With the best job done on every component."""
        return self.system.least_hazard(self.candidates)

    @cached_property
    def own_cost(self) -> Floats:
        """Per job, the part of its cost that no other job can share."""
        jobs, sharing = self.system.jobs, self.system.description.costs.setup_sharing
        cost = jobs.cost + (1 - sharing) * jobs.setup_cost
        return cost + self.downtime_rate * jobs.duration if self.crews == 1 else cost

    def demands(self, job: int) -> dict[Demand, float]:
        jobs, sharing = self.system.jobs, self.system.description.costs.setup_sharing
        duration, stock = float(self.durations[job]), int(jobs.stock[job])
        needs = {Demand("setup", int(jobs.setup_group[job])): sharing * float(jobs.setup_cost[job])}
        if self.downtime_rate and self.crews != 1:
            needs[LONGEST] = duration
        if self.crews and (self.pooled or (self.crews == 1 and self.limits.window is not None)):
            needs[Demand("hours", supply=self.crews * allowance(self.limits.window))] = duration
        elif self.crews and self.crews > 1:
            needs[Demand("length", duration)] = float(duration > 0)
        if stock != UNLIMITED:
            name, held = list(self.limits.spares.items())[stock]
            needs[Demand("limit", name=f"spares.{name}", supply=held)] = 1.0
        needs |= {demand: row.amounts.get(job, 0) for demand, row in self.loads.items()}
        needs |= self._task_demands.get(job, {}) | {Demand("job", job): self.by_job}
        return {demand: float(amount) for demand, amount in needs.items() if amount}

    def peak_price(self, demand: Demand) -> float:
        """The most that one more unit of a peak can cost."""
        if demand.kind == "task":
            return self._cost_of(self.bundles[demand])
        return self.downtime_rate if demand.kind == "longest" else 1.0

    @cached_property
    def fixed_cost(self) -> float:
        """Of the tasks that are always done."""
        return self._cost_of(self.floors.site.work.always) if self.floors else 0.0

    @cached_property
    def loads(self) -> dict[Demand, Floor]:
        """The floors that matter. A supply is what the tasks that are always done leave over."""
        if not self.floors:
            return {}
        always, counted = (
            self.floors.site.work.always,
            {r for c in self.covers for r, _ in c.totals},
        )
        listed = enumerate(zip(self.floors.rows, self.floors.supplies, strict=True))
        return {
            Demand("load", index, supply=supply - row.total(always)): row
            for index, (row, supply) in listed
            if self.downtime_rate or supply < math.inf or index in counted
        }

    @cached_property
    def covers(self) -> list[Cover]:
        """Those that matter."""
        floors = self.floors
        if not floors:
            return []
        return [c for c in floors.covers if self.downtime_rate or c.end > floors.site.deadline]

    @cached_property
    def bundles(self) -> dict[Demand, tuple[int, ...]]:
        """Tasks that come and go together. Where only their cost matters, they are a set-up."""
        bundles = {}
        for index, tasks in enumerate(self.floors.site.work.bundles if self.floors else ()):
            is_timed = any(row.total(tasks) for row in self.loads.values())
            bundles[Demand("task", index) if is_timed else Demand("setup", index, "tasks")] = tasks
        return bundles

    @cached_property
    def _task_demands(self) -> dict[int, dict[Demand, float]]:
        demands = defaultdict[int, dict[Demand, float]](dict)
        for demand, tasks in self.bundles.items():
            assert self.floors
            for job in self.floors.site.work.bundles[tasks]:
                demands[job][demand] = 1.0 if demand.kind == "task" else self._cost_of(tasks)
        return demands

    def _cost_of(self, tasks: Iterable[int]) -> float:
        assert self.floors
        return sum(self.floors.site.work.costs[task] for task in tasks)


def regimes(system: System, limits: Limits, floors: Floors | None = None) -> list[Regime]:
    """Between them, these give every plan its true cost, and none a lower one."""
    rate, work = system.description.costs.downtime_rate, system.jobs.work
    if not rate or not any(work.durations if work else system.jobs.duration):
        return [Regime(system, limits, floors=floors)]
    paying = Regime(system, limits, downtime_rate=rate, floors=floors)
    if system.is_down:
        return [paying]
    return [paying, Regime(system, limits, keeps_running=True, floors=floors)]
