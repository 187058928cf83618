"""Lifetimes and ages from a dated export of work orders."""

import datetime
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maintopt

START, TODAY = datetime.date(2020, 1, 1), 1000
CODES = {"failed": ["PM01"], "renewed": ["PM02"]}


def day(number):
    return (START + datetime.timedelta(int(number))).isoformat()


def content(orders, components=None, more=None, **entry):
    """Orders are (component, day, code). The decision is on day 1,000."""
    rows = [{"component": name, "date": day(n), "event": code} for name, n, code in orders]
    return {
        "time_unit": "day",
        "mission": {"duration": 50, "date": day(TODAY)},
        "types": {"pump": {"model": "exponential", "cost": 1}},
        "components": [
            {"type": "pump", **row} for row in components or [{"id": "A", "installed": day(0)}]
        ],
        "tables": {"work_orders": {"rows": rows, "values": CODES, **entry}},
        **(more or {}),
    }


def scenario(*arguments, **entry):
    return maintopt.Scenario.from_dict(content(*arguments, **entry))


def lives(loaded):
    return [(life.time, life.event) for life in maintopt.lifetimes(loaded).lifetimes]


def ages(loaded):
    return [component.age for component in maintopt.assess(loaded).components]


def test_each_order_is_used_or_counted():
    loaded = scenario(
        [
            *(("A", 700, "PM02"), ("A", 0, "PM02"), ("A", 300, "PM02"), ("A", 305, "PM01")),
            *(("A", 311, "PM01"), ("A", 400, "PM03"), ("Z", 500, "PM01"), ("A", 1200, "PM02")),
        ]
    )
    assert lives(loaded) == [(300, "failed"), (400, "running"), (300, "running")]
    assert ages(loaded) == [300]
    assert maintopt.fit(loaded).fits[0].parameters["rate"] == pytest.approx(1 / 1000)
    result = maintopt.lifetimes(loaded)
    assert result.orders == {
        **{"used": 2, "repeat": 2, "other kind": 1, "other equipment": 1},
        **{"outside the period": 1, "installation": 1, "cancelled": 0, "open": 0},
    }
    assert [order.row for order in result.left_out] == [2, 4, 5, 6, 7, 8]
    said = " ".join(maintopt.plan(loaded, budget=1).warnings)
    assert "Of 8 orders, it uses 1 failure and 1 renewal" in said and "2 within 7 days" in said


@settings(max_examples=6)
@given(st.integers(0, 10**6))
def test_repeats_and_shuffling_change_nothing(seed):
    random, orders, expected = np.random.default_rng(seed), [], []
    for name in "ABC":
        now = 0
        while (end := now + random.integers(30, 400)) < TODAY - 20:
            code = random.choice(["PM01", "PM02"]) if orders else "PM01"
            repeats = end + random.integers(0, 8, random.integers(3)).cumsum()
            orders += [(name, end, code), *((name, n, "PM02") for n in repeats)]
            expected.append((end - now, "failed" if code == "PM01" else "running"))
            now = end
        expected.append((TODAY - now, "running"))
    shuffled = [orders[n] for n in random.permutation(len(orders))]
    components = [{"id": name, "installed": day(0)} for name in "ABC"]
    assert lives(scenario(shuffled, components)) == expected


def test_the_window_for_repeats_can_be_set_and_near_misses_are_named():
    orders = [("A", 400, "PM01"), ("A", 410, "PM01")]
    assert "1 failure came within 10 days" in " ".join(scenario(orders).warnings)
    assert lives(scenario(orders, repeat_days=14)) == [(400, "failed"), (600, "running")]


def test_a_life_with_no_known_start_is_not_fitted():
    orders, whole = [("A", 400, "PM01"), ("A", 650, "PM01")], [(250, "failed"), (350, "running")]
    assert lives(scenario(orders, [{"id": "A"}])) == whole
    late = scenario(orders, first_day=day(200))
    assert (lives(late), maintopt.lifetimes(late).unknown_starts) == (whole, 1)
    early = scenario(orders, last_day=day(900))
    assert (lives(early)[-1], ages(early)) == ((250, "running"), [350])


@pytest.mark.parametrize(
    ("age", "expected", "count", "words"),
    [(1000, 350, 3, "renewed since"), (350, 350, 2, "Of 2"), (100, 100, 2, "its age is kept")],
)
def test_an_age_in_the_register(age, expected, count, words):
    loaded = scenario([("A", 400, "PM01"), ("A", 650, "PM01")], [{"id": "A", "age": age}])
    assert (ages(loaded), len(lives(loaded))) == ([expected], count)
    assert words in " ".join(loaded.warnings)


def test_a_component_that_is_failed_today():
    failed = [{"id": "A", "installed": day(0), "state": "failed"}]
    waiting = scenario([("A", 400, "PM02"), ("A", 980, "PM01")], failed)
    assert (lives(waiting), ages(waiting)) == ([(400, "running"), (580, "failed")], [600])
    assert lives(scenario([("A", 400, "PM02")], failed)) == [(400, "running"), (600, "left")]


def test_a_type_that_the_export_does_not_cover_gets_no_lives():
    fan = {"id": "F", "type": "fan", "model": "exponential", "rate": 1e-3, "installed": day(0)}
    pumps = [{"id": name, "installed": day(0)} for name in "AB"]
    loaded = scenario([("A", 400, "PM01")], [*pumps, fan])
    assert [life.component for life in maintopt.lifetimes(loaded).lifetimes] == ["A", "A", "B"]


def test_among_codes_1_is_no_tick():
    orders = [("A", 200, 1), ("A", 400, 2), ("A", 600, 0)]
    assert lives(scenario(orders, values={"failed": [2]})) == [(400, "failed"), (600, "running")]


