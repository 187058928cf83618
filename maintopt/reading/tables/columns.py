"""The columns that each table knows: their kind, their range and what they mean."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from maintopt.condition.catalogue import AUTO, FIT, FIXED, MODELS
from maintopt.reading.tables.conventions import Measure


@dataclass(frozen=True)
class Range:
    wording: str
    low: float = -1e100
    high: float = 1e100


ANY = Range("within ±1e100")
POSITIVE = Range("above 0", low=math.ulp(0))
NOT_NEGATIVE = Range("0 or more", low=0)
SHARE = Range("from 0 to 1", low=0, high=1)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Literal["text", "number", "date", "keyword"]
    meaning: str
    range: Range = ANY
    # For each keyword, the other ways in which people spell it. A number column may have some too.
    keywords: Mapping[str, Iterable[str]] = field(default_factory=dict)
    measure: Measure | None = None


_MEASURES: dict[Measure, tuple[str, ...]] = {
    "time": ("age", "duration", "time", "entry", "mtbf"),
    "rate": ("rate",),
    "scale": ("scale",),
    "speed": ("drift", "shape"),
    "level": ("level", "threshold", "initial"),
    "money": ("cost", "setup_cost", "inspection_cost"),
    "share": ("failure_probability", "new_failure_probability", "restores"),
    "count": ("count",),
}


def _number(name: str, allowed: Range, meaning: str) -> Column:
    measure = next((measure for measure, names in _MEASURES.items() if name in names), None)
    return Column(name, "number", meaning, allowed, measure=measure)


_MODEL_NAMES = {name: (name.removesuffix("_process"),) for name in (*MODELS, FIXED, AUTO)}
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
    ),
}
_RULES = {
    "must": ("mandatory", "statutory", "required", "compulsory"),
    "never": ("exclude", "excluded"),
}

PARAMETERS = (
    _number("shape", POSITIVE, "Weibull shape; for a gamma or IG process, its shape parameter."),
    _number("scale", POSITIVE, "Weibull scale, in time; for a gamma process, its scale in level."),
    _number("rate", NOT_NEGATIVE, "Exponential failures per unit of time. Or give mtbf."),
    _number("mtbf", POSITIVE, "Exponential mean time between failures. Or give rate."),
    _number("mu", ANY, "Lognormal mean of the natural log of the life."),
    _number("sigma", POSITIVE, "Lognormal spread of the log; for a Wiener process, its noise."),
    _number("drift", POSITIVE, "Wiener or IG process: mean speed toward the threshold."),
    _number("threshold", ANY, "The level at which it fails. Below initial, the level falls."),
    _number("initial", ANY, "The level when new. Default 0."),
    Column("power", "number", "Time runs as age^power. Default 1; or fit.", POSITIVE, {FIT: ()}),
    _number("failure_probability", SHARE, "Fixed model: the chance of failing in the mission."),
    _number("new_failure_probability", SHARE, "Fixed model: the same when new. Default 0."),
)

_PRICES = (
    _number("cost", NOT_NEGATIVE, "What the job costs. With none, it cannot be planned."),
    _number("setup_cost", NOT_NEGATIVE, "Set-up, which jobs in one set-up group share. Default 0."),
    _number("duration", NOT_NEGATIVE, "How long one crew takes over the job. Default 0."),
)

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
    *_PRICES,
    Column("setup_group", "text", "Components in one group share set-up."),
    Column("rule", "keyword", "Must, or never, be maintained.", keywords=_RULES),
    _number("inspection_cost", NOT_NEGATIVE, "What it costs to measure its level."),
    _number("cost_curve_a", POSITIVE, "a in the cost curve c(q) = (a/q)^(1/b) − epsilon."),
    _number("cost_curve_b", POSITIVE, "b in the cost curve."),
    _number("cost_curve_epsilon", ANY, "epsilon in the cost curve. Default 0."),
)

TYPES = (
    *(column for column in COMPONENTS if column.name != "id"),
    Column("time_unit", "text", "The unit of its parameters, if that is not the scenario's."),
)

ACTIONS = (
    Column("component", "text", "The component that it applies to. Or give type."),
    Column("type", "text", "The type that it applies to. Or give component."),
    Column("action", "text", "Its name, such as overhaul."),
    _number("restores", SHARE, "0 is minimal repair, and 1 is as good as new."),
    *_PRICES,
)

INSPECTIONS = (
    Column("component", "text", "The id of the component that was inspected."),
    _number("age", NOT_NEGATIVE, "Its operating time then. Or give date."),
    Column("date", "date", "The date of the inspection. Or give age."),
    _number("level", ANY, "The degradation measured."),
    Column("state", "keyword", "new marks a replacement. Default: working.", keywords=_STATES),
    Column("type", "text", "For a retired unit, whose readings only inform its type's fit."),
)

LIFETIMES = (
    Column("type", "text", "The type of the unit."),
    _number("time", NOT_NEGATIVE, "Its age when it failed, or when it was last seen running."),
    Column("event", "keyword", "Whether it failed then, or was still running.", keywords=_EVENTS),
    _number("entry", NOT_NEGATIVE, "Its age when the records began. Default 0."),
    _number("count", NOT_NEGATIVE, "How many units the row stands for. Default 1."),
)

CRITERIA = (Column("id", "text", "The component. Add a column for each criterion to rank on."),)

SETTINGS_WITH_UNITS = (
    *(Column(key, "number", "", measure="time") for key in ("mission.duration", "limits.window")),
    *(
        Column(key, "number", "", measure="money")
        for key in ("limits.budget", "costs.mission_failure")
    ),
    Column("costs.downtime_rate", "number", "", measure="money rate"),
)

TABLES = {
    "components": COMPONENTS,
    "actions": ACTIONS,
    "inspections": INSPECTIONS,
    "lifetimes": LIFETIMES,
    "criteria": CRITERIA,
}
