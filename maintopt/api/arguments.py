"""Checks the arguments of the public functions, which are also the commands' flags."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, cast, get_args

from maintopt.common.errors import did_you_mean, refusal


def require_choice(name: str, value: object, choices: Any) -> None:
    """`choices` is a Literal type."""
    if value not in get_args(choices):
        remedy = did_you_mean(
            str(value), get_args(choices), f"Use one of: {', '.join(get_args(choices))}."
        )
        raise refusal(f"{name} is {value!r}.", remedy)


def require_count(name: str, value: object, least: int, most: int | None = None) -> None:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or not least <= cast(int, value) <= (most or math.inf):
        span = f"from {least} to {most:,}" if most else f"{least} or more"
        raise refusal(f"{name} is {value!r}.", f"It must be a whole number, {span}.")


def require_between(name: str, value: object, low: float, high: float, wording: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise refusal(f"{name} is {value!r}.", f"It must be {wording}.")


def listed(given: str | Iterable[object] | None) -> list[str]:
    """A flag that may be repeated takes one text, or several."""
    if given is None:
        return []
    return [given] if isinstance(given, str) else [str(item) for item in given]


def assignments(
    flag: str, given: Mapping[str, Any] | Iterable[str] | None, example: str
) -> dict[str, Any]:
    """From a mapping, or from texts of the form NAME=VALUE."""
    if isinstance(given, Mapping):
        return dict(given)
    pairs = [text.partition("=") for text in listed(given)]
    for name, equals, _ in pairs:
        if not name.strip() or not equals:
            raise refusal(f"--{flag} {name!r} is not KEY=VALUE.", f"Write --{flag} {example}.")
    return {name.strip(): value.strip() for name, _, value in pairs}
