"""A whole scenario document to its description, with every problem in it reported at once."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from maintopt.common import size_limits
from maintopt.common.errors import (
    Findings,
    InputError,
    Place,
    some_of,
    summarised,
)
from maintopt.condition.catalogue import FIXED
from maintopt.reading.description.components.models import with_models
from maintopt.reading.description.components.plausibility import (
    blanks_of_actions,
    blanks_of_jobs,
    note_doubts,
)
from maintopt.reading.description.components.register import (
    Register,
    read_register,
)
from maintopt.reading.description.later_stops import (
    LaterStopReader,
    check_discount_rate,
)
from maintopt.reading.description.settings import SettingsReader
from maintopt.reading.description.stocks import Stocks
from maintopt.reading.description.structure.assumptions import note_assumptions
from maintopt.reading.description.structure.common_causes import read_common_causes
from maintopt.reading.description.structure.duty import Duty
from maintopt.reading.description.structure.parts import with_wholes
from maintopt.reading.description.structure.section import StructureReader
from maintopt.reading.description.work.cautions import (
    idle_resources,
    missing_resources,
    needless_work,
)
from maintopt.reading.description.work.order import WorkOrderer
from maintopt.reading.description.work.start import read_start
from maintopt.reading.description.work.tasks import ListedTask, distinct_tasks
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.features import has_table, section_of, uses_hierarchy
from maintopt.reading.documents.schema import (
    ForcedJobs,
    RankingSettings,
    Structure,
    validated,
)
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.dates import Calendar
from maintopt.reading.tables.defaults import work_warnings
from maintopt.reading.tables.lines import Line, headings_of, lines_of
from maintopt.reading.tables.units import ratio
from maintopt.scenario.components import Component
from maintopt.scenario.description import Description
from maintopt.scenario.provenance import Blanks
from maintopt.scenario.settings import Costs, Limits, Mission, Resource


class Inventory(NamedTuple):
    """The components with their models. `places` is None if their table cannot be read."""

    components: list[Component]
    places: dict[str, Place] | None
    warnings: tuple[str, ...]
    blanks: tuple[Blanks, ...]
    resources: Mapping[str, Resource]
    tasks: list[ListedTask] | None
    # By table: the rows that say how the components hang together.
    lines: Mapping[str, list[Line]]


def leaves_inventory_alone(key: str) -> bool:
    """Whether the tables need not be read and fitted again when this setting changes."""
    sections = ("limits", "costs", "ranking", "later_stops", "forced")
    return key.partition(".")[0] in sections or key == "mission.duration"


class ScenarioReader:
    def __init__(self, document: Document) -> None:
        self.findings = Findings(warnings=list(document.warnings))
        self._document, self._settings = document, SettingsReader(document, self.findings)
        self._content, self.labels = self._settings.content, self._settings.labels

    def inventory(self, tables: Tables | None = None) -> Inventory:
        known = len(self.findings.warnings)
        tables = tables or Tables(self._document, self.findings)
        register = read_register(self._document, tables, self.calendar())
        components = with_models(register, tables)
        places = (
            None if register.listed is None else {n: e.place for n, e in register.listed.items()}
        )
        blanks = []
        if register.listed and not self.findings.problems and (table := tables.open("components")):
            listed = [
                e._replace(component=c)
                for e, c in zip(register.listed.values(), components, strict=True)
            ]
            note_doubts(listed, table)
            blanks = blanks_of_jobs(listed, table)
            blanks += blanks_of_actions(actions) if (actions := tables.open("actions")) else []
        lines = self._lines(register, tables)
        tables.conventions.report_mixed_currencies(self.findings)
        warnings = tuple(self.findings.warnings[known:])
        return Inventory(
            components, places, warnings, tuple(blanks), register.resources, register.tasks, lines
        )

    def _lines(self, register: Register, tables: Tables) -> dict[str, list[Line]]:
        lines: dict[str, list[Line]] = {"components": [], "hierarchy": [], "common_causes": []}
        with self.findings.collecting():
            lines["common_causes"] = lines_of(tables.open("common_causes"))
        if uses_hierarchy(self._content) and register.listed:
            headings = headings_of(tables.open("components"))
            lines["components"] = [
                Line(e.record, e.place, headings, e.component.other_columns)
                for e in register.listed.values()
            ]
            with self.findings.collecting():
                lines["hierarchy"] = lines_of(tables.open("hierarchy"))
        elif register.listed and has_table(self._content, "hierarchy"):
            remedy = "It is read only where structure.hierarchy is true."
            self.findings.warn(Place(self._document.file), "The hierarchy is not used.", remedy)
        return lines

    def calendar(self) -> Calendar:
        mission, faults = self._content.get("mission"), Findings()
        date = mission.get("date") if isinstance(mission, Mapping) else None
        dated = validated(Mission, {"duration": 1, "date": date}, Place(), faults)
        # A faulty date is reported with its section, and must not be called missing too.
        findings = self.findings if dated else faults
        date = dated.date if dated else None
        return Calendar(date, self.labels.time_unit, self._document.file, findings)

    def describe(self, inventory: Inventory) -> Description:
        components, places, warnings, blanks, resources, listed_tasks, lines = inventory
        self.findings.warnings.extend(warnings)
        mission = self._settings.section("mission", Mission, apart="demand")
        costs, limits = (
            self._settings.section("costs", Costs),
            self._settings.section("limits", Limits, apart="start"),
        )
        structure = self._settings.section("structure", Structure)
        self._settings.section("ranking", RankingSettings)
        forced = self._settings.section("forced", ForcedJobs) or ForcedJobs()
        if places == {} and not (structure and structure.fault_tree):
            places = None
            self._report_no_components(structure)
        stocks = Stocks(components, self.findings)
        limits = limits and stocks.named_in(limits, self._document)
        later = LaterStopReader(self._document, stocks, self.findings)
        hours = ratio(self.labels.time_unit, "h")
        if costs:
            place = self._document.key("costs.discount_rate")
            check_discount_rate(costs, self.labels.time_unit, bool(hours), place, self.findings)
        in_hierarchy = uses_hierarchy(self._content)
        components = with_wholes(components, places or {}, in_hierarchy, self.findings)
        spelling = Tables(self._document, Findings()).spelling
        demand = section_of(self._content, "mission").get("demand")
        duty = Duty(demand, self._document.key("mission.demand"), spelling.decimal, self.findings)
        reader = StructureReader(self._document, places, components, lines, duty, self.findings)
        logic = None
        with self.findings.collecting():
            if structure:
                duration = mission.duration if mission else 1
                logic = reader.read(structure, duration, self.labels.time_unit)
        components = [*components, *reader.unlisted_events]
        if len(components) > size_limits.COMPONENTS:
            message = f"It has more basic events than the limit of {size_limits.COMPONENTS:,}."
            self.findings.error(self._document.key("structure"), message, "Split the tree.")
        causes, tasks = [], []
        if places is not None:
            index = {component.id: number for number, component in enumerate(components)}
            causes = read_common_causes(lines["common_causes"], index, self.findings)
            causes += reader.tree.common_causes(index, causes, self.findings) if reader.tree else []
        if places is not None and listed_tasks is not None:
            listed_tasks = distinct_tasks(listed_tasks, index, self.findings)
            work = WorkOrderer(components, listed_tasks, self.findings)
            components, tasks = work.components, [*work.tasks.values()]
        start = read_start(
            self._document, resources, self.labels.time_unit, spelling, self.findings
        )
        self.finish()
        timed = {*reader.tree.timed_events} if reader.tree else ()
        self._note_fixed_chances([c for c in components if c.id not in timed])
        assert mission and costs and limits and logic
        limits = limits.model_copy(update={"start": start, "resources": dict(resources)})
        later_stops = later.stops(limits, mission.duration, hours)
        self.finish()
        description = Description(
            name=self.name,
            time_unit=self.labels.time_unit,
            hours_per_unit=hours,
            must=tuple(forced.must),
            never=tuple(forced.never),
            currency=self.labels.currency,
            mission=mission.model_copy(update={"demand": duty.demand}),
            costs=costs,
            limits=limits,
            components=tuple(components),
            logic=logic,
            common_causes=tuple(causes),
            tasks=tuple(tasks),
            later_stops=later_stops,
            is_fault_tree=bool(structure and structure.fault_tree),
            deviates=reader.tree.deviates if reader.tree else None,
            file=self._document.file,
            hierarchy=reader.branches,
        )
        note_assumptions(description, lines["hierarchy"], self.findings)
        self.findings.warnings += idle_resources(description)
        timed_stops = (stop.limits for stop in later_stops if stop.limits.window is not None)
        of_work = (
            *work_warnings(blanks, costs, next(timed_stops, limits)),
            *missing_resources(description),
            *needless_work(description),
        )
        return replace(description, warnings=self.warnings, work_warnings=of_work)

    @property
    def name(self) -> str:
        return self.labels.name or Path(self._document.file or "Scenario").stem

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.findings.warnings))

    def finish(self) -> None:
        """Raises every problem found so far."""
        if self.findings.problems:
            problems = summarised(self.findings.problems)
            raise self._document.located(InputError(problems, self.warnings))

    def _report_no_components(self, structure: Structure | None) -> None:
        if structure:
            remedy = 'Add rows under [[components]], or [tables] components = "components.csv".'
            remedy = "Put them on a sheet named components." if self._document.rows else remedy
            self.findings.error(
                self._document.key("components"), "There are no components.", remedy
            )

    def _note_fixed_chances(self, components: list[Component]) -> None:
        fixed = [component.id for component in components if component.model == FIXED]
        if fixed and self._document.duration_overridden:
            message = (
                f"The failure probability of {some_of(fixed)} is fixed, whatever the duration."
            )
            self.findings.warn(self._document.key("mission.duration"), message)
