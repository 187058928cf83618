"""Condition grades against closed forms, high-precision arithmetic and simulated truth."""

import csv
import math
import tomllib

import mpmath
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, optimize

import maintopt

GRADES, STAYS = ["good", "fair", "poor", "failed"], [12, 9, 5]


def scenario(components, duration=4, kind=None, **more):
    culvert = {"model": "grades", "grades": GRADES, "sojourn": STAYS, "cost": 10, **(kind or {})}
    return maintopt.Scenario.from_dict(
        {
            "time_unit": "year",
            "mission": {"duration": duration},
            "types": {"culvert": {key: v for key, v in culvert.items() if v is not None}},
            "components": [{"id": "A", "type": "culvert", **row} for row in components],
            **more,
        }
    )


def seen(*rows, name="A"):
    return [{"component": name, "age": age, "grade": grade} for age, grade in rows]


def generator(stays):
    rates = np.append(1 / np.array(stays, dtype=float), 0)
    return np.diag(-rates) + np.diag(rates[:-1], 1)


def today(position, elapsed):
    shares = linalg.expm(generator(STAYS) * elapsed)[position, :-1]
    return shares / shares.sum()


RISKS = linalg.expm(generator(STAYS) * 4)[:-1, -1]


def survey(units, seed, stays=STAYS, shape=1):
    random, rows = np.random.default_rng(seed), []
    for unit in range(units):
        moves = (random.gamma(shape, stays) / shape).cumsum()
        for age in random.integers(2, 7, 6).cumsum().tolist():
            rows.append((f"U{unit}", age, GRADES[(moves <= age).sum()], "culvert"))
    return pd.DataFrame(rows, columns=["component", "age", "grade", "type"])


@settings(max_examples=8)
@given(
    st.lists(st.sampled_from([0.01, 1, 1 + 1e-9, 3, 3, 700]), min_size=1, max_size=5),
    st.sampled_from([0, 1e-3, 2, 5e3]),
    st.sampled_from([1e-9, 0.5, 300]),
    st.integers(0, 4),
)
def test_both_chances_keep_their_precision(stays, elapsed, duration, position):
    """With equal and far unequal stays, tiny risks, and units that should long have failed."""
    position, size = position % len(stays), len(stays)
    kind = {"grades": [*range(size + 1)], "sojourn": stays}
    loaded = scenario([{"age": elapsed}], duration, kind, inspections=seen((0, position)))
    (found,) = maintopt.assess(loaded).components
    with mpmath.workdps(120):
        rates = mpmath.matrix(generator(stays[position:]).tolist())
        before, during = mpmath.expm(rates * elapsed), mpmath.expm(rates * duration)
        working = range(size - position)
        lasted = sum(before[0, i] for i in working)
        fails = sum(before[0, i] * during[i, size - position] for i in working) / lasted
        works = sum(before[0, i] * during[i, j] for i in working for j in working) / lasted
    assert (found.failure_probability, found.reliability) == pytest.approx(
        (float(fails), float(works)), rel=1e-9, abs=1e-300
    )


def test_the_reference_cases(shared):
    with (shared / "cases/wear/answers.csv").open() as file:
        rows = [row for row in csv.reader(file) if row[0].startswith("grade")]
    risks = maintopt.assess(shared / "cases/wear/grades.json").components
    (fit,) = maintopt.fit(shared / "cases/wear/grade-survey.json").fits
    found = [*(c.failure_probability for c in risks), *fit.parameters["sojourn"]]
    assert found == pytest.approx([float(row[2]) for row in rows], rel=1e-6)


def test_the_last_grade_before_failure_is_an_exponential_life():
    poor, failed = maintopt.assess(
        scenario([{"grade": " Poor", "age": 30}, {"id": "B", "grade": "failed", "age": 30}])
    ).components
    assert (poor.grade, poor.level, poor.information) == ("poor", None, "measured")
    assert poor.remaining_life_median == pytest.approx(5 * math.log(2))
    assert (failed.information, failed.reliability) == ("failed", 0)


@pytest.mark.parametrize(
    ("row", "rows", "restores", "shares"),
    [
        ({"grade": "poor"}, [], 0.5, [0, 1, 0]),
        ({"grade": "poor"}, [], 0.4, [0, 0, 1]),
        ({"grade": "failed"}, [], 2 / 3, [0, 1, 0]),
        ({"state": "failed"}, seen((3, "good")), 0, [0, 0, 1]),
        ({}, seen((12, "good")), 0.5, [today(0, 8)[0], today(0, 8)[1:].sum(), 0]),
    ],
)
def test_a_repair_acts_on_todays_grade_and_a_simulation_agrees(row, rows, restores, shares):
    repair = {"component": "A", "action": "line", "restores": restores, "cost": 1}
    loaded = scenario([{"age": 20, "rule": "must", **row}], inspections=rows, actions=[repair])
    risk, runs = RISKS @ shares, 40_000
    assert maintopt.plan(loaded, budget=1).failure_probability == pytest.approx(risk, rel=1e-9)
    simulated = maintopt.simulate(loaded, budget=1, runs=runs).failure_probability
    assert simulated == pytest.approx(risk, abs=4 * math.sqrt(risk / runs))


