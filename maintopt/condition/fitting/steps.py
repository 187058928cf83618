"""Readings as steps from one to the next, which is what a process describes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.common.ragged import Ragged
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
    # The variance of the error at each end, as a share of one reading's.
    before: Floats
    after: Floats

    def pick(self, index: Any) -> "Steps":
        return Steps(*(column[index] for column in self))

    @property
    def units(self) -> Ragged:
        starts = np.flatnonzero(np.diff(self.history, prepend=-1))
        return Ragged.of(np.diff(starts, append=len(self.history)))

    def sample(self, size: int) -> Bools:
        """Whole units, chosen at random but always the same, with about so many steps."""
        units = self.units
        order = np.random.default_rng(0).permutation(len(units.counts))
        is_chosen = np.zeros(len(order), dtype=bool)
        is_chosen[order] = np.cumsum(units.counts[order]) - units.counts[order] < size
        return is_chosen[units.owner]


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
    error = np.concatenate(
        [np.ones(len(h.age)) if h.repeats is None else 1 / h.repeats for h in histories]
    )
    # A reading when new is no measurement if it is just initial, or the same for every unit.
    when_new = firsts[(age[firsts] == 0) & np.array([h.age_is_known for h in histories])]
    common = np.nan
    if (
        len(when_new)
        and not np.ptp(level[when_new])
        and (len(when_new) > 1 or not level[when_new[0]])
    ):
        common = level[when_new[0]]
    error[when_new[(level[when_new] == before[when_new]) | (level[when_new] == common)]] = 0.0
    error_before, rounded = np.roll(error, 1), np.zeros(len(age), dtype=bool)
    error_before[firsts] = 0.0
    steps = Steps(start, age - start, size, history, row, rounded, error_before, error)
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
    after = steps.after[np.append(firsts[1:], len(position)) - 1]
    return steps.pick(firsts)._replace(length=length, size=size, after=after)
