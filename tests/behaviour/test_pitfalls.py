"""Where the model, or a register's own wording, would mislead, and what is said of it."""

import pytest

import maintopt
from maintopt.reporting.formats import interval
from maintopt.reporting.terminal.importance import importance_lines
from maintopt.reporting.terminal.plans import plan_lines
from tests.behaviour.plants import alike, cause, plant
from tests.reading.description.plants import formula, read, refusal, said

STARTS = alike("BC", start_failure=0.03)
STEADY = {"model": "exponential", "rate": 1e-5}
POOR = {"model": "exponential", "rate": 1e-3}
FIXED = {"model": "fixed", "failure_probability": 0.1}


def warned(*arguments, **settings):
    return "\n".join(plant(*arguments, **settings).warnings)


def located(rows, **location):
    rows = rows if isinstance(rows, dict) else {name: {} for name in rows}
    rows = {name: {"parent": "L", **own} for name, own in rows.items()}
    return {"rows": rows, "hierarchy": [{"id": "L", **location}], "structure": {"hierarchy": True}}


@pytest.mark.parametrize(
    ("rbd", "words"),
    [
        ("standby(A, parallel(B, C))", "as in standby(A, B, C)"),
        ("standby(A, standby(B, C))", "as in standby(A, B, C)"),
        ("standby(A, kofn(2, B, C, D))", "Give only one of them"),
        ("standby(A, series(D, parallel(B, C)))", "B, C: one failure to start"),
        ("standby(A, B, C)", None),
        ("standby(A, series(B, C))", None),
        ("standby(parallel(B, C), A)", None),
        ("standby(A, standby(D, B), C)", None),
        ("on_demand(standby(A, parallel(B, C)))", None),
    ],
)
def test_a_waiting_member_that_is_redundant_inside(rbd, words):
    text = warned(rbd, STARTS)
    assert words in text if words else "one failure to start" not in text


@pytest.mark.parametrize(("demand", "is_said"), [(50, True), (100, False)])
def test_a_waiting_pool_is_redundant_only_with_capacity_to_spare(demand, is_said):
    structure = {"rbd": "standby(A, pooled(B, C))", "capacity": {"B": 50, "C": 50}}
    mission = {"duration": 1000, "demand": demand}
    text = warned("A", STARTS, structure=structure, mission=mission)
    assert ("one failure to start" in text) == is_said


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (alike("AB", **STEADY) | {"C": POOR}, "more than 10 times apart"),
        (alike("AB", **STEADY) | {"C": POOR | {"state": "failed"}}, "shock (C): a failed member"),
        (alike("ABC", **FIXED), "new_failure_probability above 0"),
        (alike("ABC", **FIXED, new_failure_probability=0.05), None),
        (alike("ABC", **FIXED, rule="never"), None),
        (alike("AB", **STEADY) | {"C": STEADY | {"state": "failed"}}, None),
        ({}, None),
    ],
)
def test_a_shock_among_unlike_members(rows, words):
    text = warned("parallel(A, B, C)", rows, common_causes=cause("ABC", 0.1))
    assert words in text if words else not text


@pytest.mark.parametrize(("own", "is_said"), [(POOR, True), (STEADY, False)])
def test_a_plan_says_when_the_model_makes_a_repair_harmful(own, is_said):
    rows = alike("AB", **STEADY) | {"C": own | {"state": "failed"}}
    settings = {"common_causes": cause("ABC", 0.1), "limits": {"budget": 1}}
    plan = maintopt.plan(plant("parallel(A, B, C)", rows, **settings))
    assert ("The plan leaves C failed" in " ".join(plan.warnings)) == is_said


@pytest.mark.parametrize(
    ("rbd", "words"),
    [
        ("on_demand(parallel(B, C))", "in series inside the on_demand block"),
        ("standby(A, B, C)", "in series with the standby"),
        ("standby(B, C)", None),
    ],
)
def test_a_cause_does_not_cover_starting(rbd, words):
    text = warned(rbd, STARTS, common_causes=cause("BC", 0.1))
    assert words in text if words else "does not cover" not in text


