"""Readings as steps from one to the next, which is what a process describes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.condition.fitting.requests import FitError
from maintopt.scenario.evidence import History


class Steps(NamedTuple):
    """`size` is positive toward the threshold. `history` numbers the history that each is in."""

    start: Floats
    length: Floats
    size: Floats
    history: Ints
    row: Ints
    # Where the gauge's rounding matters too much for the size to be taken as exact.
    rounded: Bools

    def pick(self, index: Any) -> "Steps":
        return Steps(*(column[index] for column in self))


class Stepped(NamedTuple):
    steps: Steps
    falling: bool
    # The smallest change that the gauge shows, if it ever repeats a reading; else 0.
    resolution: float
    warnings: tuple[str, ...]


def take_steps(histories: Sequence[History], falling: bool | None) -> Stepped:
    steps = _between_readings(histories)
    if not len(steps.size):
        raise FitError(
            "No unit has two readings, or one reading at a known age with a known level when new.",
            "Give initial, the level when new; or add readings, or give the parameters.",
        )
    change = steps.size.sum()
    if abs(change) <= 1e-12 * np.abs(steps.size).sum():
        raise FitError(
            "The level does not change with age.", "Give the parameters, or use a lifetime model."
        )
    if falling is not None and falling != (change < 0):
        moves, side = ("falls", "above") if change < 0 else ("rises", "below")
        raise FitError(
            f"The level {moves} with age, but the threshold is {side} initial.",
            "Set initial to the level of a new one, and check the threshold.",
        )
    steps = steps._replace(size=steps.size * np.sign(change))
    if steps.size.all():
        return Stepped(steps, bool(change < 0), 0.0, ())
    return _through_a_coarse_gauge(steps, bool(change < 0))


def _between_readings(histories: Sequence[History]) -> Steps:
    """A history that starts from a known level when new has a first step from there."""
    counts = np.array([len(history.age) for history in histories])
    age, level, row = (
        np.concatenate([getattr(h, name) for h in histories]) for name in ("age", "level", "row")
    )
    firsts = np.cumsum(counts) - counts
    start, before = np.roll(age, 1), np.roll(level, 1)
    start[firsts] = 0.0
    before[firsts] = [
        h.initial if h.age_is_known and h.initial is not None else np.nan for h in histories
    ]
    size = level - before
    size[np.abs(size) <= 1e-13 * np.abs(level)] = 0.0
    history = np.repeat(np.arange(len(histories)), counts)
    steps = Steps(start, age - start, size, history, row, np.zeros(len(age), dtype=bool))
    return steps.pick((age > start) & ~np.isnan(size))


def _through_a_coarse_gauge(steps: Steps, falling: bool) -> Stepped:
    """Equal readings mean a step smaller than the gauge shows, not that wear had stopped."""
    resolution, repeats = np.abs(steps.size[steps.size != 0]).min(), int((steps.size == 0).sum())
    warning = (
        f"{repeats:,} of {len(steps.size):,} readings equal the one before. "
        f"Each is taken as a change of less than {resolution:.3g}, the smallest seen."
    )
    ticks = steps.size / resolution
    on_a_scale = np.mean(np.abs(ticks - np.rint(ticks)) < 0.05) > 0.8
    if on_a_scale and ticks.mean() < 1 and ticks.min() >= 0:
        # Steps well under one mark of the gauge say nothing of their spread, but their sums do.
        stride = math.ceil(2 / ticks.mean())
        steps, ticks = _joined(steps, stride), _joined(steps._replace(size=ticks), stride).size
        warning += f" The gauge is so coarse that steps are fitted {stride} at a time."
    blurred = (5.5 if ticks.mean() < 20 else 1.5) if on_a_scale else 0.5
    steps = steps._replace(rounded=np.abs(ticks) < blurred)
    return Stepped(steps, falling, float(resolution), (warning,))


def _joined(steps: Steps, stride: int) -> Steps:
    position = np.arange(len(steps.size)) - np.searchsorted(steps.history, steps.history)
    (firsts,) = np.nonzero(position % stride == 0)
    length, size = (np.add.reduceat(column, firsts) for column in (steps.length, steps.size))
    return steps.pick(firsts)._replace(length=length, size=size)
