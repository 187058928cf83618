"""The pieces of work that a break can hold, and their order. Jobs come first, and then tasks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.scenario.components import Action, Task


class Work:
    """Pieces are numbered: a job by its own number, and the tasks after the last job."""

    def __init__(
        self,
        jobs: Sequence[tuple[str, Action]],
        tasks: Sequence[Task],
        hours_per_unit: float | None,
    ) -> None:
        """Each job comes with the id of its component."""
        self.first_task, self.tasks, self.hours_per_unit = len(jobs), tuple(tasks), hours_per_unit
        listed: list[tuple[str, Action | Task]] = [*jobs, *((task.id, task) for task in tasks)]
        self.ids = [name for name, _ in listed]
        self.durations = [piece.duration for _, piece in listed]
        self.needs = [piece.logistics.needs for _, piece in listed]
        self.costs = [0.0] * len(jobs) + [task.cost for task in tasks]
        named = defaultdict(list)
        for piece, name in enumerate(self.ids):
            named[name].append(piece)
        numbers = {task.id: len(jobs) + index for index, task in enumerate(tasks)}
        self._requires = [[numbers[name] for name in p.logistics.requires] for _, p in listed]
        # Per piece, those that must end before it starts, if they are done at all.
        self.before = [
            {other for name in p.logistics.after for other in named[name]} for _, p in listed
        ]
        self._order_required_tasks()
        self.always = self._with_required(numbers[task.id] for task in tasks if task.must)

    @cached_property
    def brings(self) -> list[frozenset[int]]:
        """Per piece, the tasks that are done if it is, apart from those that always are."""
        return [self._with_required(tasks) - self.always for tasks in self._requires]

    @cached_property
    def after(self) -> list[set[int]]:
        after: list[set[int]] = [set() for _ in self.before]
        for piece, earlier in enumerate(self.before):
            for other in earlier:
                after[other].add(piece)
        return after

    @cached_property
    def in_order(self) -> list[int]:
        """Every piece, each after all that it waits for."""
        return list(TopologicalSorter(dict(enumerate(self.before))).static_order())

    def tasks_of(self, jobs: Iterable[int]) -> list[int]:
        return sorted(self.always.union(*(self.brings[job] for job in jobs)))

    def task_cost(self, sets: Ints) -> Floats:
        """Of each row of jobs, which is padded with NO_JOB."""
        cost = np.full(len(sets), sum(self.costs[task] for task in self.always), dtype=float)
        for tasks, jobs in self.bundles.items():
            brings = np.zeros(self.first_task + 1, dtype=bool)
            brings[list(jobs)] = True
            cost += sum(self.costs[task] for task in tasks) * brings[sets].any(axis=1)
        return cost

    @cached_property
    def bundles(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """Tasks that come and go together, and the jobs that bring them in."""
        bringers, alike = defaultdict(list), defaultdict(list)
        for job in range(self.first_task):
            for task in self.brings[job]:
                bringers[task].append(job)
        for task, jobs in sorted(bringers.items()):
            alike[tuple(jobs)].append(task)
        return {tuple(tasks): jobs for jobs, tasks in alike.items()}

    def _order_required_tasks(self) -> None:
        """A required task comes first, unless it is itself after that work, however indirectly."""
        # Requirements that `after` leaves open are placed in input order, so no circle can form.
        for piece, tasks in enumerate(self._requires):
            for task in tasks:
                if piece in _reached([task], self.before):
                    self.before[task] |= {piece} - {task}
                else:
                    self.before[piece].add(task)

    def _with_required(self, tasks: Iterable[int]) -> frozenset[int]:
        return frozenset(_reached(tasks, self._requires))


def _reached(starts: Iterable[int], links: Sequence[Iterable[int]]) -> set[int]:
    reached = set(starts)
    pending = list(reached)
    while pending:
        fresh = set(links[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return reached
