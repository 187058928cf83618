"""Group scores, against Do and Berenguer's example and against enumeration."""

import math
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from tests.oracles.scenarios import SEEDS, random_case
from tests.oracles.structures import FORMS

# Members: cost, then RIM and RIM_c for a mission of 20, and for one of 30.
PAPER = {
    "1": (155, 0.01061, 0.2870, 0.12402, 0.8920),
    "2": (58, 0.03840, 1.0125, 0.03353, 0.9644),
    "3": (58, 0.03950, 1.0238, 0.04469, 1.0783),
    "4": (140, 0.10488, 0.8155, 0.09571, 0.7440),
    "5": (175, 0.01780, 0.2731, 0.17553, 1.3223),
    "12": (205, 0.04949, 0.3201, 0.17786, 1.1554),
    "13": (205, 0.05061, 0.3237, 0.19577, 1.3821),
    "14": (285, 0.11679, 0.4513, 0.27768, 2.2550),
    "15": (275, 0.02863, 0.1937, 0.40583, 8.4182),
    "23": (108, 0.08204, 0.8413, 0.08578, 0.8733),
    "24": (220, 0.10529, 0.5211, 0.10455, 0.5172),
    "25": (225, 0.05699, 0.3143, 0.23779, 1.9168),
    "34": (220, 0.10530, 0.5211, 0.10749, 0.5327),
    "35": (225, 0.05812, 0.3179, 0.25851, 2.3582),
    "45": (305, 0.12485, 0.4571, 0.35324, 4.4862),
}


@pytest.mark.parametrize(
    ("duration", "reliability", "column"), [(20, 0.861852, 1), (30, 0.204839, 3)]
)
def test_the_five_component_table(five, duration, reliability, column):
    result = maintopt.groups(five, duration=duration, top=0)
    assert round(result.reliability_before, 6) == reliability
    found = {
        "".join(member[1] for member in g.members): (g.cost, round(g.rim, 5), round(g.rim_c, 4))
        for g in result.groups
    }
    assert found == {members: (row[0], *row[column : column + 2]) for members, row in PAPER.items()}


@pytest.mark.parametrize("form", [*FORMS, "incoherent"])
@given(seed=SEEDS, max_size=st.integers(1, 5))
def test_every_group_agrees_with_enumeration(form, seed, max_size):
    scenario, listing = random_case(form, seed)
    result = maintopt.groups(scenario, max_size=max_size, top=0)
    expected = [m for size in range(1, max_size + 1) for m in combinations(listing.rows, size)]
    assert sorted(group.members for group in result.groups) == sorted(expected)
    assert result.scored == len(expected)
    for group in result.groups:
        truth = listing.outcome(dict.fromkeys(group.members, "replace"))
        noise = 1e-13 * min(
            max(truth.fails, listing.before.fails), max(truth.works, listing.before.works)
        )
        assert group.rim == pytest.approx(listing.rim(truth), rel=1e-9, abs=noise)
        assert (group.duration, group.setup_saved) == pytest.approx(
            (truth.duration, truth.setup_saved)
        )
        assert group.stops_system == truth.stops
        if math.isnan(truth.cost):
            assert group.cost is group.rim_c is group.cost_effective is None
        else:
            assert group.cost == pytest.approx(truth.cost)
            assert not truth.cost or group.rim_c == pytest.approx(
                listing.rim_c(truth), rel=1e-9, abs=1e-6
            )


@given(seed=SEEDS, by=st.sampled_from(["rim", "rim_c"]), top=st.integers(1, 9))
def test_keeping_only_the_top_changes_nothing_else(seed, by, top):
    scenario, _ = random_case("nested", seed)
    scenario._system().circuit.batch = 2  # many batches, as in a large system
    everything, few = (maintopt.groups(scenario, max_size=3, top=n, by=by) for n in (0, top))
    assert few.groups == everything.groups[:top]
    scores = [getattr(group, by) for group in everything.groups if getattr(group, by) is not None]
    assert scores == pytest.approx(sorted(scores, reverse=True))
    assert few.cost_effective_count == sum(bool(g.cost_effective) for g in everything.groups)


def test_non_dominated_groups_are_those_that_none_beats_on_both(five):
    result = maintopt.groups(five, duration=20, max_size=5, top=0)
    unbeaten = {
        group.members
        for group in result.groups
        if not any(other.rim > group.rim and other.rim_c >= group.rim_c for other in result.groups)
    }
    assert len(unbeaten) > 2
    assert {group.members for group in result.groups if group.non_dominated} == unbeaten
    assert {
        g.members for g in maintopt.groups(five, duration=20, max_size=5, top=1).non_dominated
    } == unbeaten


def series_of(rows, **costs):
    return maintopt.Scenario.from_dict(
        {"mission": {"duration": 10}, "components": rows, "costs": costs}
    )


def test_replacing_a_component_whose_hazard_falls_has_a_negative_rim():
    row = {"id": "A", "model": "weibull", "shape": 0.5, "scale": 100, "age": 90}
    (group,) = maintopt.groups(series_of([row])).groups
    assert group.rim == pytest.approx(math.exp(-(0.1**0.5)) - math.exp(0.9**0.5 - 1))
    assert group.rim < 0


def test_a_cheap_useless_job_that_ranks_high_is_pointed_out():
    rows = [{"id": "idle", "model": "exponential", "rate": 0.01, "cost": 1}]
    result = maintopt.groups(series_of(rows, benefit={"a": 40, "b": 10}), by="rim_c")
    assert (result.groups[0].rim, result.groups[0].rim_c) == (0, 40)
    assert "idle highly mainly for being cheap" in result.warnings[-1]


@pytest.mark.parametrize(
    ("flags", "remedy"), [({"max_size": 9}, "--max-size 3"), ({"max_size": 3, "top": 0}, "--top")]
)
def test_too_many_groups_are_refused_before_any_is_scored(flags, remedy):
    rows = [{"id": f"C{n}", "model": "exponential", "rate": 0.01} for n in range(400)]
    with pytest.raises(maintopt.InputError, match=remedy):
        maintopt.groups(series_of(rows), **flags)
