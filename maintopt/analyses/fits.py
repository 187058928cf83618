"""Fitted models, as the user gets them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from maintopt.common.results import Result, Table
from maintopt.condition.catalogue import degrades
from maintopt.condition.fitting.findings import left_out_in_words
from maintopt.condition.models.grades import SOJOURN
from maintopt.scenario.evidence import Candidate, FittedModel


class Estimate(NamedTuple):
    name: str
    value: float
    interval: tuple[float, float] | None
    is_fitted: bool


@dataclass(frozen=True)
class Fit:
    """`parameters` has the given ones too. `intervals` are at 95%, for those that were `fitted`.

    For grades, both have a list under `sojourn`, with an item for each grade but the last.
    """

    type: str
    model: str
    parameters: Mapping[str, Any]
    fitted: tuple[str, ...]
    intervals: Mapping[str, Any]
    log_likelihood: float
    aic: float
    basis: str
    # For a process, which way the level moves.
    direction: str | None
    # Under auto, why this model was chosen, and all that were tried.
    reason: str | None
    candidates: tuple[Candidate, ...]
    warnings: tuple[str, ...]
    grades: tuple[str, ...]

    def _estimates(self) -> list[Estimate]:
        if self.grades:
            stays = zip(
                self.grades, self.parameters[SOJOURN], self.intervals[SOJOURN], strict=False
            )
            return [Estimate(f"{SOJOURN} in {g}", v, ends, bool(ends)) for g, v, ends in stays]
        return [
            Estimate(name, value, self.intervals.get(name), name in self.fitted)
            for name, value in self.parameters.items()
        ]


@dataclass(frozen=True, kw_only=True)
class Fits(Result):
    scenario: str
    time_unit: str
    fits: tuple[Fit, ...]

    def _table(self) -> Table:
        header = ["type", "model", "parameter", "value", "low", "high", "log_likelihood", "aic"]
        return [*header, "time_unit"], [
            [
                f.type,
                f.model,
                name,
                value,
                *(interval or (None, None)),
                f.log_likelihood,
                f.aic,
                self.time_unit,
            ]
            for f in self.fits
            for name, value, interval, _ in f._estimates()
        ]


def fit_of(fit: FittedModel) -> Fit:
    stays = (
        {SOJOURN: (*fit.parameters.values(),)},
        {SOJOURN: (*map(fit.intervals.get, fit.parameters),)},
    )
    parameters, intervals = stays if fit.grades else (dict(fit.parameters), dict(fit.intervals))
    return Fit(
        type=fit.type,
        model=fit.model,
        parameters=parameters,
        fitted=(SOJOURN,) if fit.grades else fit.fitted,
        intervals=intervals,
        grades=fit.grades,
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        basis=fit.basis,
        direction=("falling" if fit.falling else "rising") if degrades(fit.model) else None,
        reason=fit.reason,
        candidates=fit.candidates,
        warnings=(*fit.warnings, *left_out_in_words(fit.rivals)),
    )
