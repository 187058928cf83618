"""A plan as Microsoft Project XML (MSPDI), which Primavera imports too.

Project works out the dates again when it opens a file. So each task gets the calendar that its
resources share, and one that waits for a resource gets "start no earlier than".
"""

import datetime
import re
from typing import NamedTuple
from xml.etree.ElementTree import Element, indent, tostring

from maintopt.common.errors import refusal
from maintopt.reporting.exports.project_calendars import (
    LONGEST_TEXT,
    ROUND_THE_CLOCK,
    Calendars,
    add,
    extend,
    together,
)
from maintopt.reporting.exports.spreadsheets import as_cell
from maintopt.reporting.formats import title_of
from maintopt.selection.plans import Plan
from maintopt.selection.timetables import PlannedResource
from maintopt.selection.work_lists import Piece, PlannedAction

_FIXED_COST = "The fixed cost here is that of set-up and downtime."
# The schema's codes.
_PROJECT_2010, _FIXED_UNITS, _IN_HOURS, _WORK_IN_HOURS, _PRORATED = 14, 0, 5, 2, 2
_AS_SOON_AS_POSSIBLE, _NO_EARLIER_THAN, _FINISH_TO_START, _WORK_RESOURCE = 0, 4, 1, 1
# The ids of a task's fields Text1 to Text30, and Flag1.
_TEXTS = [188_743_680 + n for n in (51, 54, 57, 60, 63, *range(66, 71), *range(317, 337))]
_FLAG = 188_743_752
_OUR_TEXTS = ("Component or task", "Action")
_LONGEST_ALIAS = 50


class _Times(NamedTuple):
    """In seconds. `is_held_back` is whether its links and shifts would let it start earlier."""

    worked: int
    is_held_back: bool


def as_project(plan: Plan) -> bytes:
    assert plan.cause or plan.starts_at, "require_dates comes first"
    if plan.starts_at and not plan.ends_at:
        raise refusal("The work ends after the year 9999.", "Check the unit of the durations.")
    indent(project := _Project(plan).element())
    return tostring(project, encoding="UTF-8", xml_declaration=True) + b"\n"


