"""One system at one decision time."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from maintopt.common.errors import Place, some_of
from maintopt.scenario.components import Component, Rule, Task
from maintopt.scenario.deviates import Deviates
from maintopt.scenario.evidence import FittedModel
from maintopt.scenario.logic import CommonCause, Logic
from maintopt.scenario.provenance import Branch
from maintopt.scenario.settings import Costs, LaterStop, Limits, Mission


@dataclass(frozen=True)
class Description:
    name: str
    time_unit: str
    currency: str
    mission: Mission
    costs: Costs
    limits: Limits
    components: tuple[Component, ...]
    logic: Logic
    common_causes: tuple[CommonCause, ...] = ()
    tasks: tuple[Task, ...] = ()
    later_stops: tuple[LaterStop, ...] = ()
    # The jobs that the scenario itself forces, written as for --must and --never.
    must: tuple[str, ...] = ()
    never: tuple[str, ...] = ()
    # Where the structure was read from one.
    hierarchy: tuple[Branch, ...] = ()
    is_fault_tree: bool = False
    # Where a fault tree's numbers are uncertain.
    deviates: Deviates | None = None
    file: str | None = None
    warnings: tuple[str, ...] = ()
    # Those that matter only where jobs are priced or scheduled.
    work_warnings: tuple[str, ...] = ()
    # None where the time unit is not a time.
    hours_per_unit: float | None = None
    # The actions of a plan made before, by component, from which changes are counted.
    saved_plan: Mapping[str, str] | None = None

    @property
    def fits(self) -> tuple[FittedModel, ...]:
        return tuple(dict.fromkeys(c.fit for c in self.components if c.fit))

    @cached_property
    def position(self) -> dict[str, int]:
        """Of each component, by its id."""
        return {component.id: index for index, component in enumerate(self.components)}

    @cached_property
    def own_rules(self) -> dict[str, Rule]:
        """The register's, by id, whatever is forced for one run."""
        rules = ((c.id, c.forced.own_rule if c.forced else c.rule) for c in self.components)
        return {name: rule for name, rule in rules if rule}

    @cached_property
    def shape(self) -> Hashable:
        """Two descriptions that are alike in this compile to the same structure."""
        own = tuple(
            (number, self.position.get(c.part_of or ""), c.start_failure, c.test_interval)
            for number, c in enumerate(self.components)
            if c.part_of or c.start_failure or c.test_interval
        )
        return self.logic, self.common_causes, self.mission.demand, own

    @property
    def stop_names(self) -> list[str]:
        """The first stop's too."""
        given = [None, *(stop.name for stop in self.later_stops)]
        return [name or f"Stop {number}" for number, name in enumerate(given, start=1)]

    def named(self, positions: Iterable[int]) -> str:
        """The first few of these components' ids."""
        return some_of([self.components[at].id for at in dict.fromkeys(positions)])

    def setting(self, key: str) -> Place:
        """The place to name when an analysis needs this setting changed."""
        return Place(self.file, column=key)
