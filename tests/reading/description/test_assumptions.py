"""Whatever is assumed, and could change the answer, is said. What is plain is just read."""

import datetime

import pytest

import maintopt
from maintopt.common import size_limits
from maintopt.reading.tables.dates import parse_date

WEAR = {"model": "gamma_process", "shape": 0.01, "scale": 0.1, "threshold": 10}


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize(
    ("table", "settings", "words", "matters_to_assess"),
    [
        ("id,Built,cost\nA,2019,1\nB,2020,1\n", {}, ["2 of 2 rows have no age", "'Built'"], True),
        ("id,age,cost\nA,5,1\nB,,1\n", {}, ["1 of 2 rows has no age (B)"], True),
        (
            "id,age,cost,Work\nA,5,1,40\n",
            {"limits": {"window": 8}},
            ["no duration", "the window", "'Work'"],
            False,
        ),
        (
            "id,age,cost,duration\nA,5,1,\nB,5,1,2\n",
            {"costs": {"downtime_rate": 8}},
            ["1 of 2 rows has no duration", "downtime"],
            False,
        ),
        ("id,age,Price\nA,5,1\n", {}, ["1 of 1 row has no cost", "'Price'"], False),
        (
            "id,age,cost,setup_cost,Area\nA,5,1,2,x\nB,5,1,2,y\n",
            {},
            ["share one set-up", "'Area'"],
            False,
        ),
        ("id,age,cost,setup_cost\nA,5,1,2\nB,5,1,\n", {}, ["no setup_cost (B)"], False),
    ],
)
def test_a_default_is_said_where_it_matters(
    scenario_with, table, settings, words, matters_to_assess
):
    scenario = scenario_with({"components": table}, **settings)
    for result in (maintopt.plan(scenario), maintopt.groups(scenario), maintopt.check(scenario)):
        assert [w for w in words if w not in said(result)] == []
    assert (words[0] in said(maintopt.assess(scenario))) == matters_to_assess


def test_a_default_that_cannot_matter_is_not_said(scenario_with):
    table = "id,model,rate,cost\nA,exponential,0.1,5\n"
    assert (
        maintopt.plan(scenario_with({"components": table}, structure={"rbd": "A"})).warnings == ()
    )


@pytest.mark.parametrize(
    ("heading", "rate", "words"), [("Qty", 5 / 80, "'Qty' as count"), ("Freq", 1 / 40, "no count")]
)
def test_counts_of_failure_records(tmp_path, heading, rate, words):
    (tmp_path / "t.csv").write_text(f"time,event,{heading}\n10,F,5\n30,S,1\n")
    result = maintopt.fit(tmp_path / "t.csv", model="exponential")
    assert result.fits[0].parameters["rate"] == pytest.approx(rate)
    assert words in said(result) and heading in said(result)


@pytest.mark.parametrize(
    "header",
    [
        "Equipment,Description of technical object,Start-up date,Replacement cost,Normal duration",
        "ASSETNUM,DESCRIPTION,INSTALLDATE,REPLACECOST,ESTDUR",
    ],
)
def test_exports_of_sap_and_maximo(scenario_with, header):
    scenario = scenario_with({"components": f"{header},Plant\nP1,Feed pump,2025-12-01,900,6,X\n"})
    (job,) = maintopt.plan(scenario).actions
    assert (job.component, job.name, job.cost, job.end) == ("P1", "Feed pump", 900, 6)
    assert maintopt.assess(scenario).components[0].age == 31 * 24
    (read,) = maintopt.check(scenario).tables
    assert [c.column for c in read.columns] == ["id", "name", "installed", "cost", "duration"]
    assert read.unused == ("Plant",)


def test_a_usual_heading_never_spoils_a_table_that_is_whole_without_it(scenario_with):
    table = "id,age,Commissioned,Est. cost,Repair time\nP,500,long ago,9,ask the yard\n"
    scenario = scenario_with({"components": table}, types={"pump": WEAR | {"cost": 4}})
    assert maintopt.assess(scenario).components[0].age == 500
    assert maintopt.groups(scenario).groups[0].cost == 4