def test_each_point_has_its_own_grade():
    rows = [
        {**row, "point": p} for p, row in zip("ab", seen((20, "poor"), (15, "good")), strict=True)
    ]
    loaded, risk = scenario([{"age": 20}], inspections=rows), RISKS @ today(0, 5)
    expected = 1 - (1 - RISKS[2]) * (1 - risk)
    assert maintopt.assess(loaded).failure_probability == pytest.approx(expected)
    simulated = maintopt.simulate(loaded, budget=0, runs=40_000).failure_probability
    assert simulated == pytest.approx(expected, abs=0.01)


def test_the_value_of_an_inspection():
    loaded = scenario([{"age": 20}], inspections=seen((14, "good")), costs={"mission_failure": 100})
    (found,) = maintopt.inspect(loaded, objective="total-cost", workers=1).components
    shares, left, replaced = today(0, 6), 100 * RISKS, 10 + 100 * RISKS[0]
    value = min(shares @ left, replaced) - shares @ np.minimum(left, replaced)
    assert (found.value, found.chance_of_change) == pytest.approx((value, shares[1:].sum()))
    assert found.rule == "If A is graded fair or poor, replace A. Otherwise keep the plan."


def test_the_fit_is_the_peak_of_the_likelihood():
    rows = survey(40, 1)
    steps = [
        (time, start, end)
        for _, own in rows.groupby("component")
        for positions in [[0, *map(GRADES.index, own.grade)]]
        for time, start, end in zip(
            np.diff(own.age, prepend=0), positions, positions[1:], strict=False
        )
    ]

    def depth(logs):
        chances = {time: linalg.expm(generator(np.exp(logs)) * time) for time in range(2, 7)}
        return -sum(math.log(chances[time][start, end]) for time, start, end in steps)

    best = optimize.minimize(depth, np.log(STAYS))
    (fit,) = maintopt.fit(rows, set={"grades": "good, fair, poor, failed"}).fits
    assert fit.parameters["sojourn"] == pytest.approx(np.exp(best.x), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-6)


def test_intervals_cover_at_their_stated_rate():
    fits = [maintopt.fit(survey(30, seed), set={"grades": GRADES}).fits[0] for seed in range(25)]
    low, high = np.array([fit.intervals["sojourn"] for fit in fits]).transpose(2, 0, 1)
    assert 0.86 < np.mean((low < STAYS) & (high > STAYS)) < 0.995
    assert sum("poor fit" in " ".join(fit.warnings) for fit in fits) <= 1


def test_stays_that_are_not_exponential_are_called_a_poor_fit():
    (fit,) = maintopt.fit(survey(80, 1, shape=5), set={"grades": GRADES}).fits
    assert "The risk of old units is understated" in " ".join(fit.warnings)


def test_a_stay_that_nobody_has_left_must_be_given():
    rows = {"inspections": survey(30, 2, [12, 9, 1e9])}
    with pytest.raises(maintopt.InputError, match=r"No unit was seen to leave poor.*\"fit\", 5"):
        scenario([{"age": 0}], kind={"sojourn": None}, tables=rows)
    (fit,) = maintopt.assess(scenario([{}], kind={"sojourn": ["fit", "fit", 5]}, tables=rows)).fits
    assert (fit.parameters["sojourn"][2], fit.intervals["sojourn"][2]) == (5, None)


@pytest.mark.parametrize("is_fitted", [True, False])
def test_uncertainty_covers_the_stays(is_fitted):
    ranges = {"sojourn": [[12, 12], [9, 9], [3, 7]]}
    kind = {"sojourn": None} if is_fitted else {"ranges": ranges}
    loaded = scenario([{"grade": "poor"}], kind=kind, tables={"inspections": survey(40, 3)})
    ends = maintopt.fit(loaded).fits[0].intervals["sojourn"][2] if is_fitted else (3.1, 6.9)
    drawn = maintopt.plan(loaded, budget=0, uncertainty=150, workers=1).uncertainty
    assert drawn.reliability_interval == pytest.approx(np.exp(-4 / np.array(ends)), abs=0.04)


def test_the_block_that_fit_writes_can_be_pasted_into_another_unit_of_time(cli, tmp_path):
    rows = survey(30, 4)
    rows.assign(age=12 * rows.age).to_csv(path := tmp_path / "s.csv", index=False)
    flags = ["--set", f"grades={','.join(GRADES)}", "--set", "time_unit=month"]
    assert cli("fit", path, *flags, "-o", tmp_path / "t.toml").exit_code == 0
    pasted = tomllib.loads((tmp_path / "t.toml").read_text("utf-8"))["types"]["culvert"]
    risks = [
        maintopt.assess(scenario([{"age": 9}], kind=kind, **more)).failure_probability
        for kind, more in ((pasted, {}), ({"sojourn": None}, {"tables": {"inspections": rows}}))
    ]
    assert risks[0] == pytest.approx(risks[1], rel=1e-6)


