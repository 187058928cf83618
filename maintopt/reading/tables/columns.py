"""The columns that each table knows: their kind, their range and what they mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from maintopt.common.ranges import ANY, NOT_NEGATIVE, POSITIVE, SHARE, Range
from maintopt.condition.catalogue import AUTO, FIT, FIXED, GRADES, MODELS, parameters_by_name
from maintopt.condition.models.declaration import Parameter
from maintopt.reading.tables.conventions import Measure


@dataclass(frozen=True)
class Column:
    name: str
    # A cell is kept as it is, for a reader that knows more than the table does.
    # A quantity keeps its unit, and a fault in it is an error only where it is used.
    kind: Literal["text", "number", "date", "keyword", "list", "cell", "quantity"]
    meaning: str
    range: Range = ANY
    # For each keyword, the other ways in which people spell it. A number column may have some too.
    keywords: Mapping[str, Iterable[str]] = field(default_factory=dict)
    measure: Measure | None = None


_MEASURES: dict[Measure, tuple[str, ...]] = {
    "time": ("age", "duration", "time", "entry", "since", "test_interval", "window"),
    "level": ("level",),
    "money": ("cost", "setup_cost", "inspection_cost", "budget"),
    "share": ("restores", "start_failure", "beta"),
    "count": ("count", "headcount", "crews"),
}


def _number(name: str, allowed: Range, meaning: str) -> Column:
    measure = next((measure for measure, names in _MEASURES.items() if name in names), None)
    return Column(name, "number", meaning, allowed, measure=measure)


_MODEL_NAMES = {name: (name.removesuffix("_process"),) for name in (*MODELS, GRADES, FIXED, AUTO)}
_STATES = {
    "working": ("ok", "running", "operating", "operational", "in service", "up", "good", "w"),
    "failed": ("fail", "failure", "broken", "down", "faulty", "f"),
    "new": ("replaced", "as new", "renewed"),
}
_EVENTS = {
    "failed": (*_STATES["failed"], "event", "observed", "exact"),
    "running": (
        *_STATES["working"],
        *("working", "still running", "survived", "survivor", "alive", "not failed"),
        *("censored", "right censored", "c", "suspended", "suspension", "s", "susp", "cens"),
        "right",
    ),
    "left": ("left censored",),
    "interval": ("interval censored",),
}
_RULES = {
    "must": ("mandatory", "statutory", "required", "compulsory"),
    "never": ("exclude", "excluded"),
}


def _parameter(name: str, uses: list[Parameter]) -> Column:
    """A name that several models use is one column, with all of their meanings."""
    meaning = " ".join(use.meaning for use in uses)
    measure = next((use.measure for use in uses if use.measure), None)
    keywords = {FIT: ()} if uses[0].may_say_fit else {}
    return Column(name, "number", meaning, uses[0].range, keywords, measure)


PARAMETERS = tuple(_parameter(*named) for named in parameters_by_name().items())

_PRICES = (
    _number("cost", NOT_NEGATIVE, "What the job costs. With none, it cannot be planned."),
    _number("setup_cost", NOT_NEGATIVE, "Set-up, which jobs in one set-up group share. Default 0."),
    _number("duration", NOT_NEGATIVE, "How long one crew takes over the job. Default 0."),
)

LOGISTICS = (
    Column("needs", "list", "The resources that the work holds, such as: 2 fitter, crane."),
    Column("after", "list", "Components or tasks whose work, if it is done, must end first."),
    Column("requires", "list", "Tasks that are done, once, if this is."),
)
# Other ways in which a register says those. They are read only where the table's entry maps them.
MAPPED_ONLY = (
    Column("trade", "list", "A resource that the work needs."),
    _number("headcount", NOT_NEGATIVE, "How many of that trade."),
    Column("predecessors", "list", "Tasks that it requires, and components that it is after."),
)
_CAPACITY = Column("capacity", "quantity", "What it can supply, where its parent is pooled.")

COMPONENTS = (
    Column("id", "text", "The name that the structure uses for the component."),
    Column("name", "text", "A longer name, for people."),
    Column("type", "text", "Components of one type share its defaults, data and spares."),
    Column(
        "model",
        "keyword",
        "How it wears or fails. Default: auto, from its type's data.",
        keywords=_MODEL_NAMES,
    ),
    *PARAMETERS,
    _number("age", NOT_NEGATIVE, "Operating time since new. Default 0. Or give installed."),
    Column("installed", "date", "The date it was fitted. Or give age."),
    Column("state", "keyword", "Default: working.", keywords=_STATES),
    _number("level", ANY, "Degradation measured now."),
    Column("grade", "text", "Its condition grade now, where its type has grades."),
    *_PRICES,
    Column("setup_group", "text", "Components in one group share set-up."),
    Column("rule", "keyword", "Must, or never, be maintained.", keywords=_RULES),
    _number("start_failure", SHARE, "The chance that it does not start when called. Default 0."),
    _number("test_interval", POSITIVE, "The time between proof tests, where it is on demand."),
    Column("part_of", "cell", "The component that it is a part of. A job on that restores it too."),
    Column("parent", "text", "Its place in the hierarchy, where structure.hierarchy is true."),
    _CAPACITY,
    *LOGISTICS,
    *MAPPED_ONLY,
    _number("inspection_cost", NOT_NEGATIVE, "What it costs to measure its level."),
    _number("cost_curve_a", POSITIVE, "a in the cost curve c(q) = (a/q)^(1/b) − epsilon."),
    _number("cost_curve_b", POSITIVE, "b in the cost curve."),
    _number("cost_curve_epsilon", ANY, "epsilon in the cost curve. Default 0."),
)

# A component is given by one of each pair.
EITHER_OR = (("age", "installed"), ("rate", "mtbf"))

_OF_ONE_COMPONENT = ("id", "grade", "part_of", "parent", "capacity", *(c.name for c in MAPPED_ONLY))
TYPES = (
    *(column for column in COMPONENTS if column.name not in _OF_ONE_COMPONENT),
    Column("grades", "text", "For the model grades: best first and failure last, with commas."),
    Column("sojourn", "text", "The mean time in each grade but the last. Default: fitted."),
    Column("time_unit", "text", "The unit of its parameters, if that is not the scenario's."),
)

ACTIONS = (
    Column("component", "text", "The component that it applies to. Or give type."),
    Column("type", "text", "The type that it applies to. Or give component."),
    Column("action", "text", "Its name, such as overhaul."),
    _number("restores", SHARE, "0 is minimal repair, and 1 is as good as new."),
    *_PRICES,
    *LOGISTICS,
    *MAPPED_ONLY,
)

TASKS = (
    Column("id", "text", "The name that after and requires use for the task."),
    Column("name", "text", "A longer name, for people."),
    _number("cost", NOT_NEGATIVE, "What the task costs. Default 0."),
    _number("duration", NOT_NEGATIVE, "How long it takes. Default 0."),
    Column(
        "rule",
        "keyword",
        "must, if it is done at every stop whatever else is; first, if only at the first.",
        keywords=_RULES | {"first": ("first stop", "first stop only")},
    ),
    *LOGISTICS,
    *MAPPED_ONLY,
)

RESOURCES = (
    Column("name", "text", "A trade or a piece of equipment, as needs names it."),
    _number("count", NOT_NEGATIVE, "How many there are."),
    Column("shifts", "cell", "Its hours each day, such as 07:00-19:00. Default: around the clock."),
)

HIERARCHY = (
    Column("id", "text", "A functional location, as the parent columns name it."),
    Column("parent", "text", "The location above it. Default: the top."),
    Column("name", "text", "A longer name, for people."),
    Column(
        "logic",
        "text",
        "Which members must work: all (the default), any, a number, standby, standby 2 or pooled. "
        "Any of them may be followed by: on demand.",
    ),
    _CAPACITY,
)

COMMON_CAUSES = (
    Column("name", "text", "What can fail them together."),
    Column("members", "list", "The components, with commas between."),
    _number("beta", SHARE, "The share of their failures that strike them all."),
)

INSPECTIONS = (
    Column("component", "text", "The id of the component that was inspected."),
    _number("age", NOT_NEGATIVE, "Its operating time then. Or give date."),
    Column("date", "date", "The date of the inspection. Or give age."),
    _number("level", ANY, "The degradation measured."),
    Column("grade", "text", "The condition grade found, where its type has grades."),
    Column("point", "text", "The place measured. The component fails when any point does."),
    Column("state", "keyword", "new marks a replacement. Default: working.", keywords=_STATES),
    Column("type", "text", "For a retired unit, whose readings only inform its type's fit."),
)

LIFETIMES = (
    Column("type", "text", "The type of the unit."),
    _number("time", NOT_NEGATIVE, "Its age when it failed, was found failed, or last ran."),
    Column(
        "event",
        "keyword",
        "It failed then, or was still running. Or it was found failed: left at its first "
        "inspection, and interval at a later one.",
        keywords=_EVENTS,
    ),
    _number("since", NOT_NEGATIVE, "For an interval, its age when it was last seen working."),
    _number("entry", NOT_NEGATIVE, "Its age when the records began. Default 0."),
    _number("count", NOT_NEGATIVE, "How many units the row stands for. Default 1."),
)

WORK_ORDERS = (
    Column("component", "text", "The id of the component that the order is for."),
    Column("date", "date", "The day of the failure, or of the job."),
    Column(
        "event",
        "keyword",
        "A failed or a renewed order ends a life and starts the next. Any other is ignored.",
        keywords={
            "failed": ("failure", "fail", "breakdown", "broken"),
            "renewed": ("renewal", "replaced", "replacement"),
        },
    ),
)

_OR_NONE = "Default: the first stop's. none lifts the limit."
LATER_STOPS = (
    Column("name", "text", "A stop after the first, in order. Default: Stop 2, Stop 3 and so on."),
    _number("duration", POSITIVE, "The mission that follows it. Default: mission.duration."),
    _number("budget", NOT_NEGATIVE, f"The most that its work may cost. {_OR_NONE}"),
    _number("window", NOT_NEGATIVE, f"The length of the stop itself. {_OR_NONE}"),
    _number("crews", POSITIVE, f"How many jobs can run at once. {_OR_NONE}"),
    Column("spares", "cell", f"By type, such as pump: 2, seal: 4. {_OR_NONE}"),
    Column("start", "cell", "Its date and time. Default: when the mission before it ends."),
)

CRITERIA = (Column("id", "text", "The component. Add a column for each criterion to rank on."),)

SETTINGS_WITH_UNITS = (
    *(Column(key, "number", "", measure="time") for key in ("mission.duration", "limits.window")),
    *(
        Column(key, "number", "", measure="money")
        for key in ("limits.budget", "costs.mission_failure")
    ),
    Column("costs.downtime_rate", "number", "", measure="money rate"),
    Column("costs.discount_rate", "number", "", measure="share"),
)

TABLES = {
    "components": COMPONENTS,
    "actions": ACTIONS,
    "hierarchy": HIERARCHY,
    "common_causes": COMMON_CAUSES,
    "resources": RESOURCES,
    "tasks": TASKS,
    "later_stops": LATER_STOPS,
    "inspections": INSPECTIONS,
    "lifetimes": LIFETIMES,
    "work_orders": WORK_ORDERS,
    "criteria": CRITERIA,
}
