"""The system's reliability for the mission, and each component's, as things stand."""

from dataclasses import dataclass
from typing import Any

from maintopt.condition.mission import Information, information
from maintopt.results import Result, table_of
from maintopt.system import System


@dataclass(frozen=True)
class AssessedComponent:
    id: str
    name: str | None
    model: str
    information: Information
    reliability: float
    failure_probability: float


@dataclass(frozen=True, kw_only=True)
class Assessment(Result):
    """Mission reliability as things stand. `components` are in input order."""

    scenario: str
    mission_duration: float
    time_unit: str
    reliability: float
    failure_probability: float
    components: tuple[AssessedComponent, ...]

    def _table(self) -> tuple[list[str], list[list[Any]]]:
        return table_of(AssessedComponent, self.components)


def assess(system: System) -> Assessment:
    description = system.description
    overall = system.circuit.evaluate(system.now)
    chances = zip(system.now.works.tolist(), system.now.fails.tolist(), strict=True)
    return Assessment(
        scenario=description.name,
        mission_duration=description.mission.duration,
        time_unit=description.time_unit,
        reliability=float(overall.works),
        failure_probability=float(overall.fails),
        components=tuple(
            AssessedComponent(c.id, c.name, c.model, information(c), works, fails)
            for c, (works, fails) in zip(description.components, chances, strict=True)
        ),
        warnings=description.warnings,
    )
