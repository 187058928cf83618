"""What a model declares.

Its sampler checks its exact probabilities, so the two must share no code.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from maintopt.common.chances import Bools, Floats
from maintopt.common.ranges import ANY, NOT_NEGATIVE, POSITIVE, Range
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
    """Random paths. A parameter may have a value for each path."""

    def step(self, time: float) -> Any:
        """A step's distribution, as SciPy has them."""

    def survivors(self, time: float, distance: float, count: int) -> Floats:
        """How far up to `count` paths have gone that never covered the distance."""

    def stay_short(self, time: float, before: Floats, after: Floats) -> Bools:
        """Draws whether steps between these distances from the threshold kept clear of it."""

    def time_to_cover(self, left: Floats, within: float) -> Floats:
        """A time for each distance. Any that is not `within` may be given as infinite."""

    def traits(self, speed_cv: float) -> Any:
        """The distribution of the number that sets a unit's speed."""

    def of_units(self, traits: Floats) -> "Paths":
        """A path for each unit, at its own speed."""


class Speed(NamedTuple):
    """What is known of a unit's speed: how speeds vary, and how far it has worn in what time."""

    cv: Floats
    time: Floats
    wear: Floats


@dataclass(frozen=True, kw_only=True)
class OwnSpeeds:
    """A process whose units each keep a speed of their own, which scales the parameter `scaled`.

    Its functions take a `Speed` before the parameters. `log_gain(speed)` is what the spread of
    speeds adds to the log density of that wear in that time. The hazards are the process's own,
    averaged over the speeds that the unit may have. `quantile(share, speed)` is the factor on
    `scaled` that the unit's own is below, with that chance.
    """

    scaled: str
    log_gain: Callable[..., Floats]
    hazard: Callable[..., Floats]
    step_hazard: Callable[..., Floats]
    quantile: Callable[..., Floats]
    spared_hazard: Callable[..., Floats] | None = None


GAUGE_SD, SPEED_CV = TERMS = ("gauge_sd", "speed_cv")
NO_TERMS: Mapping[str, float] = dict.fromkeys(TERMS, 0.0)
# The likelihood is even in each term, so as a coordinate it has an ordinary peak, even at 0.
USUAL_CV = 0.25
TERM_COORDINATES: Mapping[str, Coordinate] = {
    GAUGE_SD: lambda value, known, units: abs(np.log(value)) * units.scatter,
    SPEED_CV: lambda value, known, units: abs(np.log(value)) * USUAL_CV,
}


@dataclass(frozen=True, kw_only=True)
class Process(Model):
    """A model of a level that moves toward a threshold. `sampler(random)` draws its paths.

    `hazard(time, distance)` is −ln of the chance that the level never covers `distance` in `time`.
    With the same arguments, `step_hazard` is −ln of the chance that it ends short of there, and
    `step_log_density` is the log density of ending just there. `step_moments(time)` gives a step's
    mean and variance.
    """

    hazard: Callable[..., Floats]
    step_hazard: Callable[..., Floats]
    step_log_density: Callable[..., Floats]
    step_moments: Callable[..., tuple[Floats, Floats]]
    speeds: OwnSpeeds
    sampler: Callable[..., Paths]
    # For one that can step back, whose steps must be normal. `spared_hazard` is `step_hazard`, for
    # paths that never reached a last argument too. `stays_short(time, before, after)` is the chance
    # that a step between these distances from the threshold kept clear of it.
    spared_hazard: Callable[..., Floats] | None = None
    stays_short: Callable[..., Floats] | None = None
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
        Parameter(
            GAUGE_SD,
            "The standard deviation of a reading's error. Default 0; or fit.",
            NOT_NEGATIVE,
            "level",
            may_say_fit=True,
        ),
        Parameter(
            SPEED_CV,
            "How much units differ in speed, as a share of the mean. Default 0; or fit.",
            Range("from 0 to 3", 0, 3),
            "share",
            may_say_fit=True,
        ),
    )

    @property
    def never_steps_back(self) -> bool:
        return self.spared_hazard is None

    @cached_property
    def variance_power(self) -> int:
        """A step's variance grows as this power of the speed."""
        ones = [1.0] * len(self.parameters)
        slow, fast = (self.step_moments(1.0, *self.at_speed(s, ones))[1] for s in (1.0, 2.0))
        return round(float(np.log2(fast / slow)))

    def at_speed(self, speed: Floats | float, parameters: Sequence[Any]) -> list[Any]:
        """The parameters of a unit that wears so many times as fast as its type."""
        named = zip(self.parameters, parameters, strict=True)
        return [value * speed if name == self.speeds.scaled else value for name, value in named]
