"""Matches a table's headings to the known columns, and finds the unit that each one gives."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from maintopt.common.errors import Place, nearest, refusal, some_of
from maintopt.common.names import folded
from maintopt.reading.cell_values import is_blank
from maintopt.reading.files.grid import Row
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.units import LENGTH, MONEY, SHARE, TIME, parse_unit
from maintopt.reading.tables.usual_headings import HINTS

_BRACKETED = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*")
# Without brackets, a word is a unit only where it suits the column.
_SUITS = {
    "time": (TIME, LENGTH, "cycles"),
    "scale": (TIME, LENGTH, "cycles"),
    "money": (MONEY,),
    "share": (SHARE,),
    "level": (LENGTH,),
}
_NOT_UNITS = {"a", "s", "m", "w", "in", "tag", "mon", "meter", "second", "try", "fr", "thou"}
_REMARK = re.compile(
    r"\b(rated|design|nominal|nameplate|installed|max|maximum|each|total|in|per unit)\b\.?", re.I
)
_DUTY_UNIT = re.compile(r"\b(\w{1,4}/\w{1,4}|[km]w[eh]?|[km]va|gpm|cfm|[bt]p[dh]|m[lg]d|hp)$", re.I)


class How(IntEnum):
    """How a heading came to stand for its column, surest first."""

    MAPPED = 0
    NAMED = 1
    NAMED_WITH_UNIT = 2
    USUAL = 3


class Match(NamedTuple):
    how: How
    rank: int
    name: str


class Headings:
    """A column goes by the heading that `renamed` gives it, its own name, or a `usual` one."""

    def __init__(
        self,
        columns: Sequence[Column],
        renamed: Mapping[str, str] | None = None,
        usual: Mapping[str, str] | None = None,
    ) -> None:
        self.columns = {column.name: column for column in columns}
        self.renamed, self.usual = renamed or {}, usual or {}
        free = [name for name in self.columns if name not in self.renamed]
        self._matches = {
            folded(heading): Match(How.USUAL, rank, name)
            for name in free
            for rank, heading in enumerate(self.usual.get(name, "").split(", "))
            if heading
        }
        self._matches |= {folded(name): Match(How.NAMED, 0, name) for name in free}
        self._matches |= {
            folded(heading) or heading: Match(How.MAPPED, 0, name)
            for name, heading in self.renamed.items()
        }

    def without(self, names: Collection[str]) -> "Headings":
        if not any(name in self.columns for name in names):
            return self
        kept = [column for name, column in self.columns.items() if name not in names]
        return Headings(kept, {k: v for k, v in self.renamed.items() if k not in names}, self.usual)

    def match(self, heading: object) -> Match | None:
        text = str(heading).strip()
        if whole := self._matches.get(folded(text) or text):
            return whole
        for stem, rest in _stems(text[:80]):
            if (found := self._matches.get(folded(stem))) and found.how != How.MAPPED:
                column = self.columns[found.name]
                if _is_a_unit(rest, column):
                    return found._replace(how=max(found.how, How.NAMED_WITH_UNIT))
                if rest.startswith(("(", "[")) and (
                    column.kind not in ("text", "number") or column.measure == "level"
                ):
                    return found._replace(how=How.USUAL)
        return None

    def name_of(self, heading: object) -> str | None:
        found = self.match(heading)
        return found.name if found and found.how <= How.NAMED else None

    def score(self, row: Row) -> tuple[int, ...]:
        """One known word may be a title's, so it takes two to outweigh the usual headings."""
        found = [m for cell in row[:200] if isinstance(cell, str) and (m := self.match(cell))]
        found += filter(None, (self.match(c) for c in row if self.renamed and c is not None))
        named = len({match.name for match in found if match.how <= How.NAMED})
        return named * (named > 1), len({match.name for match in found}), named

    def header_row(self, rows: Sequence[Row], origin: Place) -> int:
        scores = [self.score(row) for row in rows]
        if not any(map(any, scores)):
            widest = max(rows, key=_filled_cells, default=[])
            found = some_of([repr(str(cell)[:30]) for cell in widest if not is_blank(cell)], 8)
            raise refusal(
                "No row holds a known heading." + f" It has {found}." * bool(found),
                f"Start it with a row of headings such as {', '.join(list(self.columns)[:4])}. "
                "Or map your own: with `columns` in a scenario, or with fit --column time=hours.",
                origin,
            )
        at = scores.index(max(scores))
        # A heading merged over two rows shows in both.
        while scores[at + 1 : at + 2] == [scores[at]] and scores[at][1] > 1:
            at += 1
        return at

    def misspelled(self, heading: str, present: Collection[str]) -> str | None:
        """The column that an unused heading is nearly the name of."""
        if folded(heading) in map(folded, self.renamed):
            return None
        absent = [name for name in self.columns if name not in present]
        stem = re.sub(r"\s*[(\[].*", "", heading)
        words = {*re.findall(r"[^\W_]+", stem.casefold())}
        words |= {"state"} if "condition" in words else set()
        return (
            nearest(stem, absent, cutoff=0.7)
            or nearest(stem, present, cutoff=0.8)
            or next((name for name in absent if name in words), None)
        )

    def resembling(self, name: str, headings: Iterable[str]) -> list[str]:
        """Those of `headings` that look as if they held this column, likeliest first."""
        usual, hinted = [], []
        for heading in headings:
            if found := self.match(heading):
                usual += [heading] * (found.name == name)
            elif re.search(HINTS.get(name, "$^"), heading.replace("_", " "), re.I) or (
                self.misspelled(heading, ()) == name
            ):
                hinted.append(heading)
        return usual + hinted


