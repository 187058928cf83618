"""The value of an expression, with its parameters looked up and its units converted."""

import math
from typing import NamedTuple

from maintopt.condition.expressions.deviates import DEVIATES
from maintopt.condition.expressions.evaluation import FUNCTIONS, form_of
from maintopt.condition.expressions.laws import LAWS
from maintopt.condition.expressions.operators import branch
from maintopt.reading.description.structure.open_psa.arithmetic import (
    FAULTY,
    Arithmetic,
    Value,
    faulty,
    is_settled,
)
from maintopt.reading.description.structure.open_psa.definitions import Definitions, body_of
from maintopt.reading.description.structure.open_psa.growth import (
    NONE,
    OTHER,
    PROPORTIONAL,
    Growth,
    Growths,
)
from maintopt.reading.description.structure.open_psa.units import (
    PLAIN_UNITS,
    TIME_UNITS,
    TimeScale,
    converted_by,
)
from maintopt.reading.documents.xml_tree import Element

_MISSION_TIME = "system-mission-time"
_CONSTANTS = ("float", "int", "bool")
_TRUTHS = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}
_CONDITIONALS = ("ite", "switch")
# Each stands for the one expression that it holds or names.
_NAMES = ("parameter", "define-parameter", "define-basic-event", "distribution", "factor")
_PRODUCTS = ("mul", "div", *LAWS)

# An element, and the scope in which its names are looked up.
_Scoped = tuple[Element, str]
# An element, and the units that are named in the whole expression. With none, nothing is converted.
_InUnits = tuple[Element, frozenset[str]]


class _Traits(NamedTuple):
    """What is known of an expression before any number in it is converted."""

    units: frozenset[str]
    is_timed: bool


class Term(NamedTuple):
    value: Value
    growth: Growth = NONE
    # The units that a bare factor in it would convert a second time.
    by_hand: frozenset[str] = frozenset()


