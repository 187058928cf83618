"""Common-cause groups: their members, and the standard's formulas for their four models."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from maintopt.common import size_limits
from maintopt.common.errors import Findings, did_you_mean
from maintopt.reading.description.structure.open_psa.arithmetic import Arithmetic, Value
from maintopt.reading.description.structure.open_psa.definitions import (
    Definition,
    body_of,
    children_of,
)
from maintopt.reading.documents.xml_tree import Element

_MODELS = _BETA, _MGL, _ALPHA, _PHI = ("beta-factor", "MGL", "alpha-factor", "phi-factor")
_NEVER, _WHOLE = Value(0.0), Value(1.0)
# Factors that were rounded to a few digits still add up to one.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Group:
    name: str
    scope: str
    element: Element
    model: str
    members: list[str]
    distribution: Element
    # In order, from the model's first level.
    factors: list[Element]


def read_group(definition: Definition, members: list[str], findings: Findings) -> Group | None:
    element, name = definition.element, definition.id
    given = element.attributes.get("model", "")
    model = next((model for model in _MODELS if model.lower() == given.lower()), None)
    distributions = [child for child in element.children if child.tag == "distribution"]
    factors = [
        *children_of(element, "factors"),
        *(c for c in element.children if c.tag == "factor"),
    ]
    strays = {c.tag for c in body_of(element)} - {"members", "distribution", "factors", "factor"}
    strays |= {factor.tag for factor in factors} - {"factor"}
    if model is None:
        fault = f"has the model {given!r}."
        remedy = did_you_mean(given, _MODELS, f"Use one of: {', '.join(_MODELS)}.")
    elif len(members) < 2:
        fault, remedy = "has fewer than two members.", "List them under <members>."
    elif len(distributions) != 1 or not factors or strays:
        fault = f"holds <{min(strays)}>." if strays else "lacks a part, or has one twice."
        remedy = "Give it <members>, one <distribution>, and a <factor> for each level."
    elif ordered := _by_level(model, factors, len(members)):
        return Group(name, definition.scope, element, model, members, distributions[0], ordered)
    elif model == _BETA:
        fault, remedy = "has the wrong factors.", f"Give it one, of level {len(members)}."
    else:
        fault = "has factors at the wrong levels."
        remedy = (
            f"Give one for each level from {_first_level(model)}, up to {len(members)} at most."
        )
    findings.error(element.place, f"The common-cause group {name!r} {fault}", remedy)
    return None


def shares_of(
    group: Group, factors: Sequence[Value], arithmetic: Arithmetic, findings: Findings
) -> list[Value]:
    """For each size, the chance that one given set fails, as a share of a member's whole chance."""
    size, place, subject = len(group.members), group.element.place, f"The group {group.name!r}"

    def of(function: str, *operands: Value) -> Value:
        return arithmetic.apply(function, place, *operands)

    total = math.fsum(factor.number for factor in factors)
    if group.model in (_ALPHA, _PHI) and not total:
        findings.error(place, f"{subject} has no factor above 0.", "Make them add up to 1.")
        return []
    if group.model in (_ALPHA, _PHI) and abs(total - 1) > _ROUNDING:
        findings.warn(place, f"{subject} has factors that add up to {total:g}, and not to 1.")
    if _joint_events(group.model, size, factors) > size_limits.COMMON_CAUSE_EVENTS:
        message = (
            f"{subject} would make more joint failures than the limit of "
            f"{size_limits.COMMON_CAUSE_EVENTS:,}, with one for each set of its {size} members."
        )
        findings.error(place, message, "Use the beta-factor model, fewer levels or smaller groups.")
        return []
    if group.model == _BETA:
        return [of("sub", _WHOLE, factors[0]), *[_NEVER] * (size - 2), factors[0]]
    if group.model == _MGL:
        levels, reached = [], _WHOLE
        for factor in (*factors, _NEVER):
            levels.append(of("mul", reached, of("sub", _WHOLE, factor)))
            reached = of("mul", reached, factor)
    elif group.model == _ALPHA:
        weighted = [of("mul", Value(k), factor) for k, factor in enumerate(factors, start=1)]
        whole = of("add", *weighted)
        levels = [of("div", weight, whole) for weight in weighted]
    else:
        return [*factors, *[_NEVER] * (size - len(factors))]
    # A level's share is split among the sets of that size which hold the member.
    shares = [
        of("div", level, Value(math.comb(size - 1, k))) if level.number else _NEVER
        for k, level in enumerate(levels)
    ]
    return [*shares, *[_NEVER] * (size - len(shares))]


def _joint_events(model: str, size: int, factors: Sequence[Value]) -> int:
    numbers = [factor.number for factor in factors]
    if model == _BETA:
        return 1
    if model == _MGL:
        numbers = [*numbers, 0.0][: [*numbers, 0.0].index(0) + 1]
        numbers = [1 - number for number in numbers]
    events = 0
    for level, number in enumerate(numbers[1:], start=2):
        if number and events <= size_limits.COMMON_CAUSE_EVENTS:
            events += math.comb(size, level)
    return events


def _first_level(model: str) -> int:
    return 2 if model in (_BETA, _MGL) else 1


def _by_level(model: str, factors: list[Element], size: int) -> list[Element]:
    """Empty if they do not fit. A factor with no level follows the one before it."""
    first, levels = _first_level(model), list[int]()
    for factor in factors:
        text = factor.attributes.get("level")
        if text is None:
            levels.append(levels[-1] + 1 if levels else first)
        else:
            levels.append(int(text) if text.isdecimal() and len(text) < 10 else 0)
    if model == _BETA:
        return factors if levels in ([first], [size]) else []
    if sorted(levels) != list(range(first, first + len(levels))) or max(levels) > size:
        return []
    by_level = dict(zip(levels, factors, strict=True))
    return [by_level[level] for level in sorted(levels)]
