"""Why a request cannot be met, and the nearest thing that can."""

import math

from maintopt.common.errors import some_of
from maintopt.common.wording import counted
from maintopt.scenario.settings import Limits, cap_on_changes
from maintopt.selection.explanations.collisions import collision
from maintopt.selection.explanations.limit_effects import Limit, limits_set
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.goals.ties import without_useless_jobs
from maintopt.selection.optimiser import Optimiser
from maintopt.selection.plan_making import plan_of
from maintopt.selection.plans import Plan, job_numbers
from maintopt.solving.clock import Clock

_STEPS = 100
_SHORTENING = 1.0


class Obstacles:
    def __init__(self, optimiser: Optimiser, limits: Limits, goal: Goal, clock: Clock) -> None:
        self._optimiser, self._system = optimiser, optimiser.system
        self._limits, self._goal, self._clock = limits, goal, clock

    def explain(self) -> tuple[str, Plan | None]:
        most_reliable = Goal("reliability", self._limits.budget)
        nearest = self._solve(self._optimiser, most_reliable)
        if nearest is None:
            return self._required_jobs_do_not_fit()
        assert nearest.reliability is not None
        if self._goal.target and nearest.reliability < self._goal.target:
            return self._target_out_of_reach(nearest, self._goal.target), nearest
        return (
            "No group of jobs within the limits raises reliability, so none has a RIM_c.",
            nearest,
        )

    def _solve(self, optimiser: Optimiser, goal: Goal) -> Plan | None:
        answer = pursue(optimiser, goal, self._clock.share(0.5, _STEPS))
        if answer.best is None:
            return None
        best = without_useless_jobs(optimiser, goal, answer.best)
        best = optimiser.shortened(best, _SHORTENING, self._clock.share(0.3))
        return plan_of(self._system, goal, best, answer.gap, optimiser.method)

    def _cheapest_without(self, lifted: list[Limit], target: float | None) -> Plan | None:
        limits = self._limits
        for limit in lifted:
            limits = limit.set_in(limits, None)
        optimiser = Optimiser(self._system, limits, self._optimiser.solver)
        return self._solve(optimiser, Goal("cost", limits.budget, target))

    def _culprits(self, target: float | None) -> tuple[list[Limit], Plan | None]:
        """One limit whose lifting is enough, or else all, and the plan that is then possible."""
        limits = list(limits_set(self._limits))
        for lifted in [[limit] for limit in limits] + [limits] * (len(limits) > 1):
            if not self._clock.out_of_time and (plan := self._cheapest_without(lifted, target)):
                return lifted, plan
        return limits, None

    def _target_out_of_reach(self, nearest: Plan, target: float) -> str:
        assert nearest.reliability is not None
        most, ceiling = _short_of(nearest.reliability, target), math.exp(-self._unlimited_hazard())
        missed = f"The target of {target:.15g} is out of reach:"
        if ceiling < target:
            # With common causes this is a bound, since a job on one member changes the others.
            # So it is with a job forced out of a block.
            layout = self._system.layout
            is_a_bound = bool(layout.shocks or (layout.rules and self._system.forced))
            figure = "at most " * is_a_bound + _short_of(ceiling, target)
            return (
                f"{missed} with every job done, reliability is {figure}. "
                f"The most within the limits is {most}."
            )
        culprits, enough = self._culprits(target)
        proof = "is the most that" if nearest.status == "optimal" else "is the best found that"
        verb = "allows" if len(culprits) == 1 else "allow"
        cause = f"{missed} {most} {proof} {_named(culprits)} {verb}."
        needs = self._needs("The cheapest plan found that reaches it", enough)
        return " ".join(filter(None, [cause, needs, self._remedies(culprits, target)]))

    def _required_jobs_do_not_fit(self) -> tuple[str, Plan | None]:
        components = self._system.description.components
        tasks = [task.id for task in self._system.description.tasks if task.must]
        required = some_of([*(components[index].id for index in self._system.required), *tasks])
        culprits, enough = self._culprits(None)
        sentences = [f"The jobs that must be done ({required}) do not fit {_named(culprits)}."]
        if (cap := cap_on_changes(self._limits)) is not None and self._cheapest_without(
            [Limit("changes", cap)], None
        ):
            return self._too_few_changes(cap)
        if enough:
            jobs = job_numbers(self._system, enough)
            sentences.append(collision(self._system, jobs, self._clock.share(0.3)))
        sentences.append(self._needs("The cheapest way to do them", enough))
        return " ".join(filter(None, [*sentences, self._remedies(culprits, None)])), enough

    def _too_few_changes(self, cap: int) -> tuple[str, Plan | None]:
        """Halves the range each time, since any cap above one that is enough is enough too."""
        short, nearest = cap, self._cheapest_without([Limit("changes", cap)], None)
        assert nearest and nearest.changes is not None
        enough = len(nearest.changes)
        while enough - short > 1 and not self._clock.out_of_time:
            middle = (short + enough) // 2
            limits = Limit("changes", cap).set_in(self._limits, middle)
            optimiser = Optimiser(self._system, limits, self._optimiser.solver)
            if found := self._solve(optimiser, Goal("reliability", limits.budget)):
                enough, nearest = len(found.changes or ()), found
            else:
                short = middle
        within = f"within {counted(cap, 'change')} of the saved one"
        cause = f"No plan {within} keeps to the limits and the rules."
        return f"{cause} One with {counted(enough, 'change')} does.", nearest

    def _remedies(self, culprits: list[Limit], target: float | None) -> str:
        """Where the window is short, each change to one resource that would do instead."""
        if [limit.name for limit in culprits] != ["window"]:
            return ""
        enough = []
        for limit in limits_set(self._limits):
            section, _, kind = limit.name.partition(".")
            if section in ("resources", "shifts") and not self._clock.out_of_time:
                limits = limit.set_in(self._limits, limit.raised)
                optimiser = Optimiser(self._system, limits, self._optimiser.solver)
                rough = Goal("cost", limits.budget, target, tolerance=0.5)
                if pursue(optimiser, rough, self._clock.share(0.3, _STEPS)).best:
                    more = f"{kind} raised to {limit.raised:g}"
                    enough.append(f"{kind} on shift day and night" if section == "shifts" else more)
        return f"The window would do with {', or with '.join(enough)}." if enough else ""

    def _unlimited_hazard(self) -> float:
        lifted = self._limits
        for limit in limits_set(self._limits):
            lifted = limit.set_in(lifted, None)
        return Optimiser(self._system, lifted, self._optimiser.solver).least_hazard

    def _needs(self, subject: str, plan: Plan | None) -> str:
        if plan is None:
            return ""
        money = f"{plan.cost:,.12g} {plan.currency}".strip()
        return f"{subject} costs {money} and takes {plan.duration:,.12g} {plan.time_unit}."


def _short_of(reliability: float, target: float) -> str:
    """With enough digits to show that it is below the target."""
    digits = next((n for n in range(4, 17) if float(f"{reliability:.{n}g}") < target), 17)
    return f"{reliability:.{digits}g}"


def _named(limits: list[Limit]) -> str:
    def phrase(limit: Limit) -> str:
        if limit.name.startswith("spares."):
            return f"the stock of {limit.value:g} spares for {limit.name.removeprefix('spares.')}"
        if limit.name.startswith("resources."):
            return f"the count of {limit.value:g} for {limit.name.removeprefix('resources.')}"
        if limit.name.startswith("shifts."):
            return f"the shifts of {limit.name.removeprefix('shifts.')}"
        name = {"crews": "crew count", "changes": "cap on changes"}.get(limit.name, limit.name)
        return f"the {name} of {limit.value:,.12g}"

    return " and ".join(map(phrase, limits)) or "the scenario"
