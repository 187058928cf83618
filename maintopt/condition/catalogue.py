"""The models, by the names that scenarios use."""

from maintopt.condition.models import weibull as lifetimes
from maintopt.condition.models import wiener_process as processes
from maintopt.condition.models.declaration import Lifetime, Process

# A probability for the mission, given outright: it has no hazard over time.
FIXED = "fixed"
# Whichever model fits the type's data best.
AUTO = "auto"
# As a value of `power`: estimate it.
FIT = "fit"
# The parameters that may be given a range. A drawn threshold could fail a component that is known
# to work. Their order settles which random number each gets, so add to the end.
RANGED = (
    "shape",
    "scale",
    "rate",
    "mtbf",
    "mu",
    "sigma",
    "drift",
    "power",
    "failure_probability",
    "new_failure_probability",
)

MODELS: dict[str, Lifetime | Process] = {
    "weibull": lifetimes.WEIBULL,
    "exponential": lifetimes.EXPONENTIAL,
    "lognormal": lifetimes.LOGNORMAL,
    "gamma_process": processes.GAMMA,
    "wiener_process": processes.WIENER,
    "ig_process": processes.INVERSE_GAUSSIAN,
}


def degrades(model: str) -> bool:
    return isinstance(MODELS.get(model), Process)


def required_parameters(model: str) -> tuple[str, ...]:
    if model == FIXED:
        return ("failure_probability",)
    return MODELS[model].parameters + (("threshold",) if degrades(model) else ())


def optional_parameters(model: str) -> dict[str, float]:
    """The parameters that may be left out, with their defaults."""
    if model == FIXED:
        return {"new_failure_probability": 0.0}
    return {"initial": 0.0, "power": 1.0} if degrades(model) else {}
