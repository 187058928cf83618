"""What the terminal says of a report that has been written."""

from collections.abc import Iterator

from maintopt.reporting.contents import ReportContents
from maintopt.reporting.formats import amount, reliability, table
from maintopt.reporting.terminal.what_ifs import paragraph


def report_lines(report: ReportContents) -> Iterator[str]:
    yield from table(
        ["Case", "Status", "Jobs", "Cost", "Reliability before", "After"],
        [
            [
                case.name,
                case.plan.status,
                str(len(case.plan.actions)),
                amount(case.plan.cost, case.plan.currency),
                reliability(case.plan.reliability_before),
                reliability(case.plan.reliability),
            ]
            for case in report.cases
        ],
        "<<>>>>",
    )
    for case in report.cases:
        for note in filter(None, (case.plan.forcing, case.rules, case.plan.spending_advice)):
            named = f"{case.name}. {note}" if report.comparisons else note
            yield from ("", *paragraph(named)[:-1])
