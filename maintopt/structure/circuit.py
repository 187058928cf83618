"""Evaluates a tree of modules exactly, for many cases at once.

Every step of the circuit is one decision: "if this slot has failed take that one's chances,
else the other's". Chances only ever multiply and add, so small ones keep their digits. Steps
that do not depend on each other run together, as one wave of array operations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from maintopt.chances import Bools, Chances, Floats, Ints
from maintopt.structure.diagram import FAILS, WORKS, Diagram
from maintopt.structure.modules import Module, ModuleTree

_FIRST_LEAF = 2
# Values held at once. Small enough to stay near the processor's cache.
_BATCH_VALUES = 1 << 19


class _Scatter:
    """Adds rows into slots, where several rows may share a slot."""

    def __init__(self, slots: Ints) -> None:
        rows = np.flatnonzero(slots >= _FIRST_LEAF)
        self.rows = rows[np.argsort(slots[rows], kind="stable")]
        self.slots, self.starts = np.unique(slots[self.rows], return_index=True)

    def add(self, totals: Floats, values: Floats) -> None:
        gathered = values[self.rows]
        if len(self.slots) < len(self.rows):
            gathered = np.add.reduceat(gathered, self.starts)
        totals[self.slots] += gathered


@dataclass(frozen=True, eq=False)
class _Wave:
    slots: slice
    tests: Ints
    if_failed: Ints
    if_working: Ints

    @cached_property
    def scatters(self) -> list[_Scatter]:
        return [_Scatter(slots) for slots in (self.tests, self.if_failed, self.if_working)]


class Circuit:
    """The chances of `top`, from those of `leaves`: components, or modules taken as given.

    Inputs have one row per leaf, and may have one column per case.
    """

    def __init__(self, tree: ModuleTree, top: int, leaves: Sequence[int]) -> None:
        steps = _Steps(leaves)
        for node in reversed(tree.under(top, steps.slot_of)):
            if node not in steps.slot_of:
                steps.add_module(node, tree.modules[node])
        self._waves, renumbered = steps.in_waves()
        self._leaves = slice(_FIRST_LEAF, _FIRST_LEAF + len(leaves))
        self._top = int(renumbered[steps.slot_of[top]])
        self.size = len(renumbered)
        self.batch = max(
            1, min(max(_BATCH_VALUES // self.size, 64), 32 * _BATCH_VALUES // self.size)
        )

    def evaluate(self, leaves: Chances) -> Chances:
        if leaves.fails.ndim == 1 or leaves.fails.shape[1] <= self.batch:
            return self._outcome(self._upward(leaves))
        starts = range(0, leaves.fails.shape[1], self.batch)
        parts = [self.evaluate(leaves.pick(np.s_[:, at : at + self.batch])) for at in starts]
        return Chances(*map(np.concatenate, zip(*parts, strict=True)))

    def is_down(self, leaves: Bools) -> Bools:
        return self.evaluate(Chances.certain(leaves)).fails > 0.5

    def birnbaum(self, leaves: Chances) -> Floats:
        """For each leaf, Q(it has failed) − Q(it is perfect): one pass up and one down."""
        values = self._upward(leaves)
        influence = np.zeros_like(values.fails)
        influence[self._top] = 1
        for wave in reversed(self._waves):
            own = influence[wave.slots]
            swing = values.pick(wave.if_working).gain_over(values.pick(wave.if_failed))
            shares = swing, values.fails[wave.tests], values.works[wave.tests]
            for scatter, share in zip(wave.scatters, shares, strict=True):
                scatter.add(influence, own * share)
        return influence[self._leaves]

    def _upward(self, leaves: Chances) -> Chances:
        shape = (self.size, *leaves.fails.shape[1:])
        values = works, fails = Chances(np.empty(shape), np.empty(shape))
        works[WORKS], works[FAILS], fails[WORKS], fails[FAILS] = 1, 0, 0, 1
        values.put(self._leaves, leaves)
        for wave in self._waves:
            working, failed = works[wave.tests], fails[wave.tests]
            for side in values:
                np.multiply(side[wave.if_failed], failed, out=side[wave.slots])
                side[wave.slots] += side[wave.if_working] * working
        return values

    def _outcome(self, values: Chances) -> Chances:
        # The smaller chance is the more exact, and the two must add up to one.
        works, fails = values.pick(self._top)
        likely = fails < works
        return Chances(np.where(likely, 1 - fails, works), np.where(likely, fails, 1 - works))


class _Steps:
    """Collects the circuit's steps as rows of (wave, test, if failed, if working)."""

    def __init__(self, leaves: Sequence[int]) -> None:
        self.slot_of = {leaf: slot for slot, leaf in enumerate(leaves, start=_FIRST_LEAF)}
        self._first_step = self._slots = _FIRST_LEAF + len(leaves)
        self._wave_of: dict[int, int] = {}
        self._blocks: list[Ints] = [np.empty((0, 4), dtype=np.intp)]

    def add_module(self, node: int, module: Module) -> None:
        inputs = [self.slot_of[child] for child in module.inputs]
        if module.diagram is None:
            self._add_junction(inputs, in_series=module.kind == "series")
        else:
            self._add_diagram(inputs, module.diagram)
        self.slot_of[node] = self._slots - 1

    def _add_junction(self, inputs: list[int], in_series: bool) -> None:
        """Joins the inputs two at a time, so that a long series takes few waves."""
        rows = []
        for first in range(0, 2 * len(inputs) - 2, 2):
            a, b = inputs[first : first + 2]
            wave = max(self._wave_of.get(a, 0), self._wave_of.get(b, 0)) + 1
            rows.append((wave, a, FAILS, b) if in_series else (wave, a, b, WORKS))
            inputs.append(self._slots)
            self._wave_of[self._slots] = wave
            self._slots += 1
        self._blocks.append(np.array(rows, dtype=np.intp))

    def _add_diagram(self, inputs: list[int], diagram: Diagram) -> None:
        slots = np.concatenate([[WORKS, FAILS], self._slots + np.arange(len(diagram))])
        waves, wave = np.zeros(len(slots), dtype=np.intp), 0
        for tested, rows in diagram.layers():
            waves[rows] = wave = max(wave, self._wave_of.get(inputs[tested], 0)) + 1
        tests = np.array(inputs)[diagram.tests]
        columns = [waves, tests, slots[diagram.if_failed], slots[diagram.if_working]]
        self._blocks.append(np.column_stack(columns)[2:])
        self._slots += len(diagram)
        self._wave_of[self._slots - 1] = wave

    def in_waves(self) -> tuple[list[_Wave], Ints]:
        """The waves, and each slot's new number now that a wave's slots lie side by side."""
        rows = np.concatenate(self._blocks)
        order = np.argsort(rows[:, 0], kind="stable")
        renumbered = np.arange(self._slots)
        renumbered[self._first_step + order] = np.arange(self._first_step, self._slots)
        operands = np.ascontiguousarray(renumbered[rows[order, 1:]].T)
        edges = np.flatnonzero(np.diff(rows[order, 0], prepend=0, append=-1)).tolist()
        waves = [
            _Wave(slice(self._first_step + a, self._first_step + b), *operands[:, a:b])
            for a, b in zip(edges, edges[1:], strict=False)
        ]
        return waves, renumbered
