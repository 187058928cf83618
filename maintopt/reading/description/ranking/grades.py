"""One criterion's column as scores: plain numbers, or grades that the ranking's settings map."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Floats
from maintopt.common.errors import Findings, Place, did_you_mean
from maintopt.common.names import folded
from maintopt.common.ranges import ANY, NOT_NEGATIVE
from maintopt.reading.cell_values import is_blank
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.numbers import CellError, parse_number
from maintopt.reading.tables.table import FAULTY, Table

_MOST_FAULTS = 100


class Grading(NamedTuple):
    """A value up to the first of `bands` is grade 1, and so on. `scores` is by grade."""

    scores: Mapping[str, float] | None = None
    bands: Sequence[float] | None = None

    def column(self, heading: str) -> Column:
        if self.scores and not self.bands:
            return Column(heading, "text", "")
        return Column(heading, "number", "", ANY if self.bands else NOT_NEGATIVE)

    def applied(
        self, values: Sequence[object], place: Callable[[int], Place], findings: Findings
    ) -> Floats:
        """`values` are parsed: None where empty, and FAULTY where already reported."""
        by_grade = {_key(grade): score for grade, score in (self.scores or {}).items()}
        scores, faults = np.full(len(values), np.nan), 0
        for row, value in enumerate(values):
            try:
                scores[row] = value if value is FAULTY else self._score(value, by_grade)
            except CellError as error:
                if (faults := faults + 1) <= _MOST_FAULTS:
                    findings.error(place(row), *error.args)
        return scores

    def _score(self, value: object, by_grade: Mapping[object, float]) -> object:
        if value is None:
            raise CellError("The value is missing.", "Fill it in, with 0 if that is meant.")
        if self.bands:
            grade = 1 + int(np.searchsorted(self.bands, float(str(value))))
            if grade > len(self.bands):
                remedy = f"The last band ends at {self.bands[-1]:g}. Add one under ranking.bands."
                raise CellError(f"{value:g} is in no band.", remedy)
            value = grade
        if self.scores and _key(value) not in by_grade:
            remedy = f"Use one of {', '.join(self.scores)}; or add it under ranking.grades."
            raise CellError(
                f"{value!r} is not a grade.", did_you_mean(str(value), self.scores, remedy)
            )
        return by_grade[_key(value)] if self.scores else value


def looks_numeric(table: Table, heading: str) -> bool:
    """Whether half of its cells are numbers, so that the rest are slips and not its kind."""
    cells = [cell for cell in table.other_cells[heading][:1000] if not is_blank(cell)]
    return bool(cells) and 2 * sum(_number(cell) is not None for cell in cells) >= len(cells)


def _number(cell: object) -> float | None:
    for mark in (".", ","):
        try:
            return parse_number(cell, mark)
        except CellError:
            continue
    return None


def _key(grade: object) -> object:
    """3, 3.0 and "3" are one grade, as are "High" and "high"; A+ and A- are two."""
    number = _number(grade)
    text = str(grade).strip()
    return folded(text) + text[len(text.rstrip("+-")) :] or text if number is None else number
