"""Fits a lifetime model to failure records, with any censoring and left truncation."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.wording import counted
from maintopt.condition.conditioning import added_hazard
from maintopt.condition.fitting.estimates import estimate
from maintopt.condition.fitting.lifetime_checks import misfit
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.models.declaration import Lifetime
from maintopt.scenario.evidence import Evidence, FittedModel, Lifetimes, Units

_FEW_FAILURES = 5


def failures_in(records: Lifetimes) -> int:
    return int(records.units[records.failed].sum())


def fit_lifetimes(request: Request, model: Lifetime, records: Lifetimes) -> FittedModel:
    failures = failures_in(records)
    _require_support(request, model, records, failures)
    failed, found = records.pick(records.failed), records.pick(records.found_failed)
    exact = failed.pick(~failed.found_failed)

    def likelihood(named: Mapping[str, float]) -> float:
        hazard = partial(_hazard, model, named)
        entered = hazard(records.entry) if records.entry.any() else 0.0
        expected = float(records.units @ (hazard(records.since) - entered))
        if not failures:
            # Weibayes: the peak is where the model expects one failure by now.
            return np.log(expected) - expected
        log_rates = model.log_rate(exact.time, *(named[name] for name in model.parameters))
        # R(since) − R(time) is R(since), which `expected` holds, times this.
        between = -np.expm1(-added_hazard(hazard, found.since, found.time - found.since))
        return float(exact.units @ log_rates + found.units @ np.log(between) - expected)

    typical = np.average(np.log(failed.time), weights=failed.units) if failures else None
    units = Units(float(records.time.max() if typical is None else np.exp(typical)))
    basis = f"{counted(failures, 'failure')} among {counted(int(records.units.sum()), 'unit')}"
    if len(found.time):
        basis += f", {int(found.units.sum()):,} of them found at an inspection"
    fit = estimate(request, units, Evidence(records), basis, likelihood)
    fit = replace(fit, warnings=tuple(_doubts(fit, model, records, failures)))
    return fit if failures else replace(fit, intervals={})


def _hazard(model: Lifetime, parameters: Mapping[str, float], time: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return model.hazard(time, *(parameters[name] for name in model.parameters))


def _require_support(request: Request, model: Lifetime, records: Lifetimes, failures: int) -> None:
    if not (records.units @ (records.time - records.entry)):
        raise FitError("The records hold no running time.", "Check the time and entry columns.")
    if (records.since == records.entry).all():
        message = "No unit was ever seen working, so the records cannot say how long one lasts."
        raise FitError(message, "Add the units that were inspected and had not failed.")
    spread, size = next(iter(model.coordinates)), [*model.coordinates][-1]
    if spread == size or spread in request.given:
        return
    remedy = f"Give the {spread}, and the {size} will be fitted; or use exponential."
    if not failures:
        raise FitError(f"With no failures, the {spread} cannot be fitted.", remedy)
    if records.time[records.failed].min() >= records.since.max() and size not in request.given:
        message = f"No unit outlasts a failure, so the {spread} cannot be fitted."
        raise FitError(message, remedy)


def _doubts(fit: FittedModel, model: Lifetime, records: Lifetimes, failures: int) -> list[str]:
    if not failures:
        return [
            "No unit has failed, so the fit assumes that one is about to (Weibayes). "
            "That is a cautious figure, not an estimate, and it has no interval."
        ]
    if failures < _FEW_FAILURES:
        return [f"The fit rests on only {counted(failures, 'failure')}. Mind its intervals."]
    if sign := misfit(partial(_hazard, model, fit.parameters), records, len(fit.fitted)):
        remedy = "Try another model, or split the type by its mode of failure."
        return [f"{fit.model} is a poor fit: {sign}. {remedy}"]
    return []
