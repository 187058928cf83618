"""A standby or on-demand block, as the rest of the structure sees it.

Usually it is one event. But it may depend on events that others share: the level of demand, or a
shock that fails only some of its members. Its hazard then rises from one state of those to another.
So it is one independent event for each set of states in which such a rise could apply.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from maintopt.behaviour.conditions import Cases
from maintopt.behaviour.gates import Part
from maintopt.behaviour.on_demand import OnDemand
from maintopt.behaviour.standby import Standby
from maintopt.common import size_limits
from maintopt.common.chances import Bools, Chances, Floats

# The shared events that have happened.
State = frozenset[int]


@dataclass(frozen=True, eq=False)
class Block:
    rule: Standby | OnDemand
    # The components in it, and those with any that share a common cause with them.
    members: tuple[int, ...]
    components: tuple[int, ...]
    # Whether it is out of service, from which of `members` are.
    outage: Part
    shared: tuple[int, ...]
    # Each comes after any that it includes.
    states: tuple[State, ...]
    # For each of `events`, the numbers of the states in which it counts. The first counts in all.
    scopes: tuple[frozenset[int], ...]
    events: tuple[int, ...]

    @property
    def inside(self) -> list[int]:
        """The events that affect the system only through it."""
        return [event for event in self.outage.events if event not in self.shared]

    def is_out(self, members: Bools) -> Bools:
        """From which of its members are. No shock has struck, and the demand is at its lowest."""
        others = (0, len(self.outage.events) - len(members)), (0, 0)
        return self.outage.is_down(np.pad(members, others))

    def chances(self, cases: Cases, times: Floats) -> Chances:
        in_each = [
            self.rule.chances(cases.assuming((e, e in state) for e in self.shared), times)
            for state in self.states
        ]
        if len(in_each) == 1:
            return in_each[0].pick(None)
        hazards = np.array([chances.hazard for chances in in_each])
        for later, state in enumerate(self.states):
            # This only keeps rounding from making a worse state look better.
            hazards[later] = hazards[[n for n, s in enumerate(self.states) if s <= state]].max(0)
        order = hazards.argsort(axis=0, kind="stable")
        with np.errstate(invalid="ignore"):
            rises = np.diff(np.take_along_axis(hazards, order, 0), axis=0, prepend=0.0)
        rises[np.isnan(rises)] = 0.0
        affected = np.cumsum(1 << order[::-1], axis=0)[::-1]
        masks = [sum(1 << number for number in scope) for scope in self.scopes]
        return Chances.from_hazard([np.where(affected == m, rises, 0).sum(axis=0) for m in masks])


def states_of(shocks: Sequence[int], demand_steps: Sequence[int]) -> list[State]:
    """Demand takes its steps in order, and shocks strike in any combination."""
    levels = [frozenset(demand_steps[:count]) for count in range(len(demand_steps) + 1)]
    struck = product(*([frozenset(), frozenset([shock])] for shock in shocks))
    return sorted((level.union(*some) for some in struck for level in levels), key=len)


def scopes_of(states: Sequence[State]) -> list[frozenset[int]] | None:
    """The sets of states that hold, with any state, all worse ones. None if there are too many."""
    scopes = [frozenset[int]()]
    for number in reversed(range(len(states))):
        worse = {n for n, state in enumerate(states) if state > states[number]}
        scopes += [scope | {number} for scope in scopes if worse <= scope]
        if len(scopes) > size_limits.BLOCK_EVENTS + 1:
            return None
    return sorted(scopes[1:], key=len, reverse=True)
