"""A report as one page."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from markupsafe import Markup

from maintopt.condition.state import information
from maintopt.reporting.contents import ReportContents
from maintopt.reporting.pages import charts, network_layout
from maintopt.reporting.pages.gantt import gantt_of
from maintopt.reporting.pages.outline import outline_of
from maintopt.reporting.pages.templating import fill
from maintopt.reporting.terminal import importance as importance_text
from maintopt.reporting.terminal import rankings as rank_text
from maintopt.reporting.terminal import uncertainty as uncertainty_text
from maintopt.reporting.terminal.plans import more_would_buy
from maintopt.scenario.logic import Network

# The least share of the worst component's risk that each level starts at.
_LEVELS = (0.03, 0.15, 0.5)


class Part(NamedTuple):
    """A component as the diagram shows it. `level` is from 0 to 3."""

    id: str
    name: str | None
    fails: float
    has_failed: bool
    level: int


def render(report: ReportContents) -> str:
    system, plan = report.cases[0]._system, report.cases[0].plan
    description, logic = system.description, system.description.logic
    risk = np.abs([c.improvement_potential for c in report.importance.components])
    risk = risk[: len(description.components)]
    levels = np.searchsorted(_LEVELS, risk / (risk.max() or 1), side="right").tolist()
    parts = [
        Part(c.id, c.name, fails, information(c) == "failed", level)
        for c, fails, level in zip(
            description.components, system.alone.fails.tolist(), levels, strict=True
        )
    ]
    plots = defaultdict(list)
    for chart in charts.all_charts(report, marks_stops=True):
        plots[chart.key.partition(":")[0]].append((chart.title, Markup(chart.svg())))
    ids, network = [part.id for part in parts], None
    if (
        isinstance(logic, Network)
        and sum(c is not None for *_, c in logic.links) <= network_layout.MOST_LINKS
    ):
        network = network_layout.lay_out(logic, ids)
    return fill(
        "report.html",
        report=report,
        plan=plan,
        description=description,
        descriptions=[case._system.description for case in report.cases],
        parts=parts,
        is_down=system.is_down,
        position=description.position,
        after={job: float(system.after.fails[number]) for job, number in system.job_named.items()},
        negligible=min(1e-5, 1e-3 * (plan.failure_probability or plan.failure_probability_before)),
        network=network,
        outline=None if network else outline_of(system, risk),
        stops=charts.stops_of(report),
        plots=plots,
        leading_groups=charts.leading_groups(report.groups) if report.groups else [],
        by_importance=importance_text.by_first_measure(report.importance),
        meanings=importance_text.MEANINGS,
        importance_cell=importance_text.cell,
        driven_by=rank_text.driven_by,
        regret_in_words=uncertainty_text.regret_in_words,
        more_would_buy=more_would_buy,
        gantt_of=gantt_of,
    )
