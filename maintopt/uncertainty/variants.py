"""A system to be solved many times over with other components, perhaps in another process."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from maintopt.scenario.components import Component
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.goals.ties import without_useless_jobs
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.plans import Plan
from maintopt.solving.backends import SolverName
from maintopt.solving.clock import Clock
from maintopt.system import System

# A job that means the same in every variant: the component's position, and the action's name.
Job = tuple[int, str]
Work = frozenset[Job]


@dataclass(frozen=True)
class Variants:
    system: System
    goal: Goal
    solver: SolverName
    # For each search.
    seconds: float

    @property
    def components(self) -> tuple[Component, ...]:
        return self.system.description.components

    def solve(self, system: System, start: Work) -> Answer:
        """The search begins from `start`, as far as that can be done in this system."""
        optimiser = Optimiser(system, system.description.limits, self.solver)
        optimiser.ledger.evaluate(numbered(system, start), self.seconds / 4)
        answer = pursue(optimiser, self.goal, Clock(self.seconds))
        return replace(
            answer, best=answer.best and without_useless_jobs(optimiser, self.goal, answer.best)
        )


def numbered(system: System, work: Work) -> list[int]:
    listed = zip(system.jobs.component.tolist(), system.jobs.actions, strict=False)
    return [number for number, (owner, action) in enumerate(listed) if (owner, action.name) in work]


def named(system: System, jobs: Iterable[int]) -> Work:
    return frozenset((int(system.jobs.component[j]), system.jobs.actions[j].name) for j in jobs)


def work_of(system: System, plan: Plan) -> Work:
    position = system.description.position
    return frozenset((position[job.component], job.action) for job in plan.actions)
