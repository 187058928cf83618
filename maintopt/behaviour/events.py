"""The chances of the events that have rules, for any sets of jobs."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maintopt.behaviour.blocks import Block
from maintopt.behaviour.causes import Shock
from maintopt.behaviour.conditions import UNDECIDED, Cases, Conditions
from maintopt.behaviour.layout import Layout, Rule
from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.economics.jobs import Jobs
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description

_MOST_REMEMBERED = 100_000


class Events:
    """`ignored` makes a relaxation: per rule, components whose jobs it takes at their best."""

    def __init__(
        self,
        description: Description,
        layout: Layout,
        jobs: Jobs,
        ignored: Mapping[Rule, Collection[int]],
    ) -> None:
        self._description, self._layout, self._jobs = description, layout, jobs
        self._ignored = ignored
        self._chances: dict[Rule, dict[bytes, Floats]] = defaultdict(dict)
        self._outages: dict[Rule, dict[bytes, Bools]] = defaultdict(dict)

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions(self._description, self._jobs, self._layout.wholes)

    def deciders(self, rule: Rule) -> list[int]:
        """The components whose jobs the rule's events depend on."""
        above = (whole for c in rule.components for whole in self._layout.wholes[c])
        return [c for c in dict.fromkeys(above) if c not in self._ignored.get(rule, ())]

    def learn_from(self, other: "Events") -> None:
        """Shares what has been computed for the rules whose components are the same in both."""
        pairs = zip(self._description.components, other._description.components, strict=True)
        same = [own is theirs or _are_alike(own, theirs) for own, theirs in pairs]
        for rule in self._layout.rules:
            if all(same[whole] for c in rule.components for whole in self._layout.wholes[c]):
                self._chances[rule] = other._chances[rule]

    def unchanging(self, components: Chances) -> Chances:
        """The components' chances, and then the other events'. Those with rules are left at 0."""
        shape = self._layout.logic.components, *components.fails.shape[1:]
        chances = Chances(np.ones(shape), np.zeros(shape))
        chances.put(np.s_[: len(components.fails)], components)
        shares = np.array([share for _, share in self._description.mission.demand])
        from_here_up = np.cumsum(shares[::-1])[::-1]
        for level, step in enumerate(self._layout.demand_steps):
            if reached := from_here_up[level]:
                chances.put(
                    step, Chances(shares[level] / reached, from_here_up[level + 1] / reached)
                )
        return chances

    def fill(self, chances: Chances, conditions: Ints, changed: Bools) -> None:
        """Sets the rows of each rule that depends on a `changed` component."""
        is_changed = changed.tolist()
        for rule in self._layout.rules:
            if any(is_changed[component] for component in rule.components):
                own = conditions[list(rule.components)]
                chances.put(list(rule.events), self._chances_in(rule, own))

    def chances_after(self, rule: Rule, sets: Ints) -> Chances:
        """A row per event of the rule, and a column per set of jobs."""
        return self._chances_in(rule, self.conditions.after(sets, rule.components))

    def over_time(self, rule: Rule, times: Floats, given: Mapping[int, bool]) -> Chances:
        """With no job done. A row per event of the rule, and a column per time."""
        today = dict.fromkeys(rule.components, np.zeros(1, dtype=np.intp))
        return rule.chances(Cases(self.conditions, today, given), times).pick(np.s_[:, 0])

    def spread_outages(self, down: Bools, worked_on: Bools) -> None:
        """Work on a whole takes out its parts, and a block is out when enough members are."""
        for part, above in self._layout.wholes.items():
            if above[1:]:
                down[part] |= worked_on[list(above)].any(axis=0)
        affected = np.asarray(down.any(axis=1)).tolist()
        for block in self._layout.blocks:
            if any(affected[member] for member in block.members):
                down[block.events[0]] = self._is_out(block, down[list(block.members)])

    def outage(self, rule: Rule, sets: Ints, failed: Bools) -> Bools:
        """Per set of jobs, whether the rule's first event stands for something out of service."""
        if isinstance(rule, Shock):
            return np.zeros(len(sets), dtype=bool)
        members = rule.members if isinstance(rule, Block) else rule.events
        down = (self.conditions.after(sets, members) > 0) | failed[list(members), None]
        return self._is_out(rule, down) if isinstance(rule, Block) else down[0]

    def _chances_in(self, rule: Rule, conditions: Ints) -> Chances:
        conditions[self._is_ignored(rule, rule.components)] = UNDECIDED
        found = remembered(self._chances[rule], conditions, partial(self._in_mission, rule))
        return Chances(*found)

    def _is_out(self, block: Block, members: Bools) -> Bools:
        members[self._is_ignored(block, block.members)] = False
        return remembered(self._outages[block], members, block.is_out)

    def _is_ignored(self, rule: Rule, components: Sequence[int]) -> list[int]:
        ignored, wholes = self._ignored.get(rule), self._layout.wholes
        listed = enumerate(components) if ignored else ()
        return [at for at, c in listed if any(whole in (ignored or ()) for whole in wholes[c])]

    def _in_mission(self, rule: Rule, conditions: Ints) -> Floats:
        cases = Cases(self.conditions, dict(zip(rule.components, conditions, strict=True)))
        return np.array(rule.chances(cases, np.array([self._description.mission.duration])))[..., 0]


def _are_alike(one: Component, other: Component) -> bool:
    """Forcing a job in changes no chance. Barring one does: it narrows what UNDECIDED may be."""
    return (one.rule == "never") == (other.rule == "never") and all(
        value is vars(other)[name]
        for name, value in vars(one).items()
        if name not in ("rule", "forced")
    )


def remembered(
    known: dict[bytes, Any], columns: NDArray[Any], compute: Callable[[Any], NDArray[Any]]
) -> NDArray[Any]:
    """`compute` on these columns, with cases on its last axis. It sees each column only once."""
    if not columns.size:
        return compute(np.zeros((len(columns), 1), columns.dtype))[..., :0]
    # Often most cases are like the first, and need not even be looked up.
    is_distinct = (columns != columns[:, :1]).any(axis=0)
    is_distinct[0] = True
    distinct = np.ascontiguousarray(columns[:, is_distinct].T)
    keys = distinct.view(f"V{distinct[0].nbytes}").ravel().tolist()
    if len(known) > _MOST_REMEMBERED:
        known.clear()
    if missing := {key: at for at, key in enumerate(keys) if key not in known}:
        found = compute(distinct[list(missing.values())].T)
        known.update(zip(missing, np.moveaxis(found, -1, 0), strict=True))
    values = np.array([known[key] for key in keys])
    places = np.where(is_distinct, is_distinct.cumsum() - 1, 0)
    return values[places].transpose(*range(1, values.ndim), 0)
