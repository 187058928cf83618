"""Everything that a report holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from maintopt.analyses.assessment import Assessment
from maintopt.analyses.fits import Fits
from maintopt.analyses.groups.groups import Groups
from maintopt.analyses.importance.results import Importance
from maintopt.analyses.ranking.ranks import Ranking
from maintopt.common.results import Result, Table, table_of
from maintopt.common.version import __version__
from maintopt.horizons.results import Horizon
from maintopt.selection.explanations.comparison import Comparison, JobChange
from maintopt.selection.frontier import Frontier
from maintopt.selection.plans import Plan, work_lists
from maintopt.system import System
from maintopt.uncertainty.inspection import Inspection


@dataclass(frozen=True)
class Case:
    name: str
    plan: Plan
    # The SHA-256 of each input file, and the settings that were changed from outside.
    checksums: Mapping[str, str]
    overrides: Mapping[str, str]
    _system: System = field(repr=False, compare=False)
    # Where the cases' registers differ in their rules: this one's, and what they cost.
    rules: str | None = None


@dataclass(frozen=True, kw_only=True)
class ReportContents(Result):
    """Each case has its plan. The other results are of the first case.

    `left_out` says, for each result that is None, what would bring it in.
    """

    version: str = __version__
    status: str
    cases: tuple[Case, ...]
    comparisons: tuple[Comparison, ...]
    assessment: Assessment
    frontier: Frontier
    importance: Importance
    groups: Groups | None
    ranking: Ranking | None
    inspection: Inspection | None
    left_out: Mapping[str, str]
    # Only a scenario with later stops has one.
    horizon: Horizon | None = None

    def _table(self) -> Table:
        return work_lists("case", ((case.name, case.plan) for case in self.cases))

    def _sheets(self) -> dict[str, Table]:
        plan, assessment = self.cases[0].plan, self.assessment
        figures = [{k: v for k, v in c.plan._figures() if k != "warning"} for c in self.cases]
        keys = dict.fromkeys(key for listed in figures for key in listed)
        changes = [
            [c.case, *row] for c in self.comparisons for row in table_of(JobChange, c.changes)[1]
        ]
        results: dict[str, Result | None] = {
            "frontier": self.frontier,
            "components": assessment,
            "fits": Fits(scenario=plan.scenario, time_unit=plan.time_unit, fits=assessment.fits),
            "groups": self.groups,
            "importance": self.importance,
            "ranking": self.ranking,
            "inspections": self.inspection,
        }
        inputs: list[list[Any]] = [["", "maintopt", self.version]]
        inputs += [
            [c.name, *pair] for c in self.cases for pair in {**c.checksums, **c.overrides}.items()
        ]
        sheets = {
            "decision": (
                ["key", *(c.name for c in self.cases)],
                [[key, *(f.get(key) for f in figures)] for key in keys],
            ),
            "work list": self._table(),
            "comparison": (["case", *table_of(JobChange, ())[0]], changes),
            **plan._more_tables(),
            **({"work by stop": self.horizon._table()} if self.horizon else {}),
            **(self.horizon._more_tables() if self.horizon else {}),
            **{title: result._table() for title, result in results.items() if result},
            "warnings": (["warning"], [[warning] for warning in self.warnings]),
            "inputs": (["case", "input", "checksum or value"], inputs),
        }
        return {title: table for title, table in sheets.items() if table[1] or title == "work list"}