def test_check_shows_how_it_read_a_table_that_has_a_fault(cli, tmp_path):
    (tmp_path / "c.csv").write_text("Tag,model,mtbf,Age (days),Owner\nA,exponential,-1,2,x\n")
    (tmp_path / "scenario.toml").write_text('[mission]\nduration=1\n[tables]\ncomponents="c.csv"')
    run = cli("check", tmp_path)
    shown = " ".join(run.stdout.split())
    assert (
        run.exit_code == 2
        and "Age (days) age days from days to h (× 24)" in shown
        and "Owner" in shown
    )


@pytest.mark.parametrize("delimiter", [",", "\t", "|", ";"])
@pytest.mark.parametrize("cells", ["cost 14.000 900", "age 17.520 8.760", "scale 30.000 12.500"])
def test_points_that_may_part_thousands_are_asked_about(scenario_with, delimiter, cells):
    heading, first, second = cells.split()
    table = f"id,{heading}\nA,{first}\nB,{second}\n".replace(",", delimiter)
    with pytest.raises(maintopt.InputError, match=r"files\.decimal"):
        scenario_with({"components": table})


def test_text_in_a_workbook_gets_the_same_care(scenario_with, book_of):
    with pytest.raises(maintopt.InputError, match=r"files\.decimal"):
        scenario_with({"components": book_of([["id", "cost"], ["A", "14.000"]])})


def test_measured_decimals_are_still_read(scenario_with):
    scenario = scenario_with({"components": "id,age,shape\nA,17.523,2.125\nB,8.761,1.875\n"})
    assert maintopt.assess(scenario).components[0].age == 17.523
    assert [w for w in scenario.warnings if "three decimals" in w and "column age" not in w] == []
    assert "three decimals" in said(scenario)


@pytest.mark.parametrize(
    "heading", ["Cens", "is_censored", "Survived", "Alive", "In service", "S", "Not failed"]
)
@pytest.mark.parametrize("ticks", [("1", "0"), ("Y", "N"), ("TRUE", "FALSE"), ("1.0", "0.0")])
def test_ticks_under_a_heading_that_may_mean_suspended(tmp_path, heading, ticks):
    (tmp_path / "t.csv").write_text("time,{}\n10,{}\n30,{}\n".format(heading, *ticks))
    with pytest.raises(maintopt.InputError, match="may mean failed or running"):
        maintopt.fit(tmp_path / "t.csv", column={"event": heading})


@pytest.mark.parametrize(("heading", "jobs"), [("Statutory", {"A", "B"}), ("Excluded", {"B"})])
def test_a_tick_takes_its_meaning_from_its_heading(scenario_with, heading, jobs):
    table = f"id,age,cost,{heading}\nA,0,5,Y\nB,900,5,N\n"
    plan = maintopt.plan(
        scenario_with({"components": {"text": table, "columns": {"rule": heading}}})
    )
    assert {job.component for job in plan.actions} == jobs


@pytest.mark.parametrize(
    ("listed", "written"),
    [
        ("1E5", "100000"),
        ("1E5", "1.00E+05"),
        ("P-101", "p 101"),
        ("000010004711", "10004711"),
        ("1.10", "1.1"),
        ("P01", "P1"),
    ],
)
def test_an_id_that_nearly_matches_is_taken_and_named(scenario_with, listed, written):
    tables = {
        "components": f"id,age\n{listed},500\nother,500\n",
        "inspections": f"component,type,age,level\n{written},pump,500,7\n",
        "actions": f"component,action,restores,cost\n{written},clean,0.5,1\n",
    }
    scenario = scenario_with(tables, types={"pump": WEAR})
    assert maintopt.assess(scenario).components[0].level == 7
    assert [job.component for job in maintopt.plan(scenario).actions] == [listed]
    assert f"'{written}' for '{listed}'" in said(scenario)


def test_ids_that_cannot_be_told_apart_are_named(scenario_with):
    register = "id,age,setup_group\n007,5,Pump room\n07,5,pump room\n"
    warnings = said(scenario_with({"components": register}))
    assert "'007' and '07'" in warnings and "'Pump room' and 'pump room'" in warnings
    with pytest.raises(maintopt.InputError, match="could be '007' or '07'"):
        scenario_with(
            {"components": register, "inspections": "component,type,age,level\n7,pump,5,1\n"}
        )


