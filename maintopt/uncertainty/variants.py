"""A system to be solved many times over with other components, perhaps in another process."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from maintopt.common.workers import Done, Task, each_done
from maintopt.scenario.components import Component
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.goals.ties import without_useless_jobs
from maintopt.selection.optimiser import Answer, Optimiser
from maintopt.selection.plans import Plan, starts_in
from maintopt.selection.question.outcome import Outcome, evaluate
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
    # The most for any one search, and the time on the monotonic clock by which all must end.
    most_seconds: float
    deadline: float
    # The plan's own schedule, by id, so that a hard one need not be found again.
    starts: Mapping[str, float] | None = None

    def following(self, plan: Plan) -> "Variants":
        return replace(self, starts=starts_in(plan))

    @property
    def seconds(self) -> float:
        """For the next search."""
        return min(self.most_seconds, max(0.0, self.deadline - time.monotonic()))

    def each_in_time(
        self, work: Callable[[Task], Done], tasks: Sequence[Task], noun: str, workers: int | None
    ) -> Iterator[tuple[int, Done]]:
        """As `each_done`, but it ends at the first task that is finished past the deadline."""
        with closing(each_done(work, tasks, noun, workers)) as results:
            while self.seconds and (result := next(results, None)):
                yield result

    @property
    def components(self) -> tuple[Component, ...]:
        return self.system.description.components

    def evaluate(self, system: System, work: Work) -> Outcome:
        limits, jobs = system.description.limits, numbered(system, work)
        return evaluate(system, limits, jobs, self.seconds / 4, like=self.starts, shortest=False)

    def solve(self, system: System, start: Work) -> Answer:
        """The search begins from `start`, as far as that can be done in this system."""
        optimiser = Optimiser(system, system.description.limits, self.solver)
        optimiser.ledger.evaluate(numbered(system, start), self.seconds / 4, self.starts)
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
