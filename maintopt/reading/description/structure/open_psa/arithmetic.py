"""Works out values at the deviates' means, and keeps the steps that a draw must do again."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from maintopt.common.errors import Place, Problem
from maintopt.condition.expressions.evaluation import SWITCH, form_of
from maintopt.condition.expressions.function import ArgumentError, Function
from maintopt.condition.expressions.operators import branch
from maintopt.scenario.deviates import Step

_CHECK = "Check its value or its arguments."


class Value(NamedTuple):
    """One that is faulty is NaN. Its `fault` is reported only if something needs the value."""

    number: float
    # Where it depends on a deviate.
    step: int | None = None
    fault: Problem | None = None

    def is_always(self, number: float) -> bool:
        return self.step is None and self.number == number


# Its fault has been reported.
FAULTY = Value(math.nan)


def faulty(place: Place, message: str, remedy: str = _CHECK) -> Value:
    return Value(math.nan, fault=Problem(place, message, remedy))


class Arithmetic:
    def __init__(self) -> None:
        self.steps: list[Step] = []

    def apply(self, name: str, place: Place, *operands: Value, deviate: int = 0) -> Value:
        form = form_of(name, len(operands))
        assert form
        if unknown := next((o for o in operands if math.isnan(o.number)), None):
            return unknown._replace(step=None)
        value = _calculated(name, form, [operand.number for operand in operands], place)
        is_certain = not form.quantile and all(operand.step is None for operand in operands)
        if is_certain or math.isnan(value.number):
            return value
        return self._kept(value, name, operands, deviate)

    def switch(self, operands: Sequence[Value]) -> Value:
        """Conditions and values in turn, and then the value for any other case."""
        taken = operands[branch(*(operand.number for operand in operands))]
        if is_settled(operands) or math.isnan(taken.number):
            return taken
        return self._kept(taken, SWITCH, operands)

    def step_of(self, value: Value) -> int:
        if value.step is not None:
            return value.step
        self.steps.append(Step(value.number))
        return len(self.steps) - 1

    def _kept(self, value: Value, name: str, operands: Sequence[Value], deviate: int = 0) -> Value:
        earlier = tuple(map(self.step_of, operands))
        self.steps.append(Step(value.number, name, earlier, deviate))
        return Value(value.number, len(self.steps) - 1)


def is_settled(switch: Sequence[Value]) -> bool:
    """Whether every draw takes the same branch."""
    return all(condition.step is None for condition in switch[:-1:2])


def _calculated(name: str, form: Function, numbers: list[float], place: Place) -> Value:
    for number, (argument, allowed) in zip(numbers, (form.arguments or {}).items(), strict=False):
        if not allowed.low <= number <= allowed.high:
            message = f"The {argument} of this <{name}> is {number:g}."
            return faulty(place, message, f"Make it {allowed.wording}.")
    try:
        if math.isfinite(number := float(form.value(*numbers))):
            return Value(number)
    except ArgumentError as error:
        return faulty(place, f"This <{name}> has no value: {error}.")
    except (ArithmeticError, ValueError):
        pass
    return faulty(place, f"This <{name}> does not give one finite number.")
