"""Which processes `auto` tries, with which of a power of time, gauge noise and unit speeds."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from maintopt.condition.catalogue import MODELS, degrades
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.fitting.term_fits import PILOT, Readings, certainty, process, terms_of
from maintopt.condition.models.declaration import GAUGE_SD, NO_TERMS, SPEED_CV, TERMS
from maintopt.scenario.evidence import FittedModel

_LEFT_OUT = {"power": 1.0, **NO_TERMS}
# In standard errors, and in AIC.
_BEYOND_DOUBT, _CLOSE = 6.0, 4.0
FEW_UNITS = 20


def score(fit: FittedModel) -> float:
    """The AIC; but few units seldom prove that they differ, and to assume not understates risk."""
    is_excused = SPEED_CV in fit.fitted and len(fit.evidence.histories) < FEW_UNITS
    return fit.aic - 1.8 * is_excused


def candidates(request: Request, readings: Readings) -> Iterator[Request]:
    """The quickest process is fitted in every form, and the others in those that suit it best."""
    forms, pilots = _forms(request, readings), list[tuple[FittedModel, Request]]()
    names = [name for name in MODELS if degrades(name)]
    simplest = [form for form in forms if all(t in form.given for t in TERMS)]
    for form in forms:
        dropped = (
            certainty(fit, n) for fit, _ in pilots[:1] for n in fit.fitted if n in form.given
        )
        if form in simplest or max(dropped, default=0) < _BEYOND_DOUBT:
            with suppress(FitError):
                pilots.append((readings.fit(form), form))
                yield from [form] * (form not in simplest)
    yield from (form._replace(model=name) for name in names for form in simplest[::-1])
    if not pilots and not simplest:
        yield forms[-1]

    pilots.sort(key=lambda pilot: score(pilot[0]))
    steps_back = (readings.steps.size < 0).any()
    most, margin = (1, 0.0) if readings.are_many else (2, _CLOSE)
    noisy = [pilot for pilot in pilots if pilot[1].given.get(GAUGE_SD) != 0]
    exact = [pilot for pilot in pilots if pilot not in noisy and not steps_back]
    for alike, best in ((noisy, noisy if steps_back else pilots), (exact, exact)):
        for fit, form in alike[:most]:
            if terms_of(fit) and score(fit) <= score(best[0][0]) + margin:
                yield from (form._replace(model=name) for name in names if name != PILOT)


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
