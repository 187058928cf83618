"""Lets a command take a dataclass of flags, so that shared flags are declared once."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from functools import wraps
from typing import Any


def with_groups_spelled_out(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees a flag for each field of a group, unless the command has its own of that name."""
    own = inspect.signature(command).parameters
    flags = [flag for flag in own.values() if not is_dataclass(flag.annotation)]
    groups = {
        group: [
            f for f in inspect.signature(group.annotation).parameters.values() if f.name not in own
        ]
        for group in own.values()
        if group not in flags
    }

    @wraps(command, assigned=("__name__", "__doc__"))
    def regrouped(**values: Any) -> None:
        for group, members in groups.items():
            values[group.name] = group.annotation(**{m.name: values.pop(m.name) for m in members})
        command(**values)

    flags += [flag for members in groups.values() for flag in members]
    regrouped.__annotations__ = {flag.name: flag.annotation for flag in flags}
    regrouped.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags]
    )
    return regrouped
