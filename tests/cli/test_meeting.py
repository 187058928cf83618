"""What-ifs as a planner asks them."""

import json
import threading

import pytest

import maintopt
from maintopt.condition.outlook import Outlook
from maintopt.reporting.pages.summaries import remaining_risks
from maintopt.reporting.terminal.plans import plan_lines
from tests.reporting.pages import Page


def three(**more):
    """In series, with the budget for one job. A job removes all its component's risk, or half."""
    rows = [
        {"id": name, "model": "fixed", "failure_probability": risk, "cost": 10, "duration": 1}
        | {"new_failure_probability": 0}
        for name, risk in (("A", 0.3), ("B.1", 0.2), ("C", 0.1))
    ]
    content = {
        "mission": {"duration": 1},
        "structure": {"rbd": "series(A, B.1, C)"},
        "limits": {"budget": 10, "start": "2027-06-14T06:00"},
        "components": rows,
        "actions": [{"component": "C", "action": "mend", "restores": 0.5, "cost": 4}],
    }
    return content | more


@pytest.fixture(scope="module")
def scenario():
    return maintopt.Scenario.from_dict(three())


def test_a_forced_plan_says_so_in_every_output(scenario, tmp_path):
    said = "the risk of failure is 44% instead of 28%"
    for form in ("csv", "json", "xml"):
        plan = maintopt.plan(scenario, must="C=replace", output=tmp_path / f"plan.{form}")
        assert said in (tmp_path / f"plan.{form}").read_text()
    assert said in " ".join(plan_lines(plan))
    assert said in maintopt.simulate(scenario, must="C=replace", runs=10).forcing
    assert said in maintopt.inspect(scenario, must="C=replace").plan.forcing
    assert said in maintopt.horizon(scenario, must="C=replace").forcing
    assert said in maintopt.evaluate(scenario, job="A", must="C=replace").best.forcing
    frontier = maintopt.frontier(scenario, must="C=replace", points=2)
    assert said in frontier.points[0].forcing
    assert "up to 16 percentage points" in frontier.forcing


def test_a_job_is_forced_in_at_the_first_stop_only():
    later = maintopt.Scenario.from_dict(three(later_stops=[{"duration": 1}]))
    found = maintopt.horizon(later, must="C=mend", never="A")
    jobs = [[(j.component, j.action, j.forced) for j in stop.actions] for stop in found.stops]
    assert jobs == [[("C", "mend", True)], [("B.1", "replace", False)]]
    assert found.unforced.stops[0].actions[0].component == "A"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"must": "b.1"}, "Did you mean 'B.1'"),
        ({"must": "C=paint"}, "It has replace, mend"),
        ({"must": "A", "never": "A"}, "both in and out"),
        ({"never": "C=mend"}, "not one action"),
        ({"never": "A", "set": {"components.A.rule": "must"}}, "components.A.rule=none"),
        ({"must": "A", "set": {"components.A.cost": None}}, "has no cost"),
        ({"max_changes": 1}, "Add --from"),
        ({"set": {"components.D.age": 1}}, "No row has the id 'D'"),
        ({"set": {"components.A.agee": 1}}, "Did you mean 'age'"),
        ({"set": {"components.A.cost": -1}}, "--set components.A.cost"),
    ],
)
def test_a_slip_is_refused(scenario, options, words):
    with pytest.raises(maintopt.InputError, match=words):
        maintopt.plan(scenario, **options)


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
def test_a_saved_plan_can_be_evaluated_but_not_overwritten(scenario, tmp_path, form):
    maintopt.plan(scenario, must="C=mend", budget=14, output=(path := tmp_path / f"plan.{form}"))
    own = maintopt.evaluate(scenario, jobs=path)
    assert (own.cost, own.broken_limits, own.best.cost) == (14, ("budget",), 10)
    assert own.reliability == pytest.approx(0.8 * 0.95)
    with pytest.raises(maintopt.InputError):
        maintopt.evaluate(scenario, jobs=path, output=path)


def test_too_low_a_cap_says_how_many_changes_it_takes(scenario):
    plan = maintopt.plan(scenario, from_plan=maintopt.plan(scenario), max_changes=1, must="C")
    assert plan.status == "infeasible"
    assert "One with 2 changes does" in plan.cause


def test_a_report_keeps_to_the_cap_and_lists_the_changes(scenario, tmp_path):
    maintopt.plan(scenario, output=(saved := tmp_path / "saved.json"))
    options = {"from_plan": saved, "max_changes": 1, "set": {"later_stops.1.budget": 10}}
    report = maintopt.report(scenario, budget=30, points=4, **options)
    assert report.cases[0].plan.reliability == pytest.approx(0.9)
    assert max(len(point.changes) for point in report.frontier.points) == 1
    assert report.horizon.stops[0].reliability == 1
    text = Page(report.to_html()).text
    assert "1 change from the saved plan: B.1 from no job to replace. The limits allow 1" in text
    assert "does not keep to the cap" in text and "saved.json (the saved plan)" in text
    with pytest.raises(maintopt.InputError):
        maintopt.report(scenario, output=saved, **options)


