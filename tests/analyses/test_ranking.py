"""Rankings against LPs solved one by one with SciPy, and against reference answers."""

import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import spearmanr

import maintopt
from maintopt.analyses.ranking import cross_efficiency, simplex
from tests.oracles.scenarios import SEEDS

FORMS = ["peg", "aggressive", "benevolent"]


def graded(seed, rows=8, most_criteria=9):
    draw = np.random.default_rng(seed)
    size = draw.integers(1, rows + 1), draw.integers(1, most_criteria + 1)
    return draw.choice([0, 10, 30, 30, 50, 90], size).astype(float)


def ranked(values, **options):
    table = pd.DataFrame(values).add_prefix("c")
    result = maintopt.rank(table, row_numbers=True, **options)
    return sorted(result.ranking, key=lambda row: int(row.id))


def scores(values, **options):
    return [row.score for row in ranked(values, **options)]


def by_definition(values, form):
    rows = values / 90

    def best(objective, held):
        walls = np.vstack([rows, *(-row for row, _ in held)])
        heights = [*np.ones(len(rows)), *(1e-11 - level for _, level in held)]
        return objective @ linprog(-objective, walls, heights, bounds=(0, 9)).x

    matrix, sign = np.empty((len(rows), len(rows))), 1 if form == "benevolent" else -1
    for k, judge in enumerate(rows):
        held = [(judge, best(judge, []))]
        if form != "peg":
            others = sign * (rows.sum(axis=0) - judge)
            held.append((others, best(others, held)))
        matrix[:, k] = [sign * best(sign * row, held) for row in rows]
    return matrix


@pytest.mark.parametrize("few", [0, 6], ids=["simplex", "corners"])
@given(seed=SEEDS, form=st.sampled_from(FORMS))
def test_scores_agree_with_the_definition(few, seed, form):
    values = graded(seed)
    matrix = by_definition(values, form)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cross_efficiency, "_FEW_CRITERIA", few)
        found = ranked(values, method=form)
    assert [row.score for row in found] == pytest.approx(matrix.mean(axis=1), abs=1e-7)
    assert [row.self_score for row in found] == pytest.approx(matrix.diagonal(), abs=1e-7)


@settings(max_examples=8)
@given(seed=SEEDS, form=st.sampled_from(FORMS))
def test_the_fast_path_matches_the_literal_lps(seed, form):
    values = graded(seed, rows=9)
    assert scores(values, method=form) == pytest.approx(
        scores(values, method=form, literal=True), abs=1e-6
    )


def test_a_stalled_simplex_falls_back_to_the_lps(monkeypatch):
    values = np.random.default_rng(1).integers(1, 9, (4, 8))
    expected = scores(values)
    monkeypatch.setattr(simplex, "_MOST_STEPS", 0)
    assert scores(values) == pytest.approx(expected, abs=1e-6)


@given(seed=SEEDS)
def test_units_and_row_order_change_nothing(seed):
    values, draw = graded(seed, rows=40), np.random.default_rng(seed)
    order, units = draw.permutation(len(values)), 10.0 ** draw.integers(-9, 10, values.shape[1])
    before, after = ranked(values), ranked(values[order] * units)
    assert [row.score for row in after] == pytest.approx([before[i].score for i in order], abs=1e-9)
    assert [row.rank for row in after] == [before[index].rank for index in order]


FLORES = ["Average Unit Cost ($)", "Annual Dollar Usage ($)", "Criticality factor", "Lead time"]


@pytest.mark.parametrize(
    ("table", "criteria"), [("cases/criteria-59", None), ("data/flores-47", FLORES)]
)
def test_reference_answers(shared, table, criteria):
    found = {r.id: r for r in maintopt.rank(shared / f"{table}.csv", criterion=criteria).ranking}
    with (shared / f"cases/{table.split('/')[1]}.answers.csv").open() as file:
        for row in csv.DictReader(file):
            mine = found.pop(row["id"])
            expected = float(row["score"]), float(row["self_score"])
            assert (mine.score, mine.self_score) == pytest.approx(expected, abs=1e-6)
    assert not found


def test_an_fmea_ranks_as_its_authors_saved_it(cli, shared):
    flags = [w for name in ("Severity", "Occurrence", "Detection") for w in ("--criterion", name)]
    result = cli("rank", shared / "data/truck-fmea.csv", *flags, "--json").json
    assert len({row["id"] for row in result["ranking"]}) == 330
    assert "row numbers" in result["warnings"][0]


def test_equal_scores_share_a_rank_and_the_matrix_gives_them():
    table = pd.DataFrame({"id": list("abcd"), "x": [1, 4, 4, 2], "nil": 0})
    result = maintopt.rank(table, matrix=True)
    assert [(r.id, r.rank, r.score) for r in result.ranking] == [
        ("b", 1, 1),
        ("c", 1, 1),
        ("d", 3, 0.5),
        ("a", 4, 0.25),
    ]
    assert result.matrix[2] == (0.5,) * 4 and result.ranking[0].drivers == ("x",)
    assert [r.id for r in maintopt.rank(table, less="x").ranking] == list("adbc")


