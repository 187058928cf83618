"""From a likelihood to parameters with their intervals, for any model."""

from collections.abc import Callable, Mapping

import numpy as np

from maintopt.common.chances import Floats
from maintopt.condition.catalogue import MODELS
from maintopt.condition.fitting.maximising import Likelihood, Peak, maximise
from maintopt.condition.fitting.requests import FitError, Request
from maintopt.condition.models.declaration import TERMS, Parameter
from maintopt.scenario.evidence import Evidence, FittedModel, Units

CONFIDENCE = 0.95
ERRORS_EACH_WAY = 1.959963984540054

OfParameters = Callable[[Mapping[str, float]], float]


def estimate(
    request: Request,
    units: Units,
    evidence: Evidence,
    basis: str,
    likelihood: OfParameters,
    sketch: OfParameters | None = None,
) -> FittedModel:
    model = MODELS[request.model]
    free = model.free(request.given)

    def parameters(point: Floats) -> dict[str, float]:
        return model.at(point, request.given, units)

    def at_point(function: OfParameters) -> Likelihood:
        return lambda point: function(parameters(point))

    peak = maximise(at_point(likelihood), len(free), sketch and at_point(sketch))
    if peak is None:
        raise unsettled(request, basis)
    return fitted_at(peak, request, units, evidence, basis)


def unsettled(request: Request, basis: str) -> FitError:
    free = " and ".join(MODELS[request.model].free(request.given))
    return FitError(
        f"{basis.capitalize()} cannot settle the {free} of {request.model}.",
        "Give one of them, and the rest will be fitted; or add data, or try another model.",
    )


def fitted_at(
    peak: Peak, request: Request, units: Units, evidence: Evidence, basis: str
) -> FittedModel:
    model = MODELS[request.model]
    free = model.free(request.given)

    def parameters(point: Floats) -> dict[str, float]:
        return model.at(point, request.given, units)

    found = parameters(peak.point)
    order = [name for name in (*model.parameters, "power") if name in found]
    order += [term for term in TERMS if term in free or found.get(term)]
    return FittedModel(
        type=request.type,
        model=request.model,
        parameters={name: float(found[name]) for name in order},
        fitted=free,
        intervals={
            name: _interval(model.by_name[name], parameters, peak) for name in order if name in free
        },
        log_likelihood=float(peak.height),
        point=peak.point,
        covariance=peak.covariance,
        units=units,
        evidence=evidence,
        basis=basis,
    )


def _interval(
    parameter: Parameter, parameters: Callable[[Floats], Mapping[str, float]], peak: Peak
) -> tuple[float, float]:
    """Wald's interval, on the log of the parameter. One that may be negative is taken as it is."""
    name, is_signed = parameter.name, parameter.range.low < 0

    def log_of(point: Floats) -> float:
        return parameters(point)[name] if is_signed else np.log(parameters(point)[name])

    probes = 1e-5 * np.eye(len(peak.point))
    with np.errstate(all="ignore"):
        slope = np.array([log_of(peak.point + p) - log_of(peak.point - p) for p in probes]) / 2e-5
        reach = ERRORS_EACH_WAY * np.sqrt(slope @ peak.covariance @ slope)
        ends = log_of(peak.point) + np.array([-reach, reach])
        low, high = ends if is_signed else np.exp(ends)
    return float(low), float(high)
