"""The system's reliability for the mission, and each component's, as things stand."""

from dataclasses import dataclass
from typing import Literal

from maintopt.analyses.fits import Fit, fit_of
from maintopt.common.results import Result, Table, defined, table_of
from maintopt.condition.outlook import Outlook
from maintopt.condition.remaining_life import remaining_life
from maintopt.condition.state import Information, information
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

    def _table(self) -> Table:
        return table_of(AssessedComponent, self.components)


def assess(system: System) -> Assessment:
    description = system.description
    overall = system.circuit.evaluate(system.now)
    outlook, duration = Outlook(description.components), description.mission.duration
    columns = (*system.now, *(remaining_life(outlook, share, duration) for share in (0.5, 0.1)))
    return Assessment(
        scenario=description.name,
        mission_duration=description.mission.duration,
        time_unit=description.time_unit,
        reliability=float(overall.works),
        failure_probability=float(overall.fails),
        components=tuple(map(_assessed, description.components, *(c.tolist() for c in columns))),
        fits=tuple(map(fit_of, description.fits)),
        warnings=description.warnings,
    )


def _assessed(
    component: Component, works: float, fails: float, median: float, early: float
) -> AssessedComponent:
    reading = component.reading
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
        level=reading.level if reading else None,
        time_since_reading=component.age - reading.age if reading else None,
        model_source="fitted" if component.fit else "given",
        condition_source=component.condition_source,
    )
