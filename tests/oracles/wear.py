"""Noisy readings of units with their own speeds: drawn, and explained by brute force on a grid."""

from dataclasses import dataclass

import numpy as np
from scipy import stats


@dataclass(frozen=True)
class Wear:
    """A unit of time adds 1 to the mean level, and `variance` to its variance."""

    model: str
    variance: float = 1 / 9
    gauge_sd: float = 0.0
    speed_cv: float = 0.0
    threshold: float = 12.0

    @property
    def parameters(self):
        own = {
            "gamma_process": {"shape": 1 / self.variance, "scale": self.variance},
            "wiener_process": {"drift": 1.0, "sigma": self.variance**0.5},
            "ig_process": {"drift": 1.0, "shape": 1 / self.variance},
        }[self.model]
        terms = {"gauge_sd": self.gauge_sd, "speed_cv": self.speed_cv}
        return {"model": self.model, "threshold": self.threshold, **own, **terms}

    def speeds(self, shares):
        cv = self.speed_cv
        if not cv:
            return np.ones_like(shares)
        if self.model == "gamma_process":
            return stats.invgamma.ppf(shares, 2 + cv**-2, scale=1 + cv**-2)
        if self.model == "wiener_process":
            return stats.norm.ppf(shares, 1, cv)
        return 1 / stats.truncnorm.isf(shares, -1 / cv, np.inf, 1, cv)

    def step(self, time, speed):
        if self.model == "gamma_process":
            return stats.gamma(time / self.variance, scale=self.variance * speed)
        if self.model == "wiener_process":
            return stats.norm(speed * time, (self.variance * time) ** 0.5)
        shape = time**2 / self.variance
        return stats.invgauss(speed * time / shape, scale=shape)

    def readings(self, units, visits, seed):
        """A row for each unit, read at the ages 1, 2 and so on."""
        draw = np.random.default_rng(seed)
        speeds = self.speeds(draw.random((units, 1)))
        levels = self.step(1, speeds).rvs((units, visits), random_state=draw).cumsum(axis=1)
        return levels + draw.normal(0, self.gauge_sd, levels.shape)

    def fails_within(self, time, distance, speed):
        chance = self.step(time, speed).sf(distance)
        if self.model == "wiener_process":
            mirrored = self.step(time, speed).logcdf(-distance)
            chance = chance + np.exp(2 * speed * distance / self.variance + mirrored)
        return chance

    def posterior(self, ages, readings, now, cells=500, speeds=41):
        """Levels, speeds, and the joint density of each pair with the readings and survival."""
        scores = np.linspace(-5.5, 5.5, speeds) if self.speed_cv else np.zeros(1)
        own, prior = self.speeds(stats.norm.cdf(scores)), stats.norm.pdf(scores)
        width = self.threshold / (cells + 0.5)
        levels = width * np.arange(-cells // 4 * (self.model == "wiener_process"), cells + 1)
        left, apart = self.threshold - levels, np.subtract.outer(*[np.arange(len(levels))] * 2)
        weights = np.outer(prior / prior.sum(), levels == 0)
        for time, reading in zip(np.diff([0, *ages, now]), [*readings, None], strict=True):
            if time:
                # Each step is shared between the two nearest levels, which keeps its mean.
                fine = width * (np.arange(-8 * len(levels), 8 * len(levels) + 8) + 0.5) / 8
                below = self.step(time, own[:, None]).cdf(fine).reshape(len(own), -1, 8).mean(2)
                spared = 1.0
                if self.model == "wiener_process":
                    spared = -np.expm1(-2 * np.outer(left, left) / (self.variance * time))
                for row, kernel in zip(weights, np.diff(below), strict=True):
                    row[:] = (kernel[apart + len(levels) - 1] * spared) @ row
            if reading is not None:
                weights *= stats.norm.pdf(reading, levels, self.gauge_sd)
        return levels, own, weights

    def risk(self, ages, readings, now, mission, **grid):
        levels, own, weights = self.posterior(ages, readings, now, **grid)
        fails = self.fails_within(mission, self.threshold - levels, own[:, None])
        return (weights * fails).sum() / weights.sum()


def rows_of(levels, **more):
    """Inspections of the units U0, U1 and so on, read at the ages 1, 2 and so on."""
    return [
        {"component": f"U{unit}", "age": age, "level": float(level), **more}
        for unit, own in enumerate(levels)
        for age, level in enumerate(own, start=1)
    ]


def content_of(parameters, levels, mission, since=0.0, **more):
    """A scenario of those units, all of the type t, so long after their last readings."""
    components = [
        {"id": f"U{unit}", "type": "t", "age": len(own) + since, "cost": 1}
        for unit, own in enumerate(levels)
    ]
    return {
        "mission": {"duration": mission},
        "types": {"t": parameters},
        "components": components,
        "inspections": rows_of(levels),
        **more,
    }
