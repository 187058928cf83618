"""The measuring point of each row, where a typist may have spelled one point in several ways."""

from collections.abc import Iterator, Sequence

import numpy as np

from maintopt.common.chances import Floats, Ints
from maintopt.common.errors import some_of
from maintopt.common.names import by_id_key
from maintopt.reading.tables.table import Table


def numbered_points(table: Table) -> tuple[Ints, dict[int, str]]:
    """A number for each row, which is 0 where it names no point; and each number's name."""
    if "point" not in table.cells:
        return np.zeros(table.rows, dtype=np.intp), {}
    written, numbers, names = table.values("point"), dict[str, int](), dict[int, str]()
    number_of: dict[str | None, int] = {}
    for name in dict.fromkeys(written):
        if isinstance(name, str):
            number_of[name] = numbers.setdefault(name.casefold(), len(numbers) + 1)
            names.setdefault(number_of[name], name)
    return np.array([number_of.get(name, 0) for name in written], dtype=np.intp), names


def with_twins_joined(
    table: Table, point: Ints, names: dict[int, str], unit: Ints, units: Sequence[str], time: Floats
) -> Ints:
    """Names that nearly match are one point, unless one survey has both, as it may 1.1 and 1.10."""
    joined, said = point.copy(), dict[bool, dict[str, int]]()
    for rows in _rows_of_twins(point, names, unit):
        spellings, counts = np.unique(point[rows], return_counts=True)
        usual = int(spellings[counts.argmax()])
        readings = len(np.unique(np.stack([point[rows], time[rows]]), axis=1).T)
        is_one = readings == len(np.unique(time[rows], equal_nan=False))
        odd = int(rows[point[rows] != usual][0])
        pair = f"{names[point[odd]]!r} {'for' if is_one else 'and'} {names[usual]!r}"
        said.setdefault(is_one, {})[f"{pair} of {units[unit[odd]]}"] = odd
        if is_one:
            joined[rows] = usual
    for is_one, pairs in said.items():
        message = "Names that are nearly another point's are taken for it"
        remedy = "Spell each point in one way; if it is another point, rename it."
        if not is_one:
            message = "These are taken for different points, as they were read at the same time"
            remedy = "If they are one, spell it the same everywhere."
        place = table.place(next(iter(pairs.values())), "point")
        table.findings.warn(place, f"{message}: {some_of([*pairs])}.", remedy)
    return joined


def _rows_of_twins(point: Ints, names: dict[int, str], unit: Ints) -> Iterator[Ints]:
    """For each unit and name that it has in several spellings."""
    number_of, family = {name: n for n, name in names.items()}, np.zeros(len(names) + 1, np.intp)
    for alike in by_id_key(number_of).values():
        if len(alike) > 1:
            family[[number_of[name] for name in alike]] = number_of[alike[0]]
    rows = np.flatnonzero(family[point])
    group = unit[rows] * len(family) + family[point[rows]]
    order = np.argsort(group, kind="stable")
    rows, group = rows[order], group[order]
    for mixed in np.unique(group[1:][(np.diff(group) == 0) & (np.diff(point[rows]) != 0)]):
        yield rows[np.searchsorted(group, mixed) : np.searchsorted(group, mixed, "right")]
