"""The probability of a basic event: constants, parameters, arithmetic and the exponential law."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Literal, NamedTuple

from maintopt.condition.catalogue import FIXED
from maintopt.reading.description.structure.open_psa.definitions import Definition, Definitions
from maintopt.reading.description.structure.open_psa.units import (
    PLAIN_UNITS,
    TIME_UNITS,
    TimeScale,
    converted_by,
)
from maintopt.reading.documents.xml_tree import Element
from maintopt.scenario.components import Component


def _exponential(rate: float, time: float) -> float:
    if rate < 0 or time < 0:
        raise ValueError("negative rate or time")
    return -math.expm1(-rate * time)


_ARITHMETIC: dict[str, Callable[..., float]] = {
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda *terms: reduce(operator.sub, terms),
    "mul": lambda *terms: math.prod(terms),
    "div": lambda *terms: reduce(operator.truediv, terms),
    "neg": operator.neg,
    "exponential": _exponential,
}
_PRODUCTS = ("mul", "div", "exponential")

# An element, and the scope in which its names are looked up.
_Scoped = tuple[Element, str]
# How a value changes with the mission's length.
_Growth = Literal["none", "proportional", "exponential law", "other"]


class _Traits(NamedTuple):
    """What is known of an expression before any number in it is converted."""

    units: frozenset[str]
    growth: _Growth


class _Value(NamedTuple):
    converted: float
    as_written: float
    # Of an exponential law, the rate times the time.
    hazard: float = math.nan
    # The units that a bare factor in it would convert a second time.
    by_hand: frozenset[str] = frozenset()


_FAULTY = _Value(math.nan, math.nan)


class Expressions:
    """A fault is reported once, where it is, and is NaN from there on."""

    def __init__(self, definitions: Definitions, mission: float, time_unit: str) -> None:
        self.uses_mission_time = self.assumes_time_unit = False
        self._definitions, self._mission, self._time_unit = definitions, mission, time_unit
        self._findings = definitions.findings
        self._operands: dict[Element, list[Element]] = {}
        self._traits: dict[Element, _Traits] = {}
        self._values: dict[frozenset[str], dict[Element, _Value]] = {}

    def component(self, event: Definition) -> Component:
        """The event as a component that keeps the file's probability."""
        self._survey((event.element, event.scope))
        units, growth = self._traits[event.element]
        value, place = self._evaluate(event.element, units), event.element.place
        self.uses_mission_time |= growth != "none"
        self.assumes_time_unit |= growth != "none" and not units
        if twice := units & value.by_hand:
            message = (
                f"{event.id!r} has both the unit {min(twice)!r} and a factor that converts it."
            )
            self._findings.error(place, message, "Remove the factor, or the unit.")
        elif value.converted < 0 or value.converted > 1:
            message = f"The probability of {event.id!r} is not from 0 to 1."
            self._findings.error(place, message, "Correct its numbers.")
        if growth == "exponential law":
            return Component(event.id, "exponential", {"rate": value.hazard / self._mission})
        names = ("failure_probability", "new_failure_probability")
        return Component(event.id, FIXED, dict.fromkeys(names, value.converted))

    def _survey(self, root: _Scoped) -> None:
        """Finds the operands and the traits of everything under `root`."""
        path = {root[0]: self._looked_up(*root)}
        while path:
            element = next(reversed(path))
            waiting = next((o for o in path[element] if o[0] not in self._traits), None)
            if waiting is None:
                self._operands[element] = [operand for operand, _ in path.pop(element)]
                self._traits[element] = self._traits_of(element)
            elif waiting[0] in path:
                names = [e.attributes["name"] for e in path if e.tag == "define-parameter"]
                message = f"There is a cycle among the parameters {', '.join(names[-12:])}."
                self._findings.error(waiting[0].place, message, "Give one of them a value.")
                path[element] = []
            else:
                path[waiting[0]] = self._looked_up(*waiting)

    def _looked_up(self, element: Element, scope: str) -> list[_Scoped]:
        if element.tag == "parameter":
            if parameter := self._definitions.find(element, scope):
                return [(parameter.element, parameter.scope)]
            self._definitions.report_undefined(element, "parameter")
        elif element.tag in _ARITHMETIC or _is_a_name(element):
            return [(c, scope) for c in element.children if c.tag not in ("label", "attributes")]
        return []

    def _traits_of(self, element: Element) -> _Traits:
        operands, unit = [self._traits[o] for o in self._operands[element]], _unit_of(element)
        if unit not in (*TIME_UNITS, *PLAIN_UNITS):
            remedy = f"Use one of: {', '.join((*TIME_UNITS, *PLAIN_UNITS))}."
            self._findings.error(element.place, f"Open-PSA has no unit {unit!r}.", remedy)
        units = frozenset({unit} & {*TIME_UNITS}).union(*(o.units for o in operands))
        return _Traits(units, _growth(element, [o.growth for o in operands]))

    def _evaluate(self, root: Element, units: frozenset[str]) -> _Value:
        scale, values = TimeScale(units, self._time_unit), self._values.setdefault(units, {})
        pending = [root]
        while pending:
            if waiting := [o for o in self._operands[pending[-1]] if o not in values]:
                pending.extend(waiting)
            elif (element := pending.pop()) not in values:
                operands = [values[operand] for operand in self._operands[element]]
                values[element] = self._value(element, operands, scale)
        return values[root]

    def _value(self, element: Element, operands: list[_Value], scale: TimeScale) -> _Value:
        if element.tag == "system-mission-time":
            return self._mission_time(element, scale)
        if any(math.isnan(o.converted) for o in operands) or (
            element.tag == "parameter" and not operands
        ):
            return _FAULTY
        try:
            if element.tag in ("float", "int"):
                value = _Value(number := float(element.attributes["value"]), number)
            elif _is_a_name(element):
                (value,) = operands
            elif element.tag in _ARITHMETIC:
                value = self._calculated(element, operands)
            else:
                remedy = "Write a constant or an exponential, or give the event a components row."
                self._definitions.refuse(element, remedy)
                return _FAULTY
        except (ArithmeticError, KeyError, TypeError, ValueError):
            value = _FAULTY
        # What is made from the mission's length, or from other units, is converted already.
        unit, traits = _unit_of(element), self._traits[element]
        if traits.units == {unit} and traits.growth == "none":
            value = value._replace(converted=value.as_written * scale.factor(unit))
        if not math.isfinite(value.converted):
            message = f"This <{element.tag}> does not give one finite number."
            self._findings.error(element.place, message, "Check its value or its arguments.")
            return _FAULTY
        return value

    def _mission_time(self, element: Element, scale: TimeScale) -> _Value:
        if scale.per_time_unit is None:
            message = f"The tree's hours or years cannot be converted to {self._time_unit}."
            remedy = "Make time_unit a unit of time, or give the event a components row."
            self._findings.error(element.place, message, remedy)
            return _FAULTY
        return _Value(length := self._mission * scale.per_time_unit, length)

    def _calculated(self, element: Element, operands: list[_Value]) -> _Value:
        function, numbers = _ARITHMETIC[element.tag], [o.converted for o in operands]
        factors = [
            converted_by(number)
            for number, operand in zip(numbers, self._operands[element], strict=True)
            if element.tag in _PRODUCTS and self._traits[operand] == (frozenset(), "none")
        ]
        return _Value(
            function(*numbers),
            function(*(o.as_written for o in operands)),
            math.prod(numbers),
            frozenset[str]().union(*factors, *(o.by_hand for o in operands)),
        )


def _is_a_name(element: Element) -> bool:
    return element.tag == "parameter" or element.tag.startswith("define-")


def _unit_of(element: Element) -> str:
    return element.attributes.get("unit", "").lower() or "float"


def _growth(element: Element, operands: list[_Growth]) -> _Growth:
    growing = [growth for growth in operands if growth != "none"]
    if not growing:
        return "proportional" if element.tag == "system-mission-time" else "none"
    if _is_a_name(element):
        return growing[0]
    if growing == ["proportional"] and element.tag == "exponential":
        return "exponential law"
    is_scaled = element.tag == "mul" or (element.tag == "div" and operands[0] != "none")
    is_a_sum = element.tag in ("add", "sub") and {*operands} == {"proportional"}
    return "proportional" if is_a_sum or (is_scaled and growing == ["proportional"]) else "other"
