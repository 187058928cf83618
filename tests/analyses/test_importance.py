"""Importance measures against their definitions, and against the papers."""

import math
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.integrate import quad

import maintopt
from maintopt.common import size_limits
from tests.oracles.importance import Definitions
from tests.oracles.scenarios import SEEDS, loaded, random_case
from tests.oracles.structures import FORMS

SCENARIOS = Path(__file__).parents[2] / "scenarios"
BRIDGE = SCENARIOS / "double-bridge.toml"


def system(rbd, duration=1, **components):
    rows = [
        {
            "id": name,
            **(row if isinstance(row, dict) else {"model": "fixed", "failure_probability": row}),
        }
        for name, row in components.items()
    ]
    content = {"mission": {"duration": duration}, "structure": {"rbd": rbd}, "components": rows}
    return maintopt.Scenario.from_dict(content)


@pytest.mark.parametrize("form", FORMS)
@given(seed=SEEDS)
def test_every_measure_agrees_with_its_definition(form, seed):
    scenario, listing = random_case(form, seed)
    assume(listing.before.fails > 0)
    truth, result = Definitions(listing), maintopt.importance(scenario, cut_sets=1000)
    for index, found in enumerate(result.components):
        for name, value in truth.measures(index).items():
            assert getattr(found, name) == pytest.approx(value, rel=1e-7, abs=1e-14), name
        alone = listing.outcome({found.id: "replace"})
        assert found.rim == pytest.approx(listing.rim(alone), rel=1e-7, abs=1e-14)
        if truth.rows[index]["model"] == "weibull":
            assert found.cii == pytest.approx(truth.cii(index, truth.mission), rel=1e-6, abs=1e-16)
    expected = {frozenset(truth.ids[index] for index in cut) for cut in truth.cut_sets}
    assert result.cut_set_count == len(result.cut_sets) == len(expected)
    assert {frozenset(cut.members) for cut in result.cut_sets} == expected
    chances = [cut.probability for cut in result.cut_sets]
    assert chances == pytest.approx(sorted(chances, reverse=True), rel=1e-9, abs=0)


@given(form=st.sampled_from(FORMS), seed=SEEDS)
def test_barlow_proschan_is_the_integral_of_cii(form, seed):
    scenario, listing = random_case(form, seed, most_components=4)
    assume(all(row["model"] == "weibull" for row in listing.rows.values()))
    truth, result = Definitions(listing), maintopt.importance(scenario)
    assume(truth.probability(truth.down, truth.chances(0)) == 0 < listing.before.fails)
    rates = [truth.cii(index, truth.mission) for index in range(len(truth.ids))]
    assert result.failure_frequency == pytest.approx(sum(rates), rel=1e-6)
    for index, found in enumerate(result.components):
        area, _ = quad(lambda t, i=index: truth.cii(i, t) / listing.before.fails, 0, truth.mission)
        assert found.barlow_proschan == pytest.approx(area, abs=1e-6)
        assert found.frequency_share == pytest.approx(rates[index] / sum(rates), abs=1e-6)
        rate = rates[index] * listing.costs.get("downtime_rate", 0)
        assert found.downtime_cost_rate == pytest.approx(rate, rel=1e-6, abs=1e-6)


def test_barlow_proschan_where_the_density_is_infinite_at_first():
    # In series with one shape, the hazards keep one ratio, and so do the causes.
    a, b = ({"model": "weibull", "shape": 0.2, "scale": scale} for scale in (1, 32))
    found = maintopt.importance(system("series(A, B)", 500, A=a, B=b)).components
    assert [c.barlow_proschan for c in found] == pytest.approx([2 / 3, 1 / 3], abs=1e-7)


def test_the_double_bridge_table():
    result = maintopt.importance(BRIDGE, group=["ends=1,3"])
    table = {
        "13": (1.000306e-2, 0.478451, 0.478731, 0.218283, 2.72076e-11),
        "2": (5.936760e-4, 0.042594, 0.043041, 0.074241, 9.25365e-12),
        "45": (1.542334e-4, 0.022131, 0.022378, 0.016497, 2.05625e-12),
        "67": (1.045288e-2, 0.499967, 0.500033, 0.228099, 2.84311e-11),
    }
    for c in result.components:
        (expected,) = (row for ids, row in table.items() if c.id in ids)
        found = (c.birnbaum, c.criticality, c.fussell_vesely, c.cim, c.ncim)
        assert found == pytest.approx(expected, rel=3e-5, abs=0)
    assert result.groups[0].cim == pytest.approx(2 * 0.218283, rel=1e-5)
    assert result.failure_frequency is None and "fixed" in result.reasons["cii"]


