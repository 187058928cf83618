"""Fits a lifetime model to failure records, with right censoring and left truncation."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.common.wording import counted
from maintopt.condition.fitting.estimates import estimate
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.models.declaration import Lifetime
from maintopt.scenario.evidence import Evidence, FittedModel, Lifetimes, Units

_FEW_FAILURES = 5
_FAILURES_A_BAND, _MOST_BANDS = 5, 8


def failures_in(records: Lifetimes) -> int:
    return int(records.units[records.failed].sum())


def fit_lifetimes(request: Request, model: Lifetime, records: Lifetimes) -> FittedModel:
    failures = failures_in(records)
    _require_support(request, model, records, failures)
    failed_at, failed_count = records.time[records.failed], records.units[records.failed]

    def likelihood(named: Mapping[str, float]) -> float:
        parameters = [named[name] for name in model.parameters]
        expected = _expected_failures(model, parameters, records, np.inf)
        if not failures:
            # Weibayes: the peak is where the model expects one failure by now.
            return np.log(expected) - expected
        return float(failed_count @ model.log_rate(failed_at, *parameters) - expected)

    typical = np.average(np.log(failed_at), weights=failed_count) if failures else None
    units = Units(float(records.time.max() if typical is None else np.exp(typical)))
    basis = f"{counted(failures, 'failure')} among {counted(int(records.units.sum()), 'unit')}"
    fit = estimate(request, units, Evidence(records), basis, likelihood)
    fit = replace(fit, warnings=tuple(_doubts(fit, model, records, failures)))
    return fit if failures else replace(fit, intervals={})


def _expected_failures(
    model: Lifetime, parameters: list[float], records: Lifetimes, until: float
) -> float:
    def hazard(time: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return model.hazard(np.minimum(time, until), *parameters)

    entered = hazard(records.entry) if records.entry.any() else 0.0
    return float(records.units @ (hazard(records.time) - entered))


def _require_support(request: Request, model: Lifetime, records: Lifetimes, failures: int) -> None:
    if not (records.units @ (records.time - records.entry)):
        raise FitError("The records hold no running time.", "Check the time and entry columns.")
    spread, size = next(iter(model.coordinates)), [*model.coordinates][-1]
    if spread == size or spread in request.given:
        return
    remedy = f"Give the {spread}, and the {size} will be fitted; or use exponential."
    if not failures:
        raise FitError(f"With no failures, the {spread} cannot be fitted.", remedy)
    if records.time[records.failed].min() == records.time.max() and size not in request.given:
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
    failed_at, count = records.time[records.failed], records.units[records.failed]
    bands = min(failures // _FAILURES_A_BAND, _MOST_BANDS)
    shares = np.arange(1, bands) / bands
    inner = np.quantile(failed_at, shares, weights=count, method="inverted_cdf")
    edges = [*np.unique(inner[inner < failed_at.max()]), np.inf]
    if len(edges) <= len(fit.fitted):
        return []
    parameters = [fit.parameters[name] for name in model.parameters]
    seen = np.diff([count[failed_at <= edge].sum() for edge in edges], prepend=0)
    expected = np.diff(
        [_expected_failures(model, parameters, records, e) for e in edges], prepend=0
    )
    # The deviance, which unlike Pearson's statistic holds for bands that the data has chosen.
    misfit = 2 * (seen * np.log(seen / np.maximum(expected, 1e-9)) - seen + expected)
    # In a large sample even a harmless misfit is significant, so it must be sizeable too.
    if (
        special.chdtrc(len(edges) - len(fit.fitted), misfit.sum()) > 0.005
        or misfit.sum() < 0.02 * failures
    ):
        return []
    worst = int(misfit.argmax())
    start, end = [0, *edges][worst], min(edges[worst], records.time.max())
    return [
        f"{fit.model} is a poor fit: between the ages {start:.4g} and {end:.4g} it expects "
        f"{expected[worst]:.1f} failures, and there were {seen[worst]:.0f}. "
        "Try another model, or split the type by its mode of failure."
    ]
