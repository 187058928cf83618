"""The work that a plan leaves out, and why. A reason is given only where it is certain."""

from dataclasses import dataclass

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.wording import money
from maintopt.economics.jobs import UNLIMITED
from maintopt.economics.pricing import allowance
from maintopt.economics.scheduling.site import site_of
from maintopt.scenario.settings import cap_on_changes
from maintopt.selection.goals.objectives import Goal
from maintopt.selection.question.outcome import Outcome, evaluate, starts_by_id
from maintopt.selection.question.query import PROOF
from maintopt.system import System

# So many are listed for a plan that is one of many, and tried in the schedule of one that is not.
_FEW = 10


@dataclass(frozen=True)
class LeftOut:
    """`cost` is the job's own. `reliability_gain` is from adding it alone to the plan."""

    component: str
    name: str | None
    action: str
    cost: float
    reliability_gain: float
    reason: str


def open_jobs(system: System, outcome: Outcome) -> Ints:
    """Those with a price, on the components that get no work."""
    jobs = system.jobs
    is_busy = np.zeros(len(system.description.components), dtype=bool)
    is_busy[jobs.component[list(outcome.jobs)]] = True
    return np.flatnonzero(~is_busy[jobs.component[:-1]] & ~np.isnan(jobs.cost[:-1]))


