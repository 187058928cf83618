"""Checks the arguments of the public functions, which are also the commands' flags."""

from numbers import Integral, Real
from typing import Any, get_args

from maintopt.errors import did_you_mean, refusal


def require_choice(name: str, value: object, choices: Any) -> None:
    """`choices` is a Literal type."""
    if value not in get_args(choices):
        remedy = did_you_mean(
            str(value), get_args(choices), f"Use one of: {', '.join(get_args(choices))}."
        )
        raise refusal(f"{name} is {value!r}.", remedy)


def require_count(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise refusal(f"{name} is {value!r}.", f"It must be a whole number, {least} or more.")


def require_between(name: str, value: object, low: float, high: float, wording: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise refusal(f"{name} is {value!r}.", f"It must be {wording}.")
