"""The components table, with each type's defaults, to components."""

from dataclasses import replace
from typing import Any, NamedTuple

from maintopt.common import size_limits
from maintopt.common.errors import Findings, FleetGivenError, Place, refusal
from maintopt.common.names import folded
from maintopt.condition.catalogue import (
    AUTO,
    FIT,
    GRADES,
    degrades,
    has_a_threshold,
    optional_parameters,
    required_parameters,
)
from maintopt.condition.models.declaration import TERMS
from maintopt.condition.models.grades import is_a_stay
from maintopt.reading.description.components.grades import is_graded, position_of
from maintopt.reading.description.components.percent_levels import PercentLevels
from maintopt.reading.description.components.types import RANGES, in_time_unit
from maintopt.reading.description.work.logistics import LogisticsReader
from maintopt.reading.tables.cells import as_text
from maintopt.reading.tables.columns import EITHER_OR, PARAMETERS
from maintopt.reading.tables.dates import Calendar
from maintopt.reading.tables.ids import note_twins
from maintopt.reading.tables.lines import own_columns
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import FAULTY, Record, Table
from maintopt.scenario.components import REPLACE, Action, Component, CostCurve, Point, Reading

_PARAMETER_NAMES = {column.name for column in PARAMETERS}


class Listed(NamedTuple):
    """A component as its row has it. Its model may be auto, and parameters may be missing."""

    component: Component
    # The row, with its type's defaults.
    record: Record
    place: Place

    @property
    def has_age(self) -> bool:
        return "age" in self.record or "installed" in self.record

    @property
    def has_a_level(self) -> bool:
        """Whether its model is one that readings mean anything to."""
        model = self.component.model
        return has_a_threshold(model) or (
            model == AUTO and "threshold" in self.component.parameters
        )


def given_parameters(model: str, record: Record) -> dict[str, float]:
    """With the defaults. What is to be estimated is left out, as it is under auto."""
    given = {name: record[name] for name in record if name in _PARAMETER_NAMES or is_a_stay(name)}
    if model == "exponential" and "mtbf" in given:
        given["rate"] = 1 / given.pop("mtbf")
    given = ({"initial": 0.0} if model == AUTO else optional_parameters(model)) | given
    return {name: float(value) for name, value in given.items() if value != FIT}


def _whole(cell: object) -> str | None:
    """Whatever the cell holds, as it need not be a name."""
    return None if cell is None else as_text(cell if isinstance(cell, float) else str(cell))


