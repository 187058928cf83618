"""What is estimated of each point of each degrading component: its true level, and its speed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from maintopt.condition.catalogue import degrades
from maintopt.condition.levels import Forecast
from maintopt.condition.wear import Wear
from maintopt.scenario.components import Component

CONFIDENCE = 0.95


@dataclass(frozen=True)
class AssessedPoint:
    """Estimates are medians, for today, with 95% intervals. A speed is wear per unit of time."""

    point: str | None
    failure_probability: float
    level: float | None
    time_since_reading: float | None
    level_estimate: float
    level_interval: tuple[float, float]
    speed_estimate: float
    speed_interval: tuple[float, float]
    # As a multiple of the type's mean speed.
    relative_speed: float


def points_of(components: Sequence[Component], duration: float) -> dict[str, list[AssessedPoint]]:
    """By id, worst first. Of a component that failed unmeasured, nothing can be estimated."""
    alike, found = defaultdict(list), defaultdict(list)
    for component in components:
        if degrades(component.model) and (component.state != "failed" or component.reading):
            alike[component.model].append(component)
    for listed in alike.values():
        for name, point in _assessed(listed, duration):
            found[name].append(point)
    return dict(found)


def _assessed(components: list[Component], duration: float) -> Iterator[tuple[str, AssessedPoint]]:
    wear, owned = Wear(components), [(c, point) for c in components for point in c.points]
    points, has_failed = np.arange(len(owned)), wear.distance <= 0
    hazard = wear.added_at_points(points, wear.age, np.full(len(points), duration))
    fails = np.where(has_failed, 1.0, -np.expm1(-hazard))
    # How a failed one has worn since its last reading is not known.
    is_stopped = has_failed | np.array([c.state == "failed" for c, _ in owned])
    ages = np.where(is_stopped, wear.read_at, wear.age)
    forecast = Forecast(wear, points, ages, CONFIDENCE, still_working=True)
    relative = forecast.relative_speed()
    with np.errstate(invalid="ignore"):
        speeds = np.array(relative) * forecast.speed_of_the_type()
    rows = np.vstack([fails, forecast.level(), speeds, relative.middle]).T.tolist()
    for row in np.lexsort((wear.distance, -hazard, ~has_failed)):
        (component, point), (chance, low, level, high, slow, speed, fast, factor) = (
            owned[row],
            rows[row],
        )
        reading = point.reading
        yield (
            component.id,
            AssessedPoint(
                point=point.name,
                failure_probability=chance,
                level=reading.level if reading else None,
                time_since_reading=component.age - reading.age if reading else None,
                level_estimate=level,
                level_interval=(low, high),
                speed_estimate=speed,
                speed_interval=(slow, fast),
                relative_speed=factor,
            ),
        )