def test_influence_is_the_weight_times_the_distance_from_the_mean_row():
    first = maintopt.rank(pd.DataFrame({"id": list("ab"), "x": [4, 1]})).ranking[0]
    assert first.influence == {"x": pytest.approx(1 - (1 + 0.25) / 2)}


def test_ahp_from_a_consistent_and_from_a_contradictory_matrix():
    table = pd.DataFrame(np.random.default_rng(2).integers(1, 5, (12, 3)), columns=list("xyz"))
    consistent = {"ranking.pairwise": [[1, 2, 6], ["1/2", 1, 3], ["1/6", "1/3", 1]]}
    result = maintopt.rank(table, row_numbers=True, method="ahp", set=consistent)
    assert result.ahp_weights == pytest.approx({"x": 0.6, "y": 0.3, "z": 0.1})
    assert result.consistency_ratio == pytest.approx(0, abs=1e-12)
    expected = (table / table.max()) @ [0.6, 0.3, 0.1]
    assert [r.score for r in result.ranking] == pytest.approx(sorted(expected, reverse=True))
    ranks = zip(*((r.rank, r.dea_rank) for r in result.ranking), strict=True)
    assert result.rank_correlation == pytest.approx(spearmanr(*ranks).statistic)
    # Each beats the next threefold, in a ring, so the eigenvalue is 1 + 3 + 1/3.
    ring = {"ranking.pairwise": [[1, 3, "1/3"], ["1/3", 1, 3], [3, "1/3", 1]]}
    result = maintopt.rank(table, row_numbers=True, set=ring)
    assert result.consistency_ratio == pytest.approx((13 / 3 - 3) / 2 / 0.58)
    assert "contradict" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("id,x,y\na,1,2\nb,-1,3\n", [], "row 3, column x: x is -1"),
        ("id,x,y\na,1,2\nb,,3\n", [], "row 3, column x: The value is missing"),
        ("id,x,y\na,1,2\nb,l,3\n", [], "row 3, column x: 'l' is not a number"),
        ("id,x\na,1\na,2\n", ["--id", "id"], "row 2, column id"),
        ("id,cost\na,1\n", ["--criterion", "cots"], "Did you mean 'cost'"),
        ("id,x\na,1\n", ["--method", "ahp"], "AHP needs weights"),
        ("id,x,y\na,1,2\n", ["--weight", "x=1"], "no weight for y"),
        ("id,x\na,hi\n", ["--set", "ranking.grades.x={high=1}"], "'hi' is not a grade"),
        ("a,1,2\nb,3,4\n", [], "No row of headings"),
    ],
)
def test_bad_tables_name_the_cell(cli, tmp_path, text, flags, words):
    (tmp_path / "t.csv").write_text(text)
    run = cli("rank", tmp_path / "t.csv", *flags)
    assert run.exit_code == 2 and words in run.stderr


def test_a_bare_table_may_be_messy(tmp_path):
    (tmp_path / "t.csv").write_text(
        "Ranking, March\n\n;Preis;Zeit\n007;1,5;2\nNA;3,0 €;1\n", "utf-16"
    )
    found = {row.id: row.values for row in maintopt.rank(tmp_path / "t.csv").ranking}
    assert found == {"007": {"Preis": 1.5, "Zeit": 2}, "NA": {"Preis": 3, "Zeit": 1}}


def test_a_scenario_mixes_grades_with_computed_criteria(five):
    effects = ["none", "Main functions DOWN", 2, "none", "2.0"]
    settings = {
        "criteria": [{"id": f"C{5 - n}", "effect": effect} for n, effect in enumerate(effects)],
        "ranking.criteria": ["effect", "RIM", "repair time"],
        "ranking.grades": {
            "effect": {"None": 10, "2": 30, "main functions down": 90},
            "rim": [1, 5],
        },
        "ranking.bands": {"rim": [0.1, 1]},
    }
    values = {row.id: row.values for row in maintopt.rank(five, set=settings).ranking}
    assert [values[f"C{n}"]["effect"] for n in range(1, 6)] == [30, 10, 30, 90, 10]
    assert [values[f"C{n}"]["rim"] for n in range(1, 6)] == [5, 1, 1, 1, 5]
    settings["criteria"].pop()
    assert "no row for C1" in maintopt.check(five, set=settings).problems[0].message


def test_with_no_criteria_a_scenario_says_which_it_used(cli, five):
    assert (
        "Criteria: failure_probability, birnbaum, rim, repair_time, cost"
        in cli("rank", five).stdout
    )


def test_a_first_column_of_numbers_is_not_dropped_in_silence():
    distinct, repeated = (
        maintopt.rank(pd.DataFrame({"x": x, "y": [1, 2, 3]})) for x in ([9, 4, 1], [9, 4, 4])
    )
    assert distinct.criteria == ("y",) and "x is taken for the ids" in distinct.warnings[0]
    assert repeated.criteria == ("x", "y")
