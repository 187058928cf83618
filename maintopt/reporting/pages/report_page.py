"""A report as one page."""

from collections import defaultdict
from functools import partial

import numpy as np
from markupsafe import Markup

from maintopt.reporting.contents import ReportContents
from maintopt.reporting.pages import charts, diagram
from maintopt.reporting.pages.behaviour import behaviour_of
from maintopt.reporting.pages.gantt import draw_schedule
from maintopt.reporting.pages.summaries import given_parameters, remaining_risks
from maintopt.reporting.pages.templating import fill
from maintopt.reporting.terminal import horizons as horizon_text
from maintopt.reporting.terminal import importance as importance_text
from maintopt.reporting.terminal import rankings as rank_text
from maintopt.reporting.terminal import uncertainty as uncertainty_text
from maintopt.reporting.terminal.plans import limit_name, more_would_buy
from maintopt.reporting.terminal.what_ifs import turned_down
from maintopt.selection.plans import job_numbers
from maintopt.selection.work_lists import needs_in_words, shifts_in_words


def render(report: ReportContents) -> str:
    system, plan = report.cases[0]._system, report.cases[0].plan
    description = system.description
    potentials = np.array([row.improvement_potential for row in report.importance.components])
    done = job_numbers(system, plan)
    plots = defaultdict(list)
    for chart in charts.all_charts(report, marks_stops=True):
        plots[chart.key.partition(":")[0]].append((chart.title, Markup(chart.svg())))
    return fill(
        "report.html",
        report=report,
        plan=plan,
        description=description,
        system=system,
        is_down=system.is_down,
        negligible=diagram.negligible_in(plan),
        diagram=diagram.draw_system(system, plan, potentials),
        marks_of=partial(diagram.marks_of, system, negligible=diagram.negligible_in(plan)),
        behaviour=behaviour_of(description),
        stops=charts.stops_of(report),
        plots=plots,
        risks=remaining_risks(system, plan),
        left_failed=[description.components[c].id for c in system.left_failed(done)],
        turned_down=turned_down(plan),
        given_parameters=given_parameters(description),
        horizon_text=horizon_text,
        leading_groups=charts.leading_groups(report.groups) if report.groups else [],
        by_importance=importance_text.by_first_measure(report.importance),
        meanings=importance_text.MEANINGS,
        importance_cell=importance_text.cell,
        driven_by=rank_text.driven_by,
        regret_in_words=uncertainty_text.regret_in_words,
        limit_name=limit_name,
        more_would_buy=more_would_buy,
        draw_schedule=draw_schedule,
        needs_in_words=needs_in_words,
        shifts_in_words=shifts_in_words,
    )