@pytest.mark.parametrize("with_ages", [False, True])
def test_readings_from_before_an_order_only_inform_the_fit(with_ages):
    def assessed(renewals):
        readings = [(100, 100, 1.0), (200, 200, 2.3), (400, 100, 0.8), (500, 200, 2.1)]
        rows = [
            {
                "component": "A",
                "date": day(n),
                "level": level,
                **({"age": age} if with_ages else {}),
            }
            for n, age, level in readings
        ]
        more = {"types": {"pump": {"model": "gamma_process", "threshold": 9}}, "inspections": rows}
        return maintopt.assess(scenario([("A", n, "PM02") for n in renewals], None, more))

    once, twice = assessed([300]), assessed([300, 700])
    assert [(c.age, c.level) for c in (*once.components, *twice.components)] == [
        (700, 2.1),
        (300, None),
    ]
    for fitted in (once.fits[0].parameters, twice.fits[0].parameters):
        assert fitted["shape"] * fitted["scale"] == pytest.approx(4.4 / 400)


@pytest.mark.parametrize(
    ("change", "row", "words"),
    [
        ({"date": day(-5)}, 2, "before A was installed on 2020-01-01"),
        ({"date": None}, 2, "has no date"),
        ({"date": "soon"}, 2, "not a date"),
    ],
)
def test_a_faulty_order_is_named(change, row, words):
    given = content([("A", 400, "PM01"), ("A", 650, "PM01"), ("A", 1, "PM03")])
    rows = given["tables"]["work_orders"]["rows"]
    rows[1] |= change
    rows[2] |= change
    with pytest.raises(maintopt.InputError) as caught:
        maintopt.Scenario.from_dict(given)
    (problem,) = caught.value.problems
    assert (problem.place.row, problem.place.column) == (row, "date") and words in problem.message


def with_statuses(*statuses, undated=()):
    given = content([("A", 100 * (n + 1), "PM01") for n in range(len(statuses))])
    for n, row in enumerate(given["tables"]["work_orders"]["rows"]):
        row |= {"Status": statuses[n], **({"date": None} if n in undated else {})}
    return maintopt.Scenario.from_dict(given)


def test_cancelled_and_open_orders_are_counted_and_left_out():
    statuses = "CAN", "REL DLFL", "Cancelled", "can run", "CNF DLFL", "WAPPR", "CANC"
    result = maintopt.lifetimes(with_statuses(*statuses, undated=(5, 6)))
    assert [life.time for life in result.lifetimes] == [400, 100, 500]
    assert (result.orders["cancelled"], result.orders["open"]) == (4, 1)
    said = " ".join(result.warnings)
    assert "row 5, column Status: The order may have" in said and "down now" in said


def test_a_closed_order_needs_its_date():
    with pytest.raises(maintopt.InputError, match="has no date"):
        with_statuses("CLOSE", "REL TECO", undated=(1,))


def test_codes_and_ids_that_match_nothing_are_refused():
    with pytest.raises(maintopt.InputError, match=r"They are 'ZM1'.*values = "):
        scenario([("A", 400, "ZM1")])
    with pytest.raises(maintopt.InputError, match="No order is for a component"):
        scenario([("Z", 400, "PM01")])


def test_the_table_that_is_written_gives_the_same_fit(cli, tmp_path):
    given = content([("=A", 400, "PM01"), ("=A", 650, "PM01")], [{"id": "=A", "installed": day(0)}])
    pd.DataFrame(given["tables"]["work_orders"].pop("rows")).to_csv(tmp_path / "o.csv", index=False)
    given["tables"]["work_orders"]["file"] = "o.csv"
    (tmp_path / "s.json").write_text(json.dumps(given))
    assert cli("lifetimes", tmp_path / "s.json", "-o", tmp_path / "o.csv").exit_code == 2
    assert cli("lifetimes", tmp_path / "s.json", "-o", tmp_path / "lives.csv").exit_code == 0
    assert ",'=A," in (tmp_path / "lives.csv").read_text("utf-8")
    result = maintopt.fit(tmp_path / "lives.csv", model="exponential")
    assert (result.time_unit, result.fits[0].parameters["rate"]) == ("day", pytest.approx(2e-3))
    assert "looks like work orders" in cli("fit", tmp_path / "o.csv").stderr


@pytest.mark.parametrize(("sheet", "age"), [("work_orders", 600), ("Work orders", 1000)])
def test_a_workbook_reads_only_a_sheet_that_is_meant(tmp_path, sheet, age):
    book = openpyxl.Workbook()
    for title, rows in {
        "settings": [("time_unit", "day"), ("mission.duration", 5), ("mission.date", day(TODAY))],
        "components": [("id", "model", "rate", "installed"), ("A", "exponential", 0.01, START)],
        sheet: [("component", "date", "event"), ("A", day(400), "Breakdown")],
    }.items():
        own = book.create_sheet(title)
        for row in rows:
            own.append(row)
    book.save(tmp_path / "s.xlsx")
    assert ages(tmp_path / "s.xlsx") == [age]


def test_a_fleet_keeps_its_assets_orders_apart(tmp_path):
    ships = [{"id": "A", "asset": ship, "installed": day(0)} for ship in ("Ada", "Bea")]
    given = content([("A", 400, "PM01"), ("A", 403, "PM01")], ships)
    for row, ship in zip(given["tables"]["work_orders"]["rows"], ("Ada", "Bea"), strict=True):
        row["asset"] = ship
    (tmp_path / "s.json").write_text(json.dumps(given))
    assert [time for time, _ in lives(tmp_path / "s.json")] == [400, 600, 403, 597]
    assert maintopt.fit(tmp_path / "s.json").fits[0].parameters["rate"] == pytest.approx(1e-3)
