"""One time limit covers a whole command, and what does not fit in it is named."""

import maintopt
from tests.conftest import ROOT

VESSEL = ROOT / "scenarios" / "vessel"


def test_draws_that_do_not_fit_are_counted():
    plan = maintopt.plan(VESSEL, uncertainty=50, time_limit=0)
    assert plan.actions and plan.uncertainty is None
    assert "Time ran out after 0 of 50 draws. Raise --time-limit." in plan.warnings


def test_components_that_are_not_valued_are_not_called_worthless():
    inspection = maintopt.inspect(VESSEL, time_limit=0)
    assert not inspection.components
    assert inspection.summary.startswith("Time ran out before")


def test_a_report_with_no_time_has_a_plan_and_is_not_called_interrupted():
    report = maintopt.report(VESSEL, uncertainty=50, time_limit=0)
    assert report.cases[0].plan.actions and not report.inspection.components
    assert not any("interrupted" in warning for warning in report.warnings)
