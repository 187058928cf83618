"""When the break starts, which ties the schedule and its shifts to the clock."""

import datetime
from collections.abc import Mapping

from maintopt.common.errors import Findings, some_of
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.features import section_of
from maintopt.reading.tables.dates import parse_moment
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.table import Spelling
from maintopt.reading.tables.units import days_per_unit
from maintopt.scenario.settings import Resource

_EXAMPLE = "start = 2027-06-14T06:00:00"


def read_start(
    document: Document,
    resources: Mapping[str, Resource],
    time_unit: str,
    spelling: Spelling,
    findings: Findings,
) -> datetime.datetime | None:
    given, place = section_of(document.content, "limits").get("start"), document.key("limits.start")
    in_shifts = some_of([name for name, resource in resources.items() if resource.shifts])
    if (in_shifts or given is not None) and days_per_unit(time_unit) is None:
        what = f"the shifts of {in_shifts}" if in_shifts else "limits.start"
        findings.error(
            document.key("time_unit"),
            f"{time_unit!r} is not a unit of time, so durations cannot be set against {what}.",
            f"Use h, day, week, month or year, or remove {what}.",
        )
    elif in_shifts and given is None:
        message = f"There are shifts for {in_shifts}, but the break has no start."
        findings.error(place, message, f"Add its date and time under [limits]: {_EXAMPLE}.")
    elif in_shifts and (days := days_per_unit(time_unit) or 0) >= 1:
        findings.warn(
            document.key("time_unit"),
            f"A duration of 1 {time_unit} is {24 * days:g} working hours, and not "
            f"1 {time_unit} of the shifts of {in_shifts}.",
            "Write the durations in hours worked, such as 8 h.",
        )
    if given is None:
        return None
    try:
        start = parse_moment(given, spelling.date_order)
    except CellError as error:
        findings.error(place, *error.args)
        return None
    if in_shifts and start.time() == datetime.time():
        message = "The break is taken to start at midnight, which decides where the shifts fall."
        findings.warn(place, message, f"If it starts later, give the time: {_EXAMPLE}.")
    return start
