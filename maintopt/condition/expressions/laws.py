"""Open-PSA's built-in laws: the chance that a component is down at a given time."""

import math

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.ranges import NOT_NEGATIVE, POSITIVE, SHARE
from maintopt.condition.expressions.function import ArgumentError, Function

# A time this near to a test, as a share of the interval, differs from it only by rounding.
_ROUNDING = 1e-9


def _exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def _repairable(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    total = rate + repair_rate
    settled = rate / total * _exponential(total, time) if total else 0.0
    return min(1.0, settled + on_demand * math.exp(-total * time))


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    try:
        return -math.expm1(-((max(time - shift, 0.0) / scale) ** shape))
    except OverflowError:
        return 1.0


def _periods(time: float, interval: float) -> tuple[int, float]:
    """How many whole intervals there are in the time, and what is left over."""
    nearest = round(time / interval)
    if abs(time / interval - nearest) < _ROUNDING:
        return nearest, 0.0
    return int(time // interval), time % interval


def _mended_at_once(rate: float, interval: float, first: float, time: float) -> float:
    """At the instant of a test, it has not been mended yet."""
    if time <= first + _ROUNDING * min(first, interval):
        return _exponential(rate, time)
    return _exponential(rate, _periods(time - first, interval)[1] or interval)


def _tested_at_once(
    rate: float, repair_rate: float, interval: float, first: float, time: float
) -> float:
    return _tested(rate, 0, repair_rate, interval, first, 0, 0, 1, 1, 0, time)


def _tested(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    interval: float,
    first: float,
    broken_by_test: float,
    length: float,
    is_available: float,
    coverage: float,
    bad_restart: float,
    time: float,
) -> float:
    """A Markov chain over the states working, failed unseen, and in repair."""
    if length > interval:
        raise ArgumentError("a test cannot be longer than the interval between tests")
    if time <= first:
        return _exponential(rate, time)

    def from_repair(span: float) -> list[float]:
        gap = abs(rate - repair_rate)
        overlap = _exponential(gap, span) / gap if gap else span
        works = (1 - bad_restart) * repair_rate * overlap * math.exp(-min(rate, repair_rate) * span)
        fails = max(_exponential(repair_rate, span) - works, 0.0)
        return [works, fails, math.exp(-repair_rate * span)]

    def running(span: float) -> Floats:
        from_working = [math.exp(-rate * span), _exponential(rate, span), 0]
        return np.array([from_working, [0, 1, 0], from_repair(span)])

    def testing(span: float) -> Floats:
        fails = broken_by_test + (1 - broken_by_test) * _exponential(rate_in_test, span)
        from_working = [1 - fails, (1 - coverage) * fails, coverage * fails]
        return np.array([from_working, [0, 1 - coverage, coverage], from_repair(span)])

    periods, left = _periods(time - first, interval)
    period = testing(length) @ running(interval - length)
    state = running(first)[0] @ np.linalg.matrix_power(period, periods)
    if left > length + _ROUNDING * interval:
        down = (state @ testing(length) @ running(left - length))[1:].sum()
    elif is_available:
        down = (state @ testing(left))[1:].sum()
    else:
        # Only one that was in repair is spared the test.
        down = 1 - state[2] * from_repair(left)[0]
    return min(1.0, float(down))


_RATE, _REPAIR = {"failure rate": NOT_NEGATIVE}, {"repair rate": NOT_NEGATIVE}
_TESTS = {"interval": POSITIVE, "time of the first test": NOT_NEGATIVE}
_TIME = {"time": NOT_NEGATIVE}
_GLM = Function(_repairable, {"failure on demand": SHARE, **_RATE, **_REPAIR, **_TIME})
_WHOLE_TEST = {
    **_RATE,
    "failure rate in a test": NOT_NEGATIVE,
    **_REPAIR,
    **_TESTS,
    "failure by a test": SHARE,
    "length of a test": NOT_NEGATIVE,
    "availability in a test": SHARE,
    "coverage": SHARE,
    "chance of a bad restart": SHARE,
    **_TIME,
}

LAWS: dict[str, tuple[Function, ...]] = {
    "exponential": (Function(_exponential, _RATE | _TIME), _GLM),
    "GLM": (_GLM,),
    "Weibull": (
        Function(_weibull, {"scale": POSITIVE, "shape": POSITIVE, "shift": NOT_NEGATIVE, **_TIME}),
    ),
    "periodic-test": (
        Function(_mended_at_once, _RATE | _TESTS | _TIME),
        Function(_tested_at_once, _RATE | _REPAIR | _TESTS | _TIME),
        Function(_tested, _WHOLE_TEST),
    ),
}
