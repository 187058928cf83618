"""The lifetimes that are derived from work orders, as the user gets them to check."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from maintopt.common.results import Result, Table, table_of
from maintopt.scenario.service import Omission, OmittedOrder, ServedLife, Service


@dataclass(frozen=True, kw_only=True)
class Lives(Result):
    """`orders` counts those that were used, and those left out for each reason."""

    scenario: str
    time_unit: str
    orders: Mapping[str, int]
    # How many lives are not listed, because their start is not known.
    unknown_starts: int
    lifetimes: tuple[ServedLife, ...]
    left_out: tuple[OmittedOrder, ...]

    def _table(self) -> Table:
        header, rows = table_of(ServedLife, self.lifetimes)
        return [*header, "time_unit"], [[*row, self.time_unit] for row in rows]

    def _more_tables(self) -> dict[str, Table]:
        counts = (["orders", "count"], [[*pair] for pair in self.orders.items()])
        return {"orders": counts, "left out": table_of(OmittedOrder, self.left_out)}


def lives_of(service: Service, name: str, time_unit: str, warnings: tuple[str, ...]) -> Lives:
    reasons = Counter(order.reason for order in service.omitted)
    return Lives(
        scenario=name,
        time_unit=time_unit,
        orders={
            "used": service.orders - len(service.omitted),
            **{reason: reasons[reason] for reason in get_args(Omission)},
        },
        unknown_starts=service.unknown_starts,
        lifetimes=service.lives,
        left_out=service.omitted,
        warnings=warnings,
    )
