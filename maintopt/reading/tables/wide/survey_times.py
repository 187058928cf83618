"""The date or the age of a survey, from a heading such as 2024-05-01, Wear at 250 h or Year 3."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from maintopt.common.errors import Findings, Place, some_of
from maintopt.common.names import folded
from maintopt.reading.tables.dates import parse_date, start_of_period
from maintopt.reading.tables.numbers import CellError, parse_quantity
from maintopt.reading.tables.units import LENGTH, TIME, parse_unit, ratio

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MONTH = r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*"
_LABELLED = re.compile(rf"(.*?)((?:{_MONTH})?\d.*)", re.I | re.S)
_NAMES_A_TIME = re.compile(r"(^|[\W_])(t|age|at|after|time)[\W_]*$|@\s*$", re.I)
_YEAR = re.compile(r"(19[5-9]|20\d)\d(\.0)?")
# From 1982 to 2064, as a spreadsheet counts days.
_DAY_NUMBER = re.compile(r"[345]\d{4}(\.0)?")


class SurveyTime(NamedTuple):
    # The words before it, which say what was measured.
    label: str
    column: Literal["age", "date"]
    text: str
    level_unit: str = ""


def survey_time(heading: str, time_unit: str) -> SurveyTime | None:
    """None if it gives none. A bare year is called an age, as only its neighbours can tell."""
    units = [text.strip() for text in _BRACKETED.findall(heading[:80])]
    of_age = [unit for unit in units if _measures_age(unit, time_unit)]
    of_level = next((unit for unit in units if unit not in of_age and parse_unit(unit)), "")
    parts = _LABELLED.fullmatch(_BRACKETED.sub(" ", heading[:80]).strip())
    if not parts:
        # Such as Thickness (2024-05-01).
        inner = [time for text in units if (time := survey_time(text, time_unit))]
        label = folded(_BRACKETED.sub("", heading))
        return inner[0]._replace(label=label, level_unit=of_level) if inner else None
    label, text = parts[1], parts[2].strip()
    if _is_a_date(text):
        return SurveyTime(folded(label), "date", text, of_level)
    try:
        unit = parse_quantity(text, ".").unit
    except CellError:
        return None
    if not unit and not _YEAR.fullmatch(text):
        if label[1:].strip() and _measures_age(label.strip(" _"), time_unit):
            of_age, label = [label.strip(" _")], ""
        elif label and not of_age and not _NAMES_A_TIME.search(label):
            return None  # Survey 2 is no age
    elif unit and not _measures_age(unit, time_unit):
        return None
    return SurveyTime(
        folded(label), "age", text if unit else " ".join([text, *of_age[:1]]), of_level
    )


def heads_a_time(heading: str, time_unit: str) -> bool:
    """Such as Hours or Time (days). A single letter is rather a unit's id."""
    stem = _BRACKETED.sub("", heading).strip()
    return folded(stem) in ("time", "survey", "surveyed") or any(
        _measures_age(text, time_unit) and (len(text) > 2 or text == "h")
        for text in (stem, *_BRACKETED.findall(heading))
    )


def as_one_column(
    times: Sequence[SurveyTime], place: Place, findings: Findings
) -> tuple[str, list[object]] | None:
    """Whether they are ages or dates, and their cells. None if they are some of each."""
    texts, has_dates = [time.text for time in times], any(t.column == "date" for t in times)
    if any(time.column == "age" and not _YEAR.fullmatch(time.text) for time in times):
        if all(map(_DAY_NUMBER.fullmatch, texts)):
            message = f"{some_of(texts)} are read as ages, and not as a spreadsheet's day numbers."
            findings.warn(place, message, "If they are dates, format them as dates.")
        return None if has_dates else ("age", [*texts])
    starts = {text: start for text in texts if (start := _start_of_period(text))}
    if starts:
        read = some_of([f"{text} as {start}" for text, start in starts.items()])
        remedy = "Give the day where it matters." + " Give an age its unit." * (not has_dates)
        findings.warn(place, f"A year or month is read as its first day: {read}.", remedy)
    return "date", [starts.get(text, text) for text in texts]


def _measures_age(written: str, time_unit: str) -> bool:
    unit = parse_unit(written)
    if unit and unit.dimension == LENGTH:
        # Where ages are in km, mm is still the unit of the level.
        return bool(ratio(written, time_unit)) and (ratio(written, "m") or 0) > 1
    return bool(ratio(written, time_unit) or (unit and unit.dimension in (TIME, "cycles")))


def _start_of_period(text: str) -> datetime.date | None:
    """1.2000 is a number, though it could be a month."""
    return None if re.fullmatch(r"\d+\.\d{4}", text) else start_of_period(text)


def _is_a_date(text: str) -> bool:
    if re.fullmatch(r"\d{4,5}([.,]\d+)?", text):
        return False
    for order in ("dmy", "mdy"):
        with suppress(CellError):
            # With thousands marked, 1,250.50 has the three parts of a date.
            return bool(parse_date(text, order)) and not ("," in text and "." in text)
    return _start_of_period(text) is not None
