"""What a model declares.

Its sampler checks its exact probabilities, so the two must share no code.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Protocol

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.ranges import ANY, POSITIVE, Range
from maintopt.scenario.evidence import Units


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    range: Range = POSITIVE
    # Which units may be written with it.
    measure: Literal["time", "rate", "scale", "speed", "level", "share"] | None = None
    # The power of time that it is per; or its value in a unit that is so many times as long.
    per_time: float | Callable[[float, float], float] = 0
    may_be_ranged: bool = True
    may_say_fit: bool = False

    def retimed(self, value: float, factor: float, power: float) -> float:
        if callable(self.per_time):
            return self.per_time(value, factor)
        return value * factor ** (self.per_time * power)


# A parameter, from the exponential of its coordinate, the parameters before it, and the units.
# Coordinates are free of units, unbounded and nearly independent. So a fit does not change with the
# unit of time or level, and its estimate is close to normal even where there are few failures.
Coordinate = Callable[[float, Mapping[str, float], Units], float]


def itself(value: float, known: Mapping[str, float], units: Units) -> float:
    return value


def span(known: Mapping[str, float], units: Units) -> float:
    return np.float64(units.time) ** known["power"]


def mean_speed(value: float, known: Mapping[str, float], units: Units) -> float:
    return value * units.level / span(known, units)


@dataclass(frozen=True, kw_only=True)
class Model:
    """Its functions take the parameters last, in the order in which they are `declared`."""

    declared: tuple[Parameter, ...]
    coordinates: Mapping[str, Coordinate]
    # Parameters that a scenario may give besides, or in place of one.
    others: tuple[Parameter, ...] = ()

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.declared)

    @cached_property
    def by_name(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in (*self.declared, *self.others)}

    def free(self, given: Mapping[str, float]) -> tuple[str, ...]:
        return tuple(name for name in self.coordinates if name not in given)

    def at(self, point: Floats, given: Mapping[str, float], units: Units) -> dict[str, float]:
        """`point` has a coordinate for each parameter that is not `given`."""
        known: dict[str, float] = {}
        with np.errstate(all="ignore"):
            values = dict(zip(self.free(given), np.exp(point), strict=True))
            for name, rule in self.coordinates.items():
                known[name] = rule(values[name], known, units) if name in values else given[name]
        return known


@dataclass(frozen=True, kw_only=True)
class Lifetime(Model):
    """A model of the time to failure. Of two coordinates, the first says how lives spread.

    `hazard(time)` is −ln R from new, and `log_rate` is the log of its slope.
    `sampler(random, runs, age)` draws the lives left to units that have reached the age.
    """

    hazard: Callable[..., Floats]
    log_rate: Callable[..., Floats]
    sampler: Callable[..., Floats]
    # For which parameters age makes no difference, so that replacement gains exactly nothing.
    is_ageless: Callable[..., Any] = lambda *_: False


class Paths(Protocol):
    def survivors(self, time: float, distance: float, count: int) -> Floats:
        """How far up to `count` paths have gone that never covered the distance."""

    def time_to_cover(self, left: Floats, within: float) -> Floats:
        """A time for each distance. Any that is not `within` may be given as infinite."""


@dataclass(frozen=True, kw_only=True)
class Process(Model):
    """A model of a level that moves toward a threshold. `sampler(random)` draws its paths.

    `hazard(time, distance)` is −ln of the chance that the level never covers `distance` in `time`.
    With the same arguments, `step_hazard` is −ln of the chance that it ends short of there, and
    `step_log_density` is the log density of ending just there.
    """

    hazard: Callable[..., Floats]
    step_hazard: Callable[..., Floats]
    step_log_density: Callable[..., Floats]
    sampler: Callable[..., Paths]
    # For one that can step back: `step_hazard`, for paths that never reached a last argument too.
    spared_hazard: Callable[..., Floats] | None = None
    others: tuple[Parameter, ...] = (
        # A drawn threshold could fail a component that is known to work.
        Parameter(
            "threshold",
            "The level at which it fails. Below initial, the level falls.",
            ANY,
            "level",
            may_be_ranged=False,
        ),
        Parameter("initial", "The level when new. Default 0.", ANY, "level", may_be_ranged=False),
        Parameter("power", "Time runs as age^power. Default 1; or fit.", may_say_fit=True),
    )

    @property
    def never_steps_back(self) -> bool:
        return self.spared_hazard is None
