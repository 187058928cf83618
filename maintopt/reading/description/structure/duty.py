"""The mission's demand, and the capacities with which pooled blocks meet it."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from maintopt.common.errors import Findings, Place, did_you_mean
from maintopt.common.names import folded
from maintopt.reading.cell_values import FRACTION, Unreadable
from maintopt.reading.description.structure.drafts import Draft
from maintopt.reading.tables.numbers import (
    CellError,
    DecimalMark,
    Quantity,
    not_a_number,
    parse_quantity,
    scaled,
)
from maintopt.reading.tables.row_warnings import Doubts

_DEMAND = "Write demand = 100, or each level with its chance: [[50, 0.3], [100, 0.7]]."


class Capacity(NamedTuple):
    # None where it is wanted, but missing.
    cell: object
    place: Place
    # A register may rate everything in it, and not only what is pooled.
    may_be_idle: bool = False


class Duty:
    """All amounts share one unit, which is the user's. A percentage is read in points."""

    def __init__(self, demand: Any, place: Place, mark: DecimalMark | None, findings: Findings):
        self._place, self._mark, self._findings = place, mark, findings
        self._unit: tuple[str, Place] | None = None
        self._is_given = demand is not None
        self.demand = self._levels(demand) if self._is_given else ()

    def equip(self, drafts: Iterable[Draft], capacities: Mapping[str, Capacity], how: str) -> None:
        """Gives each pooled draft its capacities. `how` says where a missing one belongs."""
        pools, used = [draft for draft in drafts if draft.operator == "pooled"], set[str]()
        for pool in pools:
            names = [m if isinstance(m, str) else m.called for m in pool.inputs]
            used.update(names)
            pool.capacities = [self._capacity(name, capacities, pool, how) for name in names]
            self._note_fit(pool)
        doubts = Doubts(self._findings)
        for name, (_, place, may_be_idle) in capacities.items():
            if name not in used and may_be_idle:
                doubts.add(place, name, "the capacity has no effect, as the parent is not pooled.")
            elif name not in used:
                remedy = did_you_mean(
                    name, used - {*capacities}, "Pool it, or remove its capacity."
                )
                self._findings.error(
                    place, f"{name!r} has a capacity, but is in no pooled block.", remedy
                )
        doubts.report()
        if pools and not self._is_given:
            self._findings.error(self._place, "A block is pooled, but there is no demand.", _DEMAND)
        elif self._is_given and not pools:
            self._findings.warn(self._place, "No block is pooled, so the demand has no effect.")

    def _capacity(
        self, name: str, capacities: Mapping[str, Capacity], pool: Draft, how: str
    ) -> float:
        cell, place, _ = capacities.get(name, Capacity(None, pool.place))
        if cell is not None:
            return self._amount(cell, place)
        if name:
            self._findings.error(place, f"{name!r} is pooled, but has no capacity.", how)
        else:
            remedy = "Name it under structure.blocks, and give that name a capacity."
            self._findings.error(pool.place, "A member of pooled(...) has no name.", remedy)
        return math.nan

    def _note_fit(self, pool: Draft) -> None:
        most, whole = self.demand[-1][0] if self.demand else math.nan, math.fsum(pool.capacities)
        remedy = "Check that the capacities and the demand are in one unit."
        if whole < most * (1 - 1e-9):
            message = (
                f"The pooled block's capacities add up to {whole:g}, so it fails under a demand "
                f"of {most:g} even with every member working."
            )
            self._findings.warn(pool.place, message, remedy)
        elif all(capacity >= 10 * most for capacity in pool.capacities):
            message = "Each member of the pooled block can meet the demand ten times over."
            self._findings.warn(pool.place, message, remedy)

    def _levels(self, given: Any) -> tuple[tuple[float, float], ...]:
        pairs = given if isinstance(given, list | tuple) else [(given, 1)]
        if not pairs or not all(isinstance(p, list | tuple) and len(p) == 2 for p in pairs):
            self._findings.error(self._place, "It is not a list of pairs.", _DEMAND)
            return ()
        chances: dict[float, float] = defaultdict(float)
        for level, chance in pairs:
            chances[self._amount(level, self._place)] += self._chance(chance)
        total = math.fsum(chances.values())
        if abs(total - 1) > 1e-6:
            remedy = "They must add up to 1. Each pair is a level, and then its chance."
            self._findings.error(self._place, f"The chances add up to {total:.8g}.", remedy)
        elif not any(map(math.isnan, (total, *chances))):
            return tuple(sorted((level, p / total) for level, p in chances.items() if p))
        return ()

    def _chance(self, cell: object) -> float:
        value, unit = self._quantity(cell, self._place)
        return scaled(value, 0.01) if unit == "%" else value

    def _amount(self, cell: object, place: Place) -> float:
        value, unit = self._quantity(cell, place)
        if unit:
            first, where = self._unit = self._unit or (unit, place)
            if (folded(unit) or unit) != (folded(first) or first):
                message = f"It is in {unit}, but another amount is in {first} ({where})."
                self._findings.error(place, message, "Give capacities and demand in one unit.")
        return value

    def _quantity(self, cell: object, place: Place) -> tuple[float, str]:
        try:
            if isinstance(cell, Unreadable):
                raise CellError(cell.message, cell.remedy)
            value, unit = cell if isinstance(cell, Quantity) else parse_quantity(cell, self._mark)
            if re.fullmatch(r"[x×*/].*|[km]", unit, re.I):
                raise not_a_number(f"{value:g}{unit}")
            if not 0 <= value <= 1e100:
                raise CellError(f"It is {value:g}.", "It must be from 0 to 1e100.")
        except CellError as error:
            self._findings.error(place, *error.args)
            return math.nan, ""
        return (scaled(value, 100), "%") if unit == FRACTION else (value, unit)
