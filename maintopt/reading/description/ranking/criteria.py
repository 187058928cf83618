"""The criteria to rank on: from a bare table, or from a scenario's tables and its own results."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from maintopt.analyses.importance.criteria import ComputedCriteria
from maintopt.common.chances import Floats
from maintopt.common.errors import Findings, Place, did_you_mean, refusal, some_of
from maintopt.common.names import folded, matching
from maintopt.reading.cell_values import is_blank
from maintopt.reading.description.ranking.grades import looks_numeric
from maintopt.reading.description.ranking.settings import Preferences
from maintopt.reading.documents.document import Document
from maintopt.reading.documents.table_sources import Tables
from maintopt.reading.tables.cells import as_text
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.headings import OwnHeadings
from maintopt.reading.tables.ids import KnownIds
from maintopt.reading.tables.table import Table
from maintopt.scenario.criteria import Criteria
from maintopt.system import System

# These may be ranked on, as a column of the user's own may.
_ALSO_RANKED = (
    "grade",
    "start_failure",
    "test_interval",
    "capacity",
    "headcount",
    "trade",
    "part_of",
)


class CriteriaReader:
    def __init__(self, document: Document) -> None:
        self._document, self._findings = document, Findings()
        self._tables = Tables(document, self._findings)
        self._preferences = Preferences(document, self._findings)

    def of_a_table(self, id_column: str | None, row_numbers: bool) -> Criteria:
        asked = self._preferences.criteria
        table = self._tables.open_with(
            "criteria", OwnHeadings([*asked, *filter(None, [id_column])])
        )
        if not table or not table.rows or not table.other_cells:
            raise refusal(
                "The table has no rows.", "Add a row for each item.", Place(self._document.file)
            )
        headings = list(table.other_cells)
        self._preferences.require_known(headings)
        key = (
            matching(id_column, headings) if id_column else matching("id", headings) or headings[0]
        )
        if key is None:
            remedy = did_you_mean(id_column or "", headings, f"There are {some_of(headings, 20)}.")
            raise refusal(f"There is no column {id_column!r}.", remedy, table.origin)
        has_ids = id_column or not (row_numbers or matching(key, asked) or len(headings) == 1)
        names = _chosen(asked, headings) or self._rankable(table, (h for h in headings if h != key))
        ids = self._ids(table, key, must=bool(id_column)) if has_ids else None
        if not asked and not ids and looks_numeric(table, key):
            names = [key, *names]
        if ids and not (asked or id_column) and folded(key) != "id" and looks_numeric(table, key):
            message = f"{key} is taken for the ids, and is not ranked on."
            self._findings.warn(table.origin, message, "If it is a criterion, use --row-numbers.")
        labels = [None] * table.rows if ids else _labels(table, names)
        ids = ids or [str(table.place(row, None).row) for row in range(table.rows)]
        title = Path(self._document.file or "Table").stem
        return self._criteria(title, ids, labels, self._scores(table, names))

    def of_a_scenario(self, system: System, is_asked_for: bool = False) -> Criteria:
        """Basic events with no row of their own are ranked only where nothing has a row."""
        description, computed = system.description, ComputedCriteria(system)
        own, register = self._tables.open("criteria"), self._tables.open("components")
        if register:
            known_cells = {
                register.heading(name).column or name if name != "grade" else name: cells
                for name, cells in register.cells.items()
                if name in _ALSO_RANKED
            }
            register = replace(register, other_cells={**register.other_cells, **known_cells})
        self._findings.warnings[:] = dict.fromkeys(
            [*description.warnings, *self._findings.warnings]
        )
        rows = [n for n, c in enumerate(description.components) if c.replacement or not register]
        ids = [description.components[row].id for row in rows]
        own = own if own and own.rows else None
        known = [*(own.other_cells if own else ()), *computed.names]
        known += register.other_cells if register else ()
        self._preferences.require_known(known)
        names = _chosen(self._preferences.criteria, known)
        if not names and own:
            names = self._rankable(own, own.other_cells)
        elif not names:
            names = [n for n in computed.usual if 0 < np.max(computed[n][rows]) < np.inf]
        if system.is_down:
            self._findings.warnings.append(
                "The system is down, so most measures of importance are 0."
            )
        columns = self._by_component(own, names, ids) if own else {}
        for name in names:
            if name not in columns and name in computed.names:
                columns[name] = self._computed(name, computed[name][rows], ids)
        if register:
            columns |= self._scores(register, [name for name in names if name not in columns])
        labels = [description.components[row].name for row in rows]
        criteria = self._criteria(
            description.name, ids, labels, {name: columns[name] for name in names}
        )
        is_asked_for = is_asked_for or self._tables.document.sets_up_a_ranking
        return replace(criteria, is_asked_for=is_asked_for)

    def _criteria(
        self,
        title: str,
        ids: Sequence[str],
        labels: Sequence[str | None],
        columns: dict[str, Floats],
    ) -> Criteria:
        names, preferences = tuple(columns), self._preferences
        if not names:
            remedy = "Add columns of numbers, or map words to scores under ranking.grades."
            raise refusal("There is no criterion to rank on.", remedy, Place(self._document.file))
        weights, pairwise = preferences.weights(names), preferences.pairwise(names)
        self._tables.conventions.report_mixed_currencies(self._findings)
        self._findings.raise_if_any()
        return Criteria(
            title,
            tuple(ids),
            tuple(labels),
            names,
            np.column_stack([*columns.values()]),
            preferences.less_is_more(names),
            weights,
            pairwise,
            tuple(dict.fromkeys(self._findings.warnings)),
        )

    def _rankable(self, table: Table, headings: Iterable[str]) -> list[str]:
        numeric = {
            h: any(self._preferences.grading(h)) or looks_numeric(table, h) for h in headings
        }
        if left_out := [heading for heading in numeric if not numeric[heading]]:
            message = f"Not ranked on, as they are not numbers: {some_of(left_out)}."
            self._findings.warn(table.origin, message, "Words can be scored under ranking.grades.")
        return [heading for heading in numeric if numeric[heading]]

    def _scores(self, table: Table, names: Sequence[str]) -> dict[str, Floats]:
        gradings = {name: self._preferences.grading(name) for name in names}
        table = table.with_other(grading.column(name) for name, grading in gradings.items())
        return {
            name: grading.applied(table.values(name), partial(_cell, table, name), self._findings)
            for name, grading in gradings.items()
        }

    def _ids(self, table: Table, heading: str, must: bool) -> list[str] | None:
        """None if the column cannot name the rows, and was only assumed to."""
        ids = table.with_other([Column(heading, "text", "")] * (heading not in table.cells)).values(
            heading
        )
        counts = Counter(ids)
        wrong = [row for row, name in enumerate(ids) if name is None or counts[name] > 1]
        if wrong and must:
            table.report(
                wrong, heading, "The id is missing, or not the only one.", "Give each row its own."
            )
        elif wrong:
            message = f"{heading} has empty or repeated cells, so the ids are row numbers."
            self._findings.warn(table.origin, message, "--id COLUMN names another column.")
            return None
        return ids

    def _by_component(self, table: Table, names: list[str], ids: list[str]) -> dict[str, Floats]:
        columns = self._scores(table, [name for name in names if name in table.other_cells])
        if not columns:
            return {}
        known = KnownIds(set(ids), self._findings)
        row_of = {
            known.resolved(name, table.place(row, "id")) if isinstance(name, str) else name: row
            for row, name in enumerate(self._ids(table, "id", must=True) or ())
        }
        known.report()
        for name in sorted(row_of.keys() - {*ids, None}, key=row_of.__getitem__)[:100]:
            remedy = did_you_mean(str(name), ids, "Correct the id, or remove the row.")
            table.report([row_of[name]], "id", f"There is no component {name!r}.", remedy)
        if absent := [name for name in ids if name not in row_of]:
            self._findings.error(table.origin, f"There is no row for {some_of(absent)}.", "Add it.")
        return {name: scores[[row_of.get(i, 0) for i in ids]] for name, scores in columns.items()}

    def _computed(self, name: str, values: Floats, ids: list[str]) -> Floats:
        place = self._document.key("ranking.criteria")
        if lacking := [ids[row] for row in np.flatnonzero(~np.isfinite(values))]:
            remedy = "Give what it needs, such as a cost, or rank on other criteria."
            self._findings.error(place, f"{some_of(lacking)}: there is no finite {name}.", remedy)
            return values
        if below := [ids[row] for row in np.flatnonzero(values < 0)]:
            self._findings.warn(
                Place(), f"The {name} of {some_of(below)} is below 0, and counts as 0."
            )
        grading = self._preferences.grading(name)
        return grading.applied(np.maximum(values, 0).tolist(), lambda _: place, self._findings)


def _chosen(asked: list[str], known: list[str]) -> list[str]:
    return list(dict.fromkeys(matching(name, known) or name for name in asked))


def _cell(table: Table, heading: str, row: int) -> Place:
    return table.place(row, heading)


def _labels(table: Table, names: list[str]) -> list[str | None]:
    """Each row's first few words, for a table with no ids."""
    texts = [
        c for h, c in table.other_cells.items() if h not in names and not looks_numeric(table, h)
    ]
    filled = (
        [as_text(str(c[row])) for c in texts if not is_blank(c[row])] for row in range(table.rows)
    )
    return [" / ".join(cells[:2]) or None for cells in filled]
