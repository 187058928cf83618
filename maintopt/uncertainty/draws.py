"""Parameters drawn from what is known of them: once per type, for all of its components."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np
from scipy.special import ndtri

from maintopt.condition.catalogue import RANGED
from maintopt.condition.fitting.coordinates import parameters_at
from maintopt.scenario.components import Component
from maintopt.scenario.evidence import FittedModel

# For each uncertain component's position, the parameters that a draw gives it.
Draw = dict[int, Mapping[str, float]]
_MOST_FITTED = 3


def uncertain_types(components: Sequence[Component]) -> list[str]:
    uncertain = (
        c for c in components if c.fit or any(low < high for low, high in c.ranges.values())
    )
    return list(dict.fromkeys(c.kind for c in uncertain))


def draws(components: Sequence[Component], count: int, seed: int) -> Iterator[Draw]:
    kinds, random = uncertain_types(components), np.random.default_rng(seed)
    for _ in range(count):
        yield _draw(
            components,
            dict(
                zip(
                    kinds,
                    random.random((len(kinds), _MOST_FITTED + len(RANGED))).tolist(),
                    strict=True,
                )
            ),
        )


def _draw(components: Sequence[Component], shares: Mapping[str, list[float]]) -> Draw:
    """A fit takes the first of its type's random shares, and ranges take the last."""

    @cache
    def fitted(fit: FittedModel) -> dict[str, float]:
        normal = ndtri(shares[fit.type][: len(fit.fitted)])
        point = fit.point + np.linalg.cholesky(fit.covariance) @ normal
        return parameters_at(fit.model, point, fit.fitted, fit.parameters, fit.units)

    draw: Draw = {}
    for position, component in enumerate(components):
        if own := shares.get(component.kind):
            drawn = dict(fitted(component.fit)) if component.fit else {}
            for name, (low, high) in component.ranges.items():
                drawn[name] = low + (high - low) * own[-1 - RANGED.index(name)]
            if "mtbf" in drawn:
                drawn["rate"] = 1 / drawn.pop("mtbf")
            draw[position] = {
                name: drawn.get(name, value) for name, value in component.parameters.items()
            }
    return draw
