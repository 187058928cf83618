"""Readings that cannot all be of one place on one unit, of which the latest would pass for true."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from maintopt.common.chances import Bools, Floats, Ints
from maintopt.reading.cell_values import is_blank
from maintopt.reading.description.components.grades import is_graded
from maintopt.reading.description.components.repeats import ASSUMED_ERROR
from maintopt.reading.tables.row_warnings import Doubts
from maintopt.reading.tables.table import Record, Table
from maintopt.scenario.evidence import History

_PLACE = re.compile(
    r"\b(locations?|loc|position|pos|points?|spot|place|zone|side|clock|quadrant|elevation"
    r"|orientation|grid|cml|tml|messstelle)\b",
    re.I,
)
# Two honest readings of one level seldom differ by so many times the gauge's error.
_ERRORS = 4.3
# A step back is sudden if it undoes this share of a life's wear in this share of the usual time.
_LARGE, _SOON = 0.1, 0.05
# So many readings are enough to show whether a column parts them.
_ENOUGH = 20_000


class _Readings(NamedTuple):
    """All histories end to end. `worn` is 0 when new, and 1 at the threshold."""

    history: Ints
    age: Floats
    row: Ints
    worn: Floats
    noise: Floats

    def pick(self, index: Ints) -> "_Readings":
        return _Readings._make(column[index] for column in self)

    @property
    def falls(self) -> Floats:
        """From each reading to the next of its history, where that is beyond noise; else 0."""
        fall = -np.diff(self.worn)
        return np.where((np.diff(self.history) == 0) & (fall > self.noise[1:]), fall, 0.0)


class Disagreements:
    """Collects the histories, and then looks at all of their readings at once."""

    def __init__(self, table: Table, doubts: Doubts) -> None:
        self._table, self._doubts = table, doubts
        self._histories: list[History] = []
        # Each history's level when new, its threshold, and its gauge's error.
        self._scales: list[tuple[float, float, float]] = []
        self._graded: list[bool] = []

    def add(self, history: History, record: Record) -> None:
        if len(history.age) > 1:
            threshold, error = record.get("threshold"), record.get("gauge_sd")
            self._histories.append(history)
            self._graded.append(is_graded(record))
            self._scales.append(
                (
                    history.level[0] if history.initial is None else history.initial,
                    threshold if isinstance(threshold, float) else math.nan,
                    error if isinstance(error, float) else 0.0,
                )
            )

    def add_level_now(self, history: History, level: float, record: Record) -> None:
        """A level in the components table follows the last reading, and has no row here."""
        last = history._replace(
            age=np.append(history.age[-1], math.inf),
            level=np.append(history.level[-1], level),
            row=history.row[[-1, -1]],
        )
        self.add(last, record)

    def note(self, named: Collection[str]) -> None:
        """`named` are the columns that another warning already offers as the place."""
        if not self._histories:
            return
        readings, has_a_limit = self._readings()
        self._note_recoveries(readings, has_a_limit)
        # A wide sheet's unused columns may have no cell for each reading.
        table = self._table
        unused = [h for h in table.unused if h in table.other_cells and h not in named]
        if not [h for h in unused if self._note_place(h, readings)] and not named:
            self._note_sudden_falls(readings, has_a_limit & ~np.array(self._graded))

    def _readings(self) -> tuple[_Readings, Bools]:
        counts = np.array([len(history.age) for history in self._histories])
        age, level, row = (
            np.concatenate([getattr(history, name) for history in self._histories])
            for name in ("age", "level", "row")
        )
        start, end, error = np.array(self._scales).T
        has_a_limit = np.abs(end - start) > 0
        span = np.where(has_a_limit, end, level[np.cumsum(counts) - 1]) - start
        span[span == 0] = math.nan
        noise = _ERRORS * np.where(error > 0, error / np.abs(span), ASSUMED_ERROR)
        owner = np.repeat(np.arange(len(counts)), counts)
        worn = (level - start[owner]) / span[owner]
        return _Readings(owner, age, row - 1, worn, noise[owner]), has_a_limit

    def _note_recoveries(self, readings: _Readings, has_a_limit: Bools) -> None:
        owner, worn = readings.history, readings.worn
        crosses_back = (worn[:-1] >= 1) & (worn[1:] < 1) & (np.diff(owner) == 0)
        for number in np.unique(owner[1:][crosses_back & has_a_limit[owner[1:]]]).tolist():
            first, end = np.searchsorted(owner, [number, number + 1])
            own = worn[first:end]
            worst = np.maximum.accumulate(own)
            (sound,) = np.nonzero((worst >= 1) & (own < 1) & (worst - own > readings.noise[first]))
            if len(sound):
                self._doubt(
                    readings,
                    first + own[: sound[0]].argmax(),
                    "grade" if self._graded[number] else "level",
                    "a reading is at or past the threshold, but a later one is sound and no "
                    "replacement is recorded. It is not counted as failed, so the risk may be far "
                    "too low.",
                    "If they are of different places, name each in a point column. If it was "
                    "replaced, add a row with state = new. If a reading is wrong, correct it.",
                )

    def _note_place(self, heading: str, readings: _Readings) -> bool:
        """Whether this column seems to name places, which is then said."""
        why = "is headed like a place"
        if not (is_a_place := _PLACE.search(heading.replace("_", " "))):
            why = "parts readings that disagree into histories that agree"
            suspects = np.isin(readings.history, readings.history[1:][readings.falls > 0])
            readings = readings.pick(np.flatnonzero(suspects)[:_ENOUGH])
        cells = self._table.other_cells[heading]
        if not len(readings.row):
            return False
        # Each cell stands for the first row that has the same.
        firsts: dict[object, int] = {}
        own = map(cells.__getitem__, rows := readings.row.tolist())
        label = np.fromiter(map(firsts.setdefault, own, rows), np.intp, len(rows))
        is_named = ~np.isin(label, [row for cell, row in firsts.items() if is_blank(cell)])
        readings, label = readings.pick(np.flatnonzero(is_named)), label[is_named]
        (changes,) = np.nonzero((np.diff(label) != 0) & (np.diff(readings.history) == 0))
        if not len(changes) or not (is_a_place or _agree_when_parted(readings, label)):
            return False
        remedy = f'map it: columns = {{ point = "{heading}" }}, or --column point=HEADING'
        if "point" in self._table.cells:
            remedy = "add it to the names in the point column"
        for change in changes[np.unique(readings.history[changes], return_index=True)[1]]:
            self._doubt(
                readings,
                change + 1,
                heading,
                f"this column {why}, but it is ignored. The readings are taken as one history, "
                "so a sound place can hide a worn one.",
                f"If it names the place measured, {remedy}.",
            )
        return True

    def _note_sudden_falls(self, readings: _Readings, applies: Bools) -> None:
        owner, age = readings.history, readings.age
        (large,) = np.nonzero((readings.falls > _LARGE) & (readings.worn[:-1] < 1))
        counts = np.bincount(owner)
        usual = (age[np.cumsum(counts) - 1] / counts)[owner[large]]
        sudden = large[(age[large + 1] - age[large] < _SOON * usual) & applies[owner[large]]]
        for step in sudden[np.unique(owner[sudden], return_index=True)[1]]:
            self._doubt(
                readings,
                step + 1,
                "level",
                "a reading is far better than one taken just before it, which it may hide.",
                "If they are of different places, name each in a point column. If it was replaced, "
                "add a row with state = new. If the gauge is that noisy, give gauge_sd.",
            )

    def _doubt(
        self, readings: _Readings, index: int, column: str, message: str, remedy: str
    ) -> None:
        place = self._table.place(int(readings.row[index]), column)
        self._doubts.add(place, self._histories[readings.history[index]].label, message, remedy)


def _agree_when_parted(readings: _Readings, label: Ints) -> bool:
    """Any parting lengthens the steps and so hides some noise. The parts must be smooth too."""
    falls, order = readings.falls, np.lexsort((label, readings.history))
    parted = readings.pick(order)
    follows = (np.diff(parted.history) == 0) & (np.diff(label[order]) == 0)
    follows &= np.isfinite(parted.age[1:] + parted.age[:-1])
    if not falls.any() or 3 * follows.sum() < len(label):
        return False
    part = np.unique(np.cumsum(~follows)[follows], return_inverse=True)[1]
    wear, time = np.diff(parted.worn)[follows], parted.age[1:][follows] - parted.age[:-1][follows]
    scatter = wear - time * (np.bincount(part, wear) / np.bincount(part, time))[part]
    spread = math.sqrt(scatter @ scatter / max(len(part) - part.max() - 1, 1))
    is_calmer = parted.falls[follows].sum() < 0.25 * falls.sum()
    return bool(is_calmer and falls[falls > 0].mean() > 2 * spread)
