"""Evaluates a tree of modules exactly, for many cases at once.

Every step of the circuit is one decision: "if this slot has failed take that one's chances,
else the other's". Chances only ever multiply and add, so small ones keep their digits. Steps
that do not depend on each other run together, as one wave of array operations.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from maintopt.common.chances import Bools, Chances, Floats, Ints
from maintopt.structure.diagram import FAILS, WORKS, Diagram
from maintopt.structure.modules import Module, ModuleTree

_FIRST_LEAF = 2
# Values held at once. Small enough to stay near the processor's cache.
_BATCH_VALUES = 1 << 19
# Up to here a dense table is quicker to make and to use than a sparse one.
_NARROW_WAVE = 48
# From so many values a sparse table saves more time than SciPy takes to load.
_WORTH_SCIPY = 1 << 17


@dataclass(frozen=True, eq=False)
class _Wave:
    slots: slice
    # One entry only, where every step tests the same slot.
    tests: Ints
    if_failed: Ints
    if_working: Ints

    @cached_property
    def gather(self) -> "_Gather":
        tests = np.broadcast_to(self.tests, self.if_failed.shape)
        return _Gather(np.concatenate([tests, self.if_failed, self.if_working]))


class _Gather:
    """Sums a value per use of a slot into one for each of `slots`."""

    def __init__(self, uses: Ints) -> None:
        self._uses, self._real = len(uses), np.flatnonzero(uses >= _FIRST_LEAF)
        self.slots, self._slot_of_use = np.unique(uses[self._real], return_inverse=True)
        self._are_distinct = len(self.slots) == len(self._real)
        if self._are_distinct:
            self.slots = uses[self._real]
        is_narrow = len(uses) <= _NARROW_WAVE
        self._dense = (self.slots[:, None] == uses).astype(float) if is_narrow else None

    def summed(self, values: Floats) -> Floats:
        if self._are_distinct:
            return values[self._real]
        if self._dense is not None:
            return self._dense @ values
        if values.size > _WORTH_SCIPY:
            return self._sparse @ values
        cases = values[0].size
        cells = self._slot_of_use[:, None] * cases + np.arange(cases)
        sums: Any = np.bincount(cells.ravel(), values[self._real].ravel())
        return sums.reshape(-1, *values.shape[1:])

    @cached_property
    def _sparse(self) -> Any:
        from scipy.sparse import csr_array

        ones, shape = np.ones(len(self._real)), (len(self.slots), self._uses)
        return csr_array((ones, (self._slot_of_use, self._real)), shape)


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
        self._slot_of = {node: int(renumbered[slot]) for node, slot in steps.slot_of.items()}
        self._top = self._slot_of[top]
        self._last_tested = max((int(wave.tests.max()) for wave in self._waves), default=0)
        self.size = len(renumbered)
        fitting = max(1, _BATCH_VALUES // self.size)
        self.batch = max(fitting, min(64, 32 * _BATCH_VALUES // self.size))

    def batches(self, leaves: Chances) -> list[Chances]:
        """The cases, in parts that are small enough to trace."""
        if leaves.fails.ndim == 1 or leaves.fails.shape[1] <= self.batch:
            return [leaves]
        starts = range(0, leaves.fails.shape[1], self.batch)
        return [leaves.pick(np.s_[:, at : at + self.batch]) for at in starts]

    def evaluate(self, leaves: Chances) -> Chances:
        parts = [self.outcome(self.trace(batch)) for batch in self.batches(leaves)]
        return Chances(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]

    def is_down(self, leaves: Bools) -> Bools:
        return self.evaluate(Chances.certain(leaves)).fails > 0.5

    def birnbaum(self, leaves: Chances) -> Floats:
        """For each leaf, Q(it has failed) − Q(it is perfect): one pass up and one down."""
        trace = self.trace(leaves)
        return self.slopes(trace, trace)

    def trace(self, leaves: Chances, tested_only: bool = False) -> Chances:
        """The chances of every slot, or of enough to weight the branches in `slopes`."""
        shape = (self.size, *leaves.fails.shape[1:])
        trace = works, fails = Chances(np.empty(shape), np.empty(shape))
        works[WORKS], works[FAILS], fails[WORKS], fails[FAILS] = 1, 0, 0, 1
        trace.put(self._leaves, leaves)
        for wave in self._waves:
            if tested_only and wave.slots.start > self._last_tested:
                break
            working, failed = works[wave.tests], fails[wave.tests]
            for side in trace:
                np.multiply(side.take(wave.if_failed, axis=0), failed, out=side[wave.slots])
                other = side.take(wave.if_working, axis=0)
                other *= working
                side[wave.slots] += other
        return trace

    def outcome(self, trace: Chances) -> Chances:
        # The smaller chance is the more exact, and the two must add up to one.
        works, fails = trace.pick(self._top)
        likely = fails < works
        return Chances(np.where(likely, 1 - fails, works), np.where(likely, fails, 1 - works))

    def of_nodes(self, trace: Chances, nodes: Sequence[int]) -> Chances:
        return trace.pick([self._slot_of[node] for node in nodes])

    def slopes(self, trace: Chances, branches: Chances, of: Sequence[int] = ()) -> Floats:
        """How much each leaf sways the top, with each decision's branches weighted as given.

        With the trace's own chances as weights, this is the Birnbaum measure. With the highest
        or lowest chances in a range, it bounds the effect of any move from the trace within it.
        `of` names separate modules to take the top's place, each for the leaves under it.
        """
        sway = np.zeros_like(trace.fails)
        sway[[self._slot_of[node] for node in of] or self._top] = 1
        for wave in reversed(self._waves):
            own = sway[wave.slots]
            shares = np.empty((3, *own.shape))
            np.multiply(own, _swing(trace, wave), out=shares[0])
            np.multiply(own, branches.fails[wave.tests], out=shares[1])
            np.multiply(own, branches.works[wave.tests], out=shares[2])
            by_use = shares.reshape(3 * len(own), *own.shape[1:])
            sway[wave.gather.slots] += wave.gather.summed(by_use)
        return sway[self._leaves]

    def slope_range(self, trace: Chances, best: Chances, worst: Chances) -> tuple[Floats, Floats]:
        """The least and the most that each leaf sways the top, on a move from the trace.

        It is tighter than `slopes` with the extreme weights, because each decision's two weights
        add up to one. But it takes a pass for every leaf.
        """
        leaves = self._leaves.stop - _FIRST_LEAF
        table, found = np.zeros((self.size, *trace.fails.shape[1:], leaves)), []
        table[self._leaves] = np.eye(leaves)[:, None]
        for extreme in (np.minimum, np.maximum):
            for wave, own in zip(self._waves, self._leaves_under, strict=True):
                part = table[..., own]
                if_working = part[wave.if_working]
                change = part[wave.if_failed] - if_working
                low, high = (side.fails[wave.tests, :, None] for side in (best, worst))
                if_working += extreme(low * change, high * change)
                if_working += _swing(trace, wave)[..., None] * part[wave.tests]
                part[wave.slots] = if_working
            found.append(table[self._top].T.copy())
        return found[0], found[1]

    @cached_property
    def _leaves_under(self) -> list[slice]:
        """Per wave, the run of leaves on which it can depend."""
        first, last, runs = np.full(self.size, self.size), np.full(self.size, -1), []
        first[self._leaves] = last[self._leaves] = np.arange(self._leaves.stop - _FIRST_LEAF)
        for wave in self._waves:
            operands = np.broadcast_arrays(wave.tests, wave.if_failed, wave.if_working)
            first[wave.slots], last[wave.slots] = first[operands,].min(0), last[operands,].max(0)
            runs.append(slice(first[wave.slots].min(), last[wave.slots].max() + 1))
        return runs


def _swing(trace: Chances, wave: _Wave) -> Floats:
    """What the failure of the tested slot adds to each step's failure probability."""
    if_failed, if_working = (trace.fails.take(s, axis=0) for s in (wave.if_failed, wave.if_working))
    if if_working.max(initial=0.0) < 0.9:
        return np.subtract(if_failed, if_working, out=if_failed)
    return trace.pick(wave.if_working).gain_over(trace.pick(wave.if_failed))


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
        for tested, rows in diagram.layers:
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
        waves = []
        for start, end in pairwise(edges):
            tests, if_failed, if_working = operands[:, start:end]
            slots = slice(self._first_step + start, self._first_step + end)
            alike = (tests == tests[0]).all()
            waves.append(_Wave(slots, tests[:1] if alike else tests, if_failed, if_working))
        return waves, renumbered
