"""Cases with answers found by other programs. They are skipped where ../shared is absent."""

import csv
import math

import pytest

import maintopt

SMALL = ["small-plain", "small-window", "small-1-crew", "small-2-crews", "plant-24", "plant-100"]
LARGER = ["plant-1000", "nested-200", "nested-1000", "grid-24", "grid-40", "tree-chinese"]
TREES = ["tree-baobab1", "tree-das9201", "tree-ftr10", "tree-isp9604"]
# These take seconds each, and are left to benchmarks/aralia.py.
SLOW_TREES = {"das9701", "nus9601", "cea9601"}


def answers(path):
    with path.open() as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("case", "solver"),
    [(case, solver) for case in SMALL for solver in ("pulp", "ortools")]
    + [(c, "auto") for c in LARGER + TREES],
)
def test_the_known_optimum_is_proven(shared, case, solver):
    expected = float(answers(shared / "cases/answers.csv")[case]["failure_probability"])
    plan = maintopt.plan(shared / f"cases/{case}.json", solver=solver, time_limit=300)
    assert plan.status == "optimal"
    assert plan.failure_probability == pytest.approx(expected, rel=1e-6)
    assert {"pulp": "PuLP", "ortools": "OR-Tools", "auto": ""}[solver] in plan.method


@pytest.mark.parametrize("solver", ["pulp", "ortools"])
def test_standby_tests_causes_capacity_and_parts(shared, solver):
    for case, row in answers(shared / "cases/behaviour/answers.csv").items():
        plan = maintopt.plan(shared / f"cases/behaviour/{case}.json", solver=solver)
        expected = row["failure_probability_now"], row["failure_probability_of_best_plan"]
        found = plan.failure_probability_before, plan.failure_probability
        assert found == pytest.approx([*map(float, expected)], rel=1e-6), case
        assert {job.component for job in plan.actions} == {*row["best_plan"].split()}
        assert plan.status == "optimal"


def test_three_stops(shared):
    with (shared / "cases/stops/answers.csv").open() as file:
        for row in csv.DictReader(file):
            found = maintopt.horizon(
                shared / f"cases/stops/{row['case']}.json", objective=row["objective"]
            )
            values = [
                each.total_cost if found.objective == "total-cost" else -math.log(each.reliability)
                for each in (found, found.each_stop_alone)
            ]
            expected = [float(row["best"]), float(row["each_stop_alone"])]
            assert (found.status, values) == ("optimal", pytest.approx(expected, rel=1e-6))


def test_aralia_top_event_probabilities(shared):
    expected = answers(shared / "cases/aralia.answers.csv")
    for tree in expected.keys() - SLOW_TREES:
        found = maintopt.assess(shared / f"data/aralia/{tree}.xml").failure_probability
        assert found == pytest.approx(float(expected[tree]["top_event_probability"]), rel=1e-5), (
            tree
        )
