"""The result of checking a scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from maintopt.common.errors import InputError
from maintopt.common.results import Result, Table, table_of
from maintopt.scenario.description import Description
from maintopt.scenario.provenance import Branch, TableRead
from maintopt.scenario.settings import LaterStop
from maintopt.system import System


@dataclass(frozen=True)
class FoundProblem:
    """For a setting, `column` is its dotted key."""

    file: str | None
    table: str | None
    row: int | None
    column: str | None
    message: str
    remedy: str
    # How many like it there are, where many are said once.
    count: int = 1


@dataclass(frozen=True)
class CheckedStop:
    """`duration` is of the mission that follows. `inherited` has what it takes from the first."""

    name: str
    start: str | None
    duration: float
    budget: float | None
    window: float | None
    crews: int | None
    spares: Mapping[str, int]
    inherited: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Check(Result):
    """Every problem in a scenario. With none, it also counts what the scenario holds."""

    ok: bool
    problems: tuple[FoundProblem, ...] = ()
    scenario: str | None = None
    component_count: int | None = None
    job_count: int | None = None
    tables: tuple[TableRead, ...] = ()
    # The tree that the structure was read from, where one system has one.
    hierarchy: tuple[Branch, ...] = ()
    # The first too, where one system has later ones.
    stops: tuple[CheckedStop, ...] = ()

    def _table(self) -> Table:
        return table_of(FoundProblem, self.problems)

    def _more_tables(self) -> dict[str, Table]:
        return {
            "hierarchy": table_of(Branch, self.hierarchy),
            "stops": table_of(CheckedStop, self.stops),
        }


def passed(systems: Sequence[System], name: str, warnings: tuple[str, ...]) -> Check:
    for system in systems:
        # A model that cannot be evaluated shows only when it is tried.
        _ = system.now, system.after
        if gate := system.tree.negating_gate:
            warnings += (f"The gate {gate!r} uses not or xor, so the tree cannot be used to plan.",)
    components = [component for system in systems for component in system.description.components]
    return Check(
        ok=True,
        scenario=name,
        component_count=len(components),
        job_count=sum(len(component.priced_actions) for component in components),
        hierarchy=systems[0].description.hierarchy if len(systems) == 1 else (),
        stops=_stops(systems[0].description) if len(systems) == 1 else (),
        warnings=warnings,
    )


def _stops(description: Description) -> tuple[CheckedStop, ...]:
    if not description.later_stops:
        return ()
    first = LaterStop(duration=description.mission.duration, limits=description.limits)
    return tuple(
        CheckedStop(
            name=name,
            start=stop.limits.start.isoformat() if stop.limits.start else None,
            duration=stop.duration,
            inherited=stop.inherited,
            **stop.limits.model_dump(include={"budget", "window", "crews", "spares"}),
        )
        for name, stop in zip(
            description.stop_names, (first, *description.later_stops), strict=True
        )
    )


def failed(error: InputError) -> Check:
    problems = tuple(FoundProblem(**problem.to_dict()) for problem in error.problems)
    return Check(ok=False, problems=problems, warnings=error.warnings)
