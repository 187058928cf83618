"""Work that is allowed but seldom meant is warned of, and its sound twin is not."""

import datetime

import pytest

import maintopt

START = datetime.datetime(2027, 6, 14, 7)
LAST = "everything that requires it"


def scenario(jobs, tasks=(), budget=None, **more):
    rows = [
        {"id": name, "model": "weibull", "shape": 3, "scale": 20000, "age": 9000}
        | {"cost": 100, "duration": 2, "needs": "fitter"}
        | job
        for name, job in jobs.items()
    ]
    content = {
        "mission": {"duration": 4000},
        "structure": {"rbd": f"series({', '.join(jobs)})"},
        "limits": {"start": START, "budget": budget},
        "resources": {"fitter": 4},
        "components": rows,
        "tasks": [
            {"id": name, "duration": 1, "cost": 10} | own for name, own in dict(tasks).items()
        ],
    }
    return maintopt.Scenario.from_dict(content | more)


def warned(*given, **more):
    description = scenario(*given, **more)._system().description
    return " ".join([*description.warnings, *description.work_warnings])


BOTH = {"A": {"requires": "iso, end"}, "B": {"requires": "iso, end", "duration": 9}}
THROUGH = {"A": {"requires": "iso"}, "B": {"requires": "iso", "duration": 9}}


@pytest.mark.parametrize(
    ("jobs", "tasks", "expected"),
    [
        (BOTH, {"iso": {}, "end": {"after": "A"}}, "end comes after A, but does not wait for B"),
        (THROUGH, {"iso": {"requires": "end"}, "end": {"after": "iso, A"}}, "not wait for B"),
        (BOTH, {"iso": {}, "end": {"name": "Reinstate"}}, "does not wait for A, B"),
        (
            {**THROUGH, "B": {"after": "iso"}},
            {"iso": {}},
            "B: it is after iso but does not require",
        ),
        (BOTH, {"iso": {}, "end": {"after": "A, B"}}, None),
        (
            {**BOTH, "B": {"requires": "end", "after": "end"}},
            {"iso": {}, "end": {"after": "A"}},
            None,
        ),
        (THROUGH, {"iso": {"after": "A, B", "requires": "end"}, "end": {"after": "iso"}}, None),
        ({**THROUGH, "B": {"after": "iso"}}, {"iso": {"rule": "must"}}, None),
        ({"A": {"requires": "iso", "rule": "must"}, "B": {"after": "iso"}}, {"iso": {}}, None),
    ],
)
def test_a_link_that_leaves_work_unprotected_is_warned_of(jobs, tasks, expected):
    warnings = warned(jobs, tasks)
    assert expected in warnings if expected else not warnings


def test_a_task_can_come_after_everything_that_requires_it():
    tasks = {"iso": {"requires": "end"}, "end": {"after": "A, B"}}
    with pytest.raises(maintopt.InputError, match=LAST):
        scenario(THROUGH, tasks)._system()
    tasks["end"] = {"after": f"{LAST}, C"}
    plan = maintopt.plan(scenario({**THROUGH, "C": {}, "D": {}}, tasks))
    assert (plan.tasks[-1].start, {*plan.tasks[-1].follows}) == (10, {"A", "B", "C", "iso"})
    assert not plan.warnings


def test_an_id_is_never_taken_for_the_keyword():
    tasks = {LAST: {"rule": "must"}, "end": {"after": LAST}}
    description = scenario({"A": {"requires": "end"}}, tasks)._system().description
    assert description.tasks[1].logistics.after == (LAST,)


@pytest.mark.parametrize(("after", "is_broken"), [("B", True), ("A, B", False)])
def test_a_chain_through_work_that_is_left_out_is_warned_of(after, is_broken):
    jobs = {"A": {}, "B": {"after": "A", "cost": 9000}, "C": {"after": after}}
    warnings = " ".join(maintopt.plan(scenario(jobs, budget=500)).warnings)
    assert ("C starts before A ends (without B)" in warnings) == is_broken


def test_a_count_of_0_leaves_out_the_work_that_depends_on_it():
    jobs = {"A": {"needs": "crane"}, "B": {"requires": "lift"}, "C": {}}
    tasks = {"lift": {"needs": "crane"}}
    without = scenario(jobs, tasks, resources={"fitter": 1, "crane": 0})
    plan, groups = maintopt.plan(without), maintopt.groups(without).groups
    assert ["not available" in job.reason for job in plan.left_out] == [True, True]
    assert [group.members for group in groups if group.within_limits] == [("C",)]
    assert all(group.cost for group in groups)
    assert [job.component for job in plan.actions] == ["C"]
    assert "left out of every plan: A, B, lift" in " ".join(plan.warnings)


def test_a_headcount_of_0_is_warned_of():
    tables = {"components": {"columns": {"trade": "WC", "headcount": "N"}}}
    jobs = {"A": {"WC": "fitter", "N": 0}, "B": {"WC": "fitter", "N": 2}}
    assert " A: the headcount is 0" in warned(jobs, tables=tables)


@pytest.mark.parametrize(
    ("shifts", "is_doubted"),
    [([[7.30, 15.30]], True), ([[7.5, 15.25]], False), ("7.30-15.30", False), ("7:18-15", False)],
)
def test_decimals_that_look_like_minutes_are_warned_of(shifts, is_doubted):
    warnings = warned({"A": {}}, resources={"fitter": {"count": 1, "shifts": shifts}})
    assert ("works 07:18-15:18" in warnings) if is_doubted else not warnings


def test_a_day_of_work_on_shifts_is_explained():
    resources = {"fitter": {"count": 1, "shifts": [[7, 15]]}}
    assert "24 working hours" in warned({"A": {}}, resources=resources, time_unit="day")


def after_days(*days):
    return [{"start": START + datetime.timedelta(days=n)} if n else {"budget": 1} for n in days]


def test_later_starts_must_agree_with_the_missions():
    for too_soon in (after_days(150), after_days(None, 300)):
        with pytest.raises(maintopt.InputError, match="shorten the duration"):
            warned({"A": {}}, later_stops=too_soon)
    assert "to run for 166.7 days" in warned({"A": {}}, later_stops=after_days(170, 700))
    assert not warned({"A": {}}, later_stops=after_days(170, None, 510))
    assert not warned({"A": {}}, later_stops=after_days(365), mission={"duration": 8766})


@pytest.mark.parametrize(
    ("start", "hour"),
    [
        (datetime.date(2027, 12, 1), 7),
        ("1 Dec 2027", 7),
        ("2027-12-01 00:00", 0),
        (datetime.datetime(2027, 12, 1), 0),
    ],
)
def test_a_bare_date_takes_the_first_stops_time_of_day(start, hour):
    description = scenario({"A": {}}, later_stops=[{"start": start}])._system().description
    assert description.later_stops[0].limits.start == datetime.datetime(2027, 12, 1, hour)
    assert ("first stop's: 07:00" in " ".join(description.warnings)) == bool(hour)


def test_a_task_can_be_for_the_first_stop_only():
    def horizon(rule):
        later = [{"budget": 0}]
        return maintopt.horizon(scenario({"A": {}}, {"survey": {"rule": rule}}, later_stops=later))

    assert "give it the rule first" in horizon("must").cause
    once = horizon("first")
    assert (once.status, [stop.cost for stop in once.stops]) == ("optimal", [110, 0])