class Expressions:
    def __init__(self, definitions: Definitions, mission: float, time_unit: str) -> None:
        self.uses_mission_time = self.assumes_time_unit = False
        self.arithmetic = Arithmetic()
        # Each has one random number, however many use it and in whatever units.
        self.deviates: dict[Element, int] = {}
        # The built-in laws and deviates that have been met, with their arguments' means.
        self.met: dict[Element, list[float]] = {}
        self._definitions, self._mission, self._time_unit = definitions, mission, time_unit
        self._findings, self._growths = definitions.findings, Growths(self.arithmetic, mission)
        # None for an element whose fault has been reported.
        self._operands: dict[Element, list[Element] | None] = {}
        self._traits: dict[Element, _Traits] = {}
        self._terms: dict[_InUnits, Term] = {}

    def term(self, holder: Element, scope: str, name: str) -> Term:
        """Of the one expression in `holder`. Any fault in it is reported, and makes it NaN."""
        self._survey((holder, scope))
        units, is_timed = self._traits[holder]
        term = self._evaluate((holder, units))
        self.uses_mission_time |= is_timed
        self.assumes_time_unit |= is_timed and not units
        if twice := units & term.by_hand:
            message = f"{name!r} has both the unit {min(twice)!r} and a factor that converts it."
            self._findings.error(holder.place, message, "Remove the factor, or the unit.")
            return Term(FAULTY)
        if term.value.fault:
            self._findings.problems.append(term.value.fault)
        return term

    def _survey(self, root: _Scoped) -> None:
        """Finds the operands and the traits of everything under `root`."""
        path = {} if root[0] in self._traits else {root[0]: self._looked_up(*root)}
        while path:
            element = next(reversed(path))
            operands = path[element]
            waiting = next((o for o in operands or () if o[0] not in self._traits), None)
            if waiting is None:
                del path[element]
                self._operands[element] = None if operands is None else [o for o, _ in operands]
                self._traits[element] = self._traits_of(element)
            elif waiting[0] in path:
                names = [e.attributes["name"] for e in path if e.tag == "define-parameter"]
                message = f"There is a cycle among the parameters {', '.join(names[-12:])}."
                self._findings.error(waiting[0].place, message, "Give one of them a value.")
                path[element] = None
            else:
                path[waiting[0]] = self._looked_up(*waiting)

    def _looked_up(self, element: Element, scope: str) -> list[_Scoped] | None:
        if element.tag == "parameter":
            if parameter := self._definitions.find(element, scope):
                return [(parameter.element, parameter.scope)]
            self._definitions.report_undefined(element, "parameter")
        elif element.tag in (*_CONSTANTS, _MISSION_TIME):
            return []
        elif element.tag not in (*FUNCTIONS, *_CONDITIONALS, *_NAMES):
            remedy = "Write its value out, or give the event a components row."
            self._definitions.refuse(element, remedy)
        elif wanted := _wanted_instead(element):
            message = f"This <{element.tag}> has the wrong arguments."
            self._findings.error(element.place, message, f"Give it {wanted}.")
        else:
            pairs = {"switch": "case", "histogram": "bin"}.get(element.tag)
            listed = (c.children if c.tag == pairs else [c] for c in body_of(element))
            return [(operand, scope) for operands in listed for operand in operands]
        return None

    def _traits_of(self, element: Element) -> _Traits:
        operands, unit = [self._traits[o] for o in self._operands[element] or ()], _unit_of(element)
        if unit not in (*TIME_UNITS, *PLAIN_UNITS):
            remedy = f"Use one of: {', '.join((*TIME_UNITS, *PLAIN_UNITS))}."
            self._findings.error(element.place, f"Open-PSA has no unit {unit!r}.", remedy)
        units = frozenset({unit} & {*TIME_UNITS}).union(*(o.units for o in operands))
        return _Traits(units, element.tag == _MISSION_TIME or any(o.is_timed for o in operands))

    def _evaluate(self, root: _InUnits) -> Term:
        pending = [root]
        while pending:
            element, units = key = pending[-1]
            # What is made from the mission's length, or from other units, is converted already.
            named, is_timed = self._traits[element]
            converts = bool(units) and named == {_unit_of(element)} and not is_timed
            inner = frozenset() if converts else units
            operands = [(operand, inner) for operand in self._operands[element] or ()]
            if waiting := [operand for operand in operands if operand not in self._terms]:
                pending.extend(waiting)
            elif pending.pop() not in self._terms:
                term = self._term(element, [self._terms[operand] for operand in operands], units)
                if converts:
                    factor = Value(TimeScale(units, self._time_unit).factor(_unit_of(element)))
                    value = self.arithmetic.apply("mul", element.place, term.value, factor)
                    term = term._replace(value=value)
                self._terms[key] = term
        return self._terms[root]

    def _term(self, element: Element, operands: list[Term], units: frozenset[str]) -> Term:
        if self._operands[element] is None:
            return Term(FAULTY)
        if element.tag == _MISSION_TIME:
            return Term(self._mission_time(element, units), PROPORTIONAL)
        if element.tag in _CONSTANTS:
            return Term(_constant(element))
        if element.tag in _NAMES:
            return operands[0]
        if element.tag in _CONDITIONALS:
            return self._chosen(operands)
        return self._calculated(element, operands)

    def _mission_time(self, element: Element, units: frozenset[str]) -> Value:
        if (per_time_unit := TimeScale(units, self._time_unit).per_time_unit) is None:
            message = f"The tree's hours or years cannot be converted to {self._time_unit}."
            remedy = "Make time_unit a unit of time, or give the event a components row."
            return faulty(element.place, message, remedy)
        return Value(self._mission * per_time_unit)

    def _chosen(self, operands: list[Term]) -> Term:
        values = [operand.value for operand in operands]
        taken = operands[branch(*(value.number for value in values))]
        by_hand = taken.by_hand.union(*(condition.by_hand for condition in operands[:-1:2]))
        if is_settled(values) and all(c.growth == NONE for c in operands[:-1:2]):
            return taken._replace(by_hand=by_hand)
        is_timed = any(operand.growth != NONE for operand in operands)
        value = self.arithmetic.switch(values)
        return Term(value, OTHER if is_timed else NONE, by_hand)

    def _calculated(self, element: Element, operands: list[Term]) -> Term:
        name, values = element.tag, [operand.value for operand in operands]
        deviate = self.deviates.setdefault(element, len(self.deviates)) if name in DEVIATES else 0
        value = self.arithmetic.apply(name, element.place, *values, deviate=deviate)
        if math.isnan(value.number):
            return Term(value)
        if name in LAWS or name in DEVIATES:
            self.met[element] = [value.number, *(operand.number for operand in values)]
        factors = [
            converted_by(given.number)
            for given, operand in zip(values, self._operands[element] or (), strict=True)
            if name in _PRODUCTS and self._traits[operand] == (frozenset(), False)
        ]
        return Term(
            value,
            self._growths.of(name, element.place, values, [o.growth for o in operands]),
            frozenset[str]().union(*factors, *(operand.by_hand for operand in operands)),
        )


def _unit_of(element: Element) -> str:
    return element.attributes.get("unit", "").lower() or "float"


def _constant(element: Element) -> Value:
    text = element.attributes.get("value", "")
    try:
        number = _TRUTHS[text.lower()] if element.tag == "bool" else float(text)
    except (KeyError, ValueError):
        number = math.nan
    if math.isfinite(number):
        return Value(number)
    return faulty(element.place, f"This <{element.tag}> does not give one finite number.")


def _wanted_instead(element: Element) -> str | None:
    """The arguments that it should have, if it has others."""
    body = body_of(element)

    def are_pairs(tag: str, listed: list[Element]) -> bool:
        return all(pair.tag == tag and len(pair.children) == 2 for pair in listed)

    if element.tag == "switch":
        fits = body and body[-1].tag != "case" and are_pairs("case", body[:-1])
        return None if fits else "each <case> with a condition and a value, and then a last value"
    if element.tag == "histogram":
        fits = body[1:] and body[0].tag != "bin" and are_pairs("bin", body[1:])
        return None if fits else "a lower bound, and then each <bin> with a bound and a value"
    if element.tag == "ite":
        return None if len(body) == 3 else "a condition and two values"
    if element.tag in _NAMES:
        return None if len(body) == 1 else "one expression"
    if form_of(element.tag, len(body)):
        return None
    counts = (
        "1 or more" if form.arguments is None else str(len(form.arguments))
        for form in FUNCTIONS[element.tag]
    )
    return f"{' or '.join(counts)}, not {len(body)}"
