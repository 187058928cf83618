"""What an inspection could read today, and the component's chances after each such reading.

A noisy reading moves the belief about the true level only part of the way, and any reading moves
that about the speed. Where there are several points all are read, and the worst reading decides.
"""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Chances, Floats
from maintopt.condition.conditioning import process_time
from maintopt.condition.grading import grades_today
from maintopt.condition.levels import Forecast, step_quantiles
from maintopt.condition.models.declaration import GAUGE_SD
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import has_terms, restored
from maintopt.condition.wear import States, Wear
from maintopt.scenario.components import Component, Point, Reading

# Quantiles, evenly spaced in their log-odds, so that the rare readings that decide are covered.
_LOG_ODDS = np.concatenate(
    [np.arange(-25, -6, 0.1), np.arange(-6, 6, 0.01), np.arange(6, 35, 0.05)]
)
_CELLS, _READINGS = 200, 400


class Outcomes(NamedTuple):
    """Readings from least worn to most, and the chance of each."""

    levels: Floats
    weights: Floats
    # At each reading: left alone, under None, and after each action.
    chances: dict[str | None, Chances]


class _Joint(NamedTuple):
    """For each range of readings: its chance, and for each action that of it and then failing."""

    chance: Floats
    fails: Floats


def outcomes(component: Component, duration: float) -> Outcomes:
    actions: dict[str | None, float] = {None: 0.0}
    actions |= {action.name: action.restores for action in component.priced_actions}
    if component.grades:
        return _of_the_worst_grade(component, duration, actions)
    if has_terms(component) or len(component.points) > 1:
        return _of_the_worst_point(component, duration, actions)
    levels, weights = possible_readings(component)
    read = [
        replace(component, points=(Point(None, Reading(component.age, x)),))
        for x in levels.tolist()
    ]
    chances = {
        name: Outlook([restored(c, restores) for c in read] if name else read).chances(duration)
        for name, restores in actions.items()
    }
    return Outcomes(levels, weights, chances)


def possible_readings(component: Component) -> tuple[Floats, Floats]:
    """Of one exact gauge: the levels that it could be at now, and the chance of each."""
    wear, same = Wear([component]), np.zeros(len(_LOG_ODDS), dtype=np.intp)
    weights = special.expit(_LOG_ODDS) * special.expit(-_LOG_ODDS) * np.gradient(_LOG_ODDS)
    states, hazards = wear.states.pick(same), -special.log_expit(_LOG_ODDS)
    sizes = step_quantiles(wear, wear.unseen[same], states, hazards, still_working=True)
    return wear.threshold - wear.sign * (states.distance - sizes), weights / weights.sum()


def _of_the_worst_grade(
    component: Component, duration: float, actions: dict[str | None, float]
) -> Outcomes:
    levels = np.arange(len(component.grades) - 1.0)
    seen = [replace(component, points=(Point(None, Reading(component.age, x)),)) for x in levels]
    after = [Outlook([restored(c, r) for c in seen]).chances(duration) for r in actions.values()]
    fails = np.array([chances.fails for chances in after])
    whole = reduce(_worse_of, (_Joint(own, fails * own) for own in grades_today(component)))
    is_possible = whole.chance > 1e-16
    fails = np.minimum(whole.fails[:, is_possible] / whole.chance[is_possible], 1.0)
    chances = {name: Chances(1 - own, own) for name, own in zip(actions, fails, strict=True)}
    return Outcomes(levels[is_possible], whole.chance[is_possible], chances)


