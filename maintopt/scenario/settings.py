"""The scenario's settings: the mission, what things cost, and what limits the work."""

import datetime
import math
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be a number, not true or false")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError("Input should be a finite number")
    return value


# The ceiling keeps sums and products of amounts far from overflow.
Number = Annotated[float, BeforeValidator(_plain_number), Field(le=1e100)]
Amount = Annotated[Number, Field(ge=0)]
Count = Annotated[int, BeforeValidator(_plain_number), Field(ge=0, le=10**9)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Mission(Section):
    duration: Annotated[Number, Field(gt=0)]
    date: datetime.date | None = None
    # Each level with its chance, lowest first. The chances add up to one.
    demand: tuple[tuple[Amount, Amount], ...] = ()


class Benefit(Section):
    """RIM_c's benefit, a·exp(b·RIM)."""

    a: Annotated[Number, Field(gt=0)]
    b: Annotated[Number, Field(ge=0)]


class Costs(Section):
    downtime_rate: Amount = 0.0
    setup_sharing: Annotated[Number, Field(ge=0, le=1)] = 1.0
    mission_failure: Amount | None = None
    benefit: Benefit | None = None
    # A year. It discounts the later stops of a horizon.
    discount_rate: Amount = 0.0


class Resource(Section):
    count: Count
    # The hours of each day at which a shift starts and ends. With none, it is always there.
    shifts: tuple[tuple[Amount, Amount], ...] = ()


class Limits(Section):
    budget: Amount | None = None
    window: Amount | None = None
    crews: Annotated[Count, Field(ge=1)] | None = None
    spares: dict[str, Count] = Field(default_factory=dict)
    # The clock time at which the break starts, with no time zone.
    start: datetime.datetime | None = None
    # A scenario gives these in a section of their own.
    resources: dict[str, Resource] = Field(default_factory=dict)


class CappedLimits(Limits):
    """Those of a plan that is made from a saved one. No scenario gives these."""

    # How many components may have another action than in that plan.
    changes: Count | None = None


def cap_on_changes(limits: Limits) -> int | None:
    return limits.changes if isinstance(limits, CappedLimits) else None


class LaterStop(Section):
    """A stop after the first, and the length of the mission that follows it."""

    name: str | None = None
    duration: Annotated[Number, Field(gt=0)]
    # Whatever the scenario leaves out is filled in from the first stop's.
    limits: Limits
    # The keys that were: of duration, budget, window, crews, spares and start.
    inherited: tuple[str, ...] = ()
