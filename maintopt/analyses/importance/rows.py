"""The rows of an importance table, and the events that each stands for.

The rows are the components, and then the common causes. A component's row is its own failure. To
take it as failed or as perfect leaves the shocks, and the other members of its causes, as they are.
"""

from functools import cached_property

import numpy as np

from maintopt.behaviour.blocks import Block
from maintopt.common.chances import Chances, Floats
from maintopt.system import System


class Rows:
    """Arrays of events' chances have a column for each of some times."""

    def __init__(self, system: System) -> None:
        self._system, description = system, system.description
        components, causes = description.components, description.common_causes
        self.ids = [*(c.id for c in components), *(cause.name for cause in causes)]
        self.names = [
            *(component.name for component in components),
            *(f"Common cause of {description.named(cause.members)}" for cause in causes),
        ]
        self._events = [[number] for number in range(len(components))] + [[] for _ in causes]
        for shock in system.layout.shocks:
            self._events[len(components) + shock.cause].append(shock.event)
        # For each row that is no input of the structure itself, the block that it is inside.
        block_of = {event: block for block in system.layout.blocks for event in block.inside}
        self.block = {
            row: block_of[own[0]]
            for row, own in enumerate(self._events)
            if own and own[0] in block_of
        }
        self.compound = [
            row for row, own in enumerate(self._events) if row in self.block or len(own) != 1
        ]
        self._mission = np.array([description.mission.duration])

    def __len__(self) -> int:
        return len(self.ids)

    def summed(self, by_event: Floats) -> Floats:
        """Over each row's events. NaN inside a block."""
        count = len(self._system.description.components)
        causes = [by_event[own].sum(axis=0) for own in self._events[count:]]
        by_row = np.concatenate([by_event[:count], np.reshape(causes, (-1, *by_event.shape[1:]))])
        by_row[list(self.block)] = np.nan
        return by_row

    def padded(self, by_component: Floats) -> Floats:
        return np.append(by_component, np.full(len(self) - len(by_component), np.nan))

    def birnbaum(self, chances: Chances, times: Floats) -> Floats:
        circuit = self._system.circuit
        by_row = self.summed(np.hstack([*map(circuit.birnbaum, circuit.batches(chances))]))
        for row in self.compound:
            failed, perfect = (self._given(row, state, chances, times) for state in (True, False))
            by_row[row] = circuit.evaluate(perfect).gain_over(circuit.evaluate(failed))
        return by_row

    def in_mission(self, rows: list[int], failed: bool) -> Chances:
        """The system's chances, with each of these rows in turn failed, or perfect."""
        found, circuit = Chances(np.empty(len(rows)), np.empty(len(rows))), self._system.circuit
        for start in range(0, len(rows), circuit.batch):
            own = rows[start : start + circuit.batch]
            cases = zip(
                *(self._given(row, failed, self._now, self._mission) for row in own), strict=True
            )
            found.put(
                np.s_[start : start + len(own)], circuit.evaluate(Chances(*map(np.hstack, cases)))
            )
        return found

    def of_cut_sets(self, by_event: Floats) -> Floats:
        """A row in a block gets the share of the block's value that would go if it were perfect."""
        by_row = self.summed(by_event)
        for row, share in self._shares_of_blocks.items():
            by_row[row] = share * by_event[list(self.block[row].events)].sum()
        return by_row

    def structural(self) -> Floats:
        """With every component as likely to be down as not, no shock, and the lowest demand."""
        system, count = self._system, len(self._system.description.components)
        fails, within = np.where(np.arange(system.tree.components) < count, 0.5, 0.0), {}
        for block in system.layout.blocks:
            own = fails[list(block.outage.events)]
            fails[block.events[0]] = block.outage.circuit.evaluate(Chances(1 - own, own)).fails
            within[block] = block.outage.circuit.birnbaum(Chances(1 - own, own))
        found = system.circuit.birnbaum(Chances(1 - fails, fails))
        for block, inner in within.items():
            found[list(block.members)] = found[block.events[0]] * inner[: len(block.members)]
        return self.padded(found[:count])

    @cached_property
    def _now(self) -> Chances:
        return self._system.now.repeated(1)

    @cached_property
    def _shares_of_blocks(self) -> dict[int, float]:
        shares = dict.fromkeys(self.block, 0.0)
        for row, block in self.block.items():
            perfect = self._given(row, False, self._now, self._mission)
            if risk := _risk_of(block, self._now):
                shares[row] = max(1 - _risk_of(block, perfect) / risk, 0.0)
        return shares

    def _given(self, row: int, failed: bool, chances: Chances, times: Floats) -> Chances:
        chances, events = chances.copy(), self._events[row]
        if block := self.block.get(row):
            inside = self._system.events.over_time(block, times, dict.fromkeys(events, failed))
            chances.put(list(block.events), inside)
        else:
            chances.put(events, Chances.certain(np.array(failed)))
        return chances


def _risk_of(block: Block, chances: Chances) -> float:
    return float(chances.fails[list(block.events)].sum())
