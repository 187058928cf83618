"""What ties the work on one part of the system to the work on the rest, besides the budget."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from maintopt.common.chances import Floats
from maintopt.economics.jobs import UNLIMITED
from maintopt.economics.pricing import allowance
from maintopt.scenario.settings import Limits
from maintopt.system import System

# The search adds costs in its own order. It errs on the wide side, and the exact model decides.
SLACK = 1 + 1e-11


class Demand(NamedTuple):
    """Something that jobs need. Of a peak, a plan needs its largest; of the rest, the sum.

    setup: shared set-up in group `which`. longest: the longest job. hours: crew time.
    length: a count of jobs of duration `which`. limit: any other thing of which there is only
    `supply`, such as spares. No amount is negative; any linear limit can be put in that form.
    """

    kind: Literal["setup", "longest", "hours", "length", "limit"]
    which: float = 0
    name: str = ""
    supply: float = math.inf

    @property
    def is_peak(self) -> bool:
        return self.kind in ("setup", "longest")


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

    @cached_property
    def candidates(self) -> list[list[int]]:
        """Per component, the jobs worth a look: any that must be done, and any that help."""
        system, jobs = self.system, self.system.jobs
        owners = jobs.component[:-1]
        in_stock = np.array([*self.limits.spares.values(), 1])[jobs.stock] > 0
        possible = (
            ~np.isnan(jobs.cost) & (jobs.duration <= allowance(self.limits.window)) & in_stock
        )
        if self.keeps_running:
            possible &= ~system.vital[jobs.component]
        components = system.description.components
        listed: list[list[int]] = [[] for _ in components]
        for job in np.flatnonzero(possible[:-1]).tolist():
            rule = components[owners[job]].rule
            if rule == "must" or (rule is None and system.may_help[job]):
                listed[owners[job]].append(job)
        return listed

    @cached_property
    def crews(self) -> int | None:
        """None unless crews are short and the duration matters."""
        crews = self.limits.crews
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
        duration, stock = float(jobs.duration[job]), int(jobs.stock[job])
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
        return {demand: amount for demand, amount in needs.items() if amount}

    def peak_price(self, demand: Demand) -> float:
        """The most that one more unit of a peak can cost."""
        return self.downtime_rate if demand.kind == "longest" else 1.0


def regimes(system: System, limits: Limits) -> list[Regime]:
    """Between them, these give every plan its true cost, and none a lower one."""
    rate = system.description.costs.downtime_rate
    if not rate or not system.jobs.duration.any():
        return [Regime(system, limits)]
    paying = Regime(system, limits, downtime_rate=rate)
    if system.is_down:
        return [paying]
    return [paying, Regime(system, limits, keeps_running=True)]
