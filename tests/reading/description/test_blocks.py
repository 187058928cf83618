"""Standby, pooled and on-demand blocks, common causes and parts, as they are read."""

import pytest

import maintopt
from tests.reading.description.plants import content, formula, read, refusal, said

FIXED = {"model": "fixed", "rate": None, "failure_probability": 0.1}


def pooled(demand=100, capacity=None, rbd="pooled(A, B)"):
    structure = {"rbd": rbd, "capacity": capacity or {"A": 50, "B": 60}}
    return {"structure": structure, "mission": {"duration": 100, "demand": demand}}


@pytest.mark.parametrize(
    ("ids", "rbd", "expected"),
    [
        ("ABC", "standby(A, B, C)", "standby1(A, B, C)"),
        ("ABC", "Standby(2, C, A, B)", "standby2(C, A, B)"),
        ("ABC", "On Demand(kofn(2, A, B, C))", "on_demand(atleast2(A, B, C))"),
        ("AB", "standby(2, A, B)", "any(A, B)"),
        ("123", "standby(3, 1, 2)", "standby1(3, 1, 2)"),
        ("123", "standby(k=2, 1, 2, 3)", "standby2(1, 2, 3)"),
        ("123", "standby('1', 2, 3)", "standby1(1, 2, 3)"),
    ],
)
def test_blocks(ids, rbd, expected):
    assert formula(read(ids, structure={"rbd": rbd})) == expected


def test_capacities_and_demand_may_be_percentages():
    demand = [["100%", "20%"], [50, 0.3], [100, 0.5], [70, 0]]
    description = read("AB", **pooled(demand, {"A": "50%", "B": "60 %"}))
    assert formula(description) == "pooled(A:50, B:60)"
    assert description.mission.demand == ((50, 0.3), (100, 0.7))


@pytest.mark.parametrize(
    ("ids", "settings", "words"),
    [
        ("123", {"structure": {"rbd": "standby(1, 2, 3)"}}, "Write k=1"),
        ("AB", {"structure": {"rbd": "standby(3, A, B)"}}, "k above n"),
        ("AB", {"structure": {"rbd": "standby(A, A, B)"}}, "twice"),
        ("AB", {"structure": {"rbd": "on_demand(A, B)"}}, "takes one member"),
        ("AB", pooled(capacity={"A": 50}), "'B' is pooled, but has no capacity"),
        ("AB", pooled(rbd="parallel(A, B)"), "capacity.A: 'A' has a capacity, but is in no pool"),
        ("ABC", pooled(rbd="pooled(A, series(B, C))"), "has no name"),
        ("AB", pooled(None), "there is no demand"),
        ("AB", pooled([[50, 0.3], [100, 0.6]]), "add up to 0.9"),
        ("AB", pooled([50, 100]), "not a list of pairs"),
        ("AB", pooled("2 MW", {"A": "900 kW", "B": 2}), "in one unit"),
        ("AB", pooled(capacity={"A": "2x50%", "B": 2}), "not a number"),
        ({"A": {"part_of": "B"}, "B": {"part_of": "A"}}, {}, "A is part of B, B is part of A"),
    ],
)
def test_refusals(ids, settings, words):
    assert words in refusal(ids, **settings)


@pytest.mark.parametrize(
    ("causes", "words"),
    [
        ([{"members": "A, Z"}], "row 1, column members: The id 'Z' is unknown"),
        ([{"members": ["A", "B", "A"]}], "lists A twice"),
        ([{"members": ["A"]}], "fewer than two"),
        ([{"beta": 10}], "from 0 to 1"),
        ([{"beta": None}], "has no beta"),
        ([{}, {}], "duplicate of row 1"),
        ([{"name": "A"}], "both a common cause and a component"),
    ],
)
def test_faulty_common_causes(causes, words):
    rows = [{"name": "flood", "members": ["A", "B"], "beta": 0.1} | own for own in causes]
    assert words in refusal("AB", common_causes=rows)


def test_a_common_cause_as_text():
    rows = [{"Name": "flood", "Members": "C; A", "Beta (%)": 5}]
    (cause,) = read("ABC", common_causes=rows).common_causes
    assert (cause.name, cause.members, cause.beta) == ("flood", (2, 0), 0.05)


def test_tests_and_starts_take_units():
    rows = {"A": {"test_interval": "2 days", "start_failure": "3%"}}
    (component,) = read(rows, structure={"rbd": "on_demand(A)"}).components
    assert (component.test_interval, component.start_failure) == (48, 0.03)


@pytest.mark.parametrize(
    ("rbd", "own", "words"),
    [
        ("standby(A, B)", {"start_failure": 0.1}, "A: start_failure has no effect"),
        ("standby(B, A)", {"test_interval": 5}, "A: test_interval has no effect"),
        ("standby(B, A)", FIXED, "A: in a standby, a fixed probability"),
        ("on_demand(series(A, B))", {"test_interval": 5}, "B: on demand with no test_interval"),
        ("on_demand(series(A, B))", {}, "one demand"),
        ("on_demand(series(A, B))", FIXED, "down at any instant"),
        ("on_demand(series(A, B))", FIXED | {"test_interval": 5}, "no effect on a fixed"),
        ("on_demand(standby(A, B))", {}, "treated as k out of n"),
        ("series(A, B)", {"test_interval": "yearly"}, "test_interval: This column is not used"),
    ],
)
def test_what_is_assumed_or_idle_is_said(rbd, own, words):
    assert words in said(read({"A": own, "B": {}}, structure={"rbd": rbd}))


def test_more_that_is_said():
    causes = [{"name": "fuel", "members": ["A", "B"], "beta": 0.1}]
    in_standby = read("AB", structure={"rbd": "standby(A, B)"}, common_causes=causes)
    assert "fuel: in a standby, the shock counts as striking" in said(in_standby)
    assert "add up to 110, so it fails under a demand of 120" in said(read("AB", **pooled(120)))
    assert "demand has no effect" in said(read("A", mission={"duration": 1, "demand": 5}))


def test_a_part_waits_with_its_whole_and_need_not_be_in_the_structure():
    rows = {"A": {}, "B": {}, "seal": {"part_of": "B", "start_failure": 0.1}}
    description = read(rows, structure={"rbd": "standby(A, B)"})
    assert description.components[2].part_of == "B" and not description.warnings


def test_part_of_counts_only_where_it_names_another_component():
    rows = {"A": {"part_of": "Unit 1"}, "B": {"part_of": "A"}, "C": {"part_of": "C"}}
    assert [c.part_of for c in read(rows).components] == [None, "A", None]
    (own,) = read({"A": {"part_of": "Unit 1"}}).components
    assert (own.part_of, own.other_columns) == (None, {"part_of": "Unit 1"})


@pytest.mark.parametrize("column", ["test_interval", "needs", "after", "parent", "part_of"])
def test_an_older_scenario_ranks_on_its_own_column(column):
    rows = {"A": {column: 0}, "B": {column: 12}}
    scenario = maintopt.Scenario.from_dict(content(rows, ranking={"criteria": [column]}))
    assert maintopt.rank(scenario).to_frame().iloc[0].tolist().count("B") == 1
    assert "not used" not in " ".join(scenario.warnings)
