"""The models, by the names that scenarios use."""

from importlib import import_module

from maintopt.condition.models import fixed
from maintopt.condition.models.declaration import NO_TERMS, Lifetime, Parameter, Process

# A probability for the mission, given outright: it has no hazard over time.
FIXED = "fixed"
# Condition grades, whose number of parameters is their type's own.
GRADES = "grades"
# Whichever model fits the type's data best.
AUTO = "auto"
# As a value of `power`, `gauge_sd` or `speed_cv`: estimate it.
FIT = "fit"

# A line here registers the model in that file of models/.
_NAMES = (
    "weibull",
    "exponential",
    "lognormal",
    "gamma_process",
    "wiener_process",
    "ig_process",
)
MODELS: dict[str, Lifetime | Process] = {
    name: import_module(f"maintopt.condition.models.{name}").MODEL for name in _NAMES
}


def parameters_by_name() -> dict[str, list[Parameter]]:
    """Of every model. Several may use one name, each with its own meaning."""
    every = [p for model in MODELS.values() for p in model.by_name.values()]
    every = [*dict.fromkeys(every), *fixed.PARAMETERS]
    return {p.name: [alike for alike in every if alike.name == p.name] for p in every}


def degrades(model: str) -> bool:
    return isinstance(MODELS.get(model), Process)


def has_a_threshold(model: str) -> bool:
    """Whether it has a level, and fails at one. A grade's level is its position."""
    return model == GRADES or degrades(model)


def required_parameters(model: str) -> tuple[str, ...]:
    if model == GRADES:
        return ("threshold", "initial")
    if model == FIXED:
        return ("failure_probability",)
    return MODELS[model].parameters + (("threshold",) if degrades(model) else ())


def optional_parameters(model: str) -> dict[str, float]:
    """The parameters that may be left out, with their defaults."""
    if model == FIXED:
        return {"new_failure_probability": 0.0}
    return {"initial": 0.0, "power": 1.0, **NO_TERMS} if degrades(model) else {}
