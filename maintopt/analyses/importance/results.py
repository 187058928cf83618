"""Importance as the user gets it. A measure that does not apply is None."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Literal

from maintopt.analyses.importance.curves import Curve
from maintopt.common.results import Result, Table, table_of

FussellVesely = Literal["exact", "upper-bound", "rare-event"]
Method = FussellVesely | Literal["share of block"]


@dataclass(frozen=True)
class ComponentImportance:
    id: str
    name: str | None
    failure_probability: float
    birnbaum: float
    structural: float | None
    improvement_potential: float
    criticality: float | None
    fussell_vesely: float | None
    fussell_vesely_method: Method | None
    fussell_vesely_upper_bound: float | None
    fussell_vesely_rare_event: float | None
    raw: float | None
    rrw: float | None
    cii: float | None
    barlow_proschan: float | None
    frequency_share: float | None
    downtime_cost_rate: float | None
    cim: float | None
    ncim: float | None
    rim: float | None
    rim_c: float | None


MEASURES = tuple(
    field.name
    for field in fields(ComponentImportance)
    if field.name not in ("id", "name", "fussell_vesely_method")
)


@dataclass(frozen=True)
class GroupImportance:
    name: str
    members: tuple[str, ...]
    cim: float | None
    ncim: float | None


@dataclass(frozen=True)
class CutSet:
    members: tuple[str, ...]
    probability: float


@dataclass(frozen=True, kw_only=True)
class Importance(Result):
    """`components` are in input order, and a row for each common cause follows them.

    `reasons` says, for each measure with a None, why.
    """

    scenario: str
    time_unit: str
    currency: str
    as_new: bool
    reliability: float
    failure_probability: float
    failure_frequency: float | None
    components: tuple[ComponentImportance, ...]
    reasons: Mapping[str, str]
    # The columns of the printed table.
    shown: tuple[str, ...]
    groups: tuple[GroupImportance, ...] = ()
    cut_set_count: int | None = None
    cut_sets: tuple[CutSet, ...] = ()
    curves: Mapping[str, Curve] | None = None
    # Those in a standby or on demand, whose failure probability is that of running all the time.
    in_blocks: tuple[str, ...] = ()

    def _table(self) -> Table:
        return table_of(ComponentImportance, self.components)

    def _more_tables(self) -> dict[str, Table]:
        tables = {
            "groups": table_of(GroupImportance, self.groups),
            "cut sets": table_of(CutSet, self.cut_sets),
        }
        for name, curve in (self.curves or {}).items():
            rows = [[part, *values] for part, values in curve.values.items()]
            tables[name] = (["id \\ time", *(f"{time:.12g}" for time in curve.times)], rows)
        return tables
