"""Exports put each row's currency, or the unit of its duration, in a column of its own."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from maintopt.common.errors import Findings, Place, some_of
from maintopt.common.names import folded
from maintopt.common.wording import counted
from maintopt.reading.cell_values import is_blank
from maintopt.reading.tables.cells import is_empty
from maintopt.reading.tables.columns import Column
from maintopt.reading.tables.conventions import Conventions
from maintopt.reading.tables.headings import unit_in
from maintopt.reading.tables.source import Source, with_unit
from maintopt.reading.tables.units import MONEY, NUMBER, TIME, Unit, is_plain_money, parse_unit

_OF_MEASURE = r"\b(uom|curr?|currenc\w*|crcy|ccy|waers|währung|daune)\b|measure ?unit|of measure"
# These may as well head the units of a plant.
_OF_ANYTHING = r"\b(units?|un)\b|unit$|einheit"


def heads_units(heading: str) -> bool:
    return bool(re.search(f"{_OF_MEASURE}|{_OF_ANYTHING}", heading.replace("_", " "), re.I))


@dataclass
class UnitColumns:
    """`chosen` has the source of each known column, and takes the units that are found."""

    sources: Sequence[Source]
    chosen: dict[str, Source]
    columns: Mapping[str, Column]
    conventions: Conventions
    origin: Place
    findings: Findings

    def apply(self, unused: Mapping[str, Source]) -> list[str]:
        """Returns the headings of those that gave units."""
        found = {h: source for h, source in unused.items() if _may_give_units(source)}
        claims = {h: self._named_by(s) or self._just_before(s) for h, s in found.items()}
        return [
            heading
            for heading, source in found.items()
            if self._applied(source, {n for h in found if h != heading for n in claims[h]})
        ]

    def _applied(self, source: Source, claimed_by_others: Collection[str]) -> bool:
        place = self.origin.at(source.heading)
        written = sorted(text.strip() for text in {*map(str, source.cells)})
        units = {
            text: unit for text in written if not is_empty(text) and (unit := parse_unit(text))
        }
        strange = [text for text in written if text not in units and not is_empty(text)]
        measures, named = {*map(_measure_of, units.values())}, self._named_by(source)
        is_sure = named or re.search(_OF_MEASURE, source.heading.replace("_", " "), re.I)
        if not units or (strange and not is_sure):
            # A code such as COP or EA is rather a currency, or a unit of stock.
            code = (
                r"\d+" if named and self.columns[named[0]].measure != "money" else r"[A-Z]{2,3}|\d+"
            )
            odd = [repr(text) for text in strange if not re.fullmatch(code, text)]
            if odd and (is_sure or any(len(text) > 1 for text in units)):
                message = f"This column is not used, as {some_of(odd)} is not a known unit."
                self.findings.warn(place, message, "If it gives units, correct them.")
            return False
        measure = measures.pop() if len(measures) == 1 else "level"
        suited = [n for n in self.chosen if self.columns[n].measure == measure]
        beside = [n for n in self._just_before(source) if n in suited]
        if measure == "money":
            for currency in units:
                self.conventions.note_currency(currency, place)
            # One currency serves all of a row's amounts.
            owners = named or [n for n in suited if n not in claimed_by_others] or beside
        elif len(owners := named or beside or suited) > 1:
            message = (
                f"This column gives units, but of which of {' and '.join(owners)} is not clear."
            )
            self.findings.warn(place, message, "Put it just after that column.")
            return False
        for name in owners:
            self._attach(name, source, units)
        return bool(owners) or measure == "money"

    def _attach(self, name: str, source: Source, units: Collection[str]) -> None:
        owner, plain = self.chosen[name], [*filter(is_plain_money, units)]
        if plain and not (owner.unit or unit_in(owner.heading, self.columns[name])):
            # Unlike a sign in a cell, it says that the amounts are not in thousands.
            self.chosen[name] = owner = replace(owner, unit=plain[0])
        if len(plain) == len(units):
            return
        beside = [text if (text := str(cell).strip()) in units else None for cell in source.cells]
        pairs = zip(owner.cells, beside, strict=True)
        if bare := sum(unit is None and not is_empty(cell) for cell, unit in pairs):
            message = (
                f"It gives no known unit in {counted(bare, 'row')}, where {name} is not converted."
            )
            self.findings.warn(self.origin.at(source.heading), message, "Fill it in on every row.")
        self.chosen[name] = replace(owner, cells=[*map(with_unit, owner.cells, beside)])

    def _named_by(self, source: Source) -> list[str]:
        """The column that its heading names. Set-up cost unit is not about cost."""
        words = re.split(r"[\W_]+", source.heading)
        endings = [folded("".join(words[n:])) for n in range(len(words))]
        named = [
            name
            for name, owner in self.chosen.items()
            if self.columns[name].kind == "number"
            and any(ending.startswith((folded(name), folded(owner.heading))) for ending in endings)
        ]
        return sorted(named, key=len)[-1:]

    def _just_before(self, source: Source) -> list[str]:
        before = next(
            self.sources[n - 1] for n, other in enumerate(self.sources) if other is source
        )
        return [name for name, owner in self.chosen.items() if owner.heading == before.heading]


def _may_give_units(source: Source) -> bool:
    """Thousands of a currency are known under any heading."""
    if heads_units(source.heading):
        return True
    texts = {str(cell).strip() for cell in source.cells[:1000] if not is_blank(cell)}
    are_money = all((unit := parse_unit(text)) and unit.dimension == MONEY for text in texts)
    return are_money and not all(map(is_plain_money, texts))


def _measure_of(unit: Unit) -> str:
    if unit.per:
        return "rate" if unit.dimension == NUMBER else "level"
    return {MONEY: "money", TIME: "time"}.get(unit.dimension, "level")
