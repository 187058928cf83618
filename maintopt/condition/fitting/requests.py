"""What a fit is asked for, and how it says that the data cannot support it."""

from collections.abc import Mapping
from typing import NamedTuple

from maintopt.condition.models.declaration import NO_TERMS
from maintopt.scenario.evidence import FittedModel


class Request(NamedTuple):
    type: str
    model: str
    # The parameters to hold fixed. A process has its power and terms estimated, if not here.
    given: Mapping[str, float]
    # Which way the level moves toward its threshold. None leaves that to the readings.
    falling: bool | None = None
    # The terms, of gauge_sd and speed_cv, that `auto` must fit. It tries any other not given.
    wanted: tuple[str, ...] = ()
    # Where the type is graded, their names.
    grades: tuple[str, ...] = ()


class FitError(Exception):
    """`row` is that of the inspections table, where one reading is to blame."""

    def __init__(self, message: str, remedy: str, row: int | None = None) -> None:
        super().__init__(message, remedy, row)
        self.message, self.remedy, self.row = message, remedy, row


def held_in(fit: FittedModel) -> dict[str, float]:
    """What was not fitted. A fit does not list a term that is 0."""
    return {n: value for n, value in {**NO_TERMS, **fit.parameters}.items() if n not in fit.fitted}
