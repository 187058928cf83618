"""The coordinates that each model is fitted in.

They are free of units, unbounded and nearly independent. So a fit does not change with the unit of
time or level, and its estimate is close to normal even where there are few failures.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from maintopt.common.chances import Floats
from maintopt.scenario.evidence import Units

# A parameter, from the exponential of its coordinate, the parameters before it, and the units.
Rule = Callable[[float, Mapping[str, float], Units], float]


def _span(known: Mapping[str, float], units: Units) -> float:
    return np.float64(units.time) ** known["power"]


def _itself(value: float, known: Mapping[str, float], units: Units) -> float:
    return value


def _drift(value: float, known: Mapping[str, float], units: Units) -> float:
    return value * units.level / _span(known, units)


_RULES: dict[str, dict[str, Rule]] = {
    "weibull": {"shape": _itself, "scale": lambda v, k, u: u.time * v ** (1 / k["shape"])},
    "exponential": {"rate": lambda v, k, u: 1 / (u.time * v)},
    "lognormal": {"sigma": _itself, "mu": lambda v, k, u: np.log(u.time) + k["sigma"] * np.log(v)},
    "gamma_process": {
        "power": _itself,
        "shape": lambda v, k, u: v / _span(k, u),
        "scale": lambda v, k, u: _drift(v, k, u) / k["shape"],
    },
    "wiener_process": {
        "power": _itself,
        "drift": _drift,
        "sigma": lambda v, k, u: v * u.level / np.sqrt(_span(k, u)),
    },
    "ig_process": {
        "power": _itself,
        "drift": _drift,
        "shape": lambda v, k, u: v * u.level / _span(k, u) ** 2,
    },
}


def free_parameters(model: str, given: Mapping[str, float]) -> tuple[str, ...]:
    return tuple(name for name in _RULES[model] if name not in given)


def parameters_at(
    model: str, point: Floats, free: Sequence[str], given: Mapping[str, float], units: Units
) -> dict[str, float]:
    """`point` has a coordinate for each of `free`, and the rest are taken from `given`."""
    known: dict[str, float] = {}
    with np.errstate(all="ignore"):
        values = dict(zip(free, np.exp(point), strict=True))
        for name, rule in _RULES[model].items():
            known[name] = rule(values[name], known, units) if name in values else given[name]
    return known