def test_a_list_says_which_of_its_columns_are_not_read(scenario, tmp_path):
    (path := tmp_path / "ours.csv").write_text("component,Scope\nC,mend\n")
    for result in (maintopt.evaluate(scenario, jobs=path), maintopt.plan(scenario, from_plan=path)):
        (warning,) = (w for w in result.warnings if "ours.csv" in w)
        assert "taken as a replacement" in warning and "'Scope'" in warning
    maintopt.plan(scenario, output=(own := tmp_path / "own.csv"))
    assert not any("own.csv" in w for w in maintopt.evaluate(scenario, jobs=own).warnings)


def test_every_slip_in_a_list_is_named_at_its_cell(scenario, tmp_path):
    (path := tmp_path / "ours.csv").write_text("component,action\nZ,replace\nC,paint\n")
    with pytest.raises(maintopt.InputError) as refused:
        maintopt.evaluate(scenario, jobs=path)
    places = [(problem.place.row, problem.place.column) for problem in refused.value.problems]
    assert places == [(2, "component"), (3, "action")]


def test_replanning_says_that_forced_choices_are_not_carried_over(scenario):
    saved = maintopt.plan(scenario, never="A")
    assert any("Forced out: A" in w for w in maintopt.plan(scenario, from_plan=saved).warnings)
    again = maintopt.plan(scenario, from_plan=saved, never="A")
    assert not any("Forced" in w for w in again.warnings)


def test_money_is_not_the_only_reason_given_where_it_would_not_be_enough(scenario):
    plan = maintopt.plan(scenario, from_plan=maintopt.plan(scenario), max_changes=0)
    assert plan.left_out[0].reason.endswith("has 0 left. It would be one change too many.")


def test_a_report_names_what_is_left_failed_even_if_no_money_would_help(scenario):
    report = maintopt.report(scenario, never="A", set={"components.A.state": "failed"}, points=2)
    text = Page(report.to_html()).text
    assert "No budget would change that" in text and "! It leaves A failed." in text


def test_the_price_of_an_action_can_be_set(scenario):
    plan = maintopt.plan(scenario, must="C=mend", set={"actions.C.mend.cost": 7})
    assert plan.cost == 7
    with pytest.raises(maintopt.InputError, match=r"C\.mend"):
        maintopt.plan(scenario, set={"actions.C.cost": 7})


def test_a_cell_of_a_file_can_be_set(tmp_path):
    (tmp_path / "c.csv").write_text("id,Age (days),model,shape,scale\nP.1,1,weibull,2,100\n")
    content = {"mission": {"duration": 1}, "structure": {"rbd": "P.1"}, "time_unit": "h"}
    (tmp_path / "s.json").write_text(json.dumps(content | {"tables": {"components": "c.csv"}}))
    for value, hours in ((2, 48), ("5 h", 5)):
        found = maintopt.assess(tmp_path / "s.json", set={"components.P.1.age": value})
        assert found.components[0].age == hours
        assert any("taken to be in days" in w for w in found.warnings) == (value == 2)


def test_a_what_if_does_not_work_out_the_chances_again(scenario, monkeypatch):
    maintopt.plan(scenario)
    monkeypatch.delattr(Outlook, "chances")
    assert maintopt.plan(scenario, budget=20, window=5, never="A").reliability == pytest.approx(0.7)


def test_a_search_tells_of_its_best_so_far_and_can_be_stopped():
    stop, told = threading.Event(), []

    def hear(plan):
        told.append(plan)
        stop.set()

    plan = maintopt.plan("scenarios/plant-turnaround", on_progress=hear, stop=stop)
    assert (told[0].status, plan.status) == ("feasible", "feasible")
    assert plan.reliability >= told[0].reliability > plan.reliability_before


@pytest.mark.parametrize(
    ("loss", "advice"),
    [(1, "Spending less"), (1000, "a plan for 30 beats this one by 260"), (50, None)],
)
def test_a_plan_says_when_another_spend_is_better_in_total(scenario, loss, advice):
    said = maintopt.plan(scenario, set={"costs.mission_failure": loss}).spending_advice
    assert advice in said if advice else said is None


def test_forcing_is_called_free_only_if_that_is_proven(scenario):
    assert "costs nothing" in maintopt.plan(scenario, must="A").forcing
    assert "costs nothing" not in maintopt.plan(scenario, must="C=replace", time_limit=0).forcing


def test_a_comparison_says_what_the_registers_rules_cost(scenario):
    ruled = three()
    ruled["components"][2]["rule"] = "must"
    report = maintopt.report(scenario, maintopt.Scenario.from_dict(ruled), points=2)
    assert report.comparisons[0].differences == ("Now marked must: C",)
    assert "forces in C" in report.cases[1].rules
    assert "44% instead of 28%" in report.cases[1].rules


def test_the_risks_that_remain_are_those_after_the_plan(scenario):
    risks = remaining_risks(scenario._system(), maintopt.plan(scenario))
    assert [risk.id for risk in risks] == ["B.1", "C"]
    assert [risk.share for risk in risks] == pytest.approx([0.18 / 0.28, 0.08 / 0.28])