class ComponentReader:
    """A component with a fault is still listed, so that what refers to it is not blamed too."""

    def __init__(
        self,
        table: Table,
        types: dict[str, Record],
        calendar: Calendar,
        default_type: str | None,
        logistics: LogisticsReader,
    ) -> None:
        self._logistics, self._own_columns = logistics, own_columns(table)
        self._default_type = {"type": default_type} if default_type else {}
        self._places: dict[str, Place] = {}
        self._table, self._types, self._calendar = table, types, calendar
        self._findings, self._doubts = table.findings, Doubts(table.findings)
        self._percent = PercentLevels(table, self._doubts)
        self._row, self._id = 0, ""

    def read(self) -> list[Listed]:
        if self._table.rows > size_limits.COMPONENTS and "asset" not in self._table.cells:
            raise refusal(
                f"There are {self._table.rows:,} components, past the limit of "
                f"{size_limits.COMPONENTS:,}.",
                "Split the system into parts, and plan each.",
                self._table.origin,
            )
        listed = []
        for row, own in enumerate(self._table.records()):
            self._row = row
            if self._claim_id(own.get("id")):
                record = self._with_defaults(self._default_type | self._percent.marked(own))
                record = self._with_grade(self._percent.of_record(record, self._id, row))
                entry = Listed(self._component(record, own), record, self._places[self._id])
                listed.append(entry._replace(component=self._with_condition(entry)))
        self._doubts.report()
        note_twins(self._places, "components", self._table.heading("id"), self._findings)
        groups = (entry.component.setup_group for entry in listed)
        note_twins(groups, "set-up groups", self._table.heading("setup_group"), self._findings)
        return listed

    def _error(self, column: str, message: str, remedy: str) -> None:
        self._findings.error(self._table.place(self._row, column), message, remedy)

    def _doubt(self, column: str, message: str, remedy: str) -> None:
        self._doubts.add(self._table.place(self._row, column), self._id, message, remedy)

    def _claim_id(self, name: Any) -> bool:
        if name is None:
            self._error("id", "The row has no id.", "Give it one, or remove the row.")
        elif name in self._places:
            message = f"The id {name!r} is a duplicate of row {self._places[name].row}."
            if "asset" in map(folded, self._table.other_cells):
                sign = f"The table has an asset column, and repeats the id {name!r}"
                raise FleetGivenError.at(self._table.place(self._row, "id"), sign)
            self._error("id", message, "Give each component its own id.")
        elif name is not FAULTY:
            self._id, self._places[name] = name, self._table.place(self._row, "id")
            return True
        return False

    def _with_defaults(self, record: Record) -> Record:
        defaults = dict(self._types.get(record.get("type", ""), {}))
        # One model's shape means nothing to another.
        if "model" in defaults and record.get("model", defaults["model"]) != defaults["model"]:
            defaults = {k: v for k, v in defaults.items() if k not in (*_PARAMETER_NAMES, RANGES)}
        for pair in EITHER_OR:
            if any(name in record for name in pair):
                defaults = {k: v for k, v in defaults.items() if k not in pair}
        whole = defaults | record
        try:
            power = whole.get("power", 1.0) if degrades(whole.get("model", "")) else 1.0
            defaults = in_time_unit(defaults, whole.get("model"), power, self._calendar.time_unit)
        except CellError as error:
            self._error("type", *error.args)
        # A type's range is that of its own value, and says nothing of a row's.
        ranges = {
            k: v for k, v in defaults.get(RANGES, {}).items() if k in defaults and k not in record
        }
        record = defaults | record | {RANGES: ranges}
        if "rate" in record and "mtbf" in record:
            self._error("mtbf", f"{self._id} has both rate and mtbf.", "Keep one.")
        return record

    def _with_grade(self, record: Record) -> Record:
        """A graded component's level is the position of its grade."""
        kind = self._types.get(record.get("type", ""), {})
        if is_graded(record) != is_graded(kind):
            remedy = "List the grades under [types], and give that type to graded components only."
            self._error("model", f"Only one of {self._id} and its type is graded.", remedy)
            return record | {"model": FAULTY}
        if not is_graded(record):
            if "grade" in record:
                self._doubt("grade", "its type has no grades, so its grade is ignored.", "")
            return record
        own = {name: kind[name] for name in ("threshold", "initial")}
        for name in (*own, "level"):
            if name in record and record[name] is not own.get(name):
                self._doubt(name, f"{name} means nothing to grades, and is ignored.", "")
        record = {name: value for name, value in record.items() if name != "level"} | own
        try:
            if (position := position_of(record.get("grade"), record[GRADES])) is not None:
                record["level"] = position
        except CellError as error:
            self._error("grade", *error.args)
        return record

    def _component(self, record: Record, own: Record) -> Component:
        """`own` is the row without its type's defaults."""

        def at(column: str) -> Place:
            if column in own or column not in record:
                return self._table.place(self._row, column)
            return Place(self._calendar.file, column=f"types.{record['type']}.{column}")

        model = record.get("model", AUTO)
        return Component(
            id=self._id,
            name=record.get("name"),
            type=record.get("type"),
            model=model if isinstance(model, str) else "",
            parameters=self._parameters(model, record) if isinstance(model, str) else {},
            state=record.get("state", "working"),
            grades=record.get(GRADES, ()),
            replacement=Action(
                REPLACE,
                restores=1.0,
                cost=record.get("cost"),
                setup_cost=record.get("setup_cost", 0.0),
                duration=record.get("duration", 0.0),
                logistics=self._logistics.read(self._table, self._row, record, at),
            ),
            setup_group=record.get("setup_group"),
            rule=record.get("rule"),
            start_failure=record.get("start_failure", 0.0),
            test_interval=record.get("test_interval"),
            part_of=_whole(record.get("part_of")),
            cost_curve=self._cost_curve(record),
            inspection_cost=record.get("inspection_cost"),
            ranges=record.get(RANGES, {}),
            other_columns=self._own_columns[self._row],
            condition_source=str(self._table.place(self._row, None)),
        )

    def _parameters(self, model: str, record: Record) -> dict[str, float]:
        parameters = given_parameters(model, record)
        if model == AUTO:
            meant = {"threshold", "initial", "power", *TERMS}
        else:
            meant = {
                *required_parameters(model),
                *optional_parameters(model),
                *filter(is_a_stay, record),
            }
        for name in sorted(set(parameters) - meant):
            del parameters[name]
            if model == AUTO:
                message = f"{self._id} has {name}, but names no model for it to belong to."
                self._error("model", message, f"Name the model, or remove {name}.")
                # Whatever else is missing would only repeat this.
                return {"threshold": FAULTY, "initial": FAULTY}
            self._doubt(name, f"{name} means nothing to {model}, and is ignored.", "")
        if "threshold" in parameters and parameters["threshold"] == parameters["initial"]:
            message = f"{self._id} has its threshold at its initial level, so it fails when new."
            self._error("threshold", message, "Set initial to the level of a new one.")
        return parameters

    def _with_condition(self, listed: Listed) -> Component:
        component, age, level = (
            listed.component,
            self._age(listed.record),
            listed.record.get("level"),
        )
        if component.state == "new":
            if age or level not in (None, component.parameters.get("initial")):
                remedy = "If it has been used, set its state to working."
                self._doubt("state", "marked new, so its age and level are ignored.", remedy)
            return component
        if level is not None and component.model and not listed.has_a_level:
            remedy = "Only the process models, which have a threshold, use a level."
            self._doubt("level", f"a level means nothing to {component.model}.", remedy)
            level = None
        reading = None if level is None else Reading(age, float(level))
        return replace(component, age=age, points=(Point(reading=reading),))

    def _age(self, record: Record) -> float:
        if "installed" not in record:
            return float(record.get("age", 0.0))
        if "age" in record:
            return self._running_time(record)
        age = self._calendar.time_since(record["installed"])
        if age < 0:
            message = f"{self._id} was installed after the mission's date."
            self._error("installed", message, "Correct it, or mission.date.")
        return age

    def _running_time(self, record: Record) -> float:
        """Where both are given, the time that it has run says more than the date it was fitted."""
        self._doubt("age", "both age and installed are given, and the age is used.", "")
        calendar = replace(self._calendar, findings=Findings())
        if record["age"] > 1.01 * calendar.time_since(record["installed"] - 1):
            message = "the age is implausible, as it is more than the time since it was installed."
            self._doubt("age", message, "Check both; the meter may count from before.")
        return float(record["age"])

    def _cost_curve(self, record: Record) -> CostCurve | None:
        a, b = record.get("cost_curve_a"), record.get("cost_curve_b")
        if a is not None and b is not None:
            return CostCurve(a, b, record.get("cost_curve_epsilon", 0.0))
        if a is not None or b is not None:
            missing = "cost_curve_a" if a is None else "cost_curve_b"
            self._error(missing, f"{self._id} has half a cost curve.", f"Add {missing}.")
        return None
