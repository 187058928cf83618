"""Fits the model that is asked for, or for `auto` the best of those that suit the data."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from maintopt.common.errors import some_of
from maintopt.common.wording import counted
from maintopt.condition.catalogue import AUTO, GRADES, MODELS, degrades
from maintopt.condition.fitting.grade_fits import fit_grades
from maintopt.condition.fitting.lifetime_fits import failures_in, fit_lifetimes
from maintopt.condition.fitting.process_checks import doubts, unmarked_replacements
from maintopt.condition.fitting.process_choice import FEW_UNITS, candidates, score
from maintopt.condition.fitting.requests import FitError, Request, held_in
from maintopt.condition.fitting.rivals import shown_rivals, with_limits
from maintopt.condition.fitting.start_checks import wrong_start
from maintopt.condition.fitting.steps import take_steps
from maintopt.condition.fitting.term_fits import Readings, process, terms_of
from maintopt.condition.models.declaration import TERMS, Lifetime
from maintopt.scenario.evidence import Candidate, Evidence, FittedModel, History, Lifetimes, Rival


def fit_model(request: Request, evidence: Evidence) -> FittedModel:
    """Likelihoods of readings and of lifetimes do not compare, so `auto` keeps to one kind."""
    if request.model == GRADES or (request.grades and degrades(request.model)):
        return fit_grades(request, evidence.histories)
    if degrades(request.model) or (request.model == AUTO and evidence.histories):
        return _from_readings(request, evidence.histories)
    if evidence.lifetimes is None:
        raise FitError("It has no failure records to fit to.", "Add rows to the lifetimes table.")
    return _from_lifetimes(request, evidence.lifetimes)


def _from_lifetimes(request: Request, records: Lifetimes) -> FittedModel:
    models = {name: model for name, model in MODELS.items() if isinstance(model, Lifetime)}

    def fit(request: Request) -> FittedModel:
        return fit_lifetimes(request, models[request.model], records)

    if request.model != AUTO:
        return fit(request)
    if not failures_in(records):
        raise FitError(
            "With no failures, the records cannot choose a model.",
            "Use weibull and give the shape, and the scale will be fitted; or use exponential.",
        )
    return _best([request._replace(model=name) for name in models], fit)


def _from_readings(request: Request, histories: tuple[History, ...]) -> FittedModel:
    if not histories:
        raise FitError("It has no readings to fit to.", "Add rows to the inspections table.")
    request, histories, warnings = _with_known_ages(request, histories)
    readings = Readings(histories, take_steps(histories, request.falling))
    start = wrong_start(histories, request.falling)
    try:
        if request.model == AUTO:
            best = _best([*candidates(request, readings)], readings.fit)
        else:
            best = readings.fit(request)
    except FitError as error:
        if start:
            raise FitError(f"{error.message} {start.message}", start.remedy, error.row) from error
        raise
    named = request._replace(model=best.model, given=held_in(best))
    absent = [term for term in TERMS if request.given.get(term) == 0]
    best = replace(best, rivals=tuple(shown_rivals(named, absent, best.parameters, readings)))
    rows = unmarked_replacements(best, readings.steps)
    if start:
        rows[f"{start.message} {start.remedy}"] = start.row or 0
    misfits = doubts(best, process(best.model), readings.steps, is_explained=bool(start))
    warnings += [*best.warnings, *rows, *misfits]
    return replace(with_limits(best, request, readings), warnings=tuple(warnings), rows=rows)


def rivals_of_given(request: Request, histories: tuple[History, ...]) -> tuple[Rival, ...]:
    """For a process that is given whole: the same with the terms that its readings show."""
    try:
        request, histories, _ = _with_known_ages(request, histories)
        readings = Readings(histories, take_steps(histories, request.falling))
    except FitError:
        return ()
    absent = [term for term in TERMS if request.given[term] == 0]
    return tuple(shown_rivals(request, absent, request.given, readings))


def _with_known_ages(
    request: Request, histories: tuple[History, ...]
) -> tuple[Request, tuple[History, ...], list[str]]:
    """A power of time needs true ages. Without one, the time between readings is enough."""
    aged = tuple(history for history in histories if history.age_is_known)
    if len(aged) == len(histories) or request.given.get("power") == 1:
        return request, histories, []
    names = [*dict.fromkeys(history.unit for history in histories if not history.age_is_known)]
    unknown = f"The age of {counted(len(names), 'unit')} ({some_of(names, 3)}) is not known"
    remedy = "Give installed, or a row with state = new, from before the first reading."
    if request.model == AUTO and "power" not in request.given:
        linear = request._replace(given={**request.given, "power": 1.0})
        return linear, histories, [f"{unknown}, so no power of time was tried. {remedy}"]
    if not aged:
        raise FitError(
            "A power of time needs ages, and the readings have only dates.",
            "Give each component its installed date, or a row with state = new.",
        )
    left_out = f"{unknown}, so a fit with a power of time leaves those readings out."
    return request, aged, [f"{left_out} {remedy}"]


def _best(requests: list[Request], fit: Callable[[Request], FittedModel]) -> FittedModel:
    fits, failures, unfitted = [], [], []
    for request in requests:
        try:
            fits.append(fit(request))
        except FitError as error:
            failures.append(error)
            with_power = degrades(request.model) and "power" not in request.given
            terms = tuple(t for t in TERMS if degrades(request.model) and t not in request.given)
            unfitted.append(Candidate(request.model, with_power, None, error.message, terms))
    if not fits:
        # The Wiener process asks least of the data, so its reason is the one that matters.
        names = [request.model for request in requests]
        raise failures[names.index("wiener_process") if "wiener_process" in names else 0]
    fits.sort(key=score)
    fitted = [
        Candidate(fit.model, "power" in fit.fitted, fit.aic, None, terms_of(fit)) for fit in fits
    ]
    return replace(fits[0], candidates=(*fitted, *unfitted), reason=_reason(fits, unfitted))


def _reason(fits: list[FittedModel], unfitted: list[Candidate]) -> str:
    best, reasons = fits[0], ["It is the only model that can be fitted."]
    if len(fits) > 1:
        second = min(fits[1:], key=lambda fit: fit.aic)
        extras = [*["a power of time"] * ("power" in second.fitted), *terms_of(second)]
        lead, rival = second.aic - best.aic, second.model
        rival += f" with {' and '.join(extras)}" * bool(extras)
        close = ", which is too close to tell them apart" if lead < 2 else ""
        reasons = [f"It has the lowest AIC, by {lead:.1f} from {rival}{close}."]
        if lead < 0:
            reasons = [
                f"Its AIC is {-lead:.1f} above that of {rival}. But so few units seldom prove that "
                "they differ in speed, and to assume that they do not would understate the risk."
            ]
    if any(first.aic > second.aic for first, second in pairwise(fits)):
        reasons.append(
            f"With fewer than {FEW_UNITS} units, speed_cv is charged 0.2 in place of 2, so a model "
            "with it is ranked as if its AIC were 1.8 lower."
        )
    if "power" in best.fitted:
        pace = "speeds up" if best.parameters["power"] > 1 else "slows down"
        reasons.append(f"Wear {pace} with age, as age^{best.parameters['power']:.3g}.")
    if best.falling:
        reasons.append("The level falls.")
    if any("steps back" in (candidate.reason or "") for candidate in unfitted):
        reasons.append("Some readings step back, which only wiener_process or gauge noise allows.")
    if best.model == "exponential":
        reasons.append("The records show no wear with age, so replacing one gains nothing.")
    return " ".join(reasons)
