"""Every condition that jobs and missions can bring a component to, and its chances in each."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from maintopt.behaviour.conditions import UNDECIDED, Cases, Hazards
from maintopt.behaviour.events import remembered
from maintopt.behaviour.layout import Rule
from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.condition.catalogue import FIXED
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import aged, information, restored
from maintopt.horizons.stops import Stops
from maintopt.scenario.components import Component

_UNKNOWN = -1


class Ageing:
    """A state is a component as it starts one mission. The first states are the components today.

    States are made when they are first reached. A level says how much a stop restores: 0 is no
    job, and the greatest of the jobs on a component and on its wholes counts.
    """

    def __init__(self, stops: Stops) -> None:
        self._stops, system = stops, stops.systems[0]
        components, jobs = system.description.components, system.jobs
        count = len(components)
        self.wholes = [system.layout.wholes.get(c, (c,)) for c in range(count)]
        done = [*zip(jobs.component.tolist(), jobs.actions, strict=False)]
        shares = defaultdict(set)
        for owner, action in done:
            shares[self.wholes[owner][-1]].add(action.restores)
        self._shares = [sorted(shares[above[-1]]) for above in self.wholes]
        # Per job, and last for NO_JOB.
        self.level = np.array([*(1 + self._shares[c].index(a.restores) for c, a in done), 0])

        self._states = [(-1, number, component) for number, component in enumerate(components)]
        self._numbers: dict[Hashable, int] = {}
        self._next = np.full((count, self.level.max() + 1), _UNKNOWN)
        self.chances = Chances(np.ones(count), np.zeros(count))
        self.hazard: Floats = np.zeros(count)
        self.failed: Bools = np.array([information(c) == "failed" for c in components])
        # The states of each mission and component, and each state's place among those.
        self.listed = defaultdict[tuple[int, int], list[int]](list)
        self._rank = np.zeros(count, dtype=np.intp)
        self._hazards: dict[tuple[Rule, int], tuple[list[int], Hazards]] = {}
        self._known = defaultdict[tuple[Rule, int], dict[bytes, Floats]](dict)

    def step(self, states: Ints, levels: Ints) -> Ints:
        """The states in the next mission, after a stop that restores them so much."""
        states, levels = np.broadcast_arrays(states, levels)
        if (missing := self._next[states, levels] == _UNKNOWN).any():
            width = self._next.shape[1]
            self._add(*np.divmod(np.unique(states[missing] * width + levels[missing]), width))
        return self._next[states, levels]

    def renews(self, component: int, level: int) -> bool:
        return level > 0 and self._shares[component][level - 1] == 1

    def walk(self, components: Ints, levels: Ints) -> tuple[Ints, Bools]:
        """For each stop, the states that it leaves, and whether each is out of service in it."""
        states, out, now = np.empty_like(levels), levels > 0, components
        for stop, own in enumerate(levels):
            out[stop] |= self.failed[now]
            states[stop] = now = self.step(now, own)
        return states, out

    def of_rule(self, rule: Rule, mission: int, states: Ints) -> Chances:
        """A row per event of the rule, from a row of states for each of its components."""

        def compute(ranks: Ints) -> Floats:
            cases = Cases(
                self._hazards_of(rule, mission), dict(zip(rule.components, ranks, strict=True))
            )
            return np.array(rule.chances(cases, np.array([self._stops.durations[mission]])))[..., 0]

        ranks = np.where(states == UNDECIDED, UNDECIDED, self._rank[states])
        return Chances(*remembered(self._known[rule, mission], ranks, compute))

    def _hazards_of(self, rule: Rule, mission: int) -> Hazards:
        listed = {component: self.listed[mission, component] for component in rule.components}
        sizes, known = [*map(len, listed.values())], self._hazards.get((rule, mission))
        if not known or known[0] != sizes:
            conditions = {c: [self._states[state][2] for state in own] for c, own in listed.items()}
            known = sizes, Hazards(self._stops.systems[mission].description, conditions)
            self._hazards[rule, mission] = known
        return known[1]

    def _add(self, states: Ints, levels: Ints) -> None:
        first, ranks = len(self._states), []
        for state, level in zip(states.tolist(), levels.tolist(), strict=True):
            mission, owner, component = self._states[state]
            if mission >= 0:
                component = aged(component, self._stops.durations[mission])
            if level:
                component = restored(component, self._shares[owner][level - 1])
            key = mission, owner, _condition(component)
            if key not in self._numbers:
                alike = self.listed[mission + 1, owner]
                ranks.append(len(alike))
                alike.append(self._numbers.setdefault(key, len(self._states)))
                self._states.append((mission + 1, owner, component))
            self._next[state, level] = self._numbers[key]
        if ranks:
            added = self._states[first:]
            self._rank = np.append(self._rank, ranks)
            self._next = np.pad(self._next, ((0, len(added)), (0, 0)), constant_values=_UNKNOWN)
            self._evaluate([mission for mission, _, _ in added], [c for _, _, c in added])

    def _evaluate(self, missions: Iterable[int], components: Sequence[Component]) -> None:
        outlook = Outlook(components)
        chances = outlook.each_for(np.array([self._stops.durations[m] for m in missions]))
        self.chances = Chances(*map(np.concatenate, zip(self.chances, chances, strict=True)))
        self.hazard = np.append(self.hazard, chances.hazard)
        self.failed = np.append(self.failed, outlook.has_failed)


def _condition(component: Component) -> Hashable:
    chance = component.parameters["failure_probability"] if component.model == FIXED else None
    return component.state, component.age, component.points, chance
