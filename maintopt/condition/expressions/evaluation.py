"""Every function by its name, and the values of a list of steps in one random draw."""

import math
from collections.abc import Sequence

from maintopt.common.ranges import SHARE
from maintopt.condition.expressions.deviates import DEVIATES
from maintopt.condition.expressions.function import Function
from maintopt.condition.expressions.laws import LAWS
from maintopt.condition.expressions.operators import OPERATORS, branch
from maintopt.scenario.deviates import Step

# The forms of each, which differ in their numbers of arguments.
FUNCTIONS: dict[str, tuple[Function, ...]] = {
    **{name: (function,) for name, function in OPERATORS.items()},
    **LAWS,
    **DEVIATES,
}
# Steps that are no function of Open-PSA's: a choice among operands, and a probability.
SWITCH, PROBABILITY = "switch", "probability"
_PROBABILITY = Function(float, {"value": SHARE})


def form_of(name: str, count: int) -> Function | None:
    """The one that takes so many arguments."""
    for form in (_PROBABILITY,) if name == PROBABILITY else FUNCTIONS[name]:
        if count > 0 if form.arguments is None else count == len(form.arguments):
            return form
    return None


def drawn_values(steps: Sequence[Step], shares: Sequence[float]) -> tuple[list[float], bool]:
    """With each deviate at its quantile in `shares`; and whether any value left its range.

    Such an argument is moved to the nearest that is allowed. A step with no value is NaN.
    """
    values: list[float] = []
    has_strayed = False
    for step in steps:
        drawn = [values[operand] for operand in step.operands]
        if step.function is None:
            values.append(step.mean)
        elif step.function == SWITCH:
            values.append(drawn[branch(*drawn)])
        else:
            form = form_of(step.function, len(drawn))
            assert form
            ranges = zip(drawn, (form.arguments or {}).values(), strict=False)
            allowed = [min(max(number, r.low), r.high) for number, r in ranges] or drawn
            values.append(_value(form, allowed, shares[step.deviate] if form.quantile else 0.0))
            has_strayed |= allowed != drawn and not math.isnan(values[-1])
    return values, has_strayed


def _value(form: Function, arguments: list[float], share: float) -> float:
    if any(map(math.isnan, arguments)):
        return math.nan
    try:
        value = form.quantile(share, *arguments) if form.quantile else form.value(*arguments)
    except (ArithmeticError, ValueError):
        return math.nan
    return float(value) if math.isfinite(value) else math.nan