def test_a_better_grade_is_said_and_believed():
    result = maintopt.assess(scenario([{"age": 9}], inspections=seen((3, "poor"), (9, "fair"))))
    assert result.failure_probability == pytest.approx(RISKS[1])
    assert any("row 2, column grade: A: a grade is better" in w for w in result.warnings)


def test_two_grades_at_one_time_are_not_averaged():
    loaded = scenario([{"age": 9}], inspections=seen((9, "poor"), (9, "good")))
    assert maintopt.assess(loaded).failure_probability == pytest.approx(RISKS[2])


def test_a_wide_sheet_may_hold_grades_and_levels():
    sheet = pd.DataFrame({"component": ["A", "W"], "5": ["none", 1.0], "9": [None, 2.5]})
    wall = {
        "id": "W",
        "type": None,
        "age": 9,
        "model": "gamma",
        "shape": 1,
        "scale": 1,
        "threshold": 9,
    }
    tables = {"inspections": {"rows": sheet, "wide": "times"}}
    loaded = scenario([{"age": 9}, wall], kind={"grades": ["none", "B+", "B", "B-"]}, tables=tables)
    graded, measured = maintopt.assess(loaded).components
    assert (graded.failure_probability, measured.level) == (pytest.approx(RISKS @ today(0, 4)), 2.5)


def test_types_with_different_grades_and_a_ranking_on_them():
    types = {
        "culvert": {"grades": GRADES, "sojourn": STAYS},
        "pole": {"grades": ["sound", "rotten"], "sojourn": "60 months"},
    }
    rows = [
        {"grade": "fair"},
        {"id": "P", "type": "pole", "grade": "sound"},
        {"id": "B", "grade": "poor"},
    ]
    scores = {"grades": {"grade": {"sound": 1, "fair": 2, "poor": 3}}, "criteria": ["grade"]}
    loaded = scenario(rows, types=types, ranking=scores)
    risks = [c.failure_probability for c in maintopt.assess(loaded).components]
    assert risks == pytest.approx([RISKS[1], 1 - math.exp(-4 / 5), RISKS[2]])
    assert [row.id for row in maintopt.rank(loaded).ranking] == ["B", "A", "P"]


def test_a_grade_column_is_left_alone_until_a_type_has_grades():
    steel = {"id": "A", "model": "exponential", "rate": 0.1, "grade": "316L"}
    loaded = maintopt.Scenario.from_dict({"mission": {"duration": 1}, "components": [steel]})
    assert maintopt.check(loaded).tables[0].unused == ("grade",)


@pytest.mark.parametrize(
    ("row", "kind", "rows", "place", "words"),
    [
        ({}, {}, seen((1, "good"), (2, "fiar")), (2, "grade"), "Did you mean 'fair'?"),
        ({"grade": 3}, {}, [], (1, "grade"), "Use one of: good, fair, poor, failed"),
        ({}, {"grades": None}, [], (None, "types.culvert.grades"), "best first"),
        ({}, {"grades": GRADES[::-1]}, [], (None, "types.culvert.grades"), "not the last"),
        ({}, {"grades": ["a", "A", "b", "c"]}, [], (None, "types.culvert.grades"), "the same"),
        ({}, {"sojourn": [1, 2]}, [], (None, "types.culvert.sojourn"), "there are 3 grades"),
        ({}, {"sojourn": [1, 0, 2]}, [], (None, "types.culvert.sojourn"), "0"),
        ({}, {"sojourn": None}, [], (1, "sojourn"), "add inspections"),
        ({"model": "weibull"}, {}, [], (1, "model"), "Only one of A and its type"),
    ],
)
def test_a_fault_is_named_once(row, kind, rows, place, words):
    with pytest.raises(maintopt.InputError) as caught:
        scenario([{"age": 5, **row}], kind=kind, inspections=rows)
    (problem,) = caught.value.problems
    assert (problem.place.row, problem.place.column) == place and words in str(problem)


def test_grades_are_never_fitted_as_levels():
    with pytest.raises(maintopt.InputError, match="grades are not levels"):
        maintopt.fit(survey(5, 1), model="gamma", set={"grades": GRADES})
    with pytest.raises(maintopt.InputError, match="no type lists what they are"):
        maintopt.fit(survey(5, 1))


def test_the_report_draws_grades_and_keeps_their_names_as_text():
    names, rows = ["<b>ok", "$x$", "poor", "failed"], survey(30, 5)
    rows["grade"] = rows.grade.map(dict(zip(GRADES, names, strict=True)))
    kind = {"grades": names, "sojourn": None}
    report = maintopt.report(
        scenario(
            [{"id": "U0", "age": 40}, {"grade": "<b>ok"}], kind=kind, tables={"inspections": rows}
        )
    )
    found, model = report.figures()["fit:culvert"].axes[0].lines
    assert found.get_ydata().mean() == pytest.approx(model.get_ydata().mean(), abs=0.1)
    page = report.to_html()
    assert "<b>ok" not in page and "sojourn in &lt;b&gt;ok" in page and ">$x$<" in page