def test_the_ageing_pair_crosses_where_liu_and_wright_say():
    curves = maintopt.importance(SCENARIOS / "ageing-pair.toml", as_new=True, curves=True).curves
    for name, time in (("birnbaum_from_new", 393.111), ("cii", 18.5374)):
        leads = [(lead.component, lead.start) for lead in curves[name].leaders]
        assert leads == [("1", 0), ("2", pytest.approx(time, rel=3e-6))]
    assert curves["birnbaum_from_new"].values["1"][-1] == pytest.approx(
        math.exp(-((500 / 300) ** 0.5))
    )


def test_twins_never_change_the_lead():
    twin = {"model": "weibull", "shape": 2, "scale": 10, "age": 3}
    curves = maintopt.importance(
        system("kofn(2, A, B, C)", 30, A=twin, B=twin, C=twin), curves=True
    )
    assert [len(curve.leaders) for curve in curves.curves.values()] == [1, 1, 1]


@pytest.mark.parametrize(("spend", "spent"), [("equal", (1, 1)), ("proportional", (0.1, 0.4))])
def test_cim_without_a_curve_follows_the_replacement(spend, spent):
    a, b = (
        {"model": "fixed", "failure_probability": q, "cost": c} for q, c in ((0.1, 10), (0.2, 40))
    )
    result = maintopt.importance(system("series(A, B, C)", A=a, B=b, C=0), spend=spend)
    gains = 0.8 * 0.1 / 10 * spent[0], 0.9 * 0.2 / 40 * spent[1]
    assert [c.cim for c in result.components] == pytest.approx(
        [*(g / sum(gains) for g in gains), None]
    )
    assert result.components[0].ncim == pytest.approx(gains[0] / 50)
    assert "cost" in result.reasons["cim"]


def test_infinite_and_tiny_values_are_carried_through():
    result = maintopt.importance(system("parallel(A, series(B, C))", A=1e-9, B=1e-3, C=1e-15))
    assert result.to_dict()["components"][0]["rrw"] == "inf"
    assert result.components[1].rrw == pytest.approx(1e12 + 0.999, rel=1e-10)
    assert maintopt.importance(system("A", A=0)).reasons["criticality"] == "The system cannot fail."


def test_cut_sets_are_counted_without_being_listed():
    ids = [[f"C{train}_{part}" for part in range(10)] for train in range(30)]
    rbd = "parallel(" + ", ".join(f"series({', '.join(train)})" for train in ids) + ")"
    chances = {name: 0.5 if name.endswith("_7") else 0.1 for train in ids for name in train}
    result = maintopt.importance(system(rbd, **chances), cut_sets=2)
    assert result.cut_set_count == 10**30
    assert [cut.probability for cut in result.cut_sets] == pytest.approx([0.5**30, 0.1 * 0.5**29])


def test_an_approximation_is_always_labelled(cli, monkeypatch):
    assert (
        "0.5003 (rare-event)" in cli("importance", BRIDGE, "--fussell-vesely", "rare-event").stdout
    )
    monkeypatch.setattr(size_limits, "FUSSELL_VESELY_WORK", 1)
    run = cli("importance", BRIDGE)
    assert "0.04305 (upper-bound)" in run.stdout and "upper bound stands in" in run.stderr


def test_a_tree_that_is_not_coherent_has_no_cut_sets():
    events = "".join(
        f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in "ab"
    )
    gate = '<and><basic-event name="a"/><not><basic-event name="b"/></not></and>'
    top = f'<define-gate name="top">{gate}</define-gate>'
    tree = f'<opsa-mef><define-fault-tree name="t">{top}{events}</define-fault-tree></opsa-mef>'
    content = {"mission": {"duration": 1}, "structure": {"fault_tree": "t.xml"}}
    result = maintopt.importance(loaded(content, {"t.xml": tree}), cut_sets=1)
    assert [(c.birnbaum, c.fussell_vesely) for c in result.components] == [
        (0.9, None),
        (pytest.approx(-0.1), None),
    ]
    assert "'top'" in result.reasons["fussell_vesely"] == result.reasons["cut_sets"]


def test_a_group_can_be_a_block_or_a_type():
    groups = maintopt.importance(SCENARIOS / "cooling-water", group=["train_c", "strainer"]).groups
    assert [group.members for group in groups] == [("P3", "V3", "BUS2"), ("S1", "S2")]
