"""Every job that could be done, as arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.economics.work import Work
from maintopt.scenario.components import REPLACE, Action
from maintopt.scenario.description import Description

# Pads a short set of jobs. Every array ends with an entry for it, which costs nothing.
NO_JOB = -1
UNLIMITED = -1


@dataclass(frozen=True, eq=False)
class Jobs:
    """In input order. A replacement with no price is listed too, and its cost is NaN."""

    actions: tuple[Action, ...]
    component: Ints
    cost: Floats
    setup_cost: Floats
    setup_group: Ints
    duration: Floats
    # Which of the limited stocks of spares the job draws on, or UNLIMITED.
    stock: Ints
    # None where there are no tasks, resources or order, so that only the crews hold a job up.
    work: Work | None = None

    def __len__(self) -> int:
        return len(self.actions)

    @cached_property
    def precedence(self) -> Ints:
        """Breaks ties between plans by its sum: fewer jobs first, and then earlier ones."""
        return np.append(len(self) ** 2 + np.arange(len(self)), 0)

    @cached_property
    def by_setup(self) -> Ints:
        """The jobs, group by group, each group's largest set-up first."""
        return np.lexsort((-self.setup_cost, self.setup_group))

    @cached_property
    def setup_rank(self) -> Ints:
        return np.argsort(self.by_setup)


def list_jobs(description: Description) -> Jobs:
    components, stocked_types = description.components, description.limits.spares
    owned = [
        (index, action)
        for index, component in enumerate(components)
        for action in (component.replacement, *component.alternatives)
        if action
    ]
    group_names = dict.fromkeys(component.setup_group for component in components)
    groups = {name: number for number, name in enumerate(group_names)}
    stocks: dict[str | None, int] = {name: number for number, name in enumerate(stocked_types)}

    def stock(index: int, action: Action) -> int:
        return (
            stocks.get(components[index].type, UNLIMITED) if action.name == REPLACE else UNLIMITED
        )

    work = None
    has_order = any(action.logistics.after for _, action in owned)
    if has_order or description.tasks or description.limits.resources:
        named = [(components[index].id, action) for index, action in owned]
        work = Work(named, description.tasks, description.hours_per_unit)
    return Jobs(
        actions=tuple(action for _, action in owned),
        component=np.array([index for index, _ in owned] + [-1]),
        cost=np.array([np.nan if a.cost is None else a.cost for _, a in owned] + [0.0]),
        setup_cost=np.array([action.setup_cost for _, action in owned] + [0.0]),
        setup_group=np.array([groups[components[index].setup_group] for index, _ in owned] + [-1]),
        duration=np.array([action.duration for _, action in owned] + [0.0]),
        stock=np.array([stock(*job) for job in owned] + [UNLIMITED]),
        work=work,
    )
