"""Compiles a wide mesh link by link, keeping only who reaches whom among the nodes still open.

That is one pass, where building the mesh's gates makes a diagram for every pair of those nodes.
And the size shows early, so a mesh that is too wide is given up in seconds.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from maintopt.common import size_limits
from maintopt.structure.diagram import FAILS, WORKS, Diagram, constant_diagram, diagram_of
from maintopt.structure.formula import NEVER
from maintopt.structure.networks import Stage

# Each open node has a slot. The ends keep theirs throughout.
_SOURCE, _TARGET = 0, 1
_MOST_SLOTS = 64
# Of one step's states, in bytes.
_MOST_HELD = 40_000_000
# A row per slot and a column per state. The bits are the slots that it reaches.
_States = NDArray[Any]


class _Step(NamedTuple):
    """The arcs that one event breaks, and the slots that later arcs lead into and out of."""

    event: int
    arcs: list[tuple[int, int]]
    entered: set[int]
    left: set[int]


def sweep_stage(stage: Stage) -> tuple[list[int], Diagram] | None:
    """The events that matter, in the order tested, and their diagram. None if it is too large."""
    steps = _steps(stage)
    slots = 1 + max(_TARGET, *(max(arc) for step in steps for arc in step.arcs))
    if slots > _MOST_SLOTS:
        return None
    widths = np.array([len(step.entered | step.left) for step in steps])
    states = np.zeros((slots, 1), np.min_scalar_type((1 << slots) - 1))
    branches, made = [], 0
    for number, step in enumerate(steps):
        working = _joined(states, step.arcs)
        both = np.hstack([working if step.event == NEVER else states, working])
        states, onward = _distinct(_simplified(both, step), step)
        branches.append(onward.reshape(2, -1))
        made += states.shape[1]
        # A wider step seldom has fewer states.
        to_come = states.shape[1] * int((widths[number:] > widths[number]).sum())
        if made + to_come > size_limits.DIAGRAM_NODES or states.nbytes > _MOST_HELD:
            return None
    return _reduced([step.event for step in steps], branches)


def _steps(stage: Stage) -> list[_Step]:
    # Arcs that cannot fail are steps of their own, so that they open no nodes early.
    grouped: dict[tuple[int, int], list[tuple[int, int]]] = {}
    for number, (start, end, event) in enumerate(stage.arcs):
        grouped.setdefault((event, number if event == NEVER else 0), []).append((start, end))
    numbered = [(n, arc) for n, arcs in enumerate(grouped.values()) for arc in arcs]
    last_out, last_in = ({arc[side]: n for n, arc in numbered} for side in (0, 1))
    slot, steps = {stage.source: _SOURCE, stage.target: _TARGET}, []
    for number, ((event, _), arcs) in enumerate(grouped.items()):
        for node in (node for arc in arcs for node in arc if node not in slot):
            slot[node] = min({*range(len(slot) + 1)} - {*slot.values()})
        entered, left = (
            {at for node, at in slot.items() if last.get(node, -1) > number}
            for last in (last_in, last_out)
        )
        steps.append(_Step(event, [(slot[a], slot[b]) for a, b in arcs], entered, left))
        slot = {node: at for node, at in slot.items() if at <= _TARGET or at in entered | left}
    return steps


def _joined(states: _States, arcs: list[tuple[int, int]]) -> _States:
    states = states.copy()
    for start, end in arcs:
        reaches_start = (states >> start) & 1
        reaches_start[start] = 1
        states |= reaches_start * (states[end] | (1 << end))
    return states


def _simplified(states: _States, step: _Step) -> _States:
    """Without what can no longer matter, so that states with the same future are equal."""
    reached, useful = states[_SOURCE].copy(), sum(1 << at for at in step.left | {_TARGET})
    for at, row in enumerate(states):
        row &= useful & ~(1 << at)
        if at == _TARGET or (at != _SOURCE and at not in step.entered):
            row[:] = 0
        elif at != _SOURCE:
            row[row & (1 << _TARGET) > 0] = 1 << _TARGET
            row &= ~reached
    return states


def _distinct(states: _States, step: _Step) -> tuple[_States, NDArray[np.int32]]:
    """The undecided states, and for each given one its outcome, or 2 + its place among those."""
    works = states[_SOURCE] & (1 << _TARGET) > 0
    fails = (states[_SOURCE] == 0) & (_SOURCE not in step.left)
    if _TARGET not in step.entered:
        fails |= ~(states & (1 << _TARGET)).any(axis=0)
    undecided = np.flatnonzero(~works & ~fails)
    # Sorting by a hash is quick. A collision can only leave a state in twice.
    key = np.zeros(states.shape[1], np.uint64)
    for row in states:
        key = (key ^ (key >> 29) ^ row) * 0x9E3779B97F4A7C15
    order = undecided[key[undecided].argsort()]
    ordered, is_new = states.take(order, axis=1), np.ones(len(order), bool)
    is_new[1:] = (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)
    onward = np.where(works, WORKS, FAILS).astype(np.int32)
    onward[order] = 1 + is_new.cumsum()
    return ordered.compress(is_new, axis=1), onward


def _reduced(
    events: Sequence[int], branches: Sequence[NDArray[np.int32]]
) -> tuple[list[int], Diagram]:
    """From the bottom up, drops the tests that decide nothing and merges those that are alike."""
    outcomes = np.array([WORKS, FAILS])
    row_of, rows, tested, layers = outcomes, len(outcomes), [], []
    for event, onward in zip(reversed(events), reversed(branches), strict=True):
        failed, working = row_of[onward]
        matters = failed != working
        pairs, places = np.unique(failed[matters] * rows + working[matters], return_inverse=True)
        if len(pairs):
            tested.append(event)
            layers.append(np.divmod(pairs, rows))
        working[matters] = rows + places
        row_of, rows = np.concatenate([outcomes, working]), rows + len(pairs)
    if not layers:
        return [max(events)], constant_diagram(fails=row_of[-1] == FAILS)
    tests = np.repeat(np.arange(len(layers))[::-1], [len(failed) for failed, _ in layers])
    return tested[::-1], diagram_of(tests, *map(np.concatenate, zip(*layers, strict=True)))
