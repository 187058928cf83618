"""Arithmetic, comparisons and conditions. True is 1, and false is 0."""

import math
import operator
from collections.abc import Callable
from functools import reduce

from maintopt.common.ranges import Range
from maintopt.condition.expressions.function import Function

_NUMBER = Range("a number", -math.inf, math.inf)
_ON_ONE = "acos asin atan ceil cos cosh exp floor log log10 sin sinh sqrt tan tanh"


def branch(*arguments: float) -> int:
    """Of conditions and values in turn, with a last value for any other case: which is taken.

    That is a condition itself if it has no value.
    """
    for place in range(0, len(arguments) - 1, 2):
        if arguments[place]:
            return place if math.isnan(arguments[place]) else place + 1
    return len(arguments) - 1


def _of(count: int, value: Callable[..., float]) -> Function:
    return Function(value, dict.fromkeys("xy"[:count], _NUMBER))


OPERATORS: dict[str, Function] = {
    **{name: _of(1, getattr(math, name)) for name in _ON_ONE.split()},
    "pi": _of(0, lambda: math.pi),
    "neg": _of(1, operator.neg),
    "abs": _of(1, abs),
    "mod": _of(2, math.fmod),
    "pow": _of(2, math.pow),
    "add": Function(lambda *terms: math.fsum(terms)),
    "sub": Function(lambda *terms: reduce(operator.sub, terms)),
    "mul": Function(lambda *terms: math.prod(terms)),
    "div": Function(lambda *terms: reduce(operator.truediv, terms)),
    "min": Function(lambda *terms: min(terms)),
    "max": Function(lambda *terms: max(terms)),
    "mean": Function(lambda *terms: math.fsum(terms) / len(terms)),
    "not": _of(1, operator.not_),
    "and": Function(lambda *terms: all(terms)),
    "or": Function(lambda *terms: any(terms)),
    "eq": _of(2, operator.eq),
    "df": _of(2, operator.ne),
    "lt": _of(2, operator.lt),
    "gt": _of(2, operator.gt),
    "leq": _of(2, operator.le),
    "geq": _of(2, operator.ge),
}
