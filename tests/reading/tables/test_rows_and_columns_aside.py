"""No row of data is dropped, and nothing around the data that could change it goes unsaid."""

import math

import pytest

import maintopt

PUMP = {"model": "weibull", "shape": 2, "scale": 10000}


def said(result):
    return " ".join(w for w in result.warnings if "No structure" not in w)


def ages(scenario):
    return [component.age for component in maintopt.assess(scenario).components]


@pytest.mark.parametrize("kind", ["M", "H", "D", "w", "bar", "Unit", "%"])
@pytest.mark.parametrize(
    "table",
    [
        "id,type\nA,{0}\nB,{0}\n",
        "id,type,installed,name\nA,{0},01.06.2024,Motor\nB,{0},01.06.2024,Pump\n",
        "type,id,name\n{0},A,{0}\n{0},B,{0}\n",
    ],
)
def test_a_first_row_that_looks_like_units_is_data(scenario_with, table, kind):
    scenario = scenario_with({"components": table.format(kind)}, types={kind: PUMP})
    assert [c.id for c in maintopt.assess(scenario).components] == ["A", "B"]


def test_a_first_row_with_a_slip_is_refused_and_not_dropped(scenario_with):
    with pytest.raises(maintopt.InputError, match="'h' is not a number"):
        scenario_with({"components": "id,age\nA,h\nB,5\n"})


@pytest.mark.parametrize(
    "table",
    [
        "id,type,age\nA,pump,100\nB,pump,200\nC,,300\n",
        "id,age,cost\nA,100,1\nB,200,1\nTOTAL-1,300,\n",
        "id,state,age,cost\nA,ok,100,1\nB,ok,200,1\nTotal flow meter,ok,300,\n",
    ],
)
def test_a_last_row_that_looks_like_totals_is_data(scenario_with, table):
    assert ages(scenario_with({"components": table})) == [100, 200, 300]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id,age\nUnit,h\nA,1\nB,2\n", "row 2: It is read as a row of units"),
        ("id,age\n--,--\nA,1\nB,2\n", "row 2: It has only dashes"),
        ("id,age\nA,1\nid,age\nB,2\n", "row 3: It repeats the header"),
        ("id,age\nA,1\nB,2\nTotal,3\n", "row 4: It is a row of totals"),
    ],
)
def test_check_names_each_row_that_is_left_out(scenario_with, table, words):
    scenario = scenario_with({"components": table})
    assert ages(scenario) == [1, 2] and words in said(maintopt.check(scenario))


@pytest.mark.parametrize(
    ("columns", "first", "second", "currency", "costs"),
    [
        ("cost;cost unit", "1,5;kEUR", "2;kEUR", "EUR", [1500, 2000]),
        ("cost;Currency", "1,5;kEUR", "2;TEUR", "EUR", [1500, 2000]),
        ("cost;Unit", "1,5 €;k€", "200;EUR", "EUR", [1500, 200]),
        ("cost;Currency", "1,5;kEUR", "200;EUR", "kEUR", [1.5, 0.2]),
        ("Valuta;cost", "TEUR;1,5", "Mio. EUR;2", "EUR", [1500, 2e6]),
        ("cost;cost unit", "1,5;thousands", "2;k", "", [1500, 2000]),
        ("Cost (kEUR);Currency", "1,5;EUR", "2;EUR", "EUR", [1500, 2000]),
        ("cost;Currency;setup_cost", "1;kEUR;1", "2;kEUR;1", "EUR", [2000, 3000]),
        ("cost;Curr.;setup_cost;Set-up cost unit", "1;kEUR;1;EUR", "2;EUR;1;k€", "", [1001, 1002]),
    ],
)
def test_a_column_of_currencies_may_give_thousands(
    scenario_with, columns, first, second, currency, costs
):
    table = f"id;age;{columns}\nA;1;{first}\nB;1;{second}\n"
    groups = maintopt.groups(scenario_with({"components": table}, currency=currency), max_size=1)
    assert [group.cost for group in sorted(groups.groups, key=lambda g: g.members)] == costs


