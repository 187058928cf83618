"""Events and types as planners write them in a bare table of lifetimes."""

import pytest

import maintopt


@pytest.fixture
def fit(tmp_path):
    def run(text, **flags):
        (tmp_path / "t.csv").write_text(text)
        return maintopt.fit(tmp_path / "t.csv", model="exponential", **flags)

    return run


def records(heading, first, last):
    """The last time is the sum of the others, as a total's would be."""
    return f'time (h),"{heading}"\n10,{first}\n20,{first}\n30,{last}\n'


@pytest.mark.parametrize(
    ("heading", "failed", "running"),
    [
        ("Failed", "X", ""),
        ("Failed?", "1", "0"),
        ("Failed (Y/N)", "Y", "N"),
        ("is_failed", "TRUE", "FALSE"),
        ("F/S", "F", "S"),
        ("Status", "Failed", "Running"),
        ("Breakdown", "X", ""),
        ("Event (1=failure, 0=suspended)", "1", "0"),
    ],
)
@pytest.mark.parametrize("is_mapped", [False, True])
def test_usual_headings_of_events(fit, heading, failed, running, is_mapped):
    result = fit(records(heading, failed, running), column={"event": heading} if is_mapped else {})
    assert result.fits[0].parameters["rate"] == pytest.approx(2 / 60)


@pytest.mark.parametrize(
    "heading",
    [
        "Replaced without failure",
        "Failure-free",
        "No failure",
        "Unfailed",
        "Failure prevented",
        "Failed (0=yes)",
        "Maintenance event",
        "Suspended",
    ],
)
@pytest.mark.parametrize("no", ["N", ""])
def test_any_other_heading_gets_the_question_once(fit, heading, no):
    table, column = records(heading, no, "Y"), {"event": heading}
    with pytest.raises(maintopt.InputError, match="may mean failed or running") as caught:
        fit(table, column=column)
    assert len(caught.value.problems) == 1
    (answered,) = fit(table, column=column, set={"values.running": 1}).fits
    assert answered.parameters["rate"] == pytest.approx(2 / 60)


def test_ticks_under_status_are_asked_about_unless_it_is_mapped(fit):
    with pytest.raises(maintopt.InputError, match="may mean failed or running"):
        fit(records("Status", 1, 0))
    mapped = fit(records("Status", 1, 0), column={"event": "Status"})
    assert "taken to mean failed" in " ".join(mapped.warnings)


def test_a_gap_among_yes_and_no_is_refused(fit):
    with pytest.raises(maintopt.InputError, match="no event"):
        fit("time,Failed\n10,Y\n20,\n40,N\n")


@pytest.mark.parametrize(
    ("column", "heading"),
    [("state", "Fault-free"), ("state", "Needs replacement"), ("rule", "Non-statutory")],
)
def test_a_register_gets_the_same_question(scenario_with, column, heading):
    entry = {"text": f"id,age,cost,{heading}\nA,1,1,Y\n", "columns": {column: heading}}
    with pytest.raises(maintopt.InputError, match="1 or yes may mean"):
        scenario_with({"components": entry})


def test_a_type_written_once_serves_its_group(fit):
    result = fit("type,time,event\npump,10,F\n,20,F\n,30,S\nfan,10,F\n,50,S\n")
    rates = {each.type: each.parameters["rate"] for each in result.fits}
    assert rates == pytest.approx({"pump": 2 / 60, "fan": 1 / 60})
    assert "that of the row above" in " ".join(result.warnings)
    with pytest.raises(maintopt.InputError, match="no type"):
        fit("type,time,event\n,10,F\nfan,10,F\n")


def test_a_gap_is_not_the_only_type_where_the_table_names_another(scenario_with):
    lifetimes = "type,time,event\npump,10,F\nfan,10,F\n,50,S\n"
    with pytest.raises(maintopt.InputError, match="no type"):
        scenario_with({"components": "id,age\nA,1\n", "lifetimes": lifetimes})
