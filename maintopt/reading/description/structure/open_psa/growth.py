"""Finds the expressions that are a life over the mission, and so have a time axis."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from maintopt.common.errors import Place
from maintopt.reading.description.structure.open_psa.arithmetic import Arithmetic, Value


class Growth(NamedTuple):
    """How a value changes with the mission's length.

    A "life" is the chance that `model` fails, and a "survival" is the chance that it does not.
    """

    kind: Literal["none", "proportional", "survival", "life", "other"]
    model: str = ""
    parameters: Mapping[str, Value] = {}


NONE, PROPORTIONAL, OTHER = Growth("none"), Growth("proportional"), Growth("other")


class Growths(NamedTuple):
    arithmetic: Arithmetic
    mission: float

    def of(
        self, name: str, place: Place, values: Sequence[Value], operands: Sequence[Growth]
    ) -> Growth:
        """Of a function with these operands."""
        kinds = [operand.kind for operand in operands]
        growing = [kind for kind in kinds if kind != "none"]
        if not growing:
            return NONE
        if name in ("add", "sub", "neg") and {*kinds} == {"proportional"}:
            return PROPORTIONAL
        if name == "sub" and kinds == ["none", "survival"] and values[0].is_always(1):
            return operands[1]._replace(kind="life")
        if growing != ["proportional"]:
            return OTHER
        if name == "mul" or (name == "div" and kinds[0] != "none"):
            return PROPORTIONAL
        if name == "exp":
            return self._exponential(place, Value(-1.0), *values)._replace(kind="survival")
        if name == "exponential" and len(values) == 2:
            return self._exponential(place, *values)
        return self._law(name, place, values) if kinds[-1] != "none" else OTHER

    def _law(self, name: str, place: Place, values: Sequence[Value]) -> Growth:
        if name in ("GLM", "exponential") and values[0].is_always(0) and values[2].is_always(0):
            return self._exponential(place, values[1], values[3])
        if name == "Weibull" and values[2].is_always(0) and values[3].number > 0:
            pace = self.arithmetic.apply("div", place, values[3], Value(self.mission))
            scale = self.arithmetic.apply("div", place, values[0], pace)
            return Growth("life", "weibull", {"shape": values[1], "scale": scale})
        return OTHER

    def _exponential(self, place: Place, *factors: Value) -> Growth:
        """Their product is the mission's hazard."""
        hazard = self.arithmetic.apply("mul", place, *factors)
        rate = self.arithmetic.apply("div", place, hazard, Value(self.mission))
        return Growth("life", "exponential", {"rate": rate})
