"""Later stops in every form that a scenario takes, as `check` shows them."""

import datetime
import json

import openpyxl
import pandas as pd
import pytest

import maintopt
from maintopt.common import size_limits

PUMP = {"type": "Feed pump", "model": "weibull", "shape": 2, "scale": 900, "age": 500, "cost": 9}
FIRST = {"budget": 100, "window": 48, "crews": 2, "spares": {"Feed pump": 1, "seal": 3}}


def content(stops, **more):
    return {
        "mission": {"duration": 240},
        "limits": FIRST,
        "components": [{"id": "P", **PUMP}, {"id": "S", **PUMP, "type": "seal"}],
        "later_stops": stops,
    } | more


def later(stops, set=None, **more):
    checked = maintopt.check(maintopt.Scenario.from_dict(content(stops, **more)), set=set)
    assert checked.problems == ()
    return checked.stops[1:]


def problem(stops, **more):
    with pytest.raises(maintopt.InputError) as caught:
        maintopt.Scenario.from_dict(content(stops, **more))
    (found,) = caught.value.problems
    return str(found)


def figures(stops):
    return [(s.name, s.duration, s.budget, s.window, s.crews, s.spares) for s in stops]


ROWS = [
    {"name": "Autumn", "duration": "2 weeks", "budget": "none", "spares": "feed_pump: 0"},
    {"window": "1 day", "crews": 3, "spares": "seal: none"},
    {"budget": 0, "spares": "none"},
]
READ = [
    ("Autumn", 336, None, 48, 2, {"Feed pump": 0, "seal": 3}),
    ("Stop 3", 240, 100, 24, 3, {"Feed pump": 1}),
    ("Stop 4", 240, 0, 48, 2, {}),
]


def test_what_is_left_out_is_the_first_stops_and_not_the_one_befores():
    assert figures(later(ROWS)) == figures(later(pd.DataFrame(ROWS))) == READ
    (empty,) = later([{}])
    assert empty.inherited == ("duration", "budget", "window", "crews", "spares")


@pytest.mark.parametrize("row", [{"spares": {"seal": 1}}, {"spares.seal": 1}, {"spares": "seal=1"}])
def test_spares_are_overridden_type_by_type(row):
    assert later([row])[0].spares == {"Feed pump": 1, "seal": 1}


def workbook(path, sheet, rows):
    book = openpyxl.Workbook()
    book.active.title = "settings"
    settings = {"mission.duration": 240, **{f"limits.{k}": v for k, v in FIRST.items()}}
    for key, value in settings.items():
        book.active.append([key, json.dumps(value)])
    for title, records in (("components", content([])["components"]), (sheet, rows)):
        own, headings = book.create_sheet(title), [*dict.fromkeys(k for r in records for k in r)]
        for cells in (headings, *([record.get(h) for h in headings] for record in records)):
            own.append(cells)
    book.save(path)
    return path


def test_a_sheet_is_read_and_can_be_changed_or_set_aside(tmp_path):
    path = workbook(tmp_path / "s.xlsx", "later_stops", ROWS)
    assert figures(maintopt.check(path).stops[1:]) == READ
    assert maintopt.check(path, set={"later_stops.1.budget": 7}).stops[1].budget == 7
    assert maintopt.check(path, set={"later_stops": None}).stops == ()
    (found,) = maintopt.check(workbook(path, "later_stops", [*ROWS, {"crews": 0.5}])).problems
    assert (found.table, found.row, found.column) == ("later_stops", 5, "crews")
    noted = maintopt.check(workbook(path, "later_stops", [*ROWS, {"name": "Source: the yard"}]))
    assert "row 5: It gives no duration or limit" in " ".join(noted.warnings)


@pytest.mark.parametrize(
    ("sheet", "rows"),
    [("Later stops", [{"duration": "a while"}]), ("later_stops", [{"notes": "ask the yard"}])],
)
def test_an_older_workbooks_own_sheet_is_left_alone(sheet, rows, tmp_path):
    checked = maintopt.check(workbook(tmp_path / "s.xlsx", sheet, rows))
    assert (checked.ok, checked.stops) == (True, ())
    assert f"The sheet {sheet!r} is ignored" in " ".join(checked.warnings)


def test_settings_change_add_and_drop_stops():
    changes = {
        "limits.budget": 55,
        "later_stops.autumn.budget": "1,200.50",
        "later_stops.1.duration": None,
        "later_stops.2": None,
        "later_stops.3.window": None,
        "later_stops.3.spares.seal": 2,
        "later_stops.4.crews": 9,
    }
    assert figures(later(ROWS, changes)) == [
        ("Autumn", 240, 1200.5, 48, 2, {"Feed pump": 0, "seal": 3}),
        ("Stop 3", 240, 0, None, 2, {"seal": 2}),
        ("Stop 4", 240, 55, 48, 9, FIRST["spares"]),
    ]


@pytest.mark.parametrize("key", ["later_stops.7.budget", "later_stops.1.bugdet", "later_stops.1"])
def test_a_setting_that_means_nothing_is_refused(key):
    (found,) = maintopt.check(maintopt.Scenario.from_dict(content(ROWS)), set={key: 1}).problems
    assert found.column == key


def test_a_stop_starts_at_the_firsts_time_of_day_unless_it_gives_its_own():
    limits = {"window": 30, "start": datetime.datetime(2027, 6, 1, 6)}
    stops = later([{"window": 60}, {}, {"start": "2028-01-10 19:00"}, {}], limits=limits)
    assert [stop.start for stop in stops] == [
        *("2027-06-12T06:00:00", "2027-06-24T06:00:00"),
        *("2028-01-10T19:00:00", "2028-01-22T06:00:00"),
    ]
    assert "order of time" in problem([{"start": "2027-05-01"}], limits=limits)
    assert "year 9999" in problem([{"duration": 1e12}, {}], limits=limits)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"duration": 0}, "column duration"),
        ({"budget": -1}, "column budget"),
        ({"window": "3 kg"}, "column window"),
        ({"crews": 1.5}, "whole number"),
        ({"spares": 3}, "how many of each type"),
        ({"spares": {"seal": -1}}, "column spares"),
        ({"start": "soon"}, "column start"),
        ({"bugdet": 5}, "Did you mean 'budget'?"),
        ({"name": "stop 2"}, "Two stops"),
    ],
)
def test_a_fault_names_its_row(row, words):
    said = problem([{}, row])
    assert "table later_stops, row 2" in said and words in said


def test_the_number_of_stops_has_a_limit():
    assert len(later([{}] * (size_limits.STOPS - 1))) >= 20
    assert f"limit of {size_limits.STOPS}" in problem([{}] * size_limits.STOPS)


def test_a_discount_rate_is_a_share_of_a_year():
    read = maintopt.Scenario.from_dict(content([], costs={"discount_rate": "7%"}))
    assert read._description.costs.discount_rate == 0.07
    assert "write 0.07" in problem([], costs={"discount_rate": 7})
    assert "not a unit of time" in problem([], costs={"discount_rate": 0.07}, time_unit="km")
