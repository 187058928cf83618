"""The probability of a basic event: constants, parameters, arithmetic and the exponential law."""

import math
import operator
from collections.abc import Callable
from functools import reduce

from maintopt.condition.catalogue import FIXED
from maintopt.reading.open_psa.definitions import Definition, Definitions
from maintopt.reading.xml_tree import Element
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
_UNCONVERTED_UNITS = ("years", "years-1", "fit")

# An element, and the scope in which its names are looked up.
_Scoped = tuple[Element, str]


class Expressions:
    """A fault is reported once, where it is, and is NaN from there on."""

    def __init__(self, definitions: Definitions, mission: float) -> None:
        self.uses_mission_time = False
        self._definitions, self._mission = definitions, mission
        self._findings = definitions.findings
        self._values: dict[Element, float] = {}

    def component(self, event: Definition) -> Component:
        """The event as a component that keeps the file's probability."""
        probability = self._evaluate((event.element, event.scope))
        if probability < 0 or probability > 1:
            message = f"The probability of {event.id!r} is not from 0 to 1."
            self._findings.error(event.element.place, message, "Correct its numbers.")
        law = event.body[0]
        if law.tag == "exponential" and [e.tag for e in law.children[1:]] == [
            "system-mission-time"
        ]:
            return Component(event.id, "exponential", {"rate": self._values[law.children[0]]})
        parameters = dict.fromkeys(("failure_probability", "new_failure_probability"), probability)
        return Component(event.id, FIXED, parameters)

    def _evaluate(self, root: _Scoped) -> float:
        path = {root[0]: self._operands(*root)}
        while path:
            element = next(reversed(path))
            waiting = next((o for o in path[element] if o[0] not in self._values), None)
            if waiting is None:
                operands = [self._values[operand] for operand, _ in path.pop(element)]
                self._values[element] = self._value(element, operands)
            elif waiting[0] in path:
                names = [e.attributes["name"] for e in path if e.tag == "define-parameter"]
                message = f"There is a cycle among the parameters {', '.join(names[-12:])}."
                self._findings.error(waiting[0].place, message, "Give one of them a value.")
                self._values[waiting[0]] = math.nan
            else:
                path[waiting[0]] = self._operands(*waiting)
        return self._values[root[0]]

    def _operands(self, element: Element, scope: str) -> list[_Scoped]:
        if element.tag == "parameter":
            if parameter := self._definitions.find(element, scope):
                return [(parameter.element, parameter.scope)]
            self._definitions.report_undefined(element, "parameter")
        elif element.tag in _ARITHMETIC or element.tag.startswith("define-"):
            return [(c, scope) for c in element.children if c.tag not in ("label", "attributes")]
        return []

    def _value(self, element: Element, operands: list[float]) -> float:
        if element.attributes.get("unit") in _UNCONVERTED_UNITS:
            message = f"The unit {element.attributes['unit']!r} is not converted."
            self._findings.warn(element.place, message, "Give all times in the mission's unit.")
        if element.tag == "system-mission-time":
            self.uses_mission_time = True
            return self._mission
        if any(map(math.isnan, operands)) or (element.tag == "parameter" and not operands):
            return math.nan
        try:
            if element.tag in ("float", "int"):
                value = float(element.attributes["value"])
            elif element.tag == "parameter" or element.tag.startswith("define-"):
                (value,) = operands
            elif element.tag in _ARITHMETIC:
                value = _ARITHMETIC[element.tag](*operands)
            else:
                remedy = "Write a constant or an exponential, or give the event a components row."
                self._definitions.refuse(element, remedy)
                return math.nan
        except (ArithmeticError, KeyError, TypeError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            message = f"This <{element.tag}> does not give one finite number."
            self._findings.error(element.place, message, "Check its value or its arguments.")
            return math.nan
        return value
