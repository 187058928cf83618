"""Readings are of one quantity, and on the scale of their threshold."""

import pytest

import maintopt

WEAR = {"model": "wiener_process", "drift": 3e-4, "sigma": 0.01}


@pytest.fixture
def assessed(scenario_with):
    def run(inspections, threshold=10, components="id,age\nA,9\nB,9\n", **more):
        tables = {"components": components} | ({"inspections": inspections} if inspections else {})
        types = {"pump": WEAR | {"threshold": threshold} | more}
        return maintopt.assess(scenario_with(tables, types=types))

    return run


def levels(result):
    return [component.level for component in result.components]


@pytest.mark.parametrize("heading", ["Wear", "Wear (%)"])
@pytest.mark.parametrize(
    ("threshold", "expected"), [(75, [55, 80]), (0.75, [0.55, 0.8]), ("75%", [0.55, 0.8])]
)
def test_percentages_follow_the_threshold(assessed, book_of, heading, threshold, expected):
    rows = [["component", "age", heading], ["A", 9, 0.55], ["B", 9, 0.8]]
    for result in (
        assessed(f"component,age,{heading}\nA,9,55%\nB,9,80%\n", threshold),
        assessed(f"component,age,{heading},UoM\nA,9,55,%\nB,9,80,%\n", threshold),
        assessed(book_of(rows, C2="0%", C3="0%"), threshold),
        assessed(None, threshold, "id,age,level\nA,9,55%\nB,9,80%\n"),
    ):
        assert levels(result) == expected and result.components[1].reliability == 0
        assert f"80% is {expected[1]}" in " ".join(result.warnings)


@pytest.mark.parametrize(("threshold", "expected"), [(75, [55, 80]), ("75%", [0.55, 0.8])])
def test_numbers_under_a_heading_in_percent(assessed, threshold, expected):
    assert levels(assessed("component,age,Wear (%)\nA,9,55\nB,9,80\n", threshold)) == expected
    assert levels(assessed(None, threshold, "id,age,Level (%)\nA,9,55\nB,9,80\n")) == expected


def test_a_falling_level_in_percent(assessed):
    result = assessed("component,age,level\nA,9,55%\nB,9,15%\n", "20%", initial=100)
    assert levels(result) == [55, 15] and result.components[1].reliability == 0


def test_a_threshold_that_could_be_either_is_asked_about(assessed):
    with pytest.raises(maintopt.InputError, match="could mean 3% or 300%"):
        assessed("component,age,level\nA,9,1.5%\nB,9,3.5%\n", 3)
    assert levels(assessed("component,age,level\nA,9,110%\nB,9,120%\n", 1.5)) == [1.1, 1.2]


def test_a_bare_table_in_percent_follows_its_threshold(tmp_path):
    (tmp_path / "t.csv").write_text("component,age,level\nA,0,0%\nA,10,9%\nA,20,22%\nA,30,30%\n")
    (fit,) = maintopt.fit(tmp_path / "t.csv", model="wiener_process", set={"threshold": 75}).fits
    assert fit.parameters["drift"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("METERNAME", "WEAR", "TEMP"),
        ("Characteristic", "Wear", "Vibration"),
        ("Measuring point", "1001", "1002"),
        ("UoM", "mm", "°C"),
    ],
)
@pytest.mark.parametrize("age", [5, 9])
def test_two_meters_of_one_component_are_refused(assessed, heading, first, second, age):
    header = f"component,age,level,{heading}\n"
    with pytest.raises(maintopt.InputError, match=f"column {heading}: A has readings of"):
        assessed(f"{header}A,{age},5,{first}\nA,9,9,{second}\n")
    assert levels(assessed(f"{header}A,9,5,{first}\nB,9,9,{second}\n")) == [5, 9]


@pytest.mark.parametrize(("first", "second", "used"), [(4.99, 5.01, 5), (4, 6, 6)])
def test_what_parts_readings_at_one_time_is_named(assessed, first, second, used):
    result = assessed(f"component,age,level,Taken by\nA,9,{first},Ann\nA,9,{second},Bob\n")
    assert levels(result)[0] == used and "Taken by" in " ".join(result.warnings)


def test_a_doubt_about_a_reading_points_to_its_row(assessed):
    warnings = assessed("component,age,level\nA,9,4\nB,9,-500\n").warnings
    assert any("inspections, row 3: B: the level is implausible" in w for w in warnings)
