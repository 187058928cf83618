"""A fleet's plans as the user gets them."""

from collections.abc import Mapping
from dataclasses import dataclass

from maintopt.common.results import Result, Table, table_of
from maintopt.fleets.assets import FleetObjective
from maintopt.selection.plans import Plan, Status, work_lists


@dataclass(frozen=True, kw_only=True)
class AssetPlan(Plan):
    """Its `status` and `gap` are of this plan against the asset's others that cost no more."""

    name: str
    weight: float
    reaches_target: bool | None


@dataclass(frozen=True)
class Spending:
    """What one way of spending gives the whole fleet."""

    cost: float
    expected_successes: float
    assets_reaching_target: int | None


@dataclass(frozen=True, kw_only=True)
class Fleet(Result):
    """`assets` are in input order. Where there is no plan, `cause` says why."""

    name: str
    currency: str
    objective: FleetObjective
    target: float | None
    budget: float | None
    status: Status
    gap: float | None = None
    method: str
    cause: str | None = None
    cost: float | None = None
    expected_successes: float | None = None
    expected_successes_before: float
    total_weight: float
    assets_reaching_target: int | None = None
    # With each asset given the same share of the budget, or of this plan's cost if there is none.
    even_split: Spending | None = None
    # Good allocations by rising cost. Unlike the plan, they are not proven the best.
    curve: tuple[Spending, ...] = ()
    assets: tuple[AssetPlan, ...] = ()
    assets_from_cache: int
    checksums: Mapping[str, str]

    def _table(self) -> Table:
        return work_lists("asset", ((asset.name, asset) for asset in self.assets))

    def _sheets(self) -> dict[str, Table]:
        sheets = super()._sheets()
        header = [
            "name",
            "weight",
            "cost",
            "duration",
            "reliability_before",
            "reliability",
            "reaches_target",
            "status",
        ]
        return {
            "work list": sheets["table"],
            "assets": (header, [[getattr(asset, key) for key in header] for asset in self.assets]),
            "curve": table_of(Spending, self.curve),
            "summary": sheets["summary"],
        }
