"""Bad input gets a message that names the place and the remedy, and all of it at once."""

import json

import pytest

import maintopt
from maintopt.common import size_limits

SCENARIO = """
[mission]
duration = 10
[structure]
rbd = "series(A, B)"
[tables]
components = "parts.csv"
"""
PARTS = "id,model,shape,scale,cost\nA,weibull,2,100,5\nB,weibull,3,200,7\n"
AGED = "id,model,shape,scale,cost,age\nA,weibull,2,100,5,10\nB,weibull,3,200,7,10\n"


@pytest.fixture
def check(tmp_path):
    def run(scenario=SCENARIO, parts=PARTS, name="s.toml"):
        (tmp_path / name).write_text(scenario)
        (tmp_path / "parts.csv").write_text(parts)
        return maintopt.check(tmp_path / name)

    return run


def only(result):
    (problem,) = result.problems
    assert problem.remedy and not result.ok
    return problem


def test_good_input_has_no_problems(check):
    result = check(parts=AGED)
    assert (result.ok, result.problems, result.warnings, result.job_count) == (True, (), (), 2)


@pytest.mark.parametrize(
    ("old", "new", "row", "column", "words"),
    [
        ("3,200", "3,-200", 3, "scale", "above 0"),
        ("3,200", "NaN,200", 3, "shape", "has no shape"),
        ("3,200", "3,inf", 3, "scale", "not a number"),
        ("3,200", "3,200 cycles", 3, "scale", "cannot be converted"),
        ("3,200", ",200", 3, "shape", "has no shape"),
        ("B,weibull", "B,wiebull", 3, "model", "Did you mean 'weibull'"),
        ("B,weibull", "B,", 3, "model", "no model"),
        (",7\n", ",7\n\nA,weibull,1,1,1\n", 5, "id", "duplicate of row 2"),
        (",7\n", ",7\nC,weibull,1,1,1\n", 4, "id", "never uses 'C'"),
        (",7\n", ",7\n,weibull,1,1,1\n", 4, "id", "no id"),
        (",7\n", ",7,5\n", 3, None, "6 cells"),
        ("A,weibull", '"A,weibull', 2, None, "quotation mark"),
    ],
)
def test_a_bad_cell_is_named_by_file_row_and_column(check, old, new, row, column, words):
    problem = only(check(parts=PARTS.replace(old, new)))
    assert (problem.file.endswith("parts.csv"), problem.row, problem.column) == (True, row, column)
    assert words in f"{problem.message} {problem.remedy}"


@pytest.mark.parametrize(
    ("old", "new", "key", "words"),
    [
        ("A, B)", "A, B, Bb)", "structure.rbd", "Did you mean 'B'"),
        ("series(A, B)", "kofn(3, A, B)", "structure.rbd", "k above n"),
        ("series(A, B)", "kofn(A, B)", "structure.rbd", "must start with k"),
        ("series(A, B)", "serie(A, B)", "structure.rbd", "Did you mean 'series'"),
        ("A, B)", "A, B", "structure.rbd", "never closed"),
        ("A, B)", "A,, B)", "structure.rbd", "character 10"),
        (
            'B)"',
            'B, x)"\nblocks = {x = "series(A, y)", y = "x"}',
            "structure.blocks.x",
            "x > y > x",
        ),
        ('B)"', 'B)"\ncut_sets = [["A"]]', "structure", "rbd and cut_sets"),
        (
            'rbd = "series(A, B)"',
            'edges = [["in", "A"], ["B", "out"]]',
            "structure.edges",
            "No path",
        ),
        (
            'rbd = "series(A, B)"',
            'cut_sets = [["A", "B"], []]',
            "structure.cut_sets[2]",
            "at least 1",
        ),
        ("= 10", "= 0", "mission.duration", "greater than 0"),
        ("= 10", "= nan", "mission.duration", "finite"),
        ("= 10", "= true", "mission.duration", "not true or false"),
        ("= 10", "= 10\n[limits]\nbuget = 5", "limits.buget", "Did you mean 'budget'"),
        ("= 10", "= 10\n[limits]\ncrews = 1.5", "limits.crews", "integer"),
        (
            "= 10",
            "= 10\n[costs]\nbenefit = {a = 1, b = 1, c = 1}",
            "costs.benefit.c",
            "Known: a, b",
        ),
        ("= 10", "= 10\n[types.x]\nshap = 1", "types.x.shap", "Did you mean 'shape'"),
        ("[mission]", "format = 2\n[mission]", "format", "upgrade"),
        ("[mission]", "curency = 'x'\n[mission]", "curency", "Did you mean 'currency'"),
        ("parts.csv", "part.csv", "tables.components", "Did you mean 'parts.csv'"),
    ],
)
def test_a_bad_setting_is_named_by_its_key(check, old, new, key, words):
    problem = only(check(scenario=SCENARIO.replace(old, new)))
    assert (problem.file.endswith("s.toml"), problem.column) == (True, key)
    assert words in f"{problem.message} {problem.remedy}"


