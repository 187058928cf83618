"""The steps from one graded inspection to the next, and how they compare with a model."""

from collections.abc import Sequence

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.models.grades import chances_over
from maintopt.scenario.evidence import History

# A trend must be significant, in standard errors, and sizeable, as a correlation.
_SIGNIFICANT, _SIZEABLE = 3.0, 0.08


def steps_between(histories: tuple[History, ...]) -> Floats:
    """A row for each inspection: its age, the time since the last, and the grades then and now.

    A unit is in the first grade at age 0. A step to a better grade says nothing of wear.
    """
    rows = [np.empty((0, 4))]
    for history in histories:
        age, position = history.age, history.level
        if history.age_is_known:
            age, position = np.append(0, age), np.append(0, position)
        rows.append(np.column_stack([age[1:], np.diff(age), position[:-1], position[1:]]))
    every = np.concatenate(rows)
    return every[(every[:, 1] > 0) & (every[:, 3] >= every[:, 2])]


def expected_grades(steps: Floats, stays: Sequence[float]) -> tuple[Floats, Floats]:
    """The mean and the variance of the position that each step should end in."""
    chances = chances_over(steps[:, 1], stays)[np.arange(len(steps)), steps[:, 2].astype(np.intp)]
    positions = np.arange(len(stays) + 1)
    mean = chances @ positions
    return mean, (chances * (positions - mean[:, None]) ** 2).sum(axis=1)


def trend_with_age(histories: tuple[History, ...], stays: Sequence[float]) -> list[str]:
    """A warning, if old units leave a grade at another pace than young ones do."""
    steps = steps_between(tuple(history for history in histories if history.age_is_known))
    steps = steps[steps[:, 2] < len(stays)]
    if not len(steps):
        return []
    (mean, variance), grade = expected_grades(steps, stays), steps[:, 2].astype(np.intp)
    age = steps[:, 0] - steps[:, 1]
    usual = np.bincount(grade, variance * age) / np.maximum(np.bincount(grade, variance), 1e-300)
    older = age - usual[grade]
    score = older @ (steps[:, 3] - mean) / np.sqrt(older**2 @ variance + 1e-12 * (1 + age @ age))
    if abs(score) < max(_SIGNIFICANT, _SIZEABLE * np.sqrt(len(steps))):
        return []
    pace, risk = ("faster", "understated") if score > 0 else ("slower", "overstated")
    return [
        f"grades is a poor fit: old units leave a grade {pace} than young ones, which it does not "
        f"allow for. The risk of old units is {risk}. Fit the old and the young as two types."
    ]
