"""The highest failure probability that each part may have in a plan that is good enough.

It is the recursion run backward: from the ceiling on a step, and the best that its other inputs
can do with the rest of the money, follows the ceiling on each input.
"""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.selection.methods.recursion.curves import Curves, falling_cells, padded, recursion
from maintopt.selection.methods.recursion.steps import FEW_INPUTS, Step

NOTHING_FITS = -1.0
_MARGIN = 1 + 1e-11
# In a larger diagram, a ceiling for each input costs more than it saves.
_FEW_ROWS = 40
_MOST_VALUES = 1 << 18


class Ceiling(NamedTuple):
    """Per cell spent on the part. It never rises, and goes on at its last value."""

    if_down: Floats
    if_in_service: Floats

    def admits(self, cells: Ints, fails: Floats, down: Bools) -> Bools:
        ceilings = (side.take(cells, mode="clip") for side in self)
        return fails <= np.where(down, *ceilings)

    def admits_options(self, curves: Curves, front: int) -> Bools:
        menu, options = curves.space.menu, curves.options_of(front)
        cells = curves.grid.cell[options]
        return self.admits(cells, menu.chances.fails[options], menu.down[options])


_NONE = np.array([NOTHING_FITS])
_ANY = Ceiling(np.ones(1), np.ones(1))


def ceilings(curves: Curves, whole: Floats) -> list[Ceiling]:
    """Per front and step, from the ceiling on the whole system."""
    found = [_ANY] * len(curves.of)
    whole = np.append(whole, NOTHING_FITS)
    found[-1] = Ceiling(_NONE if curves.keeps_running else whole, whole)
    for node, step in reversed(list(enumerate(curves.steps, start=curves.fronts))):
        down, serving = map(_attainable, found[node], curves.of[node])
        found[node] = Ceiling(down.ceiling, serving.ceiling)
        for position, child in enumerate(step.inputs):
            is_short = len(falling_cells(curves.of[child].any_way)) <= 4
            if len(step.inputs) > FEW_INPUTS and (is_short or len(step.diagram) > _FEW_ROWS):
                continue
            if_down = if_in_service = _for_input(curves, step, position, frozenset(), down)
            for path in step.paths if curves.keeps_running else ():
                own = _for_input(curves, step, position, path, serving)
                if_in_service = _higher(if_in_service, own)
                if_down = if_down if position in path else _higher(if_down, own)
            found[child] = Ceiling(if_down, if_in_service)
    return found


class _Window(NamedTuple):
    """A ceiling, and the first and last cells at which the part can keep under it."""

    ceiling: Floats
    first: int = 0
    last: int = -1


def _attainable(ceiling: Floats, curve: Floats) -> _Window:
    length = max(len(ceiling), len(curve))
    ceiling = padded(ceiling, length)
    (alive,) = np.nonzero(padded(curve, length) <= ceiling)
    if not len(alive):
        return _Window(_NONE)
    first, last = int(alive[0]), int(alive[-1])
    ceiling[:first], ceiling[last + 1 :] = ceiling[first], NOTHING_FITS
    return _Window(ceiling[: last + 2], first, last)


def _higher(first: Floats, second: Floats) -> Floats:
    length = max(len(first), len(second))
    return np.maximum(padded(first, length), padded(second, length))


def _for_input(
    curves: Curves, step: Step, position: int, path: frozenset[int], window: _Window
) -> Floats:
    if window.last < 0:
        return _NONE
    inputs, child = curves.inputs(step, path), step.inputs[position]
    own = len(inputs[position])
    if_working, if_failed = (
        recursion(
            step.diagram,
            [*inputs[:position], np.array([pinned]), *inputs[position + 1 :]],
            curves.grid.last,
        )[-1]
        for pinned in (0.0, 1.0)
    )
    # What the others spend. Below the window, more is as good as less.
    others = np.union1d(falling_cells(if_working), falling_cells(if_failed))
    others = others[max(0, np.searchsorted(others, window.first - own) - 1) :]
    if child < curves.fronts:
        cells = np.unique(curves.grid.cell[curves.options_of(child)])
    else:
        # A part's shares of set-up can take it a little past the end of its curve.
        start = min(own - 1, max(0, window.first - len(if_working)))
        cells = np.arange(start, max(start, min(own + own // 4, window.last + 1)) + 1)
    base, swing = if_working[others], np.maximum(if_failed[others] - if_working[others], 1e-250)
    raised, found = window.ceiling * _MARGIN + 1e-250, np.empty(len(cells))
    for at in range(0, len(cells), count := 1 + _MOST_VALUES // len(others)):
        room = raised.take(cells[at : at + count, None] + others, mode="clip") - base
        found[at : at + count] = (room / swing).max(axis=1)
    found = np.where(found < 0, NOTHING_FITS, np.minimum(found, 1.0))
    return found[np.maximum(np.searchsorted(cells, np.arange(cells[-1] + 1), side="right") - 1, 0)]
