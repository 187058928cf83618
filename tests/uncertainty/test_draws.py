"""plan --uncertainty, against distributions that are known in closed form."""

import math

import pytest
from scipy import stats

import maintopt


def planned(rows, draws=400, **more):
    options = {
        key: more.pop(key) for key in ("target", "seed", "objective", "workers") if key in more
    }
    content = {"mission": {"duration": 10}, "components": rows, **more}
    return maintopt.plan(
        maintopt.Scenario.from_dict(content), uncertainty=draws, **{"workers": 1} | options
    )


RANGED = {
    "t": {
        "model": "fixed",
        "failure_probability": 0.15,
        "ranges": {"failure_probability": [0, 0.3]},
    }
}
PAIR = [
    {"id": "A", "type": "t", "cost": 1},
    {"id": "B", "model": "fixed", "failure_probability": 0.2, "cost": 1},
]


def test_a_range_gives_the_interval_the_shares_and_the_regret():
    # The plan mends B and leaves A's q, which is uniform. Past 0.2, mending A would gain q − 0.2.
    found = planned(PAIR, types=RANGED, limits={"budget": 1}, target=0.76).uncertainty
    assert found.reliability_interval == pytest.approx((0.7075, 0.9925), abs=0.008)
    assert found.chance_of_target == pytest.approx(0.8, abs=0.06)
    assert [(j.component, j.in_plan, j.share) for j in found.jobs] == [
        ("B", True, pytest.approx(2 / 3, abs=0.07)),
        ("A", False, pytest.approx(1 / 3, abs=0.07)),
    ]
    assert found.expected_regret == pytest.approx(0.05 / 3, rel=0.2)


def test_regret_in_money():
    costs = {"mission_failure": 1000}
    found = planned(
        PAIR, 200, types=RANGED, limits={"budget": 1}, costs=costs, objective="total-cost"
    )
    assert found.uncertainty.expected_regret == pytest.approx(50 / 3, rel=0.2)


def test_a_fit_is_drawn_once_for_all_of_its_components():
    # With 9 failures the log of the rate has a standard error of 1/3, and 20 in series share it.
    rows = [{"id": f"C{n}", "type": "t", "model": "exponential"} for n in range(20)]
    records = [{"type": "t", "time": 1000, "event": "failed", "count": 9}]
    low, high = planned(rows, lifetimes=records).uncertainty.reliability_interval
    expected = [0.2 * math.exp(stats.norm.ppf(share) / 3) for share in (0.975, 0.025)]
    assert [-math.log(low), -math.log(high)] == pytest.approx(expected, rel=0.12)


def test_the_seed_settles_the_result_whoever_does_the_work():
    one, same, other = (
        planned(PAIR, 6, types=RANGED, seed=seed, workers=workers, limits={"budget": 1})
        for seed, workers in ((1, 1), (1, 2), (2, 1))
    )
    assert one == same != other


def test_a_row_with_its_own_value_is_certain():
    rows = [{"id": "A", "type": "t", "failure_probability": 0.1}]
    assert planned(rows, types=RANGED).uncertainty.draws == 0


def test_with_nothing_uncertain_it_says_so(cli, five):
    assert "Nothing is uncertain" in cli("plan", five, "--uncertainty", 50).stdout


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"failure_probability": [0.2, 0.3]}, "does not hold the type's"),
        ({"failure_probability": [0, 2]}, "from 0 to 1"),
        ({"failure_probability": 0.1}, "not a pair"),
        ({"shape": [1, 2]}, "the type's own shape"),
        ({"threshold": [1, 2]}, "not a known key"),
    ],
)
def test_a_bad_range_names_its_key(ranges, words):
    with pytest.raises(maintopt.InputError, match=f"types.t.ranges.*{words}"):
        planned(PAIR, types={"t": RANGED["t"] | {"ranges": ranges}})
