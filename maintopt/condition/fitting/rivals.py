"""What else the readings could mean: terms that a model leaves out, and those left unsettled."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from maintopt.condition.fitting.process_checks import hints_at_terms
from maintopt.condition.fitting.requests import FitError, Request, held_in
from maintopt.condition.fitting.term_fits import Readings, certainty, process, terms_of, without
from maintopt.condition.models.declaration import GAUGE_SD, NO_TERMS, SPEED_CV, TERMS, USUAL_CV
from maintopt.scenario.evidence import FittedModel, Rival

_ERRORS = 1.959963984540054
# A term that is not there gains this much log-likelihood once in 200 times.
_SHOWN = 3.3
# In standard errors from 0: where Wald's interval becomes good, and where it becomes narrow.
_REGULAR, _SETTLED = 4.0, 7.0
_MANY_UNITS, _SAMPLE, _FEW_STEPS = 100, 4000, 10


class _Limit(NamedTuple):
    value: float
    parameters: Mapping[str, float]


def shown_rivals(
    request: Request, absent: list[str], parameters: Mapping[str, float], readings: Readings
) -> Iterator[Rival]:
    """The model of these parameters, with those of the `absent` terms that the readings show."""
    model = process(request.model)
    if not absent or len(readings.steps.size) < _FEW_STEPS:
        return
    if len(absent) == len(TERMS) and not hints_at_terms(model, parameters, readings.steps):
        return
    readings = readings.sample(_SAMPLE) if readings.are_many else readings
    absent = [term for term in absent if term != SPEED_CV or len(readings.steps.units.counts) > 1]
    base = readings.peak(request, readings.moments(model, parameters))
    fits = []
    for terms in (added for size in (2, 1) for added in combinations(absent, size)):
        with suppress(FitError):
            fit = readings.fit(without(request, *terms))
            fits.append((fit.log_likelihood - _SHOWN * len(terms), terms, fit))
            if terms == (*absent,) and all(certainty(fit, term) > _REGULAR for term in terms):
                break
    if fits:
        merit, terms, fit = max(fits, key=lambda found: found[0])
        if not base or merit > base.height:
            yield Rival(terms, {**NO_TERMS, **fit.parameters}, is_shown=True)


def with_limits(fit: FittedModel, asked: Request, readings: Readings) -> FittedModel:
    """With intervals for its terms, and a rival at each end that could matter."""
    request = asked._replace(model=fit.model, given=held_in(fit))
    intervals, covariance, rivals = dict(fit.intervals), fit.covariance.copy(), [*fit.rivals]
    is_plenty = {
        GAUGE_SD: readings.are_many,
        SPEED_CV: not 1 < len(readings.steps.units.counts) < _MANY_UNITS,
    }
    for term in (term for term in TERMS if term not in asked.given):
        ends: list[_Limit] = []
        if term not in terms_of(fit):
            with suppress(FitError):
                if not is_plenty[term]:
                    ends = [
                        _profiled(readings.fit(without(request, term)), term, 1, request, readings)
                    ]
        elif certainty(fit, term) < _REGULAR:
            ends = [_profiled(fit, term, side, request, readings) for side in (-1, 1)]
            intervals[term] = float(ends[0].value), float(ends[1].value)
            # Draws are normal, so they are made to span the same interval.
            axis, unit = fit.fitted.index(term), _unit(term, readings)
            error = (ends[1].value - fit.parameters[term]) / unit / _ERRORS
            stretch = np.ones(len(covariance))
            stretch[axis] = error / np.sqrt(covariance[axis, axis]) or 1.0
            covariance *= np.outer(stretch, stretch)
        elif certainty(fit, term) < _SETTLED:
            ends = [_by_wald(fit, term, value, request) for value in intervals[term]]
        rivals += [Rival((term,), end.parameters, is_shown=False) for end in ends]
    return replace(fit, intervals=intervals, covariance=covariance, rivals=tuple(rivals))


def _unit(term: str, readings: Readings) -> float:
    return USUAL_CV if term == SPEED_CV else readings.units.scatter


def _by_wald(fit: FittedModel, term: str, value: float, request: Request) -> _Limit:
    axis = fit.fitted.index(term)
    move = fit.point[axis] * (value / fit.parameters[term] - 1)
    point = fit.point + move * fit.covariance[axis] / fit.covariance[axis, axis]
    return _Limit(value, process(fit.model).at(point, request.given, fit.units))


def _profiled(
    fit: FittedModel, term: str, side: int, request: Request, readings: Readings
) -> _Limit:
    """An end of the 95% interval by profile likelihood: the rest is fitted again for each value."""
    model, best, unit = process(fit.model), fit.parameters[term], _unit(term, readings)
    guess, axis = readings.moments(model, fit.parameters), fit.fitted.index(term)
    found = _Limit(best, {**NO_TERMS, **fit.parameters})

    def refitted(value: float) -> tuple[float, _Limit]:
        tried = request._replace(given={**request.given, term: value})
        if not (peak := readings.peak(tried, guess, wary=True)):
            return -np.inf, found
        return peak.height, _Limit(value, model.at(peak.point, tried.given, readings.units))

    room = best if side < 0 else model.by_name[term].range.high - best
    away = min(_ERRORS * min(np.sqrt(fit.covariance[axis, axis]), 1.0) * unit, room)
    top = refitted(best)[0] if room else -np.inf
    # Distances from the estimate, each with the root of twice the fall in log-likelihood there.
    inside, outside = (0.0, 0.0), None
    for _ in range(8 * np.isfinite(top)):
        height, limit = refitted(best + side * away)
        root = np.sqrt(2 * max(top - height, 0.0))
        if abs(root - _ERRORS) < 0.05 or (root < _ERRORS and away >= room):
            return limit
        if root < _ERRORS:
            inside, found = (away, root), limit
        else:
            outside = away, min(root, 2 * _ERRORS)
        if outside:
            share = (_ERRORS - inside[1]) / (outside[1] - inside[1])
            away = inside[0] + (outside[0] - inside[0]) * max(share, 0.2)
        else:
            away = min(away * min(_ERRORS / max(root, 0.1), 2.0), room)
    return found
