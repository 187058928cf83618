"""Says where readings do not behave as the process fitted to them does.

Under the right model each step's normal score is an independent standard normal. In a large
sample even a harmless departure is significant, so it must be sizeable too.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats, Ints
from maintopt.common.errors import some_of
from maintopt.condition.conditioning import process_time
from maintopt.condition.fitting.steps import Steps
from maintopt.condition.models.declaration import GAUGE_SD, SPEED_CV, TERMS, Process
from maintopt.scenario.evidence import FittedModel

_FEW_STEPS, _MOST_STEPS = 10, 20_000
_SIGNIFICANT, _HINT = 0.002, 0.02


def doubts(fit: FittedModel, model: Process, steps: Steps, is_explained: bool) -> Iterator[str]:
    """`is_explained` says that the cause of any misfit is known, and has been said."""
    if len(steps.size) < _FEW_STEPS:
        yield f"The fit rests on only {fit.basis}. Mind its intervals."
        return
    if is_explained:
        return
    steps = steps.pick(np.s_[:_MOST_STEPS])
    scores, was_rounded = (
        normal_scores(model, fit.parameters, steps),
        (steps.size == 0).mean() > 0.01,
    )
    trend = _correlation(scores, steps.start + steps.length / 2)
    if trend:
        advice = "Ages of that kind may need a type of their own"
        advice = advice if "power" in fit.fitted else 'Try power = "fit"'
        pace = "speeds up" if trend > 0 else "slows down"
        yield f"{fit.model} is a poor fit: wear {pace} with age more than it allows. {advice}."
    has_terms = any(map(fit.parameters.get, TERMS)) or fit.rivals
    if not (trend or was_rounded or has_terms) and _is_misshapen(scores):
        yield (
            f"{fit.model} is a poor fit: the steps are not spread as it expects. "
            "Look for wrong readings and unmarked replacements, or try another model."
        )


def unmarked_replacements(fit: FittedModel, steps: Steps) -> dict[str, int]:
    """A step that undoes most of a unit's wear, and is far beyond the usual noise; with its row."""
    before = np.cumsum(steps.size) - steps.size
    worn, usual = (
        before - before[np.searchsorted(steps.history, steps.history)],
        np.median(steps.size),
    )
    noise = 1.48 * np.median(np.abs(steps.size - usual))
    is_drop = (
        (worn > 0)
        & (steps.size < -0.6 * worn)
        & (steps.size < min(usual - 5 * noise, -2 * abs(usual)))
    )
    drops = steps.pick(is_drop)
    where = [
        f"{fit.evidence.histories[unit].label} at the age {age:.4g}"
        for unit, age in zip(
            drops.history.tolist(), (drops.start + drops.length).tolist(), strict=True
        )
    ]
    if not where:
        return {}
    warning = (
        f"The level goes most of the way back to new for {some_of(where, 3)}. If it was "
        "replaced, mark that with state = new: taken for noise, it distorts the whole fit."
    )
    return {warning: int(drops.row[0])}


def hints_at_terms(model: Process, parameters: Mapping[str, float], steps: Steps) -> bool:
    """Whether units seem to differ, or a large step tends to be undone by the next."""
    if model.never_steps_back and (steps.size < 0).any():
        return True
    steps = steps.pick(np.s_[:_MOST_STEPS])
    scores, follows = normal_scores(model, parameters, steps), np.diff(steps.history) == 0
    echo = _correlation(scores[:-1][follows], scores[1:][follows], 2 * _HINT)
    return _units_differ(scores, steps.history) or (echo < 0 and (steps.size == 0).mean() <= 0.01)


def normal_scores(model: Process, parameters: Mapping[str, float], steps: Steps) -> Floats:
    """With noise or speeds they are only roughly normal, about each unit's own speed."""
    time = process_time(steps.start, steps.length, parameters["power"])
    size, values = steps.size, [parameters[name] for name in model.parameters]
    if any(map(parameters.get, TERMS)):
        (mean, variance), units = model.step_moments(time, *values), steps.units
        if parameters.get(SPEED_CV):
            mean = mean * (units.sum(size) / units.sum(mean))[units.owner]
        noise = parameters.get(GAUGE_SD, 0.0) ** 2 * (steps.before + steps.after)
        return np.clip((size - mean) / np.sqrt(variance + noise), -5, 5)
    if model.never_steps_back:
        size = np.maximum(size, size[size > 0].min(initial=np.inf) / 2)
    with np.errstate(all="ignore"):
        hazard = model.step_hazard(time, size, *values)
    return np.clip(np.nan_to_num(special.ndtri_exp(-hazard)), -5, 5)


def _correlation(first: Floats, second: Floats, level: float = _SIGNIFICANT) -> float:
    """0 unless it is both significant and sizeable."""
    if len(first) < _FEW_STEPS or not np.ptp(first) or not np.ptp(second):
        return 0.0
    value = float(np.corrcoef(first, second)[0, 1])
    return (
        value
        if abs(value) > 0.15 and 2 * special.ndtr(-abs(value) * len(first) ** 0.5) < level
        else 0.0
    )


def _units_differ(scores: Floats, history: Ints) -> bool:
    """By a one-way analysis of variance."""
    _, unit, counts = np.unique(history, return_inverse=True, return_counts=True)
    means = np.bincount(unit, scores) / counts
    freedom = len(counts) - 1, len(scores) - len(counts)
    within = ((scores - means[unit]) ** 2).sum()
    if not all(freedom) or not within:
        return False
    ratio = counts @ (means - scores.mean()) ** 2 / freedom[0] / (within / freedom[1])
    return bool(ratio > 1.3 and special.fdtrc(*freedom, ratio) < _HINT)


def _is_misshapen(scores: Floats) -> bool:
    """By Kolmogorov's test, which is lenient here because the model was fitted to these steps."""
    count = len(scores)
    distance = np.abs(special.ndtr(np.sort(scores)) - (np.arange(count) + 0.5) / count).max()
    return bool(distance > 0.05 and special.kolmogorov(distance * np.sqrt(count)) < 0.05)
