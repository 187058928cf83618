"""The system's reliability for the mission, and each component's, as things stand."""

from dataclasses import dataclass
from typing import Any, Literal

from maintopt.analyses.estimates import AssessedPoint, points_of
from maintopt.analyses.fits import Fit, fit_of
from maintopt.common.results import Result, Table, defined, table_of
from maintopt.condition.outlook import Outlook
from maintopt.condition.remaining_life import remaining_life
from maintopt.condition.state import Information, has_terms, information
from maintopt.scenario.components import Component
from maintopt.system import System


@dataclass(frozen=True)
class AssessedComponent:
    id: str
    name: str | None
    model: str
    information: Information
    reliability: float
    failure_probability: float
    # The time from now by which it has failed with a chance of 50%, and of 10%.
    remaining_life_median: float | None
    remaining_life_10: float | None
    type: str | None
    age: float
    # The last reading, and how long ago it was taken.
    level: float | None
    time_since_reading: float | None
    model_source: Literal["given", "fitted"]
    condition_source: str
    # For a process, as `AssessedPoint` has them, at the point that is most likely to fail.
    level_estimate: float | None
    level_interval: tuple[float, float] | None
    speed_estimate: float | None
    speed_interval: tuple[float, float] | None
    relative_speed: float | None
    # Those that are named, worst first.
    points: tuple[AssessedPoint, ...]
    # Whether the estimates say more than its last reading does.
    _is_inferred: bool
    # For a graded one, the last grade seen. It has no `level`.
    grade: str | None


@dataclass(frozen=True, kw_only=True)
class Assessment(Result):
    """Mission reliability as things stand. `components` are in input order."""

    scenario: str
    mission_duration: float
    time_unit: str
    reliability: float
    failure_probability: float
    components: tuple[AssessedComponent, ...]
    fits: tuple[Fit, ...]
    # Those in a standby or on demand, whose own figures are those of running all the time.
    in_blocks: tuple[str, ...] = ()

    def _table(self) -> Table:
        return _flat(table_of(AssessedComponent, self.components))

    def _more_tables(self) -> dict[str, Table]:
        owners = [c.id for c in self.components for _ in c.points]
        header, rows = _flat(
            table_of(AssessedPoint, tuple(p for c in self.components for p in c.points))
        )
        return {
            "points": (["id", *header], [[o, *row] for o, row in zip(owners, rows, strict=True)])
        }


def _flat(table: Table) -> Table:
    """With a column for each end of an interval, and the worst point's name for the points."""
    columns: dict[str, list[Any]] = {}
    for number, name in enumerate(table[0]):
        cells = [row[number] for row in table[1]]
        if name.endswith("_interval"):
            for side, end in enumerate(("low", "high")):
                columns[name.replace("interval", end)] = [cell and cell[side] for cell in cells]
        elif name == "points":
            columns["worst_point"] = [cell[0].point if cell else None for cell in cells]
        elif not name.startswith("_"):
            columns[name] = cells
    return [*columns], [[*row] for row in zip(*columns.values(), strict=True)]


def assess(system: System) -> Assessment:
    description = system.description
    overall = system.circuit.evaluate(system.now)
    outlook, duration = Outlook(description.components), description.mission.duration
    columns = (*system.alone, *(remaining_life(outlook, share, duration) for share in (0.5, 0.1)))
    found = points_of(description.components, duration)
    points = [found.get(component.id, []) for component in description.components]
    return Assessment(
        scenario=description.name,
        mission_duration=description.mission.duration,
        time_unit=description.time_unit,
        reliability=float(overall.works),
        failure_probability=float(overall.fails),
        components=tuple(
            map(_assessed, description.components, points, *(c.tolist() for c in columns))
        ),
        fits=tuple(map(fit_of, description.fits)),
        in_blocks=system.in_blocks,
        warnings=description.warnings,
    )


def _assessed(
    component: Component,
    points: list[AssessedPoint],
    works: float,
    fails: float,
    median: float,
    early: float,
) -> AssessedComponent:
    reading, worst = component.reading, points[0] if points else None
    return AssessedComponent(
        id=component.id,
        name=component.name,
        model=component.model,
        information=information(component),
        reliability=works,
        failure_probability=fails,
        remaining_life_median=defined(median),
        remaining_life_10=defined(early),
        type=component.type,
        age=component.age,
        level=reading.level if reading and not component.grades else None,
        time_since_reading=component.age - reading.age if reading else None,
        model_source="fitted" if component.fit else "given",
        condition_source=component.condition_source,
        level_estimate=worst.level_estimate if worst else None,
        level_interval=worst.level_interval if worst else None,
        speed_estimate=worst.speed_estimate if worst else None,
        speed_interval=worst.speed_interval if worst else None,
        relative_speed=worst.relative_speed if worst else None,
        points=tuple(points) if any(point.point for point in points) else (),
        _is_inferred=bool(reading and points) and (has_terms(component) or len(points) > 1),
        grade=component.grade,
    )
