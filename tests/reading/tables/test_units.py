"""A unit in a heading, a row, a cell or a format is converted, or refused."""

import datetime
import math

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt


def first(scenario):
    return maintopt.assess(scenario).components[0]


@pytest.mark.parametrize(
    ("heading", "cell", "hours"),
    [
        ("Age (years)", "2", 17532),
        ("Age [d]", "2", 48),
        ("age_weeks", "2", 336),
        ("Age in months", "2", 1461),
        ("Age (1000 h)", "2.5", 2500),
        ("Age, khrs", "2.5", 2500),
        ("Years in service", "0.5", 4383),
        ("Running hours", "700", 700),
        ("Age (years)", "36 h", 36),
        ("age", "4.5 h", 4.5),
        ("age", "4,5h", 4.5),
        ("age", "2 days", 48),
        ("age", "90 min", 1.5),
        ("age", "04:30", 4.5),
        ("age", "104:30:00", 104.5),
        ("age", "1 d 4 h", 28),
        ("age", "4h30m", 4.5),
        ("age", "2 days 03:00:00", 51),
        ("Age (days)", "04:30", 4.5),
    ],
)
def test_ages(scenario_with, heading, cell, hours):
    assert first(scenario_with({"components": f"id;{heading}\nP;{cell}\n"})).age == hours


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Age (km)", "2"),
        ("age", "2 cycles"),
        ("age", "5%"),
        ("age", "3 or 4"),
        ("Duration (man-hours)", "8"),
        ("cost", "3 h"),
        ("Rate (per cycle)", "1"),
    ],
)
def test_what_cannot_be_converted_is_refused(scenario_with, heading, cell):
    with pytest.raises(maintopt.InputError) as caught:
        scenario_with({"components": f"id,{heading}\nP,{cell}\n"})
    assert [problem.place.column for problem in caught.value.problems] == [heading]


@pytest.mark.parametrize(
    ("heading", "cell", "per_hour"),
    [
        ("Rate (FIT)", "100", 1e-7),
        ("rate", "100 FIT", 1e-7),
        ("Rate (per year)", "0.8766", 1e-4),
        ("Rate (1/h)", "0.001", 1e-3),
        ("Rate [h⁻¹]", "0.001", 1e-3),
        ("Rate per million hours", "3", 3e-6),
        ("Rate (failures/10^6 h)", "3", 3e-6),
        ("Rate (%/1000 h)", "2", 2e-5),
        ("MTBF (days)", "1", 1 / 24),
    ],
)
def test_rates(scenario_with, heading, cell, per_hour):
    scenario = scenario_with({"components": f"id,model,{heading}\nP,exponential,{cell}\n"})
    assert first(scenario).failure_probability == pytest.approx(-math.expm1(-100 * per_hour))


@pytest.mark.parametrize(
    ("heading", "cell", "currency", "cost"),
    [
        ("Cost (k€)", "14", "EUR", 14000),
        ("Cost ($000)", "$14", "", 14000),
        ("Cost (kEUR)", "14", "kEUR", 14),
        ("cost", "€1.2m", "", 1.2e6),
        ("cost", "14.000,-", "", 14000),
        ("cost", "CHF 1'400.–", "", 1400),
    ],
)
def test_money(scenario_with, heading, cell, currency, cost):
    scenario = scenario_with({"components": f"id;age;{heading}\nP;900;{cell}\n"}, currency=currency)
    assert maintopt.plan(scenario).cost == cost


@pytest.mark.parametrize(
    ("table", "currency", "names"),
    [
        ("id,age,cost\nA,1,£5\nB,1,5 €\n", "", ["£", "€"]),
        ("id,age,Cost (USD)\nA,1,5\n", "EUR", ["USD", "EUR"]),
        ("id,age,cost,Currency\nA,1,5,NOK\nB,1,5,SEK\n", "", ["NOK", "SEK"]),
        ("id,age,Cost (USD),setup_cost\nA,1,5,$3\n", "USD", []),
    ],
)
def test_mixed_currencies_are_named(scenario_with, table, currency, names):
    mixed = [
        w for w in scenario_with({"components": table}, currency=currency).warnings if "mixed" in w
    ]
    assert len(mixed) == bool(names) and all(name in mixed[0] for name in names)


@pytest.mark.parametrize(
    "table",
    [
        "id,age,duration,cost\n,years,days,\nP,1,2,5\n",
        "id,age,duration,cost\n-,[a],[d],[€]\nP,1,2,5\n",
        "id,age,Normal duration,Norm.duratn un.,cost\nP,8766,2,DAY,5\n",
    ],
)
def test_units_in_a_row_or_a_column_of_their_own(scenario_with, table):
    scenario = scenario_with({"components": table})
    assert (first(scenario).age, maintopt.plan(scenario).duration) == (8766, 48)


