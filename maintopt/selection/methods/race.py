"""The exact methods, and how those that suit a structure take turns on it."""

import math
from collections.abc import Iterator
from typing import Protocol

from maintopt.selection.methods.attempt import Attempt, Fit
from maintopt.selection.methods.gradients import search as gradients
from maintopt.selection.methods.milp import series
from maintopt.selection.methods.recursion import search as recursion
from maintopt.selection.methods.supplies import search as supplies
from maintopt.selection.options.forms import Forms


class Method(Protocol):
    """A module with these two functions."""

    def fit(self, forms: Forms) -> Fit: ...

    def bounds(self, attempt: Attempt) -> Iterator[float]:
        """Offers plans to the incumbent, and yields ever higher bounds on any better ones."""


METHODS: tuple[Method, ...] = (series, supplies, recursion, gradients)
# The work, of about three seconds, that the best-suited method does before any other starts.
_HEAD_START = 3e9
_SHARE = 0.12


class _Runner:
    def __init__(self, method: Method, attempt: Attempt) -> None:
        def steps() -> Iterator[float]:
            yield from method.bounds(attempt)

        self.steps, self.work = steps(), 0.0


def race(attempt: Attempt) -> Iterator[float]:
    """The best-suited method has a head start, and then the others get a share of the turns."""
    forms = attempt.forms
    if forms.is_impossible:
        yield math.inf
        return
    suited = sorted((m for m in METHODS if m.fit(forms)), key=lambda method: -method.fit(forms))
    runners = [_Runner(method, attempt) for method in suited]
    while runners:
        least = _SHARE * attempt.work if attempt.work > _HEAD_START else 0.0
        runner = next((runner for runner in runners if runner.work < least), runners[0])
        before, bound = attempt.work, next(runner.steps, None)
        runner.work += attempt.work - before
        if bound is None:
            runners.remove(runner)
        else:
            yield bound
