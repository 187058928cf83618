"""The asset register: the components, with everything that the other tables say of them."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from maintopt.common.errors import Findings, InputError, Place, did_you_mean
from maintopt.common.names import folded
from maintopt.reading.description.components.actions import with_actions
from maintopt.reading.description.components.grades import is_graded, note_better_grades
from maintopt.reading.description.components.inspections import InspectionReader
from maintopt.reading.description.components.levels_now import with_levels_now
from maintopt.reading.description.components.lifetimes import as_records, read_lifetimes
from maintopt.reading.description.components.renewed_readings import with_replacements
from maintopt.reading.description.components.rows import ComponentReader, Listed
from maintopt.reading.description.components.service import ServiceReader
from maintopt.reading.description.components.types import read_types
from maintopt.reading.description.work.logistics import LogisticsReader
from maintopt.reading.description.work.resources import ResourceReader
from maintopt.reading.description.work.tasks import ListedTask, read_tasks, task_lines
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.schema import WorkOrdersEntry
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.documents.wide_sheets import naming_a_wide_sheet
from maintopt.reading.tables.dates import Calendar
from maintopt.reading.tables.ids import note_twins
from maintopt.reading.tables.table import Record
from maintopt.scenario.components import Component
from maintopt.scenario.evidence import Evidence, History, Lifetimes
from maintopt.scenario.service import Service
from maintopt.scenario.settings import Resource


@dataclass
class Register:
    """Nothing has been fitted yet. `listed` is None if the components table cannot be read."""

    types: dict[str, Record]
    listed: dict[str, Listed] | None = None
    # By type. A component with no type has its own, under its id.
    evidence: dict[str, Evidence] = field(default_factory=lambda: defaultdict(Evidence))
    # If not, a fault has been reported, and a fit would only mislead.
    evidence_is_whole: bool = True
    service: Service | None = None
    resources: dict[str, Resource] = field(default_factory=dict)
    # None if their table cannot be read.
    tasks: list[ListedTask] | None = None

    @property
    def components(self) -> list[Component]:
        return [entry.component for entry in (self.listed or {}).values()]

    @property
    def types_in_use(self) -> set[str]:
        return {c.type for c in self.components if isinstance(c.type, str)}

    def update(self, components: Mapping[str, Component]) -> None:
        assert self.listed is not None
        for name, component in components.items():
            self.listed[name] = self.listed[name]._replace(component=component)


def read_register(
    document: Document, tables: Tables, calendar: Calendar, levels: Record | None = None
) -> Register:
    """`levels` has the threshold and initial of a bare table, which has no types to give them."""
    findings, types_key = tables.findings, document.key("types")
    register = Register(read_types(document.content.get("types") or {}, types_key, tables))
    logistics = _add_resources_and_tasks(register, tables)
    with findings.collecting():
        table, kind = tables.open("components"), tables.default_type("components")
        rows = ComponentReader(table, register.types, calendar, kind, logistics) if table else None
        register.listed = {entry.component.id: entry for entry in (rows.read() if rows else ())}
    with findings.collecting():
        if (table := tables.open("actions")) and register.listed is not None:
            kind = tables.default_type("actions")
            equipped = with_actions(register.components, table, kind, logistics)
            register.update({c.id: c for c in equipped})
    logistics.doubts.report()
    faults = len(findings.problems)
    with findings.collecting():
        _apply_work_orders(register, tables, calendar)
    with findings.collecting(), naming_a_wide_sheet(document, "inspections"):
        _add_readings(register, tables, calendar, levels or {})
    with findings.collecting(), naming_a_wide_sheet(document, "lifetimes"):
        _add_lifetimes(register, tables)
    _add_served_lives(register, tables)
    register.evidence_is_whole = len(findings.problems) == faults
    if register.listed:
        _check_types_and_rules(register, document, tables)
    kinds = {*register.evidence, *register.types_in_use} - {*(register.listed or ())}
    note_twins(sorted(kinds), "types", Place(), findings)
    return register


def report_idle_type(name: str, in_use: set[str], place: Place, findings: Findings) -> None:
    """A type that differs from a used one only in case or spacing is surely a slip."""
    report = findings.error if folded(name) in map(folded, in_use) else findings.warn
    remedy = did_you_mean(name, in_use, "Use the name as the components table has it.")
    report(place, f"No component is of type {name!r}.", remedy)


def _add_resources_and_tasks(register: Register, tables: Tables) -> LogisticsReader:
    table, lines, resources = None, None, None
    with tables.findings.collecting():
        resources = register.resources = ResourceReader(tables).read()
    with tables.findings.collecting():
        lines = task_lines(table := tables.open("tasks"))
    ids = {name for line in lines or () if isinstance(name := line.record.get("id"), str)}
    logistics = LogisticsReader(resources, ids, tables.findings)
    if lines is not None:
        register.tasks = read_tasks(table, lines, logistics) if table else []
    return logistics


def _apply_work_orders(register: Register, tables: Tables, calendar: Calendar) -> None:
    """They come before the inspections, whose ages count from the replacements that they show."""
    if not (table := tables.open("work_orders")) or not table.rows or not register.listed:
        return
    entry = tables.entry("work_orders")
    assert isinstance(entry, WorkOrdersEntry)
    if not all(isinstance(component.kind, str) for component in register.components):
        return  # a type cannot be read, and that has been said
    reader = ServiceReader(table, entry, register.listed, calendar)
    register.service = reader.read()
    register.listed |= reader.aged
    # Whatever is wrong with the inspections is said when they are read.
    with suppress(InputError):
        if readings := tables.open("inspections"):
            marked = with_replacements(readings, reader.starts, register.listed)
            tables.substitute("inspections", marked)


def _add_served_lives(register: Register, tables: Tables) -> None:
    for kind, served in as_records(register.service.lives if register.service else ()).items():
        if listed := register.evidence[kind].lifetimes:
            message = f"{kind} is fitted to both its lifetimes and its work orders."
            remedy = "Check that no life is in both."
            tables.findings.warn(tables.document.type_key(kind), message, remedy)
            served = Lifetimes._make(map(np.concatenate, zip(listed, served, strict=True)))
        register.evidence[kind] = register.evidence[kind]._replace(lifetimes=served)


def _add_readings(register: Register, tables: Tables, calendar: Calendar, levels: Record) -> None:
    table, histories = tables.open("inspections"), dict[str, list[History]]()
    if register.listed is None:
        return
    if table and table.rows:
        of_types = defaultdict(lambda: levels, _levels_of_types(register))
        default_type = tables.default_type("inspections")
        reader = InspectionReader(
            table, register.listed, calendar, of_types.__getitem__, default_type
        )
        reader.read()
        register.update(reader.components)
        histories = reader.histories
    register.update(with_levels_now(register.components, histories))
    for kind, listed in histories.items():
        if listed:
            register.evidence[kind] = Evidence(histories=tuple(listed))
    graded = (
        h for k, own in histories.items() if is_graded(register.types.get(k, levels)) for h in own
    )
    note_better_grades(graded, table)


def _levels_of_types(register: Register) -> dict[str, Record]:
    """Each type's initial and threshold: its own setting, or else that of most components."""
    initials, levels = defaultdict(list), defaultdict[str, Record](dict)
    for component, record, _ in (register.listed or {}).values():
        if component.type and "initial" in component.parameters:
            initials[component.type].append(component.parameters["initial"])
        if component.type and "threshold" in record:
            levels[component.type].setdefault("threshold", record["threshold"])
    for kind, listed in initials.items():
        levels[kind]["initial"] = median(listed)
    return {
        kind: levels[kind] | register.types.get(kind, {}) for kind in {*levels, *register.types}
    }


