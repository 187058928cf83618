"""The gamma process: wear that only grows, by many small jumps.

Where units differ in speed, the scale is inverse gamma (Lawless and Crowder).
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.condition.models.declaration import (
    TERM_COORDINATES,
    OwnSpeeds,
    Parameter,
    Process,
    Speed,
    itself,
    mean_speed,
    span,
)
from maintopt.condition.models.rising_paths import RisingPaths


def _hazard(time: Floats, distance: Floats, shape: Floats, scale: Floats) -> Floats:
    order, reach = np.broadcast_arrays(shape * time, distance / scale)
    short, past = special.gammainc(order, reach), special.gammaincc(order, reach)
    hazard = np.where(past < 0.5, -np.log1p(-past), -np.log(short))
    underflowed = short < 1e-280
    a, x = order[underflowed], reach[underflowed]
    hazard[underflowed] = (
        x + special.gammaln(a + 1) - a * np.log(x) - np.log(special.hyp1f1(1, a + 1, x))
    )
    return hazard


def _step_log_density(time: Floats, size: Floats, shape: Floats, scale: Floats) -> Floats:
    order, reach = shape * time, size / scale
    return (order - 1) * np.log(reach) - reach - special.gammaln(order) - np.log(scale)


def _order(speed: Speed) -> Floats:
    """The shape of the inverse gamma distribution that has this coefficient of variation."""
    return 2 + 1 / np.maximum(speed.cv, 1e-4) ** 2


def _log_gain(speed: Speed, shape: Floats, scale: Floats) -> Floats:
    order, seen, reach = _order(speed), shape * speed.time, speed.wear / scale
    total = order + seen
    # ln Γ(total) − ln Γ(order) − seen·ln(order), by Stirling's series where that would cancel.
    series = (total - 0.5) * np.log1p(seen / order) - seen + (1 / total - 1 / order) / 12
    series -= (total**-3 - order**-3) / 360
    direct = special.gammaln(total) - special.gammaln(order) - seen * np.log(order)
    rising = np.where(order > 200, series, direct)
    return rising - seen * np.log1p(-1 / order) - total * np.log1p(reach / (order - 1)) + reach


def _hazard_at_own_speed(
    time: Floats, distance: Floats, speed: Speed, shape: Floats, scale: Floats
) -> Floats:
    """A step, as a share of itself and the wear behind it, has a beta distribution."""
    order = _order(speed)
    a, b, behind = shape * time, order + shape * speed.time, scale * (order - 1) + speed.wear
    is_far = distance * b > behind * a
    share = np.where(is_far, behind, distance) / (distance + behind)
    tail = special.betainc(np.where(is_far, b, a), np.where(is_far, a, b), share)
    return np.where(is_far, -np.log1p(-tail), -np.log(tail))


def _speed_quantile(share: Floats, speed: Speed, shape: Floats, scale: Floats) -> Floats:
    order = _order(speed)
    return (order - 1 + speed.wear / scale) / special.gammainccinv(
        order + shape * speed.time, share
    )


@dataclass
class _Paths(RisingPaths):
    shape: float
    scale: Any

    def step(self, time: float) -> Any:
        from scipy.stats import gamma

        return gamma(self.shape * time, scale=self.scale)

    def first_half(self, time: float, sizes: Floats) -> Floats:
        return self.random.beta(self.shape * time / 2, self.shape * time / 2, len(sizes))

    def traits(self, speed_cv: float) -> Any:
        from scipy.stats import invgamma

        return invgamma(2 + speed_cv**-2, scale=1 + speed_cv**-2)

    def of_units(self, traits: Floats) -> "_Paths":
        return replace(self, scale=self.scale * traits)


MODEL = Process(
    declared=(
        Parameter("shape", "Gamma process shape, per unit of time.", measure="speed", per_time=1),
        Parameter("scale", "Gamma process scale, in level.", measure="scale"),
    ),
    coordinates={
        "power": itself,
        "shape": lambda v, k, u: v / span(k, u),
        "scale": lambda v, k, u: mean_speed(v, k, u) / k["shape"],
        **TERM_COORDINATES,
    },
    hazard=_hazard,
    step_hazard=_hazard,
    step_log_density=_step_log_density,
    step_moments=lambda time, shape, scale: (shape * time * scale, shape * time * scale**2),
    speeds=OwnSpeeds(
        scaled="scale",
        log_gain=_log_gain,
        hazard=_hazard_at_own_speed,
        step_hazard=_hazard_at_own_speed,
        quantile=_speed_quantile,
    ),
    sampler=_Paths,
)
