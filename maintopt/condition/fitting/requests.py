"""What a fit is asked for, and how it says that the data cannot support it."""

from collections.abc import Mapping
from typing import NamedTuple


class Request(NamedTuple):
    type: str
    model: str
    # The parameters to hold fixed. A process without `power` here has it estimated.
    given: Mapping[str, float]
    # Which way the level moves toward its threshold. None leaves that to the readings.
    falling: bool | None = None


class FitError(Exception):
    """`row` is that of the inspections table, where one reading is to blame."""

    def __init__(self, message: str, remedy: str, row: int | None = None) -> None:
        super().__init__(message, remedy, row)
        self.message, self.remedy, self.row = message, remedy, row
