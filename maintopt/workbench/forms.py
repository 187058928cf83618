"""The fields of the Settings screen, and the words that go with them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from maintopt.common.names import folded
from maintopt.condition.catalogue import AUTO, FIXED, GRADES, MODELS
from maintopt.condition.models import fixed
from maintopt.reading.documents.features import idle_columns, section_of
from maintopt.reading.tables.table import Record
from maintopt.scenario.description import Description
from maintopt.workbench import keys
from maintopt.workbench.studies import Content


class Field(NamedTuple):
    key: tuple[str, ...]
    label: str
    hint: str = ""
    # What it means to leave it empty.
    blank: str = ""
    # A value is a number if it looks like one. Text never is, and a list has commas.
    kind: str = "value"
    choices: Mapping[str, str] | None = None


class TypeForm(NamedTuple):
    name: str
    components: int
    model: str
    fields: list[Field]
    prices: list[Field]
    duty: list[Field]
    # The models that its components ended up with, where the scenario can be read.
    found: list[str]
    # The figures that they all use, where those come from a fit.
    fitted: list[str]


MODEL_NAMES = {
    AUTO: "Best fit to the data",
    "weibull": "Weibull life",
    "exponential": "Constant failure rate",
    "lognormal": "Lognormal life",
    "gamma_process": "Wear: gamma process",
    "wiener_process": "Wear: Wiener process",
    "ig_process": "Wear: inverse Gaussian process",
    GRADES: "Condition grades",
    FIXED: "Fixed chance of failure",
}
TABLE_NAMES = {
    "components": "Components",
    "actions": "Other actions, such as overhauls",
    "hierarchy": "Hierarchy",
    "common_causes": "Common causes",
    "resources": "Trades and equipment",
    "tasks": "Tasks",
    "later_stops": "Later stops",
    "inspections": "Inspections",
    "lifetimes": "Lifetimes",
    "work_orders": "Work orders",
    "criteria": "Ranking criteria",
}
_UNITS = {"h": "hours", "day": "days", "week": "weeks", "month": "months", "year": "years"}


def sections(content: Content) -> dict[str, list[Field]]:
    unit, money = time_unit(content), keys.shown(content.get("currency")) or "your currency"
    return {
        "The mission": [
            Field(("name",), "Name", kind="text"),
            Field(("mission", "duration"), "Length of the mission", f"After the break, in {unit}."),
            Field(
                ("time_unit",),
                "Unit of time",
                "Of every number that has no unit of its own. Nothing is converted.",
                "hours",
                "text",
                _UNITS,
            ),
            Field(("currency",), "Currency", "Such as EUR.", kind="text"),
            Field(
                ("mission", "date"),
                "Date of the decision",
                "Needed if a table has dates.",
                kind="date",
            ),
            Field(("mission", "demand"), "Demand", "What groups that share a load must supply."),
        ],
        "Limits": [
            Field(("limits", "budget"), "Budget", f"In {money}.", "no limit"),
            Field(
                ("limits", "window"), "Window", f"The length of the break, in {unit}.", "no limit"
            ),
            Field(("limits", "crews"), "Crews", "How many jobs can run at once.", "no limit"),
            Field(
                ("limits", "start"),
                "Start of the break",
                "It puts dates on the work.",
                kind="datetime-local",
            ),
        ],
        "Costs": [
            Field(
                ("costs", "mission_failure"),
                "Loss if the mission fails",
                f"In {money}.",
                "not given",
            ),
            Field(
                ("costs", "downtime_rate"),
                "Cost of downtime",
                f"In {money}, for each unit of time that the work stops the system.",
                "0",
            ),
            Field(
                ("costs", "setup_sharing"),
                "Sharing of set-up",
                "At 1, a group pays its largest set-up once. At 0, each job pays its own.",
                "1",
            ),
        ],
    }


def time_unit(content: Content) -> str:
    given = keys.shown(content.get("time_unit", "h"))
    return _UNITS.get(given, given)


def resource_fields(content: Content, description: Description | None) -> dict[str, list[Field]]:
    """What a table gives shows in grey, and stands until something is typed over it."""
    read, forms = description.limits.resources if description else {}, {}
    for name in dict.fromkeys([*section_of(content, "resources"), *read]):
        count, shifts = (str(read[name].count), read[name].shifts) if name in read else ("", ())
        hours = ", ".join(f"{start:g}-{end:g}" for start, end in shifts) or "around the clock"
        forms[name] = [
            Field(("resources", name, "count"), f"How many: {name}", blank=count),
            Field(("resources", name, "shifts"), f"Shifts: {name}", "Such as 07:00-19:00.", hours),
        ]
    return forms


def type_forms(
    content: Content, register: Sequence[Record], description: Description | None
) -> list[TypeForm]:
    default = keys.get(content, ["tables", "components", "type"])
    kinds = Counter(k for record in register if isinstance(k := record.get("type", default), str))
    found, idle = defaultdict(set), idle_columns(content)
    fitted: dict[str, dict[str, set[str]]] = defaultdict(dict)
    for component in description.components if description else ():
        found[folded(component.kind)].add(component.model)
        for name, value in component.parameters.items() if component.fit else ():
            fitted[folded(component.kind)].setdefault(name, set()).add(f"{value:.4g}")
    # Types that differ only in case or spacing are one, and the scenario's spelling counts.
    names = {folded(name): name for name in (*reversed(kinds), *section_of(content, "types"))}
    forms = []
    for kind, name in sorted(names.items()):
        model = model_of(content, name)
        shared = {parameter: min(own) for parameter, own in fitted[kind].items() if len(own) == 1}
        fields, is_in_our_unit = [], not keys.get(content, unit := ("types", name, "time_unit"))
        for parameter, meaning in parameters_of(model).items():
            is_known = parameter in shared and found[kind] == {model} and is_in_our_unit
            blank = f"now {shared[parameter]}" if is_known else ""
            form = "list" if parameter in ("grades", "sojourn") else "value"
            label = _LABELS.get(parameter, parameter.replace("_", " ").capitalize())
            fields.append(Field(("types", name, parameter), label, meaning, blank, form))
        if not is_in_our_unit:
            fields.append(Field(unit, "Unit of time of these parameters", kind="text"))
        count = sum(n for other, n in kinds.items() if folded(other) == kind)
        models = sorted(MODEL_NAMES.get(used, used) for used in found[kind])
        figures = [f"{parameter} {value}" for parameter, value in shared.items()]
        duty = [field for field in _duty(name) if field.key[-1] not in idle]
        forms.append(TypeForm(name, count, model, fields, _prices(name), duty, models, figures))
    return forms


_LABELS = {"mtbf": "MTBF", "gauge_sd": "Gauge error", "speed_cv": "Spread of speeds"}


def model_of(content: Content, kind: str) -> str:
    given = keys.shown(keys.get(content, ["types", kind, "model"])) or AUTO
    spellings = {folded(s): m for m in MODEL_NAMES for s in (m, m.removesuffix("_process"))}
    return spellings.get(folded(given), given)


def parameters_of(model: str) -> dict[str, str]:
    """Each with its meaning."""
    if model == GRADES:
        return {
            "grades": "Best first and failure last, with commas between.",
            "sojourn": "The mean time in each grade but the last, with commas between.",
        }
    if model == FIXED:
        return {parameter.name: parameter.meaning for parameter in fixed.PARAMETERS}
    if model in MODELS:
        return {name: parameter.meaning for name, parameter in MODELS[model].by_name.items()}
    return {
        "threshold": "The level at which it fails, if it is fitted to inspections.",
        "initial": "The level when new, if it is fitted to inspections. Default 0.",
    }


def _prices(kind: str) -> list[Field]:
    return [
        Field(("types", kind, "cost"), "Cost of a replacement"),
        Field(("types", kind, "setup_cost"), "Set-up cost"),
        Field(("types", kind, "duration"), "Time that it takes"),
        Field(("limits", "spares", kind), "Spares in stock", blank="no limit"),
    ]


def _duty(kind: str) -> list[Field]:
    return [
        Field(
            ("types", kind, "test_interval"),
            "Time between proof tests",
            "For those that are on demand, such as 3 months.",
            "never tested",
        ),
        Field(
            ("types", kind, "start_failure"),
            "Chance of not starting",
            "For those that wait in a standby or are on demand, such as 2%.",
            "0",
        ),
    ]
