"""Wide sheets give what the same readings give a row at a time."""

import datetime

import pandas as pd
import pytest

import maintopt

LEVELS = {"A": (1.0, 2.5, 3.1), "B": (0.7, None, 3.9), "C": (1.4, 2.2, 4.5)}
AGES, DATES = (240, 480, 720), ("2025-01-11", "2025-01-21", "2025-01-31")
SETTINGS = {"types": {"pump": {"model": "gamma_process", "threshold": 99}}}
REGISTER = "id,installed\n" + "".join(f"{name},2025-01-01\n" for name in LEVELS)


def by_survey(headings, corner="component"):
    return [[corner, *headings], *([name, *levels] for name, levels in LEVELS.items())]


def by_unit(times, corner):
    return [list(row) for row in zip(*by_survey(times, corner), strict=True)]


def as_csv(rows):
    return "".join(",".join("" if c is None else str(c) for c in row) + "\n" for row in rows)


@pytest.fixture
def assess(scenario_with):
    def run(text, **entry):
        tables = {"components": REGISTER, "inspections": {"text": text, **entry}}
        mission = {"duration": 9000, "date": "2025-02-10"}
        return maintopt.assess(scenario_with(tables, **SETTINGS, mission=mission))

    return run


@pytest.fixture
def expected(assess):
    rows = [[n, a, x] for n in LEVELS for a, x in zip(AGES, LEVELS[n], strict=True) if x]
    return pytest.approx(assess(as_csv([["component", "age", "level"], *rows])).fits[0].parameters)


@pytest.mark.parametrize(
    ("wide", "rows"),
    [
        ("times", by_survey(AGES)),
        ("times", by_survey(DATES, "Tag")),
        ("times", by_survey(["11/01/2025", "21/01/2025", "31/01/2025"], None)),
        ("times", by_survey(["10 days", "20 days", "30 days"], "Unit")),
        ("times", by_survey(["Day 10", "Day 20", "Day 30"])),
        ("times", by_survey([f"Wear (mm) at {age} h" for age in AGES])),
        ("times", by_survey([f"Wear ({date})" for date in DATES])),
        ("times", by_survey([f"t{age}" for age in AGES])),
        ("times", [["Survey of pumps"], ["Asset", "Ship 1"], *by_survey(AGES, "Pipe")]),
        ("times", [*by_survey(AGES), ["Average", 1, 2, 3]]),
        ("components", by_unit(AGES, "age")),
        ("components", by_unit([10, 20, 30], "Time (days)")),
        ("components", by_unit(DATES, "Surveyed")),
        ("components", by_unit(DATES, None)),
        ("components", [row[::-1] for row in by_unit(AGES, "Hours")]),
        ("components", [row[::-1] for row in by_unit(DATES, "When")]),
        ("times", [row[::-1] for row in by_survey(AGES, "Pipe")]),
        (
            "components",
            [[*r, x] for r, x in zip(by_unit(AGES, "h"), ["Note", "a", "b", "c"], strict=True)],
        ),
    ],
)
def test_layouts(assess, expected, wide, rows):
    result = assess(as_csv(rows), wide=wide)
    assert result.fits[0].parameters == expected
    assert [c.level for c in result.components] == [3.1, 3.9, 4.5]
    with pytest.raises(maintopt.InputError, match=f'add wide = "{wide}"'):
        assess(as_csv(rows))


def test_semicolons_and_decimal_commas(assess, expected):
    text = as_csv(by_unit(AGES, "Hours")).replace(",", ";").replace(".", ",")
    assert assess(text, wide="components").fits[0].parameters == expected


def test_a_workbook_with_dates_for_headings(assess, expected, book_of):
    book = book_of(by_survey([datetime.datetime.fromisoformat(date) for date in DATES]))
    assert assess(book, wide="times").fits[0].parameters == expected


def test_units_of_level_may_differ_between_columns(assess, expected):
    rows = "age,A (mm),B (µm),C (mm)\n240,1,700,1.4\n480,2.5,,2.2\n720,3.1,3900,4.5\n"
    assert assess(rows, wide="components").fits[0].parameters == expected


def test_a_bare_table_and_a_data_frame(cli, tmp_path, expected):
    (path := tmp_path / "w.csv").write_text(as_csv(by_unit(AGES, "Hours")))
    assert "add --wide components" in cli("fit", path).stderr
    flags = "--model gamma --set initial=0 --set threshold=99 --wide components --json"
    (fit,) = cli("fit", path, *flags.split()).json["fits"]
    frame = pd.DataFrame(LEVELS, index=pd.Index(AGES, name="age"))
    (framed,) = maintopt.fit(frame, wide="components", model="gamma", set={"initial": 0}).fits
    for parameters in (fit["parameters"], framed.parameters):
        assert {name: parameters[name] for name in expected.expected} == expected


def test_a_cell_may_mark_a_replacement(assess):
    text = as_csv(by_survey(DATES)).replace("4.5", "replaced")
    assert [(c.age, c.level) for c in assess(text, wide="times").components][1:] == [
        (960, 3.9),
        (240, None),
    ]


def test_what_is_assumed_or_left_out_is_said(tmp_path):
    (path := tmp_path / "w.csv").write_text("Tag,Latest,2019,2021,2022\nA,9,1,2,3.5\nB,9,1,3,4\n")
    result = maintopt.fit(path, wide="times", model="gamma")
    said, fitted = " ".join(result.warnings), result.fits[0].parameters
    assert "2019 as 2019-01-01" in said and "'Latest'" in said
    assert fitted["shape"] * fitted["scale"] == pytest.approx(5.5 / 2 / 1096)


@pytest.mark.parametrize(
    ("text", "row", "column", "words"),
    [
        (as_csv(by_survey(AGES)).replace("3.9", "worn"), 3, "720", "not a number"),
        (
            as_csv(by_survey(["2025-01-11", "2025-21-41", "2025-01-31"])),
            None,
            "2025-21-41",
            "neither",
        ),
        (
            as_csv(by_survey(["01/02/2025", "02/02/2025", "03/02/2025"])),
            None,
            "01/02/2025",
            "day or",
        ),
        (
            as_csv(by_survey(["Wear 2023", "Rate 2023", "Wear 2024"])),
            None,
            None,
            "different things",
        ),
        (as_csv(by_survey(["Survey 1", "Survey 2", "Survey 3"])), None, None, "a date or an age"),
        (as_csv(by_survey([240, 480, "2025-01-31"])), None, None, "some an age"),
    ],
)
def test_a_fault_is_named_at_its_own_cell(assess, text, row, column, words):
    with pytest.raises(maintopt.InputError) as caught:
        assess(text, wide="times")
    problem = caught.value.problems[0]
    assert (problem.place.row, problem.place.column) == (row, column) and words in problem.message


def test_a_sheet_of_words_is_recognised_and_needs_its_grades(cli, tmp_path):
    (path := tmp_path / "w.csv").write_text("Tag,3,6\nA,ok,worn\nB,ok,ok\n")
    assert "add --wide times" in cli("fit", path).stderr
    assert "Grades must be listed" in cli("fit", path, "--wide", "times").stderr


def test_a_long_table_with_strange_headings_is_not_called_wide(cli, tmp_path):
    (path := tmp_path / "t.csv").write_text("specimen,cycles,mm\n1,10,0.5\n1,20,0.7\n2,10,0.4\n")
    run = cli("fit", path)
    assert run.exit_code == 2 and "wide" not in run.stderr.replace(str(path), "")