class _Project:
    def __init__(self, plan: Plan) -> None:
        self._plan, self._work = plan, plan._work
        self._numbers = {piece.id: number for number, piece in enumerate(self._work, start=1)}
        self._critical = {step.id for step in plan.critical_chain}
        self._headings = list(dict.fromkeys(h for piece in self._work for h in piece.own_columns))
        self._resources = list(plan.resources)
        self._crews: dict[int, int] = {}
        if plan._has_crews:
            for crew in sorted({job.crew for job in plan.actions if job.duration}):
                self._crews[crew] = len(self._resources)
                self._resources.append(PlannedResource(f"Crew {crew}", 1, (), 1, 0, 0))

    def element(self) -> Element:
        plan = self._plan
        project = extend(
            Element("Project", xmlns="http://schemas.microsoft.com/project"),
            SaveVersion=_PROJECT_2010,
            Name=plan.scenario[:LONGEST_TEXT],
            Title=plan.scenario[:LONGEST_TEXT],
            ScheduleFromStart=True,
            StartDate=plan.starts_at,
            FinishDate=plan.ends_at,
            CurrencyDigits=2,
            CurrencySymbol=plan.currency[:20] or None,
            # XXX is ISO 4217's code for no currency.
            CurrencyCode=plan.currency if re.fullmatch("[A-Z]{3}", plan.currency) else "XXX",
            CalendarUID=ROUND_THE_CLOCK,
            MinutesPerDay=24 * 60,
            MinutesPerWeek=7 * 24 * 60,
            DaysPerMonth=30,
            DefaultTaskType=_FIXED_UNITS,
            DurationFormat=_IN_HOURS,
            WorkFormat=_WORK_IN_HOURS,
            NewTasksAreManual=False,
        )
        self._define_fields(add(project, "ExtendedAttributes"))
        calendars = Calendars(project)
        tasks, resources, assignments = (
            add(project, tag) for tag in ("Tasks", "Resources", "Assignments")
        )
        self._add_summary(tasks)
        for piece in self._work:
            times = self._times(piece)
            self._add_task(tasks, piece, times, calendars.shared_by(self._needed(piece)))
            self._assign(assignments, piece, times)
        for number, resource in enumerate(self._resources, start=1):
            self._add_resource(resources, number, resource, calendars)
        project[:] = [part for part in project if len(part) or part.text is not None]
        return project

    def _define_fields(self, fields: Element) -> None:
        aliases = zip(_TEXTS, [*_OUR_TEXTS, *self._headings], strict=False)
        for number, (field, alias) in enumerate(aliases, start=1):
            name, alias = f"Text{number}", alias[:_LONGEST_ALIAS]
            add(fields, "ExtendedAttribute", FieldID=field, FieldName=name, Alias=alias)
        add(fields, "ExtendedAttribute", FieldID=_FLAG, FieldName="Flag1", Alias="Critical chain")

    def _add_summary(self, tasks: Element) -> None:
        """It carries the costs that belong to no one job, so that the total is the plan's."""
        plan = self._plan
        add(
            tasks,
            "Task",
            UID=0,
            ID=0,
            Name=plan.scenario[:LONGEST_TEXT],
            Manual=False,
            OutlineNumber=0,
            OutlineLevel=0,
            Start=plan.starts_at,
            Finish=plan.ends_at,
            Duration=_length(self._seconds(plan.ends_at)),
            DurationFormat=_IN_HOURS,
            Summary=True,
            FixedCost=_money((plan.setup_cost or 0) + (plan.downtime_cost or 0)),
            FixedCostAccrual=_PRORATED,
            Cost=_money(plan.cost or 0),
            Notes=" ".join(filter(None, [plan.forcing, plan.cause or _FIXED_COST])),
        )

    def _add_task(self, tasks: Element, piece: Piece, times: _Times, calendar: int) -> None:
        number, length = self._numbers[piece.id], _length(times.worked)
        work = _length(times.worked * sum(self._held(piece).values()))
        cells = [as_cell(piece.own_columns.get(heading)) for heading in self._headings]
        texts = [piece.id, piece.action if isinstance(piece, PlannedAction) else None, *cells]
        # What no text field can hold goes in the notes.
        notes = [
            f"{heading}: {cell}"
            for place, (heading, cell) in enumerate(zip(self._headings, cells, strict=True))
            if cell is not None
            and (place + len(_OUR_TEXTS) >= len(_TEXTS) or len(str(cell)) > LONGEST_TEXT)
        ]
        task = add(
            tasks,
            "Task",
            UID=number,
            ID=number,
            Name=title_of(piece.id, texts[1], piece.name)[:LONGEST_TEXT],
            Manual=False,
            Type=_FIXED_UNITS,
            OutlineNumber=number,
            OutlineLevel=1,
            Start=piece.starts_at,
            Finish=piece.ends_at,
            Duration=length,
            DurationFormat=_IN_HOURS,
            Work=work,
            EffortDriven=False,
            Estimated=False,
            Milestone=not times.worked,
            Summary=False,
            FixedCost=_money(piece.cost),
            FixedCostAccrual=_PRORATED,
            Cost=_money(piece.cost),
            ActualDuration=_length(0),
            ActualWork=_length(0),
            RemainingDuration=length,
            RemainingWork=work,
            ConstraintType=_NO_EARLIER_THAN if times.is_held_back else _AS_SOON_AS_POSSIBLE,
            CalendarUID=-1 if calendar == ROUND_THE_CLOCK else calendar,
            ConstraintDate=piece.starts_at if times.is_held_back else None,
            IgnoreResourceCalendar=False,
            Notes="; ".join(notes) or None,
        )
        for earlier in piece.follows:
            link = add(task, "PredecessorLink", PredecessorUID=self._numbers[earlier])
            extend(link, Type=_FINISH_TO_START, LinkLag=0, LagFormat=_IN_HOURS)
        for field, text in zip(_TEXTS, texts, strict=False):
            if text is not None:
                add(task, "ExtendedAttribute", FieldID=field, Value=str(text)[:LONGEST_TEXT])
        add(task, "ExtendedAttribute", FieldID=_FLAG, Value=piece.id in self._critical)

    def _add_resource(
        self, resources: Element, number: int, resource: PlannedResource, calendars: Calendars
    ) -> None:
        # Project keeps these marks for its own lists of resources.
        name = resource.name.translate(str.maketrans("[],;", "()  "))[:LONGEST_TEXT]
        add(
            resources,
            "Resource",
            UID=number,
            ID=number,
            Name=name,
            Type=_WORK_RESOURCE,
            MaxUnits=resource.count,
            CalendarUID=calendars.add_own(name, calendars.shared_by([resource])),
        )

    def _assign(self, assignments: Element, piece: Piece, times: _Times) -> None:
        for resource, count in self._held(piece).items():
            work = _length(times.worked * count)
            add(
                assignments,
                "Assignment",
                UID=len(assignments) + 1,
                TaskUID=self._numbers[piece.id],
                ResourceUID=resource + 1,
                ActualWork=_length(0),
                Finish=piece.ends_at,
                RegularWork=work,
                RemainingWork=work,
                Start=piece.starts_at,
                Units=count,
                Work=work,
            )

    def _held(self, piece: Piece) -> dict[int, int]:
        """By each resource's position. Work that takes no time holds nothing."""
        held = {n: piece.needs.get(r.name, 0) for n, r in enumerate(self._plan.resources)}
        if isinstance(piece, PlannedAction) and piece.crew in self._crews:
            held[self._crews[piece.crew]] = 1
        return {resource: count for resource, count in held.items() if count and piece.duration}

    def _needed(self, piece: Piece) -> list[PlannedResource]:
        return [self._resources[resource] for resource in self._held(piece)]

    def _times(self, piece: Piece) -> _Times:
        calendar = together(self._needed(piece), _moment(self._plan.starts_at))
        start, end = self._seconds(piece.starts_at), self._seconds(piece.ends_at)
        earlier = (self._work[self._numbers[name] - 1] for name in piece.follows)
        ready = max((self._seconds(other.ends_at) for other in earlier), default=0)
        return _Times(
            calendar.worked(end) - calendar.worked(start), calendar.resumes(ready) < start
        )

    def _seconds(self, moment: str | None) -> int:
        """From the start of the break."""
        return int((_moment(moment) - _moment(self._plan.starts_at)).total_seconds())


def _moment(text: str | None) -> datetime.datetime:
    """Where there is no plan there are no dates, and any one will do for them all."""
    return datetime.datetime.fromisoformat(text) if text else datetime.datetime.min


def _length(seconds: int) -> str:
    return f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S"


def _money(amount: float) -> int:
    """Project counts in hundredths."""
    return round(100 * amount)
