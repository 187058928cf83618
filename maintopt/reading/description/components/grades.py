"""A type's grades and its stays in them; and each grade in a table, as its position among them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from maintopt.common.chances import Ints
from maintopt.common.errors import Place, did_you_mean, refusal
from maintopt.common.names import folded
from maintopt.common.ranges import POSITIVE
from maintopt.condition.catalogue import AUTO, FIT, GRADES
from maintopt.condition.models.grades import SOJOURN, stay_names
from maintopt.reading.cell_values import is_blank
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.cells import as_text, is_empty
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.grade_names import HOW_TO_LIST, grade_key, listed_in
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import FAULTY, Record, Table
from maintopt.reading.tables.units import ratio
from maintopt.scenario.evidence import History

_MOST_GRADES = 20
_STAY = Column(SOJOURN, "number", "", POSITIVE, {FIT: ()}, "time")


def is_graded(record: Record) -> bool:
    return record.get("model") == GRADES


def with_scale(record: Record, given: Mapping[str, Any], key: Place, tables: Tables) -> Record:
    """A type's defaults, with its grades as levels. `given` has its `grades` and `sojourn`."""
    findings, places = tables.findings, {n: key.at(f"{key.column}.{n}") for n in (GRADES, SOJOURN)}
    if (model := record.get("model", AUTO)) not in (GRADES, AUTO):
        for name in given:
            findings.warn(places[name], f"It means nothing to {model}, and is ignored.")
        return record
    if not given and model == AUTO:
        return record
    for name in {"threshold", "initial"} & {*record}:
        findings.warn(key.at(f"{key.column}.{name}"), "It means nothing to grades, and is ignored.")
    record = {**record, "model": GRADES, "initial": 0.0, "threshold": FAULTY, GRADES: ()}
    try:
        names = _grade_names(given.get(GRADES))
    except CellError as error:
        findings.error(places[GRADES], *error.args)
        return record
    record |= {GRADES: names, "threshold": len(names) - 1.0}
    return record | _stays(given.get(SOJOURN, FIT), record, places[SOJOURN], tables)


def _grade_names(given: Any) -> tuple[str, ...]:
    remedy = 'List them best first, with failure last: grades = ["good", "fair", "poor", "failed"].'
    names = tuple("" if is_blank(name) else as_text(name) for name in listed_in(given))
    if not 2 <= len(names) <= _MOST_GRADES or not all(names):
        raise CellError(f"The model grades needs from 2 to {_MOST_GRADES} named grades.", remedy)
    if len({*map(grade_key, names)}) < len(names):
        raise CellError("Two of the grades are the same.", remedy)
    if any(folded(name) in ("failed", "failure") for name in names[:-1]):
        raise CellError("Failure is not the last of the grades.", remedy)
    return names


def _stays(given: Any, record: Record, place: Place, tables: Tables) -> Record:
    names, cells = stay_names(len(record[GRADES]) - 1), listed_in(given)
    if cells == [FIT]:
        return {}
    if len(cells) != len(names):
        message = f"It lists {len(cells)}, and there are {len(names)} grades before failure."
        remedy = 'Give the mean time in each grade but the last, with "fit" for any to be fitted.'
        tables.findings.error(place, message, remedy)
        return dict.fromkeys(names, FAULTY)
    values = tables.of_settings([_STAY], {SOJOURN: cells}, lambda *_: place).values(SOJOURN)
    own = record.get("time_unit")
    factor = (isinstance(own, str) and ratio(own, tables.conventions.time_unit)) or 1.0
    # One that has a unit of its own has been converted already.
    return {
        name: value * (1.0 if re.search(r"[^\W\d]\s*$", str(cell)) else factor)
        for name, cell, value in zip(names, cells, values, strict=True)
        if isinstance(value, float)
    }


def stay_ranges(given: Any, record: Record, place: Place, tables: Tables) -> Record:
    """From a pair for each of the type's own stays."""
    names, pairs = stay_names(len(record[GRADES]) - 1), listed_in(given)
    if len(pairs) == len(names) and all(isinstance(p, list | tuple) and len(p) == 2 for p in pairs):
        low, high = (_stays(ends, record, place, tables) for ends in zip(*pairs, strict=True))
        if all(low.get(n, FAULTY) <= record.get(n, FAULTY) <= high.get(n, FAULTY) for n in names):
            return {name: (low[name], high[name]) for name in names}
    remedy = "Write sojourn = [[LOW, HIGH], ...], with a pair around each of the type's own."
    tables.findings.error(place, "It does not hold the type's sojourn.", remedy)
    return {}


def position_of(cell: object, grades: Sequence[str]) -> float | None:
    """None for an empty cell. A word such as none is empty only where it is not a grade."""
    written = "" if is_blank(cell) else as_text(cell)
    for position, name in enumerate(grades):
        if grade_key(name) == grade_key(written):
            return float(position)
    # With no grades, those of the type are wrong, and that has been said.
    if is_empty(cell) or not grades:
        return None
    remedy = did_you_mean(written, grades, f"Use one of: {', '.join(grades)}.")
    raise CellError(f"{written[:40]!r} is not a known grade.", remedy)


def require_levels_or_grades(table: Table) -> None:
    if "level" not in table.cells and "grade" in map(folded, table.unused):
        raise refusal("It has grades, but no type lists what they are.", HOW_TO_LIST, table.origin)
    table.require("level", *{"grade"} & {*table.columns})


def levels_and_grades(table: Table, records: Sequence[Record], unit_of_row: Ints) -> list[Any]:
    """Each inspection's level, or the position of its grade. `records` are those of the units."""
    scales = [record.get(GRADES, ()) if is_graded(record) else None for record in records]
    if all(scale is None for scale in scales):
        table.require("level")
        return table.values("level")
    table.require("grade")
    graded = np.array([scale is not None for scale in scales])[unit_of_row]
    levels = table.only(np.flatnonzero(~graded).tolist()).values("level")
    states, faults, known = table.values("state"), defaultdict(list), dict[object, float | None]()
    for row in np.flatnonzero(graded).tolist():
        cell, grades = table.cells["grade"][row], scales[unit_of_row[row]] or ()
        if states[row] == "failed":
            levels[row] = max(len(grades) - 1.0, 0.0)
        else:
            try:
                if (key := (str(cell), grades)) not in known:
                    known[key] = position_of(cell, grades)
                levels[row] = known[key]
            except CellError as error:
                faults[error.args].append(row)
    for fault, rows in faults.items():
        table.report(rows, "grade", *fault)
    return levels


def note_better_grades(histories: Iterable[History], table: Table | None) -> None:
    if table is None:
        return
    doubts = Doubts(table.findings)
    for history in histories:
        (better,) = np.nonzero(np.diff(history.level) < 0)
        if len(better):
            # A grade in the components table has no row here, so the one before it is named.
            row = history.row[better[0] + 1] or history.row[better[0]]
            message = (
                "a grade is better than the one before, which is an unmarked repair or a "
                "disagreement. The latest grade is believed, and no fit uses the step to it."
            )
            remedy = "Mark a replacement with state = new, or correct the grade."
            doubts.add(table.place(row - 1, "grade"), history.label, message, remedy)
    doubts.report()
