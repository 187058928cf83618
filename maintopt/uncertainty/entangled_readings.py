"""The best plan for each reading of a component that is in a block, a common cause or a whole.

A plan's loss is not linear in such a component's failure probability, and depends on when in the
mission it fails. So plans are evaluated at a few dozen readings, and interpolated between them.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats, Ints
from maintopt.condition.outlook import Outlook
from maintopt.condition.state import has_terms
from maintopt.scenario.components import Component, Point, Reading
from maintopt.selection.question.outcome import Outcome, as_set
from maintopt.uncertainty.outcomes import Outcomes, outcomes
from maintopt.uncertainty.prospects import Prospects, least_loss, loss_of
from maintopt.uncertainty.variants import Variants, Work, named

# The readings that are evaluated, by their log-odds. Worn ones are those that change a plan.
_KNOTS = np.concatenate(
    [[-np.inf, -5, -3, -2], np.arange(-1.5, 5, 0.33), [6, 7, 8, 10, 13, np.inf]]
)


def entangled_prospects(variants: Variants, plan: Work, position: int) -> Prospects:
    system, component = variants.system, variants.components[position]
    found = outcomes(component, system.description.mission.duration)
    fails, knots = np.maximum.accumulate(found.chances[None].fails), _knots(found)
    read = [
        system.with_components(own if c is component else c for c in variants.components)
        for own in _as_read(component, found, knots, system.description.mission.duration)
    ]
    losses, floors, best = dict[Work, Floats](), dict[int, float](), dict[int, Work]()

    def add(outcome: Outcome) -> None:
        if (work := named(system, outcome.jobs)) not in losses:
            risks = np.concatenate([each.chances_of(as_set(outcome.jobs)).fails for each in read])
            losses[work] = loss_of(variants, outcome.cost, risks)

    def solve(knot: int) -> None:
        answer = variants.solve(read[knot], min(losses, key=lambda work: losses[work][knot]))
        if answer.best:
            add(answer.best)
        best[knot] = min(losses, key=lambda work: losses[work][knot])
        floors[knot] = max(losses[best[knot]][knot] - least_loss(variants, answer), 0.0)

    add(variants.evaluate(system, plan))
    stretches = [(0, len(knots) - 1)]
    for end in {*stretches[0]}:
        solve(end)
    while stretches and variants.seconds:
        start, end = stretches.pop(0)
        if end - start > 1 and (best[start] != best[end] or end - start == len(knots) - 1):
            solve(middle := (start + end) // 2)
            stretches += [(start, middle), (middle, end)]
    solved = sorted(floors)
    gaps = np.interp(fails, fails[knots[solved]], [floors[knot] for knot in solved])
    at_each = {work: np.interp(fails, fails[knots], own) for work, own in losses.items()}
    return Prospects(found.levels, found.weights, at_each, float(found.weights @ gaps))


def _knots(found: Outcomes) -> Ints:
    """Positions among the readings. They are close both in probability and in the risk."""
    if len(found.levels) <= len(_KNOTS):
        return np.arange(len(found.levels))
    fails = np.maximum.accumulate(found.chances[None].fails)
    by_chance = np.searchsorted(np.cumsum(found.weights), special.expit(_KNOTS))
    by_risk = np.searchsorted(fails, np.linspace(fails[0], fails[-1], 12))
    return np.unique(np.minimum(np.concatenate([by_chance, by_risk]), len(fails) - 1))


def _as_read(
    component: Component, found: Outcomes, knots: Ints, duration: float
) -> Iterator[Component]:
    """For a noisy gauge or several points, the one exact level that gives the same mission risk."""

    def at(level: float) -> Component:
        return replace(component, points=(Point(None, Reading(component.age, level)),))

    levels = found.levels[knots]
    if not component.grades and (has_terms(component) or len(component.points) > 1):
        initial, threshold = (component.parameters[end] for end in ("initial", "threshold"))
        scale = threshold + (initial - threshold) * np.geomspace(4, 1e-4, 400)
        risks = Outlook([*map(at, scale.tolist())]).chances(duration).fails
        logs = (np.log(own + 1e-300) for own in (found.chances[None].fails[knots], risks))
        levels = np.interp(next(logs), next(logs), scale)
    return map(at, levels.tolist())