def test_formats_of_a_workbook_count_as_units(scenario_with, book_of):
    rows = [
        ["id", "model", "Failure probability (%)", "duration", "cost"],
        ["A", "fixed", 0.005, datetime.time(4, 30), 1],
        ["B", "fixed", 0.5, datetime.timedelta(hours=30), 1],
        ["C", "fixed", 0.5, 2, 1],
    ]
    scenario = scenario_with({"components": book_of(rows, C2="0.0%", C4='0.0"%"', D4='0 "days"')})
    assert [c.failure_probability for c in maintopt.assess(scenario).components] == [0.005] * 3
    assert sorted(job.end for job in maintopt.plan(scenario).actions) == [4.5, 30, 48]


def test_levels_are_brought_to_one_unit(scenario_with):
    wall = {"model": "wiener_process", "drift": "0.1 mm/year", "sigma": 1e-3, "threshold": "2 mm"}
    scenario = scenario_with({"components": "id,age,Level (µm)\nP,10,1500\n"}, types={"pump": wall})
    assert first(scenario).level == 1.5 and "from µm to mm" in " ".join(scenario.warnings)


@pytest.mark.parametrize(("heading", "days"), [("Hrs on clock", 2), ("Yrs in use", 17_532)])
def test_a_short_unit_counts_anywhere_in_a_mapped_heading(heading, days):
    rows = [{"id": "P", "model": "exponential", "rate": 1e-6, heading: 48}]
    tables = {"components": {"rows": rows, "columns": {"age": heading}}}
    content = {"time_unit": "day", "mission": {"duration": 1}, "tables": tables}
    assert first(maintopt.Scenario.from_dict(content)).age == days


def test_settings_and_frames_take_units_too():
    pumps = pd.DataFrame({"id": ["P"], "age": [pd.Timedelta(days=2)], "type": "p", "cost": 1})
    scenario = maintopt.Scenario.from_dict(
        {
            "mission": {"duration": "2 weeks"},
            "limits": {"budget": "1.500,50 €"},
            "types": {"p": {"model": "weibull", "shape": 2, "scale": "1 year", "duration": "1:30"}},
            "components": pumps,
        }
    )
    assert first(scenario).reliability == pytest.approx(math.exp((48**2 - 384**2) / 8766**2))
    assert [(limit.value,) for limit in maintopt.plan(scenario).limits] == [(1500.5,)]
    with pytest.raises(maintopt.InputError, match=r"limits\.budget: '14\.000' could mean"):
        maintopt.plan(scenario, set={"limits.budget": "14.000"})


IN_DAYS = {
    "weibull": {"shape": 2.2, "scale": 90},
    "exponential": {"mtbf": 90},
    "lognormal": {"mu": 4.2, "sigma": 0.5},
    "gamma_process": {"shape": 0.2, "scale": 0.5, "threshold": 9, "power": 1.1},
    "wiener_process": {"drift": 0.1, "sigma": 0.2, "threshold": 9, "power": 1.1},
    "ig_process": {"drift": 0.1, "shape": 0.05, "threshold": 9, "power": 1.1},
}


@given(
    model=st.sampled_from(sorted(IN_DAYS)),
    unit=st.sampled_from([("h", 24), ("week", 1 / 7)]),
    age=st.integers(0, 50),
)
def test_a_type_with_its_own_unit_gives_the_same_risk_in_any_scenario(model, unit, age):
    def risk(time_unit, per_day):
        content = {
            "time_unit": time_unit,
            "mission": {"duration": 20 * per_day},
            "types": {"t": {"model": model, "time_unit": "day", **IN_DAYS[model]}},
            "components": [{"id": "A", "type": "t", "age": age * per_day}],
        }
        return maintopt.assess(maintopt.Scenario.from_dict(content)).failure_probability

    assert risk(*unit) == pytest.approx(risk("day", 1), rel=1e-9)


@pytest.mark.parametrize(
    ("heading", "cell", "unit"),
    [
        ("Life (days)", "{}", "day"),
        ("time", "{} km", "km"),
        ("time_cycles", "{}", "cycles"),
        ("time", "{}", "h"),
    ],
)
def test_a_bare_table_is_fitted_in_its_own_unit(tmp_path, heading, cell, unit):
    rows = "".join(f"{cell.format(time)},failed\n" for time in (10, 30))
    (tmp_path / "t.csv").write_text(f"{heading},event\n{rows}")
    result = maintopt.fit(tmp_path / "t.csv", model="exponential")
    assert (result.time_unit, result.fits[0].parameters["rate"]) == (unit, pytest.approx(0.05))
    assert any("taken to be h" in warning for warning in result.warnings) == (unit == "h")
