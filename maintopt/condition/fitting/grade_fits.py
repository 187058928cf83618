"""Fits the mean stay in each grade, by the likelihood of the grades seen one after another."""

from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.wording import counted
from maintopt.condition.catalogue import GRADES
from maintopt.condition.fitting.climbing import climb
from maintopt.condition.fitting.estimates import ERRORS_EACH_WAY
from maintopt.condition.fitting.grade_steps import steps_between, trend_with_age
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.models.grades import chances_over, stay_names, stays_at
from maintopt.scenario.evidence import Evidence, FittedModel, History, Units

_FEW_DEPARTURES = 5
# A standard error of 3 in the log leaves a stay open by a factor of 100,000.
_WIDEST_ERROR = 3.0


class _Steps(NamedTuple):
    """From one inspection to the next. Alike ones are counted together."""

    time: Floats
    start: Ints
    end: Ints
    number: Ints


def fit_grades(request: Request, histories: tuple[History, ...]) -> FittedModel:
    grades, steps = request.grades, _steps(histories)
    if not grades:
        remedy = (
            'List them in its type, or for a bare table with --set grades="good, fair, failed".'
        )
        raise FitError("Its grades are not given.", remedy)
    if request.model != GRADES:
        raise FitError(f"Its grades are not levels, which {request.model} needs.", "Use grades.")
    names, positions = stay_names(len(grades) - 1), np.arange(len(grades) - 1)[:, None]
    free = [position for position, name in enumerate(names) if name not in request.given]
    passed = (steps.start <= positions) & (positions <= steps.end)
    departures = (passed & (positions < steps.end)) @ steps.number
    _require_support(grades, free, departures, steps)
    times, at = np.unique(steps.time, return_inverse=True)
    units = Units(float(np.average(steps.time, weights=steps.number)))

    def height(point: Floats) -> float:
        chances = chances_over(times, [*stays_at(point, request.given, units).values()])
        return float(steps.number @ np.log(chances[at, steps.start, steps.end]))

    # To start from, each step's time is shared evenly among the grades that it passes.
    spent = passed @ (steps.number * steps.time / (steps.end - steps.start + 1))
    start = np.log(spent[free] / departures[free] / units.time)
    peak = climb(lambda points: np.array([*map(height, points)]), start, 1e-9)
    errors = np.sqrt(np.diag(peak.covariance)) if peak else np.full(len(free), np.inf)
    if peak is None or errors.max() > _WIDEST_ERROR:
        vague = grades[free[errors.argmax()]] if peak else "some grade"
        raise _unsettled(f"The inspections cannot settle the time spent in {vague}.")
    stays = stays_at(peak.point, request.given, units)
    seen = counted(sum(len(history.age) for history in histories), "inspection")
    few = [f"{grades[n]} ({departures[n]})" for n in free if departures[n] < _FEW_DEPARTURES]
    doubt = f"Few units were seen to leave {' or '.join(few)}. Mind the intervals."
    return FittedModel(
        type=request.type,
        model=request.model,
        parameters=stays,
        fitted=tuple(names[position] for position in free),
        intervals={
            names[n]: (stays[names[n]] / reach, stays[names[n]] * reach)
            for n, reach in zip(free, np.exp(ERRORS_EACH_WAY * errors).tolist(), strict=True)
        },
        log_likelihood=height(peak.point),
        point=peak.point,
        covariance=peak.covariance,
        units=units,
        evidence=Evidence(histories=histories),
        basis=f"{seen} of {counted(len({history.unit for history in histories}), 'unit')}",
        warnings=(*[doubt] * bool(few), *trend_with_age(histories, [*stays.values()])),
        grades=grades,
    )


def _steps(histories: tuple[History, ...]) -> _Steps:
    steps, number = np.unique(steps_between(histories)[:, 1:], axis=0, return_counts=True)
    return _Steps(steps[:, 0], steps[:, 1].astype(np.intp), steps[:, 2].astype(np.intp), number)


def _require_support(
    grades: tuple[str, ...], free: list[int], departures: Ints, steps: _Steps
) -> None:
    if not len(steps.time):
        message = "No unit was inspected twice, or at a known age."
        raise FitError(message, "Give each its age or installed date, or give the sojourn.")
    if never_left := [grades[position] for position in free if not departures[position]]:
        message = f"No unit was seen to leave {' or '.join(never_left)}, so its stay is not known."
        raise _unsettled(message)


def _unsettled(message: str) -> FitError:
    remedy = (
        'Give that one and fit the rest, as in sojourn = ["fit", "fit", 5]; or join two grades.'
    )
    return FitError(message, remedy)
