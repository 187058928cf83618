"""The components table, with each type's defaults, to components."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from maintopt import size_limits
from maintopt.condition.catalogue import (
    FIXED,
    MODELS,
    degrades,
    optional_parameters,
    required_parameters,
)
from maintopt.condition.mission import distance_to_threshold
from maintopt.errors import Findings, Place, did_you_mean, refusal, some_of
from maintopt.reading.columns import COMPONENTS, PARAMETERS
from maintopt.reading.dates import Calendar
from maintopt.reading.headers import Headings
from maintopt.reading.schema import unknown_key
from maintopt.reading.table import FAULTY, Record, Table, normalised
from maintopt.scenario.components import REPLACE, Action, Component, CostCurve, Reading

_PARAMETER_NAMES = {column.name for column in PARAMETERS}
_EITHER_OR = (("age", "installed"), ("rate", "mtbf"))


def read_types(types: Any, key: Place, findings: Findings) -> dict[str, Record]:
    """The [types] section: for each type, its defaults."""
    if not isinstance(types, Mapping) or not all(isinstance(t, Mapping) for t in types.values()):
        findings.error(key, "It is not a section per type.", "Write [types.pump], then its keys.")
        return {}
    headings = Headings([c for c in COMPONENTS if c.name not in ("id", "type")], {})
    names = [normalised(str(name)) for name in types]
    cells: dict[str, list[object]] = defaultdict(lambda: [None] * len(names))

    def place(row: int, column: str | None) -> Place:
        return key.at(f"types.{names[row]}.{column}")

    for row, defaults in enumerate(types.values()):
        for heading, value in defaults.items():
            if column := headings.name_of(heading):
                cells[column][row] = value
            else:
                findings.error(place(row, heading), *unknown_key(str(heading), [*headings.columns]))
    table = Table(headings.columns, dict(cells), {}, len(names), place, findings)
    return dict(zip(names, table.records(), strict=True))


class ComponentReader:
    """A component with a fault is still listed, so that what refers to it is not blamed too."""

    def __init__(self, table: Table, types: dict[str, Record], calendar: Calendar) -> None:
        self.components: list[Component] = []
        self.places: dict[str, Place] = {}
        self._table, self._types, self._calendar = table, types, calendar
        self._findings = table.findings
        self._doubts: dict[tuple[str, str, str], list[tuple[int, str]]] = defaultdict(list)
        self._row, self._id = 0, ""

    def read(self) -> list[Component]:
        if self._table.rows > size_limits.COMPONENTS:
            raise refusal(
                f"There are {self._table.rows:,} components, past the limit of "
                f"{size_limits.COMPONENTS:,}.",
                "Split the system into parts, and plan each.",
                replace(self._table.place(0, None), row=None),
            )
        for row, record in enumerate(self._table.records()):
            self._row = row
            if self._claim_id(record.get("id")):
                self.components.append(self._component(self._with_defaults(record)))
        for (column, message, remedy), rows in self._doubts.items():
            ids = some_of([name for _, name in rows])
            self._findings.warn(self._table.place(rows[0][0], column), f"{ids}: {message}", remedy)
        return self.components

    def _error(self, column: str, message: str, remedy: str) -> None:
        self._findings.error(self._table.place(self._row, column), message, remedy)

    def _doubt(self, column: str, message: str, remedy: str) -> None:
        """One warning serves all the rows that it applies to."""
        self._doubts[column, message, remedy].append((self._row, self._id))

    def _claim_id(self, name: Any) -> bool:
        if name is None:
            self._error("id", "The row has no id.", "Give it one, or remove the row.")
        elif name in self.places:
            message = f"The id {name!r} is a duplicate of row {self.places[name].row}."
            self._error("id", message, "Give each component its own id.")
        elif name is not FAULTY:
            self._id, self.places[name] = name, self._table.place(self._row, "id")
            return True
        return False

    def _with_defaults(self, record: Record) -> Record:
        defaults = dict(self._types.get(record.get("type", ""), {}))
        # One model's shape means nothing to another.
        if "model" in defaults and record.get("model", defaults["model"]) != defaults["model"]:
            defaults = {k: v for k, v in defaults.items() if k not in _PARAMETER_NAMES}
        for pair in _EITHER_OR:
            if any(name in record for name in pair):
                defaults = {k: v for k, v in defaults.items() if k not in pair}
        record = defaults | record
        for first, second in _EITHER_OR:
            if first in record and second in record:
                self._error(second, f"{self._id} has both {first} and {second}.", "Keep one.")
        return record

    def _component(self, record: Record) -> Component:
        model = record.get("model")
        if model is None:
            remedy = f"Give it, or its type, one of: {', '.join([*MODELS, FIXED])}."
            if "type" in record:
                remedy = did_you_mean(
                    str(record["type"]), set(self._types) - {record["type"]}, remedy
                )
            self._error("model", f"{self._id} has no model.", remedy)
        component = Component(
            id=self._id,
            name=record.get("name"),
            type=record.get("type"),
            model=model if isinstance(model, str) else "",
            parameters=self._parameters(model, record) if isinstance(model, str) else {},
            state=record.get("state", "working"),
            replacement=Action(
                REPLACE,
                restores=1.0,
                cost=record.get("cost"),
                setup_cost=record.get("setup_cost", 0.0),
                duration=record.get("duration", 0.0),
            ),
            setup_group=record.get("setup_group"),
            rule=record.get("rule"),
            cost_curve=self._cost_curve(record),
            other_columns={h: cells[self._row] for h, cells in self._table.other_cells.items()},
        )
        return self._with_condition(component, record)

    def _parameters(self, model: str, record: Record) -> dict[str, float]:
        given = {name: record[name] for name in record if name in _PARAMETER_NAMES}
        if model == "exponential" and "mtbf" in given:
            given["rate"] = 1 / given.pop("mtbf")
        parameters = optional_parameters(model) | dict.fromkeys(required_parameters(model), FAULTY)
        for name in required_parameters(model):
            if name not in given:
                wanted = "rate or mtbf" if name == "rate" else name
                message = f"{self._id} is {model}, and has no {wanted}."
                self._error(name, message, "Give it in the row, or under the component's type.")
        for name, value in given.items():
            if name in parameters:
                parameters[name] = value
            else:
                self._doubt(name, f"{name} means nothing to {model}, and is ignored.", "")
        if degrades(model) and parameters["threshold"] == parameters["initial"]:
            message = f"{self._id} has its threshold at its initial level, so it fails when new."
            self._error("threshold", message, "Set initial to the level of a new one.")
        return parameters

    def _with_condition(self, component: Component, record: Record) -> Component:
        age, level = self._age(record), record.get("level")
        if component.state == "new":
            if age or level not in (None, component.parameters.get("initial")):
                remedy = "If it has been used, set its state to working."
                self._doubt("state", "marked new, so its age and level are ignored.", remedy)
            return component
        if level is not None and component.model and not degrades(component.model):
            remedy = "Only the process models use a level."
            self._doubt("level", f"a level means nothing to {component.model}.", remedy)
            level = None
        reading = None if level is None else Reading(age, level)
        component = replace(component, age=age, reading=reading)
        if reading and component.state == "working" and distance_to_threshold(component) <= 0:
            message = "the level is at or past the threshold, which counts as failed."
            self._doubt("level", message, "Check the reading, the threshold and initial.")
        return component

    def _age(self, record: Record) -> float:
        if "installed" not in record:
            return float(record.get("age", 0.0))
        age = self._calendar.time_since(record["installed"])
        if age < 0:
            message = f"{self._id} was installed after the mission's date."
            self._error("installed", message, "Correct it, or mission.date.")
        return age

    def _cost_curve(self, record: Record) -> CostCurve | None:
        a, b = record.get("cost_curve_a"), record.get("cost_curve_b")
        if a is not None and b is not None:
            return CostCurve(a, b, record.get("cost_curve_epsilon", 0.0))
        if a is not None or b is not None:
            missing = "cost_curve_a" if a is None else "cost_curve_b"
            self._error(missing, f"{self._id} has half a cost curve.", f"Add {missing}.")
        return None
