"""Cells as names and as keywords. A tick, such as 1 or Y, takes its meaning from its heading."""

import datetime
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from maintopt.common.errors import did_you_mean
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank, normalised
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.numbers import CellError, parse_number

_NOT_APPLICABLE = {
    *("na", "n/a", "n.a.", "n.a", "nan", "nat", "<na>", "null", "none", "(blank)", "\\n"),
    *("-", "--", "–", "—", "00.00.0000", "00/00/0000", "0000-00-00", "00000000"),
}
_TICKS = {
    **dict.fromkeys(("yes", "y", "true", "x", "✓", "✔", "ja", "j", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "nein", "falsch", "non", "faux"), False),
}


class _Ticks(NamedTuple):
    """What yes and no mean under a heading like `pattern`."""

    pattern: str
    yes: str | None
    no: str | None = None


_SURVIVED = r"susp|cens|run|surviv|alive|work|operat|servic|activ|remov|withdr|intact|healthy"
_TICKS_UNDER = {
    "event": (
        # Programs disagree on whether censored = 1 is the failure, so it is always asked.
        _Ticks(rf"{_SURVIVED}|^(s|c|rc|r|ok|up|good)$|\b(not?|non|un)\W*fail", None),
        _Ticks(r"event|fail|broke|dead|death|died|crack|observ|delta|^f$", "failed", "running"),
    ),
    "state": (
        _Ticks(r"\b(not?|non|un|out of)\b|inop", None),
        _Ticks(r"fail|broke|down|fault|defect", "failed", "working"),
        _Ticks(r"new|replac|renew", "new", "working"),
        _Ticks(r"work|run|operat|servic|^ok$", "working", "failed"),
    ),
    "rule": (
        _Ticks(r"\bnot?\W+(mand|stat|requ)|option|defer", None),
        _Ticks(r"never|exclu|skip|frozen|do not|out of scope", "never"),
        _Ticks(r"must|mandat|statut|requir|compuls|legal|regulat|oblig", "must"),
    ),
}
# What they are taken to mean, with a warning, under a heading that does not say.
_USUAL_TICKS = {"event": _Ticks("", "failed", "running"), "rule": _Ticks("", "must")}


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
    """`values` has the user's own spellings of each keyword, which come first."""

    def __init__(self, column: Column, heading: str, values: Mapping[str, Sequence[str]]) -> None:
        self._column, self._heading = column, heading
        self._meanings: dict[object, str | None] = {
            _key(spelling): keyword
            for keyword, others in column.keywords.items()
            for spelling in (keyword, *others)
        }
        own = {_key(s): k for k in column.keywords for s in values.get(k, ())}
        words = heading.replace("_", " ").strip()
        under = (t for t in _TICKS_UNDER.get(column.name, ()) if re.search(t.pattern, words, re.I))
        self._ticks = next(under, None) or _USUAL_TICKS.get(column.name)
        if column.name == "event":
            for tick in {True, False} & {*own}:
                (other,) = {*column.keywords} - {own[tick]}
                own.setdefault(not tick, other)
        self._meanings |= own
        self.assumption: str | None = None

    def __call__(self, cell: object) -> str | None:
        word = as_text(cell)
        key = _key(word)
        if key in self._meanings:
            return self._meanings[key]
        keywords = [*self._column.keywords]
        if not isinstance(key, bool) or self._column.name not in _TICKS_UNDER:
            message = f"{word[:40]!r} is not a known {self._column.name}."
            raise CellError(
                message, did_you_mean(word, keywords, f"Use one of: {', '.join(keywords)}.")
            )
        if not (self._ticks and self._ticks.yes):
            either = " or ".join(keywords[:2])
            message = f"Under the heading {self._heading!r}, 1 or yes may mean {either}."
            raise CellError(message, self.how_to_say)
        if not self._ticks.pattern:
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


def _key(word: str) -> object:
    """True or False for a tick, a number for any other number, and else the folded word."""
    if word.strip().casefold() in _TICKS:
        return _TICKS[word.strip().casefold()]
    with suppress(CellError):
        number = parse_number(word, "," if "," in word else ".")
        return bool(number) if number in (0, 1) else number
    return folded(word)