def _of_the_worst_point(
    component: Component, duration: float, actions: dict[str | None, float]
) -> Outcomes:
    """Levels are worked with as their excess over the threshold, which is negative."""
    wear, noise = Wear([component]), component.parameters.get(GAUGE_SD, 0.0)
    points, span = np.arange(len(wear.age)), wear.span[0]
    low, middle, high = Forecast(wear, points, wear.age, 0.95, still_working=True).level()
    usual, spread = wear.sign * (middle - wear.threshold), np.maximum((high - low) / 4, 1e-6 * span)
    worst = usual.argmax()
    edges = _edges(usual[worst], np.hypot(spread[worst], noise), 7 * noise, _READINGS)
    bounds = np.concatenate([[-np.inf], edges[1:-1], [np.inf]])
    kept = 1 - np.array([*actions.values()])
    times = process_time(kept * component.age, np.array(duration), wear.power[0])

    def joint(point: int) -> _Joint:
        weight, states, width = _states_today(wear, point, usual[point], spread[point])
        blur = np.sqrt(noise**2 + width**2 / 12 + (1e-9 * span) ** 2)
        scores = (bounds[:, None] + states.distance) / blur
        below = Chances(special.ndtr(scores), special.ndtr(-scores))
        chance = below.pick(np.s_[1:]).gain_over(below.pick(np.s_[:-1])) * weight
        hazards = [
            wear.hazard(
                np.full(len(weight), time),
                states._replace(distance=states.distance + (1 - share) * (span - states.distance)),
            )
            for share, time in zip(kept, times, strict=True)
        ]
        return _Joint(chance.sum(axis=1), -np.expm1(-np.array(hazards)) @ chance.T)

    whole = reduce(_worse_of, map(joint, points.tolist()))
    is_possible = whole.chance > 1e-16
    fails = np.minimum(whole.fails[:, is_possible] / whole.chance[is_possible], 1.0)
    new = Outlook([restored(component, 1.0)]).chances(duration).pick(np.zeros(fails.shape[1], int))
    chances = {
        name: new if restores == 1 else Chances(1 - own, own)
        for (name, restores), own in zip(actions.items(), fails, strict=True)
    }
    levels = wear.threshold[0] + wear.sign[0] * (edges[1:] + edges[:-1]) / 2
    return Outcomes(levels[is_possible], whole.chance[is_possible], chances)


def _edges(middle: float, spread: float, top: float, count: int) -> Floats:
    """They are closest about the middle."""
    reach = np.arcsinh([-8, max((top - middle) / spread, 1e-3)])
    return middle + spread * np.sinh(np.linspace(reach[0], reach[1], count))


def _states_today(
    wear: Wear, point: int, middle: float, spread: float
) -> tuple[Floats, States, Floats]:
    """Given that it works: each state's weight, the states, and the range of levels in each."""
    (own,) = np.nonzero(wear.states.point == point)
    weight, states, time = wear.weight[own], wear.states.pick(own), wear.unseen[point]
    if not time > 0:
        return weight, states, 0 * weight
    edges = np.minimum(_edges(middle, spread, 0.0, _CELLS), 0.0)
    edges = np.concatenate([edges[:-3], edges[-4] * 0.7 ** np.arange(1, 25), [0.0]])
    each = states.pick(np.tile(np.arange(len(own)), len(edges)))
    sizes = np.repeat(edges, len(own)) + each.distance
    hazard = wear.step_hazard(np.full(len(sizes), time), sizes, each, spared=True)
    hazard = hazard.reshape(len(edges), -1)
    hazard[0] = np.inf
    if np.isinf(hazard[-1]).all():
        # It has no chance to be working that a float can hold, so it can only just be.
        hazard[-1] = 0.0
    short = Chances.from_hazard(hazard - hazard[-1].min())
    masses = np.maximum(short.pick(np.s_[1:]).gain_over(short.pick(np.s_[:-1])), 0.0) * weight
    is_possible = masses.sum(axis=1) > 0
    masses, left = masses[is_possible], -(edges[1:] + edges[:-1])[is_possible] / 2
    weight = masses.sum(axis=1)
    worn = masses @ (states.wear + states.distance) / weight - left
    worn = np.maximum(worn, 0.0) if wear.model.never_steps_back else worn
    today = States(np.full(len(left), point), left, np.full(len(left), states.time[0] + time), worn)
    return weight / weight.sum(), today, np.diff(edges)[is_possible]


def _worse_of(first: _Joint, second: _Joint) -> _Joint:
    """By the higher of two independent readings. Either point's failure is the component's."""

    def both(one: _Joint, other: _Joint) -> _Joint:
        fails = one.fails * other.chance + (one.chance - one.fails) * other.fails
        return _Joint(one.chance * other.chance, fails)

    up_to = _Joint(*(np.cumsum(part, axis=-1) for part in second))
    under = _Joint(*(np.cumsum(part, axis=-1) - part for part in first))
    return _Joint(*map(np.add, both(first, up_to), both(under, second)))
