"""Fits a degradation process to the steps of a type's units, taken as exact and alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from maintopt.common.chances import Chances, Floats
from maintopt.common.wording import counted
from maintopt.condition.conditioning import process_time
from maintopt.condition.fitting.estimates import OfParameters, estimate
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.fitting.steps import Stepped, Steps
from maintopt.condition.models.declaration import GAUGE_SD, Process
from maintopt.scenario.evidence import Evidence, FittedModel, History, Units

_SKETCH_STEPS = 1500
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def fit_process(
    request: Request, model: Process, histories: Sequence[History], stepped: Stepped
) -> FittedModel:
    steps = stepped.steps
    sample = np.random.default_rng(0).permutation(len(steps.size))[:_SKETCH_STEPS]
    fit = estimate(
        request,
        units_of(steps),
        Evidence(histories=tuple(histories)),
        basis_of(histories),
        plain_likelihood(model, steps, stepped.resolution),
        plain_likelihood(model, steps.pick(sample), stepped.resolution),
    )
    rounding = stepped.warnings if model.never_steps_back else ()
    return replace(fit, falling=stepped.falling, warnings=rounding)


def units_of(steps: Steps) -> Units:
    typical, rate = np.median(steps.start + steps.length), steps.size.sum() / steps.length.sum()
    scatter = np.hypot(np.std(steps.size - rate * steps.length), 1e-6 * steps.size.mean())
    return Units(float(typical), float(rate * typical), float(scatter))


def basis_of(histories: Sequence[History]) -> str:
    readings = counted(sum(len(history.age) for history in histories), "reading")
    if not any(history.point for history in histories):
        return f"{readings} of {counted(len(histories), 'unit')}"
    units = counted(len({history.unit for history in histories}), "unit")
    return f"{readings} at {counted(len({h.label for h in histories}), 'point')} of {units}"


def require_support(
    request: Request, model: Process, histories: Sequence[History], steps: Steps
) -> None:
    (backward,) = np.nonzero(steps.size < 0)
    if model.never_steps_back and len(backward) and request.given.get(GAUGE_SD) == 0:
        first = steps.pick(backward[0])
        raise FitError(
            f"The level steps back in {len(backward):,} of {len(steps.size):,} steps, first for "
            f"{histories[int(first.history)].label} at the age {first.start + first.length:.6g}, "
            f"which {request.model} cannot do.",
            'Use wiener_process, or allow for noise with gauge_sd = "fit"; or mark a replacement '
            "with state = new.",
            int(first.row) or None,
        )
    free = model.free(request.given)
    if len(steps.size) <= len(free):
        raise FitError(
            f"There are too few readings to fit {' and '.join(free)}: they make only "
            f"{counted(len(steps.size), 'step')}.",
            "Add readings, also of retired units of the type; or give the parameters.",
        )
    if "power" in free and not np.ptp(steps.start + steps.length):
        raise FitError("Readings at one age cannot show a power of time.", "Give the power.")


def plain_likelihood(model: Process, steps: Steps, resolution: float) -> OfParameters:
    # A process that can step back takes the gauge's rounding for part of its own noise.
    blurred = steps.rounded & model.never_steps_back
    exact, rounded = steps.pick(~blurred), steps.pick(blurred)
    distinct, repeats = np.unique(np.stack(rounded[:3]), axis=1, return_counts=True)

    @lru_cache(maxsize=3)
    def exact_times(power: float) -> Floats:
        return exact.length if power == 1 else process_time(exact.start, exact.length, power)

    def likelihood(named: Mapping[str, float]) -> float:
        parameters, power = [named[name] for name in model.parameters], named["power"]
        total = model.step_log_density(exact_times(power), exact.size, *parameters).sum()
        if len(repeats):
            times = process_time(distinct[0], distinct[1], power)
            chance = _chance_of_showing(model, times, distinct[2], resolution, parameters)
            # As a density, so that it compares with the other models' and has the same unit.
            total += repeats @ np.log(chance / resolution)
        return total

    return likelihood


def _chance_of_showing(
    model: Process, time: Floats, size: Floats, resolution: float, parameters: list[float]
) -> Floats:
    """That two rounded readings differ by `size`, wherever between two marks the first one lay."""

    def short_of(distance: Floats) -> Chances:
        hazard, ahead = np.full(distance.shape, np.inf), distance > 0
        times = np.broadcast_to(time[:, None], distance.shape)
        hazard[ahead] = model.step_hazard(times[ahead], distance[ahead], *parameters)
        return Chances.from_hazard(hazard)

    top = size[:, None] + resolution * (1 + _POINTS) / 2
    return short_of(top).gain_over(short_of(top - resolution)) @ _WEIGHTS / 2