@pytest.mark.parametrize(
    ("units", "words"),
    [(("kEUR", ""), "no known unit in 1 row"), (("lakh", "lakh"), "'lakh' is not a known unit")],
)
def test_a_unit_that_cannot_be_applied_is_said(scenario_with, units, words):
    table = "id,age,cost,cost unit\nA,1,1,{}\nB,1,1,{}\n".format(*units)
    assert words in said(scenario_with({"components": table}))


@pytest.mark.parametrize(
    ("columns", "cells"), [("failure rate (%/1000 h)", "1"), ("rate,rate unit", "10000,FIT")]
)
def test_failure_rates(scenario_with, columns, cells):
    scenario = scenario_with({"components": f"id,model,{columns}\nA,exponential,{cells}\n"})
    assert maintopt.assess(scenario).reliability == pytest.approx(math.exp(-1e-3))


def test_a_failure_rate_beside_another_model_is_not_read(scenario_with):
    (table,) = maintopt.check(scenario_with({"components": "id,age,Failure rate\nA,1,3\n"})).tables
    assert table.unused == ("Failure rate",)


@pytest.mark.parametrize(
    ("title", "units"),
    [
        ("Register (costs in kEUR; ages in years)", "kEUR, years"),
        ("All amounts $000", "$000"),
        ("Ages: months", "months"),
        ("Costs in thousands of EUR", "thousands of EUR"),
        ("5 year plan for Unit 1 in A block", None),
        ("Costs in EUR; ages in hours", None),
    ],
)
def test_units_in_a_title_are_pointed_out(scenario_with, title, units):
    warnings = said(scenario_with({"components": f"{title}\n\nid,age,cost\nA,2,1\n"}))
    assert f"mentions {units}," in warnings if units else not warnings


@pytest.mark.parametrize(
    ("heading", "cells", "column"),
    [
        ("Statutory", "YN", "rule"),
        ("Excluded", ("X", ""), "rule"),
        ("Running", "YN", "state"),
        ("Asset health", ("Failed", "Good"), "state"),
        ("Statutory", "NN", None),
        ("Critical", "YN", None),
    ],
)
def test_an_unused_column_that_marks_rows_is_pointed_out(scenario_with, heading, cells, column):
    table = "id,age,{}\nA,1,{}\nB,1,{}\n".format(heading, *cells)
    warnings = said(scenario_with({"components": table}))
    assert f'{column} = "{heading}"' in warnings if column else not warnings


def test_a_register_may_tick_what_has_failed(scenario_with):
    scenario = scenario_with({"components": "id,age,Failed\nA,1,N\nB,1,Y\n"})
    assert [c.reliability == 0 for c in maintopt.assess(scenario).components] == [False, True]


@pytest.mark.parametrize(
    ("cell", "day", "days"),
    [("2025", "2025-01-01", 365), ("2025-12", "2025-12-01", 31), ("Dec 2025", "2025-12-01", 31)],
)
def test_a_bare_year_or_month_is_read_as_its_first_day(scenario_with, cell, day, days):
    scenario = scenario_with({"components": f"id,installed\nA,{cell}\n"})
    assert ages(scenario) == [24 * days] and f"{cell} as {day}" in said(scenario)


def test_each_placeholder_is_named(scenario_with):
    warnings = said(scenario_with({"components": "id,installed\nA,1970-01-01\nB,1900-01-01\n"}))
    assert "1970-01-01 is implausible" in warnings and "1900-01-01 is implausible" in warnings


@pytest.mark.parametrize(("heading", "is_asked"), [("Duration (min)", False), ("Duration", True)])
def test_the_time_unit_is_asked_for_only_where_a_time_has_none(heading, is_asked):
    row = {"id": "A", "model": "exponential", "MTBF (years)": 2, heading: 5}
    scenario = maintopt.Scenario.from_dict({"mission": {"duration": 1}, "components": [row]})
    assert ("set time_unit" in said(scenario)) == is_asked