def test_all_problems_are_listed_at_once(check):
    scenario = SCENARIO.replace("10", "-1").replace("A, B", "A, kofn(4, B, Z)")
    result = check(scenario, PARTS.replace("2,100", "x,-100") + "B,fixed,,,\nC,exponential,,,\n")
    places = [(problem.row, problem.column) for problem in result.problems]
    assert sorted(places, key=str) == sorted(
        [(None, "mission.duration"), (2, "shape"), (2, "scale"), (4, "id"), (5, "rate"), (5, "id")]
        + [(None, "structure.rbd")] * 2,
        key=str,
    )


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("s.toml", "[mission\n", "not valid TOML"),
        ("s.json", '{"mission": }', "not valid JSON"),
        ("s.json", '{"name": "a", "name": "b"}', "twice"),
        ("s.json", "[]", "not a JSON object"),
        ("s.json", "[" * 200_000, "too deeply"),
        ("s.yaml", "", "not a scenario"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_that_cannot_be_parsed(check, name, text, words):
    assert words in only(check(text, name=name)).message


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ({"component": "Z", "action": "mend", "restores": 0.5, "cost": 1}, "no component 'Z'"),
        ({"component": "A", "action": "mend", "restores": 1.5, "cost": 1}, "restores is 1.5"),
        ({"component": "A", "action": "Replace", "restores": 1, "cost": 1}, "built in"),
        ({"component": "A", "action": "mend", "restores": 0.5}, "no cost"),
        ({"action": "mend", "restores": 0.5, "cost": 1}, "neither"),
    ],
)
def test_a_bad_action(check, action, words):
    content = {
        "mission": {"duration": 1},
        "tables": {"components": "parts.csv"},
        "actions": [action],
    }
    problem = only(check(json.dumps(content), name="s.json"))
    assert (problem.table, problem.row) == ("actions", 1) and words in problem.message


@pytest.mark.parametrize("heading", ["Cots", "Cost (old)", "unit cost"])
def test_a_column_that_is_nearly_known_gets_a_warning(check, heading):
    ignored, no_costs = check(parts=AGED.replace("cost", heading)).warnings
    assert heading in ignored and "If it holds cost" in ignored
    assert heading in no_costs and "2 of 2 rows have no cost" in no_costs


def test_an_unrelated_column_is_ignored_in_silence(check):
    assert check(parts=AGED.replace("cost", "Supplier")).warnings == ()


@pytest.mark.parametrize(
    ("limit", "value"), [("FILE_BYTES", 10), ("COMPONENTS", 1), ("NESTING_DEPTH", 0)]
)
def test_input_past_a_size_limit_is_refused(check, monkeypatch, limit, value):
    monkeypatch.setattr(size_limits, limit, value)
    assert "past the limit" in only(check()).message