def _add_lifetimes(register: Register, tables: Tables) -> None:
    if (table := tables.open("lifetimes")) and table.rows:
        kinds = register.types_in_use or set(register.types)
        # Where the table names other types, a gap may belong to one of those.
        kinds = kinds and kinds | {kind for kind in table.values("type") if kind}
        only_type = next(iter(kinds)) if len(kinds) == 1 else None
        records = read_lifetimes(table, tables.default_type("lifetimes") or only_type)
        for kind, own in records.items():
            register.evidence[kind] = register.evidence[kind]._replace(lifetimes=own)


def _check_types_and_rules(register: Register, document: Document, tables: Tables) -> None:
    assert register.listed
    in_use, findings = register.types_in_use, tables.findings
    for name in register.types:
        if name not in in_use:
            report_idle_type(name, in_use, document.key(f"types.{name}"), findings)
    for name, evidence in register.evidence.items():
        if name not in in_use and name not in register.listed and name not in register.types:
            table = tables.open("inspections" if evidence.histories else "lifetimes")
            assert table
            report_idle_type(name, in_use, table.origin.at("type"), findings)
    for component, _, place in register.listed.values():
        if component.rule == "must" and not component.priced_actions:
            findings.error(
                place.at("rule"),
                f"{component.id} must be maintained, but has no cost and no action.",
                "Give it a cost, or remove the rule.",
            )
