"""What all of a scenario's tables must agree on: its units, and the spelling of its types."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from maintopt.common.errors import Findings, Place
from maintopt.common.names import without_spacing
from maintopt.reading.tables.numbers import CellError
from maintopt.reading.tables.units import MONEY, NUMBER, SHARE, Unit, parse_unit, ratio, same_unit

# A scale is a time in one model and a level in another, so its unit decides.
Measure = Literal[
    "time", "rate", "money", "money rate", "share", "level", "speed", "scale", "count"
]


@dataclass
class Conventions:
    time_unit: str = "h"
    time_unit_is_given: bool = True
    currency: str = ""
    # The first unit met for each kind of level, which the others are converted to.
    _level_units: dict[object, Unit] = field(default_factory=dict)
    _currencies: dict[frozenset[str], tuple[str, Place]] = field(default_factory=dict)
    _defined_types: set[str] = field(default_factory=set)
    _type_spellings: dict[str, str] = field(default_factory=dict)

    def conversion(self, measure: Measure | None, written: str) -> tuple[float, str]:
        """The factor from this unit to the scenario's own, and the name of that."""
        unit = parse_unit(written)
        if measure in ("time", "scale") and (factor := ratio(written, self.time_unit)):
            return factor, self.time_unit
        if unit is None:
            raise CellError(f"The unit {written!r} is not known.", self._remedy(measure))
        if unit.per and measure in ("rate", "speed", "money rate"):
            per = ratio(self.time_unit, unit.per.name)
            if per and measure == "money rate":
                return self.conversion("money", _above(written) or "1")[
                    0
                ] * per, f"per {self.time_unit}"
            if per and measure == "speed" and unit.dimension != NUMBER:
                factor, level = self._level(unit._replace(name=_above(written), per=None))
                return factor * per, f"{level} per {self.time_unit}"
            if per and unit.dimension in (NUMBER, SHARE):
                return unit.size * per, f"per {self.time_unit}"
        elif measure == "money" and unit.dimension in (MONEY, NUMBER) and not unit.per:
            own = parse_unit(self.currency)
            return unit.size / (own.size if own else 1), self.currency or "whole amounts"
        elif unit.dimension == NUMBER and not unit.per:
            return unit.size, "whole numbers"
        elif measure == "level" or (measure == "scale" and ratio(written, "mm")):
            return self._level(unit)
        elif unit.dimension == SHARE and not unit.per and measure not in ("time", "money", "count"):
            return unit.size, "a fraction of 1"
        raise CellError(f"{written!r} cannot be converted here.", self._remedy(measure))

    def unit_of(self, measure: Measure | None) -> str | None:
        """The unit that a bare number is taken to be in."""
        usual = {"time": self.time_unit, "rate": f"per {self.time_unit}", "money": self.currency}
        return usual.get(measure or "") or None

    def note_currency(self, written: str, place: Place) -> None:
        if (unit := parse_unit(written)) and unit.currencies:
            self._currencies.setdefault(unit.currencies, (unit.name, place))

    def report_mixed_currencies(self, findings: Findings) -> None:
        met = {codes: f"{name} ({place})" for codes, (name, place) in self._currencies.items()}
        if (own := parse_unit(self.currency)) and own.currencies:
            met = {**met, own.currencies: f"{self.currency} (the scenario's currency)"}
        if met and not frozenset.intersection(*met):
            listed = "; ".join(met.values())
            message = f"Currencies are mixed, and are added as if they were one: {listed}."
            findings.warn(Place(), message, "Convert the amounts to one currency.")

    def define_types(self, names: Iterable[str]) -> None:
        for name in names:
            self._defined_types.add(name)
            self._type_spellings.setdefault(without_spacing(name), name)

    def type_named(self, name: str) -> str:
        """Its spelling under [types]; or else the first met, of those that differ only in case."""
        if name in self._defined_types:
            return name
        return self._type_spellings.setdefault(without_spacing(name), name)

    def _level(self, unit: Unit) -> tuple[float, str]:
        if unit.dimension == SHARE:
            return 1.0, unit.name
        first = self._level_units.setdefault(
            (unit.dimension, unit.per and unit.per.dimension), unit
        )
        per = first.per.size / unit.per.size if first.per and unit.per else 1.0
        return (
            1.0 if same_unit(unit.name, first.name) else unit.size / first.size * per
        ), first.name

    def _remedy(self, measure: Measure | None) -> str:
        wanted = {
            "time": f"Give it in {self.time_unit}, or correct time_unit.",
            "scale": f"Give it in {self.time_unit}, or correct time_unit.",
            "rate": f"Give it per {self.time_unit}, or correct time_unit.",
            "money": "Give it as an amount of money.",
        }
        return wanted.get(measure or "", "Write the number with no unit.")


def _above(written: str) -> str:
    return written.replace(" per ", "/").partition("/")[0].strip("([ ")