class OwnHeadings(Headings):
    """For a table whose headings are all its owner's. `expected` are those that were asked for."""

    def __init__(self, expected: Sequence[str]) -> None:
        super().__init__(())
        self._expected = set(map(folded, expected))

    def score(self, row: Row) -> tuple[int, ...]:
        return self._count(row), sum(map(_is_a_word, row))

    def header_row(self, rows: Sequence[Row], origin: Place) -> int:
        """The row with the expected headings, or the first full row of words."""
        matches, widths = [*map(self._count, rows)], [*map(_filled_cells, rows)]
        if any(matches):
            return max(range(len(rows)), key=lambda at: (matches[at], widths[at]))
        for at, (row, width) in enumerate(zip(rows, widths, strict=True)):
            # The heading over the ids is often left empty.
            is_full = width == max(widths) or (
                width + 1 == max(widths) and (width > 1 or is_blank(row[0] if row else None))
            )
            if width and is_full:
                if sum(map(_is_a_word, row)) == width:
                    return at
                break
        raise refusal(
            "No row of headings is found.", "Put one above the first row of values.", origin
        )

    def _count(self, row: Row) -> int:
        return len(self._expected & {folded(str(cell)) for cell in row if not is_blank(cell)})


def unit_in(heading: str, column: Column) -> str:
    """As written: in brackets, at the end, or as a word such as hours. Empty if there is none."""
    if column.kind == "quantity":
        return _users_unit(heading)
    if column.kind != "number":
        return ""
    bracketed = [text.strip() for text in _BRACKETED.findall(heading)]
    outside = _BRACKETED.sub(" ", heading).strip()
    parts = [part.strip() for text in bracketed for part in (text, *re.split(r"[,;]", text))]
    endings = [outside, *(rest for _, rest in _stems(outside))]
    words = re.findall(r"[^\W\d_]{2,}s\b", outside.replace("_", " "))
    return (
        next(filter(parse_unit, parts), "")
        or next((text for text in (*endings, *words) if _is_a_unit(text, column)), "")
        or next(filter(None, bracketed), "")
    )


def _users_unit(heading: str) -> str:
    """It may be any unit at all, so all that is in brackets counts but a usual remark."""
    if "%" in heading:
        return "%"
    bracketed = (_REMARK.sub("", text).strip(" ,;") for text in _BRACKETED.findall(heading))
    ending = _DUTY_UNIT.search(heading.replace("_", " "))
    return next(filter(None, bracketed), ending[0] if ending else "")


def _stems(heading: str) -> list[tuple[str, str]]:
    """Each way to cut it in two where a unit could start, the longest ending first."""
    cuts = re.finditer(r"[\s_,/:]+|(?=[(\[%$€£])", heading)
    return [
        (heading[: cut.start()], heading[cut.end() :].replace("_", " "))
        for cut in cuts
        if cut.start() and cut.end() < len(heading)
    ]


def _is_a_unit(text: str, column: Column) -> bool:
    unit = parse_unit(text) if column.kind == "number" else None
    if unit is None or text.startswith(("(", "[")):
        return unit is not None
    if column.measure in ("rate", "speed"):
        return unit.per is not None
    suits = unit.dimension in _SUITS.get(column.measure or "", ()) and not unit.per
    return suits and text.casefold() not in _NOT_UNITS


def _is_a_word(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def _filled_cells(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row)