@pytest.mark.parametrize("heading", ["Capacity (m3/h)", "Capacity [rated, m³/h]"])
@pytest.mark.parametrize("table", ["components", "hierarchy"])
def test_the_unit_in_a_capacity_heading_counts(heading, table):
    given = located(alike("AB", **{heading: 100} if table == "components" else {}), logic="pooled")
    given["hierarchy"] += [{"id": name, heading: 100} for name in "AB" if table == "hierarchy"]
    assert "another amount is in l/s" in refusal(
        **given, mission={"duration": 1, "demand": "5 l/s"}
    )
    for demand in ("50 m3/h", 50):
        description = read(**given, mission={"duration": 1, "demand": demand})
        assert formula(description) == "pooled(A:100, B:100)"


@pytest.mark.parametrize("other", [{}, {"part_of": "B"}])
def test_a_part_whose_whole_is_given_by_name(other):
    rows = {"A": {"name": "Feed pump"}, "B": {}, "S": {"part_of": "feed pump"}, "T": other}
    text = said(read(**located(rows, logic="any")))
    assert "row 3, column part_of: S:" in text and "as a spare" in text
    assert "perhaps 'A' for 'feed pump'" in text


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (located(["P1", "M1", "P2", "M2"], logic="standby"), "machines and their drives"),
        (located("AB", Arrangement="standby"), 'logic = "Arrangement"'),
        (located(alike("AB", **{"CCF group": "g", "beta": 0.1}), logic="any"), "common_causes"),
        (located(alike("AB", **{"Proof test (h)": 9}), logic="on demand"), "'Proof test (h)' may"),
        (located("AB", logic="on demand", test_interval=9), "'test_interval' is not read"),
        (located({"A": {"Role": "Standby"}, "B": {}}, logic="standby"), "L (running A): the order"),
        (located("AB", logic="OR"), "OR as any one is enough"),
    ],
)
def test_what_looks_meant_is_pointed_out(given, words):
    assert words in said(read(**given))


def test_a_sound_register_draws_no_warning():
    rows = {name: {"name": "Motor-driven pump"} for name in "AB"} | {"C": {}, "D": {}}
    rows |= {"motor": {"part_of": "A"}, "bearing": {"part_of": "motor"}}
    assert not read(**located(rows, logic="any")).warnings


def test_routine_assumptions_share_one_warning():
    rows = alike("ABC", **FIXED)
    (text,) = plant("series(standby(A, B), on_demand(C))", rows).warnings
    assert "one demand" in text and "A, B: in a standby" in text and "C: on demand" in text


def test_a_functional_location_is_offered_as_the_parent():
    rows = alike("AB", **{"Functional Loc.": "L"})
    assert 'parent = "Functional Loc."' in refusal(rows, structure={"hierarchy": True})


@pytest.mark.parametrize(
    ("logic", "expected"), [("AND", "any"), ("OR", "all"), ("Duty + standby", "standby1")]
)
def test_other_words_for_a_logic(logic, expected):
    assert formula(read(**located("AB", logic=logic))) == f"{expected}(A, B)"


@pytest.mark.parametrize(
    ("word", "hours"),
    [("Weekly", 168), ("monthly", 730.5), ("6-monthly", 4383), ("annually", 8766)],
)
def test_an_interval_in_a_word(word, hours):
    description = read({"A": {"test_interval": word}}, structure={"rbd": "on_demand(A)"})
    assert description.components[0].test_interval == hours
    assert "If duration" not in said(description)


def test_doubtful_cells_are_refused_with_the_likely_meaning():
    on_demand = {"structure": {"rbd": "on_demand(A)"}}
    assert "two meanings" in refusal({"A": {"test_interval": "bi-monthly"}}, **on_demand)
    assert "write 2% or 0.02" in refusal({"A": {"start_failure": 2}}, **on_demand)
    assert "write 10% or 0.1" in refusal("AB", common_causes=cause("AB", 10))


def test_a_plan_with_no_chance_leads_with_that():
    structure = {"rbd": "pooled(A, B)", "capacity": {"A": 50, "B": 50}}
    scenario = plant("A B", structure=structure, mission={"duration": 1000, "demand": 150})
    assert "any chance" in [*plan_lines(maintopt.plan(scenario))][2]


def test_importance_says_what_a_members_own_figure_is():
    text = " ".join(importance_lines(maintopt.importance(plant("series(C, standby(A, B))"))))
    assert "The failure probability of A, B is that of running" in text


def test_an_interval_is_shown_in_months_where_it_is_whole_ones():
    shown = [interval(hours, "h", 1) for hours in (2191.5, 8766, 8760)]
    assert shown == ["3 months", "1 year", "8,760 h"]
    assert interval(730.5, "km", None) == "730.50 km"
