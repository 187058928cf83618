"""Which processes `auto` tries, with which of a power of time, gauge noise and unit speeds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from maintopt.condition.catalogue import MODELS, degrades
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.fitting.term_fits import PILOT, Readings, certainty, process
from maintopt.condition.models.declaration import GAUGE_SD, NO_TERMS, SPEED_CV, TERMS
from maintopt.scenario.evidence import FittedModel

_LEFT_OUT = {"power": 1.0, **NO_TERMS}
# Two in standard errors, and one in AIC.
_BEYOND_DOUBT, _WORTH_FITTING, _CLOSE = 6.0, 2.0, 4.0
FEW_UNITS = 20


def score(fit: FittedModel) -> float:
    """The AIC; but few units seldom prove that they differ, and to assume not understates risk."""
    is_excused = SPEED_CV in fit.fitted and len(fit.evidence.histories) < FEW_UNITS
    return fit.aic - 1.8 * is_excused


def candidates(request: Request, readings: Readings) -> Iterator[Request]:
    """Every process in its simplest forms; and with terms, as the quickest one shows the way."""
    forms = _forms(request, readings)
    simplest = [form for form in forms[::-1] if all(term in form.given for term in TERMS)]
    with_terms = [*(_by_wald if readings.are_many else _by_trial)(forms, readings)]
    # Where many steps need terms, the simplest form is only for comparison.
    needs_terms = readings.are_many and with_terms and not {*TERMS} <= {*with_terms[0].given}
    simplest = simplest[:1] if needs_terms and "power" in with_terms[0].given else simplest
    yield from (form._replace(model=name) for name in _processes() for form in simplest)
    yield from (form for form in with_terms if any(term not in form.given for term in TERMS))
    if not simplest and not with_terms:
        yield forms[-1]


def _processes() -> list[str]:
    return [name for name in MODELS if degrades(name)]


def _by_trial(forms: list[Request], readings: Readings) -> Iterator[Request]:
    """The pilot in every form that could win, and the other processes in its best."""
    pilots: list[tuple[FittedModel, Request]] = []
    for form in forms:
        dropped = (
            certainty(fit, n) for fit, _ in pilots[:1] for n in fit.fitted if n in form.given
        )
        if max(dropped, default=0) < _BEYOND_DOUBT:
            with suppress(FitError):
                pilots.append((readings.fit(form), form))
                yield form
    pilots.sort(key=lambda pilot: score(pilot[0]))
    steps_back = (readings.steps.size < 0).any()
    noisy = [pilot for pilot in pilots if pilot[1].given.get(GAUGE_SD) != 0]
    exact = [pilot for pilot in pilots if pilot not in noisy and not steps_back]
    for alike, best in ((noisy, noisy if steps_back else pilots), (exact, exact)):
        for fit, form in alike[:2]:
            if score(fit) <= score(best[0][0]) + _CLOSE:
                yield from (form._replace(model=name) for name in _processes() if name != PILOT)


def _by_wald(forms: list[Request], readings: Readings) -> Iterator[Request]:
    """With many steps, one fit shows which form is best."""
    try:
        fullest = readings.fit(forms[0])
    except FitError:
        yield from _by_trial(forms, readings)
        return
    needed = {name for name in fullest.fitted if certainty(fullest, name) > _WORTH_FITTING}
    needed |= {GAUGE_SD} & {*fullest.fitted} if (readings.steps.size < 0).any() else set()
    form = next(form for form in forms[::-1] if not needed & {*form.given})
    yield from (form._replace(model=name) for name in _processes())


def _forms(request: Request, readings: Readings) -> list[Request]:
    """Fullest first. A term is tried only where there are two steps for each parameter."""
    steps, open_ = (
        readings.steps,
        [n for n in _LEFT_OUT if n not in (*request.given, *request.wanted)],
    )
    forms = []
    for is_dropped in product((False, True), repeat=len(open_)):
        dropped = {n: _LEFT_OUT[n] for n, drop in zip(open_, is_dropped, strict=True) if drop}
        given, tried = {**request.given, **dropped}, {*TERMS} & {*open_} - {*dropped}
        is_supported = len(steps.size) >= 2 * len(process(PILOT).free(given))
        if not tried or (is_supported and (SPEED_CV not in tried or len(steps.units.counts) > 1)):
            forms.append(request._replace(model=PILOT, given=given))
    return forms
