"""Finds the header of a wide sheet, most of whose headings are its owner's."""

import re
from collections.abc import Sequence
from typing import Literal

from maintopt.common.errors import Place, refusal
from maintopt.reading.cell_values import is_blank
from maintopt.reading.files.grid import Row
from maintopt.reading.tables.headings import Headings

Layout = Literal["times", "components"]

# What the rows of each layout are told apart by.
_KEYS = {"times": ("component",), "components": ("age", "date")}


class WideHeadings(Headings):
    def __init__(self, headings: Headings, layout: Layout) -> None:
        super().__init__([*headings.columns.values()], headings.renamed, headings.usual)
        self.layout = layout

    def names_the_rows(self, heading: object) -> bool:
        found = None if is_blank(heading) else self.match(heading)
        return found is not None and found.name in _KEYS[self.layout]

    def score(self, row: Row) -> tuple[int, ...]:
        """A row that is split at the wrong separator has the right one left in its cells."""
        cells = [str(cell) for cell in row[:20] if not is_blank(cell)]
        is_split = len(cells) > 1 and not any(
            re.search(r"\d[;|\t]|[;|\t]\d|,.*,", c) for c in cells
        )
        return is_split and any(map(self.names_the_rows, cells)), is_split

    def header_row(self, rows: Sequence[Row], origin: Place) -> int:
        """The widest row that names the rows; or else the first full one, but for its corner."""
        widths = [sum(not is_blank(cell) for cell in row) for row in rows]
        most = max(widths, default=0)
        if most < 2:
            raise refusal("It has no columns of readings.", "Check the file and sheet.", origin)
        named = [
            n
            for n, row in enumerate(rows)
            if 2 * widths[n] > most and any(map(self.names_the_rows, row))
        ]
        if named:
            return max(named, key=widths.__getitem__)
        corner = min(n for row in rows for n, cell in enumerate(row) if not is_blank(cell))
        return next(
            n
            for n, row in enumerate(rows)
            if widths[n] == most or (widths[n] == most - 1 and is_blank(row[corner]))
        )
