"""Parameters drawn from what is known of them: once per type or deviate, for all that share it."""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.condition.catalogue import FIXED, MODELS
from maintopt.condition.expressions.evaluation import drawn_values
from maintopt.condition.fitting.requests import held_in
from maintopt.condition.models.grades import stays_at
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.deviates import Deviates
from maintopt.scenario.evidence import FittedModel
from maintopt.scenario.logic import CommonCause

# What is drawn: a fit's coordinate, by its number, or a parameter with a range. These share one
# stream of random numbers. Any other has its own, so that a new model changes no seeded result.
_ONE_STREAM = (
    *(0, 1, 2, "new_failure_probability", "failure_probability", "power"),
    *("drift", "sigma", "mu", "mtbf", "rate", "scale", "shape"),
)


class Draw(NamedTuple):
    # Of each uncertain component, by its position.
    parameters: dict[int, Mapping[str, float]]
    common_causes: tuple[CommonCause, ...]
    # Whether a fault tree's deviates gave a value that had to be brought back into its range.
    has_strayed: bool = False


def uncertain_types(description: Description) -> list[str]:
    """With the events and the groups of a fault tree that depend on a deviate."""
    deviates = description.deviates
    in_the_tree = (*deviates.parameters, *deviates.shares) if deviates else ()
    return list(dict.fromkeys((*_uncertain_kinds(description.components), *in_the_tree)))


def _uncertain_kinds(components: Sequence[Component]) -> list[str]:
    uncertain = (
        c for c in components if c.fit or any(low < high for low, high in c.ranges.values())
    )
    return list(dict.fromkeys(c.kind for c in uncertain))


def draws(description: Description, count: int, seed: int) -> Iterator[Draw]:
    components, deviates = description.components, description.deviates
    kinds = {kind: row for row, kind in enumerate(_uncertain_kinds(components))}
    random = np.random.default_rng(seed)

    def share(number: int, shares: Floats, kind: str, what: int | str) -> float:
        if what in _ONE_STREAM:
            return float(shares[kinds[kind], _ONE_STREAM.index(what)])
        return np.random.default_rng([seed, number, kinds[kind], *str(what).encode()]).random()

    for number in range(count):
        shares = random.random((len(kinds), len(_ONE_STREAM)))
        parameters = _of_types(components, kinds, cache(partial(share, number, shares)))
        draw = Draw(parameters, description.common_causes)
        if deviates:
            draw = _with_deviates(draw, description, deviates, random.random(deviates.count))
        yield draw


def _with_deviates(draw: Draw, description: Description, deviates: Deviates, luck: Floats) -> Draw:
    values, has_strayed = drawn_values(deviates.steps, luck.tolist())
    needed = [step for steps in deviates.parameters.values() for step in steps.values()]
    for step in (*needed, *(step for steps in deviates.shares.values() for step in steps)):
        if math.isnan(values[step]):
            values[step], has_strayed = deviates.steps[step].mean, True
    parameters = dict(draw.parameters)
    for event, steps in deviates.parameters.items():
        component = description.components[position := description.position[event]]
        drawn = {name: values[step] for name, step in steps.items()}
        if component.model != FIXED:
            declared = MODELS[component.model].by_name
            drawn = {name: max(value, declared[name].range.low) for name, value in drawn.items()}
        parameters[position] = {**component.parameters, **drawn}
    groups = (
        replace(group, shares=tuple(values[step] for step in deviates.shares[group.name]))
        if group.shares and group.name in deviates.shares
        else group
        for group in draw.common_causes
    )
    return Draw(parameters, tuple(groups), has_strayed)


def _of_types(
    components: Sequence[Component], kinds: Container[str], share: Callable[[str, int | str], float]
) -> dict[int, Mapping[str, float]]:
    @cache
    def fitted(fit: FittedModel) -> dict[str, float]:
        normal = special.ndtri([share(fit.type, axis) for axis in range(len(fit.point))])
        point = fit.point + np.linalg.cholesky(fit.covariance) @ normal
        at = stays_at if fit.grades else MODELS[fit.model].at
        return at(point, held_in(fit), fit.units)

    draw: dict[int, Mapping[str, float]] = {}
    for position, component in enumerate(components):
        if component.kind in kinds:
            drawn = dict(fitted(component.fit)) if component.fit else {}
            for name, (low, high) in component.ranges.items():
                drawn[name] = low + (high - low) * share(component.kind, name)
            if "mtbf" in drawn:
                drawn["rate"] = 1 / drawn.pop("mtbf")
            draw[position] = {
                name: drawn.get(name, value) for name, value in component.parameters.items()
            }
    return draw
