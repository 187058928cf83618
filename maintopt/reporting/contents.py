"""Everything that a report holds."""

import html
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from maintopt.analyses.assessment import Assessment
from maintopt.analyses.fits import Fits
from maintopt.analyses.groups.groups import Groups
from maintopt.analyses.importance.results import Importance
from maintopt.analyses.ranking.ranks import Ranking
from maintopt.common.files import check_destination
from maintopt.common.results import Result, Table, table_of
from maintopt.common.version import __version__
from maintopt.reporting import exports
from maintopt.selection.explanations.comparison import Comparison, JobChange
from maintopt.selection.frontier import Frontier
from maintopt.selection.plans import Plan, work_lists
from maintopt.system import System
from maintopt.uncertainty.inspection import Inspection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMS = (".html", ".xlsx", ".json")


@dataclass(frozen=True)
class Case:
    name: str
    plan: Plan
    # The SHA-256 of each input file, and the settings that were changed from outside.
    checksums: Mapping[str, str]
    overrides: Mapping[str, str]
    _system: System = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Report(Result):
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
    _inputs: tuple[Path, ...] = field(repr=False)

    def to_html(self) -> str:
        from maintopt.reporting.pages.report_page import render

        return render(self)

    def figures(self) -> dict[str, "Figure"]:
        """The report's plots, by name, as Matplotlib figures."""
        from maintopt.reporting.pages.charts import all_charts

        return {chart.key: chart.titled() for chart in all_charts(self)}

    def save(self, path: str | os.PathLike[str]) -> None:
        """As .html, .xlsx or .json, by the name's ending."""
        check_destination(Path(path), self._inputs, FORMS)
        exports.export(self, Path(path))

    def _repr_html_(self) -> str:
        return as_frame(self.to_html())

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
            **{title: result._table() for title, result in results.items() if result},
            "warnings": (["warning"], [[warning] for warning in self.warnings]),
            "inputs": (["case", "input", "checksum or value"], inputs),
        }
        return {title: table for title, table in sheets.items() if table[1] or title == "work list"}


def as_frame(page: str) -> str:
    """A whole page inside a notebook, whose own styles it must not touch."""
    return f'<iframe srcdoc="{html.escape(page)}" style="width:100%;height:40em;border:0"></iframe>'
