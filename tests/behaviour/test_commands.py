"""Blocks, causes and parts in the analyses other than planning, and in very large blocks."""

import math
from itertools import combinations

import pytest
from scipy.stats import gamma

import maintopt
from maintopt.selection.options import oversize
from tests.behaviour.plants import alike, cause, plant

RBD = "series(standby(A, B), on_demand(parallel(C, D)), parallel(E, F))"
ROWS = {"C": {"test_interval": 200}, "D": {"test_interval": 300}, "G": {"part_of": "E"}}


def risk(scenario):
    return maintopt.assess(scenario).failure_probability


def test_birnbaum_inside_a_block_is_the_risk_when_failed_less_that_when_perfect():
    found = {row.id: row for row in maintopt.importance(plant(RBD, ROWS)).components}
    for name in "ABCG":
        failed, perfect = (
            risk(plant(RBD, ROWS | {name: ROWS.get(name, {}) | state}))
            for state in ({"state": "failed"}, {"scale": 1e12})
        )
        assert found[name].birnbaum == pytest.approx(failed - perfect, rel=1e-6)
        assert found[name].improvement_potential == pytest.approx(
            risk(plant(RBD, ROWS)) - perfect, rel=1e-5
        )


def test_a_common_cause_has_a_row_of_its_own():
    rows = alike("AB", model="exponential", rate=2e-4)
    scenario = plant("parallel(A, B)", rows, common_causes=cause("AB", 0.25))
    *_, shock = maintopt.importance(scenario, curves=True, cut_sets=2).components
    assert shock.id == "shock"
    assert shock.birnbaum == pytest.approx(1 - math.expm1(-0.15) ** 2)
    assert shock.fussell_vesely == pytest.approx(-math.expm1(-0.05) / risk(scenario))


def test_a_reading_of_a_spare_is_worth_what_planning_for_each_reading_gives():
    wear = {"model": "gamma_process", "shape": 0.004, "scale": 1, "threshold": 10, "age": 1200}

    def planned(**reading):
        rows = {"B": wear | {"cost": 10} | reading, "C": {"scale": 14000}}
        return plant("series(standby(A, B), C)", rows, limits={"budget": 12})

    (found,) = maintopt.inspect(planned(), workers=1).components
    today = [job.component for job in maintopt.plan(planned()).actions]
    known, gains = gamma(0.004 * 1200), []
    for step in range(16):
        read = planned(level=float(known.ppf((step + 0.5) / 16 * known.cdf(10))))
        rim = {g.members: g.rim for g in maintopt.groups(read, max_size=1, by="rim").groups}
        gains.append(max(rim.values()) - rim[tuple(today)])
    assert max(gains) > 0
    assert found.value == pytest.approx(sum(gains) / 16, rel=0.15)


@pytest.mark.parametrize("block", ["standby(19, {})", "on_demand(kofn(18, {}))"])
def test_a_block_too_large_to_list_gets_the_best_plan_and_an_honest_gap(block, monkeypatch):
    names = [f"U{number}" for number in range(20)]
    rows = alike(names, cost=10)
    scenario = plant(block.format(", ".join(names)), rows, duration=30, limits={"budget": 20})
    monkeypatch.setattr(oversize, "_MOST_OPTIONS", 256)
    plan, before = maintopt.plan(scenario, time_limit=20), risk(scenario)
    groups = maintopt.groups(scenario, max_size=2, top=0, by="rim").groups
    assert len(groups) == 20 + len([*combinations(names, 2)])
    best = before - groups[0].rim
    assert plan.failure_probability == pytest.approx(best, rel=1e-6)
    assert (plan.status == "optimal") == (plan.gap <= 1e-6)
