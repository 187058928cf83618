"""Fits any process to one type's readings, with or without gauge noise and unit speeds."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.catalogue import MODELS
from maintopt.condition.conditioning import process_time
from maintopt.condition.fitting.climbing import climb, climb_like
from maintopt.condition.fitting.estimates import fitted_at, unsettled
from maintopt.condition.fitting.maximising import Peak
from maintopt.condition.fitting.process_fits import basis_of, fit_process, require_support, units_of
from maintopt.condition.fitting.requests import FitError, Request, held_in
from maintopt.condition.fitting.steps import Stepped
from maintopt.condition.fitting.term_likelihoods import (
    SKEWED_STEPS,
    Likelihoods,
    with_exact_readings,
    with_noisy_readings,
)
from maintopt.condition.models.declaration import (
    GAUGE_SD,
    NO_TERMS,
    SPEED_CV,
    TERMS,
    USUAL_CV,
    Process,
)
from maintopt.scenario.evidence import Evidence, FittedModel, History, Units

# Its steps are normal, so it takes any readings, and is quick to fit with noise.
PILOT = "wiener_process"
# Past this standard error of its log, the process's own spread is not told from none.
_VAGUE = 0.7


class Moments(NamedTuple):
    """What every process has. The first two are the logs of a typical life's mean and variance."""

    log_mean: float
    log_variance: float
    log_power: float
    gauge_sd: float
    speed_cv: float


def process(name: str) -> Process:
    model = MODELS[name]
    assert isinstance(model, Process)
    return model


