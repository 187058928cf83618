"""The structure from the asset hierarchy."""

import json
import math
import random

import pytest

import maintopt
from tests.reading.description.plants import content, formula, read, refusal, said

ON = {"structure": {"hierarchy": True}}


def under(**parents):
    return {name: {"parent": parent} for name, parent in parents.items()}


@pytest.mark.parametrize(
    ("logic", "expected"),
    [
        (None, "any(A, B, C)"),
        ("ANY", "all(A, B, C)"),
        (2.0, "atleast2(A, B, C)"),
        ("1oo3", "atleast3(A, B, C)"),
        ("Duty/standby", "standby1(A, B, C)"),
        ("standby 2", "standby2(A, B, C)"),
        ("on demand", "on_demand(any(A, B, C))"),
        ("2 out of 3, on-demand", "on_demand(atleast2(A, B, C))"),
    ],
)
def test_each_logic(logic, expected):
    description = read(under(A="L", B="L", C="L"), hierarchy=[{"id": "L", "logic": logic}], **ON)
    assert formula(description) == expected and description.logic.gates[0].name == "L"


def test_capacities_come_from_locations_components_and_settings():
    rows = under(A="T", B="T") | {"C": {"parent": "L", "capacity": "30%"}}
    rows |= {"D": {"parent": "L", "capacity": 1}, "E": {"parent": "T", "capacity": "large"}}
    description = read(
        rows,
        hierarchy=[{"id": "L", "logic": "pooled"}, {"id": "T", "parent": "L", "capacity": 50}],
        structure={"hierarchy": True, "capacity": {"D": 20}},
        mission={"duration": 1, "demand": 70},
    )
    assert formula(description) == "pooled(any(A, B, E):50, C:30, D:20)"
    assert "E: the capacity has no effect" in said(description)


def test_capacities_take_the_decimal_mark_of_their_table():
    rows = {name: {"parent": "L", "capacity": c} for name, c in (("A", "1.250"), ("B", "0,5"))}
    hierarchy, mission = [{"id": "L", "logic": "pooled"}], {"duration": 1, "demand": 900}
    assert (
        formula(read(rows, hierarchy=hierarchy, mission=mission, **ON)) == "pooled(A:1250, B:0.5)"
    )


def test_a_standby_of_locations_starts_in_their_order():
    trains = [{"id": name, "parent": "L"} for name in ("second", "first")]
    hierarchy = [{"id": "L", "logic": "standby"}, *trains]
    assert (
        formula(read(under(A="first", B="second"), hierarchy=hierarchy, **ON)) == "standby1(B, A)"
    )


def test_an_export_as_it_comes():
    rows = under(A="L", motor="A", B="l", valve="L", C="nowhere", D="-")
    rows |= {"seal": {"parent": "L", "part_of": "B"}, "probe": {"parent": "seal"}}
    hierarchy = [
        {"id": "site", "parent": "site"},
        {"id": "L", "parent": "site", "logic": "any"},
        {"id": "empty", "parent": "L"},
        {"id": "valve", "parent": "site", "logic": "on demand"},
    ]
    description = read(rows, hierarchy=hierarchy, **ON)
    assert formula(description) == (
        "any(any(all(any(A, motor), any(probe, B)), on_demand(valve)), C, D)"
    )
    for words in (
        "'l' for 'L'",
        "empty: no component",
        "nowhere: the parent has no row",
        "D: there",
    ):
        assert words in said(description)


@pytest.mark.parametrize(
    ("hierarchy", "words"),
    [
        ([{"id": "L", "parent": "M"}, {"id": "M", "parent": "L"}], "L is under M, M is under L"),
        ([{"id": "L", "logic": "most"}], "row 1, column logic: 'most' is not a known logic"),
        ([{"id": "L", "logic": 3}], "L has 2 members with components, but its logic is for 3"),
        ([{"id": "L", "logic": "2oo3"}], "its logic is for 3"),
        ([{"id": "L"}, {"id": "L"}], "duplicate of row 1"),
        (
            [{"id": "L", "logic": "pooled"}],
            "row 1, column capacity: 'A' is pooled, but has no capacity",
        ),
        ([{"id": "L", "capacity": 5}], "is in no pooled block"),
        ([{"id": "A", "logic": "any"}], "Nothing is under 'A'"),
    ],
)
def test_refusals(hierarchy, words):
    assert words in refusal(under(A="L", B="L"), hierarchy=hierarchy, **ON)


def test_the_hierarchy_is_read_only_when_it_is_asked_for():
    description = read(under(A="L", B="L"), hierarchy=[{"id": "L", "logic": "any"}])
    assert formula(description) == "any(A, B)"
    assert "column parent: This column is not used" in said(description)
    assert "The hierarchy is not used" in said(description)
    assert "No component has a parent" in refusal("AB", **ON)


@pytest.mark.parametrize("seed", range(5))
def test_a_random_tree_has_the_reliability_of_its_voting(seed):
    draw, rows, hierarchy = random.Random(seed), {}, []

    def grow(name, parent, depth):
        if not depth or draw.random() < 0.2:
            rows[name] = {"parent": parent, "rate": (rate := draw.uniform(1e-3, 9e-3))}
            return math.exp(-100 * rate)
        working = [1.0]
        for mark in "abc":
            chance = grow(name + mark, name, depth - 1)
            pairs = zip([*working, 0], [0, *working], strict=True)
            working = [same * (1 - chance) + fewer * chance for same, fewer in pairs]
        hierarchy.append({"id": name, "parent": parent, "logic": (needed := draw.randint(1, 3))})
        return sum(working[needed:])

    expected = grow("x", "top", 3) * grow("y", "top", 3)
    draw.shuffle(hierarchy)
    scenario = maintopt.Scenario.from_dict(content(rows, hierarchy=hierarchy, **ON))
    assert maintopt.assess(scenario).reliability == pytest.approx(expected)


def test_check_shows_the_tree(cli, tmp_path):
    hierarchy = [{"id": "L", "name": "Pumps", "logic": "any"}]
    file = tmp_path / "plant.json"
    file.write_text(json.dumps(content(under(A="L", B="L"), hierarchy=hierarchy, **ON)))
    text = " ".join(cli("check", file).stdout.split())
    assert "L Pumps any of 2 · A · B" in text
    tree = cli("check", file, "--json").json["hierarchy"]
    assert [(b["id"], b["parent"], b["logic"]) for b in tree] == [
        ("L", None, "any"),
        ("A", "L", None),
        ("B", "L", None),
    ]
