"""The distribution of each unit's true level at its last noisy reading, given all of them.

Normal stand-ins for the steps find where the level is. The last steps, which give the distribution
its skew, are then taken exactly on a lattice. All that is done at one speed, and then reweighted:
only a unit's total wear says anything of its speed.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.condition.inference.blurring import log_normal
from maintopt.condition.inference.lattice import BELOW, NARROW, OFFSETS, SPACING, Step, advance
from maintopt.condition.inference.noise import AtSpeeds, NoisySteps
from maintopt.condition.models.declaration import Process, Speed

_EXACT_STEPS, _ROUNDS = 12, 3


class Filtered(NamedTuple):
    """For each unit. Levels count from initial toward the threshold."""

    levels: Floats
    # Up to a constant, and as if there were no limit at the last reading.
    log_density: Floats
    # The density at a distance d from the limit has a further factor 1 − exp(−d / layer).
    layer: Floats
    # Of its speed, a level x says as much as exactly (base + slope·x) of wear in `time` would.
    time: Floats
    base: Floats
    slope: Floats
    # A step's variance over its mean, at the unit's speed.
    roughness: Floats
    # For each step: the expected level at its end.
    path: Floats


class Filter:
    """`seen` is the reading that ends each step. No unit's true level has reached its `limit`."""

    def __init__(
        self,
        model: Process,
        steps: NoisySteps,
        seen: Floats,
        parameters: Sequence[Floats],
        speed_cv: Floats,
        limit: Floats,
    ) -> None:
        self._model, self._steps, self._seen = model, steps, seen
        self._parameters, self._cv, self._limit = parameters, speed_cv, limit
        guess = AtSpeeds.guessed(model, steps, parameters, speed_cv)
        total, lasts = guess.true_total(speed_cv), steps.units.lasts
        speed = model.speeds.quantile(0.5, Speed(speed_cv, guess.time, total.mean), *parameters)
        self._at = AtSpeeds(model, steps, parameters, np.where(speed_cv > 0, speed, 1.0))
        steps_since = steps.by_step(lasts) - np.arange(len(seen))
        corrected = self._at.corrected(_ROUNDS, steps_since < 2 * _EXACT_STEPS)
        self._path = seen - corrected.errors_in_hindsight()
        self._errors, self._variances = corrected.errors_so_far()
        self._is_recent = steps_since < _EXACT_STEPS
        recent = np.maximum(self._variances, self._at.normal.errors_so_far()[1]) * self._is_recent
        widest = np.maximum(
            -steps.units.least(-recent), np.minimum(total.variance, steps.after[lasts])
        )
        self._width = SPACING * np.sqrt(widest)

    def run(self) -> Filtered:
        model, at, lasts = self._model, self._at, self._steps.units.lasts
        centre = np.minimum(self._path[lasts], self._limit)
        logs, layer = np.zeros((len(lasts), len(OFFSETS))), np.zeros(len(lasts))
        (rows,) = np.nonzero(self._needs_a_lattice())
        moved, masses = self._on_a_lattice(rows)
        # Readings that the model all but rules out can leave no mass short of the limit.
        is_short = moved[:, None] + self._width[rows, None] * OFFSETS < self._limit[rows, None]
        is_sound = (masses * is_short).sum(axis=1) > 0
        rows, on_lattice = rows[is_sound], np.zeros((len(lasts), 1), dtype=bool)
        centre[rows], logs[rows], on_lattice[rows] = moved[is_sound], np.log(masses[is_sound]), True
        levels = centre[:, None] + self._width[:, None] * OFFSETS
        if model.stays_short:
            variance = at.normal.variance[lasts]
            before = self._limit - centre + at.normal.mean[lasts]
            before = np.maximum(before, np.sqrt(variance))
            layer[rows] = (variance / (2 * before))[rows]
            distance = np.maximum(self._limit[:, None] - levels, 1e-6 * self._width[:, None])
            logs -= np.log(-np.expm1(-distance / layer[:, None]))

        error, variance = (column[lasts] for column in at.normal.errors_so_far())
        mean = self._seen[lasts] - error
        logs = np.where(on_lattice, logs, log_normal(levels - mean[:, None], variance[:, None]))
        time, base, slope = self._evidence_of_speed(mean, variance)
        logs += self._reweighting(time, base[:, None] + slope[:, None] * levels, on_lattice)
        roughness = at.variance / np.abs(at.mean)
        return Filtered(levels, logs, layer, time, base, slope, roughness, self._path)

    def _needs_a_lattice(self) -> Bools:
        """Steps much finer than a cell add up to a normal one, as far as the readings can tell."""
        units, variance = self._steps.units, self._at.normal.variance
        usual = units.sum(variance * self._is_recent) / np.minimum(units.counts, _EXACT_STEPS)
        is_resolved = usual > (NARROW * self._width) ** 2
        if self._model.never_steps_back:
            return is_resolved
        margin = self._steps.by_step(self._limit) - self._path - 3 * np.sqrt(variance)
        return is_resolved & (units.least(margin) < 6 * self._width / SPACING)

    def _on_a_lattice(self, rows: Ints) -> tuple[Floats, Floats]:
        steps, width, limit = self._steps, self._width[rows], self._limit[rows]
        lasts, counts = steps.units.lasts[rows], steps.units.counts[rows]
        first, is_cut = lasts + 1 - np.minimum(counts, _EXACT_STEPS), counts > _EXACT_STEPS
        start = self._seen[first] - steps.size[first]
        mean = start - is_cut * self._errors[first - 1]
        variance = np.where(is_cut, self._variances[first - 1], steps.before[first])
        hindsight = start + steps.before[first] * self._at.normal.pull[first]
        centre = np.where(is_cut, self._path[first - 1], hindsight)
        logs = log_normal((centre - mean)[:, None] + width[:, None] * OFFSETS, variance[:, None])
        masses = np.exp(logs - logs.max(axis=1, keepdims=True))
        masses[variance == 0] = np.arange(len(OFFSETS)) == BELOW
        for back in reversed(range(min(_EXACT_STEPS, counts.max(initial=0)))):
            on = counts > back
            at = lasts[on] - back
            aim = np.minimum(self._path[at], limit[on])
            step = Step(steps.time[at], self._seen[at], steps.after[at], aim)
            own = [column[rows[on]] for column in self._at.own]
            centre[on], masses[on] = advance(
                self._model, own, step, centre[on], width[on], masses[on], limit[on]
            )
        return centre, masses

    def _evidence_of_speed(self, mean: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
        """Where the first level is only a reading, its error takes something off the evidence."""
        at, steps = self._at, self._steps
        firsts, lasts = steps.units.firsts, steps.units.lasts
        before, marks = steps.before[firsts], np.zeros(len(steps.time))
        marks[firsts] = 1.0
        solved = at.normal.solve(marks)
        # The first level, by regression on the last, and what is left of its variance.
        start = self._seen[firsts] - steps.size[firsts] + before * at.normal.pull[firsts]
        follows = before * steps.after[lasts] * solved[lasts] / variance
        doubt = before * (1 - before * solved[firsts]) - follows**2 * variance
        lost = np.clip(doubt / at.variance, 0.0, 1 - 1e-9)
        return at.time * (1 - lost), follows * mean - start - lost * at.mean, 1 - follows

    def _reweighting(self, time: Floats, wear: Floats, on_lattice: Bools) -> Floats:
        """From the speed that was assumed to all that the unit may have; and from normal steps."""
        model, time, cv = self._model, time[:, None], self._cv[:, None]
        own, usual = ([p[:, None] for p in ps] for ps in (self._at.own, self._parameters))
        mean, variance = model.step_moments(time, *own)
        size = np.maximum(wear, 0.05 * self._width[:, None]) if model.never_steps_back else wear
        assumed = model.step_log_density(time, size, *own)
        gain = model.speeds.log_gain(Speed(cv, time, size), *usual)
        gain = np.where(cv > 0, gain + model.step_log_density(time, size, *usual) - assumed, 0.0)
        if not model.never_steps_back:
            return gain
        # After a noisy first reading, a small wear is too vague for its skew to count.
        starts_exactly = self._steps.before[self._steps.units.firsts, None] == 0
        counts = ~on_lattice & (starts_exactly | (mean**2 > 16 * variance))
        skew = np.where(wear > 0, assumed - log_normal(wear - mean, variance), -np.inf)
        return gain + np.where(counts, skew, 0.0)
