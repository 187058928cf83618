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
# Another method's share of the work, while its bound is the lower and while it is the higher.
_SHARES = 0.03, 0.4


class _Runner:
    def __init__(self, method: Method, attempt: Attempt) -> None:
        def steps() -> Iterator[float]:
            yield from method.bounds(attempt)

        self.steps, self.work, self.bound = steps(), 0.0, -math.inf


def race(attempt: Attempt) -> Iterator[float]:
    """The best-suited method has a head start, and then the others get a share of the turns."""
    forms = attempt.forms
    if forms.is_impossible:
        yield math.inf
        return
    fits = {method: method.fit(forms) for method in METHODS}
    suited = sorted((m for m in METHODS if fits[m]), key=lambda method: -fits[method])
    runners = [_Runner(method, attempt) for method in suited]
    while runners:
        shared = attempt.work if attempt.work > _HEAD_START else 0.0
        due = (r for r in runners if r.work < shared * _SHARES[r.bound > runners[0].bound])
        runner = next(due, runners[0])
        before, bound = attempt.work, next(runner.steps, None)
        runner.work += attempt.work - before
        if bound is None:
            runners.remove(runner)
        else:
            runner.bound = float(bound)
            yield runner.bound
