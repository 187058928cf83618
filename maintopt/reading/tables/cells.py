"""Cells as names and as keywords. A tick, such as 1 or Y, takes its meaning from its heading."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from maintopt.common.errors import did_you_mean
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank, normalised
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.numbers import CellError, parse_number
from maintopt.reading.tables.ticks import TICKS, takes_ticks, ticks_under

_NOT_APPLICABLE = {
    *("na", "n/a", "n.a.", "n.a", "nan", "nat", "<na>", "null", "none", "(blank)", "\\n"),
    *("-", "--", "–", "—", "00.00.0000", "00/00/0000", "0000-00-00", "00000000"),
}
# To say what 1 means is to say what 0 does.
_OPPOSITE = {"failed": "running", "running": "failed"}


class UnclearTicksError(CellError):
    """It is the heading that is unclear, so it is asked once for the whole column."""


def is_empty(cell: object) -> bool:
    """For a number, a date or a keyword. As a name, a word such as NA is a fair one."""
    return is_blank(cell) or (isinstance(cell, str) and cell.strip().lower() in _NOT_APPLICABLE)


def as_text(cell: object) -> str:
    """An id stays the same whether a file holds it as 7, 7.0 or "7"."""
    if isinstance(cell, list | dict) or cell != cell:
        raise CellError(f"{str(cell)[:40]} is not a name.", "Write one name, as text.")
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return cell.date().isoformat()
    return normalised(str(cell))


class KeywordReader:
    """`values` has the user's own spellings of each keyword, which come first.

    Under a heading that `is_guessed` to be the column's, no meaning of a tick is assumed as well.
    """

    def __init__(
        self, column: Column, heading: str, values: Mapping[str, Sequence[str]], is_guessed: bool
    ) -> None:
        self._column, self._heading = column, heading
        self._meanings: dict[object, str | None] = {
            _key(spelling): keyword
            for keyword, others in column.keywords.items()
            for spelling in (keyword, *others)
        }
        own = {_key(s): k for k in column.keywords for s in values.get(k, ())}
        ticks = ticks_under(heading, column.name)
        self._ticks = None if ticks and ticks.is_assumed and is_guessed else ticks
        for tick in {True, False} & {*own}:
            if own[tick] in _OPPOSITE and _OPPOSITE[own[tick]] in column.keywords:
                own.setdefault(not tick, _OPPOSITE[own[tick]])
        self._meanings |= own
        self.assumption: str | None = None

    def __call__(self, cell: object) -> str | None:
        word = as_text(cell)
        key = _key(word)
        if key in self._meanings:
            return self._meanings[key]
        keywords = [*self._column.keywords]
        if not isinstance(key, bool) or not takes_ticks(self._column.name):
            message = f"{word[:40]!r} is not a known {self._column.name}."
            raise CellError(
                message, did_you_mean(word, keywords, f"Use one of: {', '.join(keywords)}.")
            )
        if not self._ticks:
            either = " or ".join(keywords[:2])
            message = f"Under the heading {self._heading!r}, 1 or yes may mean {either}."
            raise UnclearTicksError(message, self.how_to_say)
        if self._ticks.is_assumed:
            self.assumption = f"1 or yes is taken to mean {self._ticks.yes}."
        return self._ticks.yes if key else self._ticks.no

    @property
    def how_to_say(self) -> str:
        first, second, *_ = self._column.keywords
        return (
            f"Write {first} or {second} instead. Or say what 1 means, as in "
            f"values = {{ {second} = [1] }} in the table's entry, or --set values.{second}=1 "
            "for a bare table."
        )


def ticks_among(cells: Iterable[object]) -> set[bool]:
    """Which of yes and no they hold. Neither, if they hold anything else but gaps."""
    found = set()
    for text in {*map(str, cells)}:
        if not is_empty(text):
            if not isinstance(key := _key(text), bool):
                return set()
            found.add(key)
    return found


def _key(word: str) -> object:
    """True or False for a tick, a number for any other number, and else the folded word."""
    if word.strip().casefold() in TICKS:
        return TICKS[word.strip().casefold()]
    with suppress(CellError):
        number = parse_number(word, "," if "," in word else ".")
        return bool(number) if number in (0, 1) else number
    return folded(word)
