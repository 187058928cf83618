"""The lives that components have served, as their work orders show them."""

from dataclasses import dataclass
from typing import Literal

Event = Literal["failed", "running", "left"]
# Why an order ends no life.
Omission = Literal[
    "repeat",
    "other kind",
    "other equipment",
    "outside the period",
    "installation",
    "cancelled",
    "open",
]


@dataclass(frozen=True)
class ServedLife:
    """A row of a lifetimes table, with where it came from. Dates are written as 2027-03-01."""

    type: str
    time: float
    event: Event
    component: str
    start: str
    end: str
    # The row of the order that ended it.
    row: int | None


@dataclass(frozen=True)
class OmittedOrder:
    row: int | None
    component: str | None
    reason: Omission


@dataclass(frozen=True)
class Service:
    """Every order either ends one of the `lives`, ends one with no known start, or is `omitted`."""

    orders: int
    lives: tuple[ServedLife, ...]
    omitted: tuple[OmittedOrder, ...]
    unknown_starts: int
