"""What sets of jobs cost, and whether they keep to the limits.

Each function takes one set of jobs a row, padded with NO_JOB.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.economics.jobs import Jobs
from maintopt.scenario.settings import Costs, Limits

# Forgives binary rounding, so that 0.1 + 0.2 fits a budget of 0.3, and nothing more.
_ROUNDING = 1e-14


class Bill(NamedTuple):
    work: Floats
    setup: Floats
    setup_saved: Floats
    downtime: Floats
    tasks: Floats

    @property
    def total(self) -> Floats:
        return self.work + self.setup + self.downtime + self.tasks


def price(jobs: Jobs, costs: Costs, sets: Ints, duration: Floats, stops: Bools) -> Bill:
    ordered = jobs.by_setup[np.sort(jobs.setup_rank[sets], axis=1)]
    leads_group = np.diff(jobs.setup_group[ordered], axis=1, prepend=-2) != 0
    setups = jobs.setup_cost[ordered]
    largest = np.where(leads_group, setups, 0.0).sum(axis=1)
    others = np.where(leads_group, 0.0, setups).sum(axis=1)
    return Bill(
        work=jobs.cost[sets].sum(axis=1),
        setup=largest + (1 - costs.setup_sharing) * others,
        setup_saved=costs.setup_sharing * others,
        downtime=costs.downtime_rate * duration * stops,
        tasks=jobs.work.task_cost(sets) if jobs.work else np.zeros(len(sets)),
    )


def allowance(limit: float | None) -> float:
    """The most that keeps to `limit`."""
    return np.inf if limit is None else limit * (1 + _ROUNDING)


def keeps_to(limits: Limits, jobs: Jobs, sets: Ints, cost: Floats, duration: Floats) -> Bools:
    fits = (cost <= allowance(limits.budget)) & (duration <= allowance(limits.window))
    for stock, held in enumerate(limits.spares.values()):
        fits &= (jobs.stock[sets] == stock).sum(axis=1) <= held
    return fits


def tidy(amount: float) -> float:
    """Drops the binary rounding from a sum of decimal amounts."""
    return float(f"{amount:.15g}")
