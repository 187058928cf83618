"""The conditions that jobs can leave components in, and the hazard over time in each."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from types import MappingProxyType

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.common.ragged import Ragged
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import restored
from maintopt.economics.jobs import Jobs
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description

# A component's conditions are numbered from 0, which is as it is today, up to the most restored.
# This one stands for whichever of them a plan might choose, and gives bounds.
UNDECIDED = -1
_LONGEST_KEPT = 4096


class Hazards:
    """Of some components, in each of the conditions that are listed for them."""

    def __init__(
        self,
        description: Description,
        listed: Mapping[int, Sequence[Component]],
        reachable: Mapping[int, list[int]] | None = None,
    ) -> None:
        """`reachable` has the conditions that UNDECIDED stands for, if that is not all of them."""
        self.description, self._reachable = description, reachable or {}
        ends = accumulate(map(len, listed.values()))
        self._rows = {
            component: np.arange(end - len(own), end)
            for (component, own), end in zip(listed.items(), ends, strict=True)
        }
        self._outlook = Outlook([condition for own in listed.values() for condition in own])
        self._mission = self._outlook.chances(description.mission.duration).hazard
        self._tables: dict[tuple[int, bytes, bytes], Floats] = {}

    def is_fixed(self, component: int) -> bool:
        return bool(self._outlook.is_fixed[self._rows[component]].any())

    def hazards(self, component: int, length: Floats, after: Floats, worst: bool) -> Floats:
        """A row per condition, with UNDECIDED at its best or worst. A fixed chance is constant."""
        key = component, length.tobytes(), after.tobytes()
        if (table := self._tables.get(key)) is None:
            rows = self._rows[component]
            lengths, starts = (np.tile(times, len(rows)) for times in (length, after))
            table = self._outlook.hazard(lengths, rows.repeat(len(length)), starts)
            table = table.reshape(len(rows), -1)
            table = np.where(self._outlook.is_fixed[rows, None], self._mission[rows, None], table)
            reachable = table[self._reachable.get(component, slice(None))]
            table = np.vstack([table, reachable.max(axis=0), reachable.min(axis=0)])
            if len(length) <= _LONGEST_KEPT:
                self._tables[key] = table
        return table[:-1] if worst else table


class Conditions(Hazards):
    """Of the components in `wholes`, which lists each with all that it is a part of."""

    def __init__(
        self, description: Description, jobs: Jobs, wholes: Mapping[int, tuple[int, ...]]
    ) -> None:
        components, jobs_on = description.components, defaultdict(list)
        for job, owner in enumerate(jobs.component[:-1].tolist()):
            jobs_on[owner].append(job)
        effects: list[list[tuple[int, int]]] = [[] for _ in jobs.component]
        listed, reachable = {}, {component: [0] for component in wholes}
        for component, above in wholes.items():
            acting, today = (
                [job for owner in above for job in jobs_on[owner]],
                components[component],
            )
            shares = sorted({jobs.actions[job].restores for job in acting})
            listed[component] = [today, *(restored(today, share) for share in shares)]
            for job in acting:
                condition = 1 + shares.index(jobs.actions[job].restores)
                effects[job].append((component, condition))
                if components[jobs.component[job]].rule != "never":
                    reachable[component].append(condition)
        super().__init__(description, listed, reachable)
        self._effects = Ragged.of([len(own) for own in effects])
        pairs = np.array([pair for own in effects for pair in own], dtype=np.intp).reshape(-1, 2)
        self._component, self._condition = pairs.T

    def after(self, sets: Ints, components: Sequence[int]) -> Ints:
        """A row per component, and a column per set. Of several jobs the greatest counts."""
        # The row of any other component is the last, which is dropped.
        row = np.full(len(self.description.components), -1)
        row[list(components)] = np.arange(len(components))
        found = np.zeros((len(components) + 1, len(sets)), dtype=np.intp)
        per_job, effects = self._effects.pick(sets.ravel() % len(self._effects.counts))
        cases = per_job.owner // max(sets.shape[1], 1)
        np.maximum.at(found, (row[self._component[effects]], cases), self._condition[effects])
        return found[:-1]


@dataclass(frozen=True)
class Cases:
    """Several cases to be evaluated together: for each component, its condition in each case."""

    conditions: Hazards
    of: Mapping[int, Ints]
    # Events that are taken as certain to happen, or as certain not to.
    given: Mapping[int, bool] = field(default_factory=lambda: MappingProxyType({}))

    def __len__(self) -> int:
        return len(next(iter(self.of.values())))

    @property
    def description(self) -> Description:
        return self.conditions.description

    def pick(self, cases: Ints | Bools | slice) -> "Cases":
        return replace(self, of={component: own[cases] for component, own in self.of.items()})

    def assuming(self, given: Iterable[tuple[int, bool]]) -> "Cases":
        return replace(self, given={**self.given, **dict(given)})

    def hazard(
        self, component: int, length: Floats, after: Floats | None = None, worst: bool = False
    ) -> Floats:
        """A row per case: −ln of the chance to last each `length`, having lasted `after`."""
        after = np.zeros(len(length)) if after is None else after
        return self.conditions.hazards(component, length, after, worst)[self.of[component]]

    def starts(self, component: int) -> float:
        """The hazard of its not starting when it is called."""
        chance = self.description.components[component].start_failure
        if self.given.get(component) is False:
            return 0.0
        return -np.log1p(-chance) if chance < 1 else np.inf
