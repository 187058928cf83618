"""Fitted models, as the user gets them."""

from collections.abc import Mapping
from dataclasses import dataclass

from maintopt.common.results import Result, Table
from maintopt.condition.catalogue import degrades
from maintopt.condition.fitting.findings import left_out_in_words
from maintopt.scenario.evidence import Candidate, FittedModel


@dataclass(frozen=True)
class Fit:
    """`parameters` has the given ones too. `intervals` are at 95%, for those that were `fitted`."""

    type: str
    model: str
    parameters: Mapping[str, float]
    fitted: tuple[str, ...]
    intervals: Mapping[str, tuple[float, float]]
    log_likelihood: float
    aic: float
    basis: str
    # For a process, which way the level moves.
    direction: str | None
    # Under auto, why this model was chosen, and all that were tried.
    reason: str | None
    candidates: tuple[Candidate, ...]
    warnings: tuple[str, ...]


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
                *f.intervals.get(name, (None, None)),
                f.log_likelihood,
                f.aic,
                self.time_unit,
            ]
            for f in self.fits
            for name, value in f.parameters.items()
        ]


def fit_of(fit: FittedModel) -> Fit:
    return Fit(
        type=fit.type,
        model=fit.model,
        parameters=dict(fit.parameters),
        fitted=fit.fitted,
        intervals=dict(fit.intervals),
        log_likelihood=fit.log_likelihood,
        aic=fit.aic,
        basis=fit.basis,
        direction=("falling" if fit.falling else "rising") if degrades(fit.model) else None,
        reason=fit.reason,
        candidates=fit.candidates,
        warnings=(*fit.warnings, *left_out_in_words(fit.rivals)),
    )
