"""The keys of a scenario file, and messages for the ones that are wrong."""

import datetime
import os
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, Field, ValidationError
from pydantic_core import ErrorDetails

from maintopt.common.errors import Findings, Place, did_you_mean
from maintopt.reading.tables.cells import as_text, ticks_among
from maintopt.reading.tables.dates import DateOrder, parse_date
from maintopt.reading.tables.numbers import CellError, DecimalMark
from maintopt.reading.tables.wide.header import Layout
from maintopt.scenario.settings import Amount, Number, Section

S = TypeVar("S", bound=Section)


def _name(value: Any) -> str:
    try:
        text = "" if value is None else as_text(value)
    except CellError:
        text = ""
    if not text:
        raise ValueError("Input should be a name")
    return text


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int | os.PathLike) else value


def _numbered(value: Any) -> Any:
    """A list of scores is for the grades 1, 2, 3 and so on."""
    return dict(enumerate(value, start=1)) if isinstance(value, list | tuple) else value


def _fraction(value: Any) -> Any:
    with suppress(ValueError, ZeroDivisionError):
        return float(Fraction(value.replace(" ", ""))) if isinstance(value, str) else value
    return value


def _ticked(value: Any) -> bool:
    if not (ticks := ticks_among([value])):
        raise ValueError("Input should be true or false")
    return True in ticks


def _day(value: Any) -> datetime.date:
    try:
        return datetime.date.fromordinal(int(parse_date(value, None)))
    except CellError:
        raise ValueError("Input should be a date, such as 2027-03-01") from None


Day = Annotated[datetime.date, BeforeValidator(_day)]
Name = Annotated[str, BeforeValidator(_name)]
Keyword = Literal[
    "failed", "running", "left", "interval", "renewed", "working", "new", "must", "never"
]


class Labels(Section):
    name: Name | None = None
    time_unit: Name = "h"
    currency: str = ""


class Files(Section):
    """Settles what a file's own contents leave open."""

    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    # For a keyword such as failed, the words or numbers that stand for it in the file.
    values: dict[Keyword, Annotated[list[Name], BeforeValidator(_listed)]] = Field(
        default_factory=dict
    )


class TableEntry(Files):
    file: Name | None = None
    # In place of a file: a list of rows, or a DataFrame.
    rows: Any = None
    sheet: Name | None = None
    # For the rows that name none.
    type: Name | None = None
    columns: dict[str, Name] = Field(default_factory=dict)
    # Headings that are not read, whatever they look like.
    ignore: Annotated[list[Name], BeforeValidator(_listed)] = Field(default_factory=list)


class WorkEntry(TableEntry):
    # For a resource, the heading of the column that ticks or counts the need of it.
    needs: dict[Name, Name] = Field(default_factory=dict)


class InspectionsEntry(TableEntry):
    wide: Layout | None = None


class WorkOrdersEntry(TableEntry):
    # The period for which the export holds every order.
    first_day: Day | None = None
    last_day: Day | None = None
    # An order is for the same job as one that is no more than this many days before it.
    repeat_days: Amount = 7.0


# The tables whose entries have keys of their own.
ENTRIES: dict[str, type[TableEntry]] = {
    **dict.fromkeys(("components", "actions", "tasks"), WorkEntry),
    "inspections": InspectionsEntry,
    "work_orders": WorkOrdersEntry,
}


class RankingSettings(Section):
    """Each name is that of a criterion."""

    criteria: Annotated[list[Name], BeforeValidator(_listed)] = Field(default_factory=list)
    less_is_more: Annotated[list[Name], BeforeValidator(_listed)] = Field(default_factory=list)
    grades: dict[Name, Annotated[dict[Name, Amount], BeforeValidator(_numbered)]] = Field(
        default_factory=dict
    )
    bands: dict[Name, Annotated[list[Number], Field(min_length=1)]] = Field(default_factory=dict)
    weights: dict[Name, Amount] = Field(default_factory=dict)
    pairwise: list[list[Annotated[Number, Field(gt=0), BeforeValidator(_fraction)]]] | None = None


class ForcedJobs(Section):
    must: Annotated[list[Name], BeforeValidator(_listed)] = Field(default_factory=list)
    never: Annotated[list[Name], BeforeValidator(_listed)] = Field(default_factory=list)


class NetworkForm(Section):
    source: Name
    target: Name
    links: Annotated[list[tuple[Name, Name, Name]], Field(min_length=1)]


Sets = Annotated[list[Annotated[list[Name], Field(min_length=1)]], Field(min_length=1)]


class Structure(Section):
    rbd: str | None = None
    blocks: dict[Name, str] = Field(default_factory=dict)
    edges: Annotated[list[tuple[Name, Name]], Field(min_length=1)] | None = None
    network: NetworkForm | None = None
    cut_sets: Sets | None = None
    path_sets: Sets | None = None
    fault_tree: Annotated[list[Name], BeforeValidator(_listed), Field(min_length=1)] | None = None
    top: Name | None = None
    hierarchy: Annotated[bool, BeforeValidator(_ticked)] = False
    capacity: dict[Name, Any] = Field(default_factory=dict)


def validated(section: type[S], given: Any, place: Place, findings: Findings) -> S | None:
    """The section, or None with every fault in it reported. `place` names the section."""
    try:
        return section.model_validate(given)
    except ValidationError as error:
        for fault in error.errors():
            path = [
                f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]
            ]
            key = f"{place.column or ''}{''.join(path)}".lstrip(".")
            findings.error(place.at(key), *_explained(section, fault))
        return None


def unknown_key(key: str, known: list[str]) -> tuple[str, str]:
    return f"{key!r} is not a known key.", did_you_mean(key, known, f"Known: {', '.join(known)}.")


def _explained(section: type[BaseModel], fault: ErrorDetails) -> tuple[str, str]:
    last = fault["loc"][-1] if fault["loc"] else ""
    if fault["type"] == "extra_forbidden":
        for part in fault["loc"][:-1]:
            if isinstance(part, str):
                section = _section_in(section.model_fields[part].annotation)
        return unknown_key(str(last), list(section.model_fields))
    if fault["type"] == "missing":
        return ("An item is missing." if isinstance(last, int) else "It is missing."), "Add it."
    given = "a section" if isinstance(fault["input"], Mapping) else repr(fault["input"])[:60]
    if fault["type"] in ("model_type", "dict_type"):
        return f"It is {given}.", "It should be a section of keys and values."
    if fault["type"] in ("too_short", "too_long"):
        limit = fault["ctx"].get("min_length") or fault["ctx"]["max_length"]
        side = "at least" if fault["type"] == "too_short" else "only"
        return f"It is {given}.", f"It should list {side} {limit}."
    wanted = fault["msg"].removeprefix("Value error, ").replace("Input", "It", 1)
    return f"It is {given}.", f"{wanted.replace('1' + '0' * 100, '1e100')}."


def _section_in(annotation: Any) -> type[BaseModel]:
    """Through "or None" and "a list of"."""
    while get_args(annotation):
        annotation = get_args(annotation)[0]
    section: type[BaseModel] = annotation
    return section
