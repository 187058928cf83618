"""A report as the user gets it: its contents, and the forms that it can take."""

import html
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from maintopt.common.files import check_destination
from maintopt.reporting import exports
from maintopt.reporting.contents import ReportContents

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMS = (".html", ".xlsx", ".json")


@dataclass(frozen=True, kw_only=True)
class Report(ReportContents):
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
        # In a frame, so that it does not touch the notebook's own styles.
        page = html.escape(self.to_html())
        return f'<iframe srcdoc="{page}" style="width:100%;height:40em;border:0"></iframe>'
