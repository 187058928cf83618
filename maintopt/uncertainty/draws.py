"""Parameters drawn from what is known of them: once per type, for all of its components."""

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from functools import cache, partial

import numpy as np

from maintopt.common import special
from maintopt.common.chances import Floats
from maintopt.condition.catalogue import MODELS
from maintopt.condition.fitting.requests import held_in
from maintopt.condition.models.grades import stays_at
from maintopt.scenario.components import Component
from maintopt.scenario.evidence import FittedModel

# For each uncertain component's position, the parameters that a draw gives it.
Draw = dict[int, Mapping[str, float]]
# What is drawn: a fit's coordinate, by its number, or a parameter with a range. These share one
# stream of random numbers. Any other has its own, so that a new model changes no seeded result.
_ONE_STREAM = (
    *(0, 1, 2, "new_failure_probability", "failure_probability", "power"),
    *("drift", "sigma", "mu", "mtbf", "rate", "scale", "shape"),
)


def uncertain_types(components: Sequence[Component]) -> list[str]:
    uncertain = (
        c for c in components if c.fit or any(low < high for low, high in c.ranges.values())
    )
    return list(dict.fromkeys(c.kind for c in uncertain))


def draws(components: Sequence[Component], count: int, seed: int) -> Iterator[Draw]:
    kinds = {kind: row for row, kind in enumerate(uncertain_types(components))}
    random = np.random.default_rng(seed)

    def share(number: int, shares: Floats, kind: str, what: int | str) -> float:
        if what in _ONE_STREAM:
            return float(shares[kinds[kind], _ONE_STREAM.index(what)])
        return np.random.default_rng([seed, number, kinds[kind], *str(what).encode()]).random()

    for number in range(count):
        shares = random.random((len(kinds), len(_ONE_STREAM)))
        yield _draw(components, kinds, cache(partial(share, number, shares)))


def _draw(
    components: Sequence[Component], kinds: Container[str], share: Callable[[str, int | str], float]
) -> Draw:
    @cache
    def fitted(fit: FittedModel) -> dict[str, float]:
        normal = special.ndtri([share(fit.type, axis) for axis in range(len(fit.point))])
        point = fit.point + np.linalg.cholesky(fit.covariance) @ normal
        at = stays_at if fit.grades else MODELS[fit.model].at
        return at(point, held_in(fit), fit.units)

    draw: Draw = {}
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
