"""What the methods share while they work on one query."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from maintopt.selection.methods.local_search import LocalSearch
from maintopt.selection.options.forms import Forms
from maintopt.selection.question.query import Incumbent
from maintopt.solving.backends import SolverName, backend_named
from maintopt.solving.program import Backend


class Fit(IntEnum):
    """How well a method suits a structure."""

    NONE = 0
    LOOSE = 1
    GOOD = 2
    TIGHT = 3


@dataclass(eq=False)
class Attempt:
    forms: Forms
    incumbent: Incumbent
    solver: SolverName
    # In nanoseconds, as estimated from the sizes of the arrays. Real time would vary between runs.
    work: float = 0.0

    @cached_property
    def backend(self) -> Backend:
        return backend_named(self.solver)

    @cached_property
    def local(self) -> LocalSearch:
        return LocalSearch(self.forms.space, self.incumbent)

    def uses(self, method: str) -> None:
        self.incumbent.ledger.methods[method] = None