class Readings:
    """Each fit is made once, and starts from a simpler one."""

    def __init__(self, histories: Sequence[History], stepped: Stepped) -> None:
        self.histories, self.stepped, self.steps = tuple(histories), stepped, stepped.steps
        self._fits: dict[str, FittedModel | FitError] = {}
        self._likelihoods: dict[tuple[str, bool], Likelihoods] = {}
        self._last_pilot: FittedModel | None = None

    @cached_property
    def units(self) -> Units:
        return units_of(self.steps)

    @property
    def are_many(self) -> bool:
        return len(self.steps.size) > 3 * SKEWED_STEPS

    def sample(self, size: int) -> "Readings":
        steps = self.steps.pick(self.steps.sample(size))
        return Readings(self.histories, self.stepped._replace(steps=steps))

    def fit(self, request: Request) -> FittedModel:
        key = repr((request.model, sorted(request.given.items())))
        if key not in self._fits:
            try:
                self._fits[key] = self._fit(request)
            except FitError as error:
                self._fits[key] = error
        if isinstance(found := self._fits[key], FitError):
            raise found
        return found

    def peak(
        self,
        request: Request,
        guess: Moments,
        wary: bool = False,
        tolerance: float = 0.01,
        like: Floats | None = None,
    ) -> Peak | None:
        """If `wary`, the likelihood is weighted by the process's spread, to keep that from 0."""
        model, given = process(request.model), request.given
        key = request.model, given.get(GAUGE_SD) != 0
        if key not in self._likelihoods:
            make = with_noisy_readings if key[1] else with_exact_readings
            self._likelihoods[key] = make(model, self.stepped)

        def heights(points: Floats) -> Floats:
            many = [model.at(point, given, self.units) for point in points]
            weights = [self.moments(model, named).log_variance / 2 if wary else 0 for named in many]
            return self._likelihoods[key](many) + weights

        start = self._coordinates(request, guess)
        quick = None if like is None else climb_like(heights, start, like)
        return quick or climb(heights, start, tolerance)

    def moments(self, model: Process, named: Mapping[str, float]) -> Moments:
        time = np.float64(self.units.time) ** named["power"]
        mean, variance = np.log([*model.step_moments(time, *(named[n] for n in model.parameters))])
        return Moments(
            mean, variance, np.log(named["power"]), *(named.get(term, 0.0) for term in TERMS)
        )

    def _fit(self, request: Request) -> FittedModel:
        model, given = process(request.model), request.given
        require_support(request, model, self.histories, self.steps)
        if all(given.get(term) == 0 for term in TERMS):
            return fit_process(request, model, self.histories, self.stepped)
        guess, basis, warnings = self._guess(request), basis_of(self.histories), []
        tolerance, like = (0.5, self._pilot_covariance(request)) if self.are_many else (1e-8, None)
        peak = self.peak(request, guess, tolerance=tolerance, like=like)
        if not peak or self._spread_error(request, peak) > _VAGUE:
            peak = self.peak(request, guess, wary=True, tolerance=tolerance)
            if peak:
                named = model.at(peak.point, given, self.units)
                peak = peak._replace(
                    height=peak.height - self.moments(model, named).log_variance / 2
                )
            warnings.append(
                "The readings cannot tell how unevenly it wears from not at all, so that is set "
                "about one standard error above its most likely value, which is cautious."
            )
        if not peak or np.abs(peak.point).max() > 25:
            raise unsettled(request, basis)
        # The likelihood is even in each term. One that is all but 0 is 0.
        is_term = np.isin(model.free(given), TERMS)
        signs = np.where(is_term & (peak.point < 0), -1.0, 1.0)
        point = np.where(is_term & (np.abs(peak.point) < 1e-3), 0.0, signs * peak.point)
        peak = Peak(point, peak.height, peak.covariance * np.outer(signs, signs))
        fit = fitted_at(peak, request, self.units, Evidence(histories=self.histories), basis)
        if model.never_steps_back and given.get(GAUGE_SD) == 0:
            warnings += self.stepped.warnings
        self._last_pilot = fit if request.model == PILOT else self._last_pilot
        return replace(fit, falling=self.stepped.falling, warnings=tuple(warnings))

    def _guess(self, request: Request) -> Moments:
        shared = {n: v for n, v in request.given.items() if n in ("power", *TERMS)}
        known, steps = self._last_pilot, self.steps
        with suppress(FitError):
            if request.model != PILOT:
                known = self.fit(request._replace(model=PILOT, given=shared))
        power = shared.get("power", known.parameters["power"] if known else 0.0)
        if known and abs(np.log(known.parameters["power"] / power)) < 0.1:
            guess = self.moments(process(PILOT), known.parameters)
        else:
            guess = self._by_moments(power or self._rough_power(request))
        # The likelihood is level where a term is 0, and a step back takes some noise to explain.
        back = steps.size[(steps.size < 0) & process(request.model).never_steps_back]
        least = np.mean(np.square(back)) ** 0.5 / 2 if len(back) else 0.1 * self.units.scatter
        return guess._replace(
            gauge_sd=max(guess.gauge_sd, least), speed_cv=max(guess.speed_cv, USUAL_CV / 5)
        )

    def _rough_power(self, request: Request) -> float:
        readings = self.sample(10 * SKEWED_STEPS) if self.are_many else self
        with suppress(FitError):
            return readings.fit(request._replace(model=PILOT, given=NO_TERMS)).parameters["power"]
        return 1.0

    def _by_moments(self, power: float) -> Moments:
        """Speeds from the units' totals, and noise from how each step undoes the one before."""
        steps, units = self.steps, self.steps.units
        time = process_time(steps.start, steps.length, power) / self.units.time**power
        whole, wear = units.sum(time), units.sum(steps.size)
        mean, rates = wear.sum() / whole.sum(), wear / whole
        own = np.where(units.counts > 2, rates, mean)[units.owner]
        errors = steps.size - own * time
        scatter = np.mean(errors**2) + (1e-6 * self.units.scatter) ** 2
        share = np.clip(-np.mean(errors * np.roll(errors, 1)) / scatter, 0.02, 0.45)
        variance = scatter * (1 - 2 * share) / time.mean()
        between = np.average((rates - mean) ** 2 - variance / whole, weights=whole)
        cv = np.sqrt(max(between, 0.0)) / mean
        return Moments(
            np.log(mean), np.log(variance), np.log(power), np.sqrt(share * scatter), min(cv, 1.0)
        )

    def _linear(self, request: Request) -> tuple[Floats, Floats]:
        """Moments are linear in the coordinates: their values at 0, and their slopes."""
        model = process(request.model)
        size = len(model.free(request.given))
        points = np.vstack([np.zeros(size), 0.01 * np.eye(size)])
        found = np.array(
            [self.moments(model, model.at(p, request.given, self.units)) for p in points]
        )
        return found[0], (found[1:] - found[0]).T / 0.01

    def _coordinates(self, request: Request, guess: Moments) -> Floats:
        origin, slopes = self._linear(request)
        scales = np.array([30, 1, 30, 1 / self.units.scatter, 1])
        return np.linalg.lstsq(slopes * scales[:, None], (guess - origin) * scales)[0]

    def _pilot_covariance(self, request: Request) -> Floats | None:
        """In these coordinates, if it fitted no less. Of many steps, most are taken as normal."""
        pilot = self._last_pilot
        if not pilot or request.given.get(GAUGE_SD) == 0:
            return None
        if not all(name in request.given or name in pilot.fitted for name in ("power", *TERMS)):
            return None
        theirs = self._linear(request._replace(model=PILOT, given=held_in(pilot)))[1]
        into = np.linalg.lstsq(theirs, self._linear(request)[1])[0]
        return np.linalg.inv(into.T @ np.linalg.solve(pilot.covariance, into)).astype(float)

    def _spread_error(self, request: Request, peak: Peak) -> float:
        slope = self._linear(request)[1][1] / 2
        return float(np.sqrt(slope @ peak.covariance @ slope))


def without(request: Request, *names: str) -> Request:
    """With these parameters to be fitted."""
    return request._replace(given={n: v for n, v in request.given.items() if n not in names})


def certainty(fit: FittedModel, name: str) -> float:
    """How many standard errors a fitted power is from 1, or a term from 0."""
    axis = fit.fitted.index(name)
    return float(abs(fit.point[axis]) / np.sqrt(fit.covariance[axis, axis]))


def terms_of(fit: FittedModel) -> tuple[str, ...]:
    return tuple(term for term in (GAUGE_SD, SPEED_CV) if term in fit.fitted)