def test_an_id_turned_into_a_date_is_noticed(scenario_with):
    tables = {
        "components": "id,age\n1-2,5\n",
        "inspections": "component,type,age,level\n02-Jan,pump,5,9\n",
    }
    warnings = said(scenario_with(tables, types={"pump": WEAR}))
    assert "'02-Jan'" in warnings and "'1-2'" in warnings


@pytest.mark.parametrize(
    "table",
    [
        "id,installed\nP,1970-01-01\n",
        "id,age\nP,99999\nQ,40\n",
        "id,age,level\nP,5,-50\n",
        "id,age,installed\nP,9000,2025-12-01\n",
    ],
)
def test_implausible_values(scenario_with, table):
    assert "implausible" in said(scenario_with({"components": table}, types={"pump": WEAR}))


@pytest.mark.parametrize(
    "zone",
    [
        "+00",
        " +0100",
        "-05:00",
        " UTC",
        " CET",
        " GMT+1",
        " (UTC+02:00)",
        " Europe/Oslo",
        ".000000000Z",
    ],
)
@pytest.mark.parametrize("day", ["2020-03-15T", "15.03.2020 ", "2020/03/15 "])
def test_time_zones(day, zone):
    assert parse_date(f"{day}06:00:00{zone}", None) == datetime.date(2020, 3, 15).toordinal() + 0.25


@pytest.mark.parametrize(
    "table",
    [
        "id,age,cost\nA,900,5\nB,800,7\nTotal,,12\n",
        "id,age,cost\nA,900,5\nB,800,7\n,1700,12\n",
        "id,age,cost\nA,900,5\nSubtotal,,5\nB,800,7\nSubtotal,,7\nGrand total,,12\n",
        "id,age,cost\n,-,-\nA,９００．０,5\nB,800,7\n",
        "id,age,cost\nA,900,5\nid,age,cost\nB,800,7\n",
        "id,type,age,cost,duration\nA,PUMP,900,5,NaN\nB,Pump ,800,7,nan\n",
        "id,installed,age,cost\nA,2020-01-01,900,5\nB,2020-01-01,800,7\n",
    ],
)
def test_what_needs_no_refusal(scenario_with, table):
    scenario = scenario_with({"components": table}, limits={"spares": {"Pump": 2}})
    assert [(c.id, c.age) for c in maintopt.assess(scenario).components] == [("A", 900), ("B", 800)]
    assert maintopt.plan(scenario).cost == 12


def test_a_component_may_be_called_total(scenario_with):
    scenario = scenario_with({"components": "id,age\nA,900\nB,800\nTotal,30\n"})
    assert len(maintopt.assess(scenario).components) == 3


def test_dated_readings_follow_the_running_hours(scenario_with):
    tables = {
        "components": "id,installed,age\nP,2025-12-22,120\n",
        "inspections": "component,date,level\nP,2025-12-27,3\n",
    }
    (pump,) = maintopt.assess(scenario_with(tables, types={"pump": WEAR})).components
    assert (pump.level, pump.time_since_reading) == (3, pytest.approx(60))


def test_many_alike_problems_are_said_once(scenario_with):
    rows = "".join(f"P{n},about {n},x\n" for n in range(300))
    with pytest.raises(maintopt.InputError) as caught:
        scenario_with({"components": f"id,age,type\n{rows}"})
    assert [(p.place.column, p.count) for p in caught.value.problems] == [
        ("age", 300),
        ("model", 300),
    ]
    assert "There are 300 like this" in str(caught.value)


def test_a_table_past_the_limit_is_refused_before_it_is_all_read(scenario_with):
    rows = "".join(f"P{n}\n" for n in range(size_limits.COMPONENTS + 200))
    with pytest.raises(maintopt.InputError, match="more rows than the limit"):
        scenario_with({"components": f'id\n{rows}"' + "never closed " * 20000})