class Leavings:
    """`gap` is given where the plan is the answer to the goal, and not one plan of many."""

    def __init__(self, system: System, goal: Goal, outcome: Outcome, gap: float | None) -> None:
        self._system, self._goal, self._outcome, self._gap = system, goal, outcome, gap
        self._jobs, self._limits = system.jobs, outcome.limits
        self._costs, done = system.description.costs, list(outcome.jobs)
        self._setups: dict[int, float] = {}
        groups, setups = self._jobs.setup_group[done], self._jobs.setup_cost[done]
        for group, setup in zip(groups.tolist(), setups.tolist(), strict=True):
            self._setups[group] = max(setup, self._setups.get(group, 0.0))
        self._hours = float(self._jobs.duration[done].sum())
        self._taken = self._jobs.stock[done].tolist() if self._limits.spares else []
        cap = cap_on_changes(self._limits)
        self._is_frozen = cap is not None and system.changes_in(done) >= cap
        self._trials: dict[int, Outcome] = {}

    def listed(self, jobs: Ints, gains: Floats, in_full: bool) -> tuple[LeftOut, ...]:
        order = np.argsort(-gains, kind="stable")[: None if in_full else _FEW]
        found = []
        for job, gain in zip(jobs[order].tolist(), gains[order].tolist(), strict=True):
            owner = self._system.description.components[self._jobs.component[job]]
            action, cost = self._jobs.actions[job].name, float(self._jobs.cost[job])
            found.append(LeftOut(owner.id, owner.name, action, cost, gain, self._why(job, gain)))
        return tuple(found)

    def _why(self, job: int, gain: float) -> str:
        jobs, limits, outcome = self._jobs, self._limits, self._outcome
        component = self._system.description.components[jobs.component[job]]
        if component.rule == "never":
            return "It was forced out." if component.forced else "The register marks it never."
        if jobs.work and not site_of(jobs.work, limits).can_do(job):
            return "It depends on a resource that is not available."
        if gain <= 0:
            return "Added by itself, it " + ("lowers reliability." if gain else "gains nothing.")
        duration, window = float(jobs.duration[job]), allowance(limits.window)
        if duration > window:
            return "It takes longer than the window."
        if (stock := jobs.stock[job]) != UNLIMITED:
            kind, held = [*limits.spares.items()][stock]
            if self._taken.count(stock) >= held:
                return f"No spare {kind} is left."
        extra, budget = self._least_extra_cost(job), self._goal.budget
        other = self._other_obstacle(job)
        if budget is not None and outcome.cost + extra > budget * (1 + 1e-12):
            left = self._money(max(budget - outcome.cost, 0.0))
            needs = f"at least {self._money(extra)}{' in all' * bool(extra > jobs.cost[job])}"
            reason = f"It needs {needs}, and the budget has {left} left."
            # More money alone would not bring it in.
            return f"{reason} {other}" if other else reason
        if other:
            return other
        if self._gap is None:
            return (
                f"It would add at least {self._money(extra)} to the cost."
                if extra > 0
                else "It was not chosen."
            )
        return self._by_the_goal(job, gain, extra)

    def _other_obstacle(self, job: int) -> str | None:
        limits, window = self._limits, allowance(self._limits.window)
        hours = self._hours + float(self._jobs.duration[job])
        if limits.crews and hours > limits.crews * window * (1 + 1e-12):
            return "The crews have no time for it in the window."
        if self._is_frozen and self._jobs.component[job] not in self._system.saved_jobs:
            return "It would be one change too many."
        may_be_late = limits.window is not None and (limits.crews or self._jobs.work)
        trial = self._trial(job) if may_be_late else None
        if trial and trial.schedule.bound > window:
            return "It does not fit the window, beside the work that was chosen."
        return None

    def _trial(self, job: int) -> Outcome | None:
        """The plan with this job added. Only the first few that are asked for are scheduled."""
        if job not in self._trials and len(self._trials) < _FEW and self._gap is not None:
            work, like = [*self._outcome.jobs, job], starts_by_id(self._system, self._outcome)
            self._trials[job] = evaluate(
                self._system, self._limits, work, 0.0, like=like, shortest=False
            )
        return self._trials.get(job)

    def _by_the_goal(self, job: int, gain: float, extra: float) -> str:
        assert self._gap is not None
        objective, outcome = self._goal.objective, self._outcome
        saving = gain * (self._costs.mission_failure or 0.0)
        if objective == "cost":
            return "The target is met without it."
        if objective == "total-cost" and extra >= saving:
            return f"It costs at least {self._money(extra)}, and saves {self._money(saving)}."
        may_be_late = self._limits.window is not None
        may_be_dear = self._goal.budget is not None and self._costs.downtime_rate > 0
        if (may_be_late or may_be_dear) and (trial := self._trial(job)):
            if trial.schedule.bound == np.inf:
                return "It cannot be scheduled beside the work that was chosen."
            may_be_late &= not trial.workable
            may_be_dear &= trial.cost > allowance(self._goal.budget)
        if self._gap > PROOF:
            return "The search stopped before it settled whether this belongs in the plan."
        works = float(outcome.chances.works)
        if objective == "reliability" and works and gain <= 2 * PROOF * outcome.hazard * works:
            return "It gains too little to count."
        causes = ["does not fit the window, beside the work that was chosen"] * may_be_late
        causes += ["passes the budget, with the downtime that it adds"] * may_be_dear
        causes += ["costs as much as it saves, or more"] * (objective == "total-cost")
        causes += ["would not raise RIM_c"] * (objective == "rim-c")
        return f"It {', or '.join(causes) or 'needs more of a resource than there is'}."

    def _least_extra_cost(self, job: int) -> float:
        jobs, costs, outcome = self._jobs, self._costs, self._outcome
        setup = float(jobs.setup_cost[job])
        shared = min(setup, self._setups.get(int(jobs.setup_group[job]), 0.0))
        extra = float(jobs.cost[job]) + setup - costs.setup_sharing * shared
        if work := jobs.work:
            extra += sum(work.costs[t] for t in work.brings[job] - {*outcome.schedule.tasks})
        if costs.downtime_rate and (outcome.stops or self._system.vital[jobs.component[job]]):
            least = max(outcome.schedule.bound, float(jobs.duration[job]))
            if crews := self._limits.crews:
                least = max(least, (self._hours + float(jobs.duration[job])) / crews)
            extra += costs.downtime_rate * least - float(outcome.bill.downtime[0])
        return extra

    def _money(self, amount: float) -> str:
        return money(amount, self._system.description.currency)
