"""Finds a table's header among its rows, and matches its headings to the known columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from maintopt.errors import Findings, Place, did_you_mean, nearest, refusal, some_of
from maintopt.reading.columns import Column, folded
from maintopt.reading.table import Spelling, Table, is_blank

_TITLE_ROWS = 50
# Columns whose default would be quietly wrong, and other words that head them.
_ALSO_CALLED = {"age": ("hours", "hrs", "runtime", "cycles"), "state": ("condition",)}


class Headings:
    """The headings that stand for known columns: their own names, or those `renamed` gives."""

    def __init__(self, columns: Sequence[Column], renamed: Mapping[str, str]) -> None:
        self.columns = {column.name: column for column in columns}
        self.renamed = renamed
        self._names = {folded(name): name for name in self.columns if name not in renamed}
        self._names |= {folded(heading) or heading: name for name, heading in renamed.items()}

    def name_of(self, heading: object) -> str | None:
        return self._names.get(folded(str(heading)) or str(heading).strip())

    def score(self, row: Sequence[object]) -> int:
        return len({self.name_of(cell) for cell in row if cell is not None} - {None})

    def header_row(self, rows: Sequence[Sequence[object]], origin: Place) -> int:
        scores = [self.score(row) for row in rows]
        if not any(scores):
            widest = max(rows, key=_filled_cells, default=[])
            found = some_of([repr(str(cell)[:30]) for cell in widest if not is_blank(cell)], 8)
            raise refusal(
                "No row holds a known heading." + f" It has {found}." * bool(found),
                f"Start it with a row of headings such as {', '.join(list(self.columns)[:4])}. "
                "Or map your own: with `columns` in a scenario, or as in --column time=hours.",
                origin,
            )
        at = scores.index(max(scores))
        # A heading merged over two rows shows in both.
        while scores[at + 1 : at + 2] == [scores[at]] and scores[at] > 1:
            at += 1
        return at


class OwnHeadings(Headings):
    """For a table whose headings are all its owner's. `expected` are those that were asked for."""

    def __init__(self, expected: Sequence[str]) -> None:
        super().__init__((), {})
        self._expected = set(map(folded, expected))

    def score(self, row: Sequence[object]) -> int:
        return 1000 * self._matches(row) + sum(map(_is_a_word, row))

    def header_row(self, rows: Sequence[Sequence[object]], origin: Place) -> int:
        """The row with the expected headings, or the first full row of words."""
        matches, widths = [*map(self._matches, rows)], [*map(_filled_cells, rows)]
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

    def _matches(self, row: Sequence[object]) -> int:
        return len(self._expected & {folded(str(cell)) for cell in row if not is_blank(cell)})


def _is_a_word(cell: object) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell))


def table_from_rows(
    rows: Sequence[Sequence[object]],
    headings: Headings,
    origin: Place,
    findings: Findings,
    spelling: Spelling,
) -> Table:
    """From a sheet's rows, which may have titles above the header and empty rows anywhere."""
    at = headings.header_row(rows[:_TITLE_ROWS], origin)
    header = ["" if is_blank(cell) else str(cell).strip() for cell in rows[at]]
    numbers = [n + 1 for n in range(at + 1, len(rows)) if _has_content(rows[n])]
    body = [rows[number - 1] for number in numbers]
    for number, row in zip(numbers, body, strict=True):
        if len(row) > len(header) and not all(map(is_blank, row[len(header) :])):
            findings.error(
                replace(origin, row=number),
                f"The row has {len(row)} cells, and the header {len(header)}.",
                "Put quotation marks around any cell that holds the separator.",
            )
    cells = [
        (heading, [row[index] if index < len(row) else "" for row in body])
        for index, heading in enumerate(header)
    ]
    return table_from_columns(cells, numbers, headings, origin, findings, spelling)


def _has_content(row: Sequence[object]) -> bool:
    first = row[0] if row else None
    return (isinstance(first, str) and bool(first.strip())) or not all(map(is_blank, row))


def _filled_cells(row: Sequence[object]) -> int:
    return sum(not is_blank(cell) for cell in row)


def table_from_columns(
    columns: Sequence[tuple[str, Sequence[object]]],
    row_numbers: Sequence[int],
    headings: Headings,
    origin: Place,
    findings: Findings,
    spelling: Spelling,
) -> Table:
    known: dict[str, Sequence[object]] = {}
    others: dict[str, Sequence[object]] = {}
    written: dict[str, str] = {}
    for number, (heading, cells) in enumerate(columns, start=1):
        name = headings.name_of(heading)
        if name in known:
            message = f"Two columns, {written[name]!r} and {heading!r}, both stand for {name}."
            findings.error(origin.at(heading), message, "Remove or rename one of them.")
        elif name:
            known[name], written[name] = cells, heading
        elif heading or not all(map(is_blank, cells)):
            others[
                heading
                if heading and heading not in others
                else f"{heading} (column {number})".strip()
            ] = cells
    unmapped = Findings()
    for name, heading in headings.renamed.items():
        if name not in known:
            remedy = did_you_mean(heading, others, "Correct the heading given for it.")
            unmapped.error(origin, f"There is no column {heading!r} to read {name} from.", remedy)
    unmapped.raise_if_any()
    for heading in others:
        if meant := _nearly_known(heading, headings, written):
            remedy = f"If it holds {meant}, rename it or map it."
            findings.warn(origin.at(heading), "This column is not known, and is ignored.", remedy)

    def place(row: int, name: str | None) -> Place:
        number = row_numbers[row] if row_numbers else None
        return replace(origin, row=number, column=name and written.get(name, name))

    return Table(headings.columns, known, others, len(row_numbers), place, findings, spelling)


def _nearly_known(heading: str, headings: Headings, present: Mapping[str, str]) -> str | None:
    if folded(heading) in map(folded, headings.renamed):
        return None
    absent = [name for name in headings.columns if name not in present]
    without_unit = re.sub(r"\s*[(\[].*", "", heading)
    words = re.findall(r"[^\W_]+", without_unit.casefold())
    return (
        nearest(without_unit, absent, cutoff=0.7)
        or nearest(without_unit, present, cutoff=0.8)
        or next((name for name in absent if {name, *_ALSO_CALLED.get(name, ())} & {*words}), None)
    )
