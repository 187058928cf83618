"""Plans on systems too large to list, and requests that cannot be met."""

import itertools
import math
import os
import signal
import threading
from itertools import count

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from benchmarks.systems import shared_supplies, stages
from maintopt.selection.goals import frontier_search
from maintopt.selection.goals.objectives import pursue
from maintopt.selection.methods import attempt
from maintopt.selection.optimiser import Answer
from maintopt.selection.options import forms
from maintopt.solving.program import Backend, Solution
from tests.oracles.enumeration import component_chances
from tests.oracles.scenarios import SEEDS, loaded

SOLVERS = ["ortools", "pulp"]


def scenario_of(rows, rbd=None, **sections):
    structure = {"rbd": rbd} if rbd else {}
    return maintopt.Scenario.from_dict(
        {"mission": {"duration": 1}, "structure": structure, "components": rows, **sections}
    )


def fixed(name, fails, cost, **columns):
    return {"id": name, "model": "fixed", "failure_probability": fails, "cost": cost, **columns}


def chosen(plan):
    return sorted(action.component for action in plan.actions)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_published_plan(five, solver):
    plan = maintopt.plan(five, solver=solver)
    assert (plan.status, chosen(plan), plan.cost) == ("optimal", ["C1", "C5"], 275)
    assert plan.reliability == pytest.approx(0.610667, abs=5e-7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_long_series_agrees_with_the_knapsack_recurrence(solver):
    content = stages(300, shared_costs=False) | {"structure": {}}
    budget = content["limits"]["budget"]
    least = np.zeros(budget + 1)
    for row in content["components"]:
        kept, new = (
            -math.log(component_chances(row, content["mission"]["duration"], r)[0])
            for r in (None, 1)
        )
        replaced = np.concatenate([np.full(row["cost"], np.inf), least[: -row["cost"]] + new])
        least = np.minimum(least + kept, replaced)
    plan = maintopt.plan(maintopt.Scenario.from_dict(content), solver=solver)
    assert plan.status == "optimal"
    assert -math.log(plan.reliability) == pytest.approx(least[-1], rel=1e-6)


@pytest.mark.parametrize("shared_costs", [False, True])
def test_a_hundred_components_on_four_shared_supplies_are_proven(shared_costs):
    scenario = maintopt.Scenario.from_dict(shared_supplies(100, shared_costs=shared_costs))
    first, second = (maintopt.plan(scenario, solver=solver, time_limit=300) for solver in SOLVERS)
    assert first.status == second.status == "optimal"
    assert first.failure_probability == pytest.approx(second.failure_probability, rel=2e-6)


@pytest.mark.parametrize("objective", ["reliability", "total-cost"])
def test_the_two_exact_methods_for_shared_supplies_agree(objective, monkeypatch):
    scenario = maintopt.Scenario.from_dict(shared_supplies(22, seed=3, shared_costs=True))
    by_states = maintopt.plan(scenario, objective=objective, time_limit=300)
    monkeypatch.setattr(forms, "split_at_supplies", lambda folded: None)
    by_branching = maintopt.plan(scenario, objective=objective, time_limit=300)
    assert "shared supplies" in by_states.method and "branch and bound" in by_branching.method
    assert by_states.status == by_branching.status == "optimal"
    assert by_states.total_cost == pytest.approx(by_branching.total_cost, rel=2e-6)


def test_a_finished_run_gives_the_same_answer_every_time():
    content = stages(200) | {"limits": {"budget": 6000, "crews": 3, "window": 40}}
    first, second = (
        maintopt.plan(maintopt.Scenario.from_dict(content), time_limit=300) for _ in "12"
    )
    assert first.status == "optimal"
    assert first.to_dict() == second.to_dict()


@pytest.mark.parametrize("solver", SOLVERS)
def test_twins_are_taken_in_input_order(solver):
    rows = [fixed(name, 0.1, 10) for name in "DCBA"]
    assert chosen(maintopt.plan(scenario_of(rows), budget=25, solver=solver)) == ["C", "D"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("costs", "budget", "expected"),
    [
        ((0.1, 0.2), 0.3, ["A", "B"]),
        ((2e9, 0.02), 2e9 + 0.01, ["A"]),
        ((2e9, 0.01), 2e9 + 0.01, ["A", "B"]),
    ],
)
def test_a_budget_is_kept_to_the_cent(solver, costs, budget, expected):
    rows = [fixed("A", 0.2, costs[0]), fixed("B", 0.1, costs[1])]
    plan = maintopt.plan(scenario_of(rows), budget=budget, solver=solver)
    assert (plan.status, chosen(plan)) == ("optimal", expected)
    assert plan.cost <= budget


def test_jobs_that_fit_the_mean_load_but_not_the_crews_are_not_planned():
    rows = [fixed(name, 0.1, 1, duration=2) for name in "ABC"]
    plan = maintopt.plan(scenario_of([*rows, fixed("D", 0.01, 1, duration=1)]), crews=2, window=3)
    assert (plan.status, chosen(plan), plan.duration) == ("optimal", ["A", "B", "D"], 3)


def test_a_reliability_too_small_for_a_float_is_still_optimised():
    rows = [
        {"id": f"C{n}", "model": "weibull", "shape": 2, "scale": 0.1, "age": n / 10, "cost": 1}
        for n in range(1, 10)
    ]
    assert chosen(maintopt.plan(scenario_of(rows), budget=2)) == ["C8", "C9"]


def test_with_no_time_there_is_still_a_plan_and_an_honest_gap():
    scenario = maintopt.Scenario.from_dict(stages(200))
    hurried, best = (maintopt.plan(scenario, time_limit=seconds) for seconds in (0, 300))
    assert (
        hurried.status == "feasible" and hurried.actions and "--time-limit" in hurried.warnings[-1]
    )
    assert -math.log(hurried.reliability) * (1 - hurried.gap) <= -math.log(best.reliability)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("solver", SOLVERS)
def test_ctrl_c_returns_the_best_plan_so_far(solver, monkeypatch):
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals reach the main thread only")
    backend, handler = attempt.backend_named(solver), signal.getsignal(signal.SIGINT)

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        return backend.solve(*arguments)

    monkeypatch.setattr(attempt, "backend_named", lambda _: backend._replace(solve=interrupted))
    plan = maintopt.plan(maintopt.Scenario.from_dict(stages(200)))
    assert plan.status == "feasible" and plan.actions and 0 < plan.gap <= 1
    assert "interrupted" in plan.warnings[-1]
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_solver_that_gives_up_never_yields_a_proof(five, monkeypatch):
    monkeypatch.setattr(
        attempt, "backend_named", lambda _: Backend("broken", lambda *_: Solution())
    )
    plan = maintopt.plan(five)
    assert plan.status == "feasible" and plan.gap > 0.1 and plan.cost <= 300


def test_a_target_out_of_reach_names_the_limit_and_the_nearest_plan():
    rows = [fixed("A", 0.03, 5, duration=9), fixed("B", 0.2, 5, duration=2)]
    plan = maintopt.plan(scenario_of(rows), objective="cost", target=0.99, window=4, budget=100)
    assert plan.status == "infeasible"
    assert "0.97 is the most that the window of 4 allows" in plan.cause
    assert chosen(plan.nearest) == ["B"]


def test_a_target_that_no_work_can_reach_says_so():
    rows = [fixed("A", 0.2, 5, new_failure_probability=0.05)]
    plan = maintopt.plan(scenario_of(rows), objective="cost", target=0.99)
    assert "with every job done, reliability is 0.95" in plan.cause


def test_required_jobs_that_do_not_fit_say_what_they_need():
    plan = maintopt.plan(scenario_of([fixed("A", 0.2, 70, rule="must")]), budget=50, window=9)
    assert plan.status == "infeasible"
    assert "(A) do not fit the budget of 50" in plan.cause and "costs 70" in plan.cause


def test_a_tree_that_is_not_coherent_is_refused_by_its_gate():
    def tree(formula):
        xml = (
            '<opsa-mef><define-gate name="top"><or><event name="A"/><gate name="odd"/></or>'
            "</define-gate>"
            f'<define-gate name="odd">{formula}</define-gate></opsa-mef>'
        )
        rows = [fixed("A", 0.1, 1), fixed("B", 0.2, 1)]
        content = {
            "mission": {"duration": 1},
            "structure": {"fault_tree": "t.xml"},
            "components": rows,
        }
        return loaded(content, {"t.xml": xml})

    for analysis in (maintopt.plan, maintopt.frontier):
        with pytest.raises(maintopt.InputError, match="gate 'odd'"):
            analysis(tree('<not><event name="B"/></not>'))
    assert chosen(maintopt.plan(tree('<not><not><event name="B"/></not></not>'), budget=1)) == ["B"]


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        ({"objective": "cost"}, "--target"),
        ({"objective": "total-cost"}, "mission_failure"),
        ({"objective": "rim-c"}, "costs.benefit"),
        ({"objective": "rimc"}, "Did you mean 'rim-c'"),
        ({"target": 95}, "from 0 to 1"),
        ({"time_limit": math.nan}, "seconds"),
    ],
)
def test_a_request_that_lacks_something_says_what(flags, remedy):
    with pytest.raises(maintopt.InputError, match=remedy):
        maintopt.plan(scenario_of([fixed("A", 0.1, 1)]), **flags)


def test_a_large_frontier_is_spread_from_no_spend_to_everything():
    scenario = maintopt.Scenario.from_dict(stages(80))
    frontier = maintopt.frontier(scenario, points=8, time_limit=300)
    costs = np.array([point.cost for point in frontier.points])
    everything = maintopt.plan(scenario, set={"limits.budget": None})
    assert (len(costs), costs[0], frontier.complete, frontier.status) == (8, 0, False, "optimal")
    assert frontier.points[-1].reliability == pytest.approx(everything.reliability)
    assert np.diff(costs).max() < costs[-1] / 5
    middle = frontier.points[3]
    assert maintopt.plan(scenario, budget=middle.cost).reliability == pytest.approx(
        middle.reliability
    )


def test_the_frontier_can_be_thinned_or_ended_at_a_budget(five):
    assert [point.cost for point in maintopt.frontier(five, points=3).points] == [0, 255, 505]
    assert maintopt.frontier(five, budget=300).points[-1].cost == 275


@pytest.mark.parametrize("solver", ["pulp", "ortools"])
@given(seed=SEEDS, hair=st.sampled_from([1e-11, 5e-11, 1e-10, 1e-9, 3e-9, 1e-8]))
def test_a_budget_a_hair_short_of_a_good_plan(solver, seed, hair):
    draw = np.random.default_rng(seed)
    fails, costs = (
        draw.uniform(0.01, 0.3, 7),
        draw.integers(1, 99, 7) * draw.choice([1, 0.37, math.pi, 1e7 + 0.01]),
    )
    sets = np.array(list(itertools.product([0, 1], repeat=7)))
    spent, works = sets @ costs, np.where(sets, 1, 1 - fails).prod(axis=1)
    budget = spent[np.where(spent <= draw.uniform(0.4, 1) * spent.max(), works, 0).argmax()] * (
        1 - hair
    )
    rows = [
        {"id": n, "model": "fixed", "failure_probability": fails[n], "cost": costs[n]}
        for n in range(7)
    ]
    scenario = maintopt.Scenario.from_dict({"mission": {"duration": 1}, "components": rows})
    plan = maintopt.plan(scenario, budget=budget, solver=solver)
    assert (plan.status, plan.reliability) == (
        "optimal",
        pytest.approx(works[spent <= budget].max()),
    )


def test_a_frontier_is_not_complete_if_one_of_its_searches_was_cut_short(monkeypatch):
    searches = count()

    def first_has_no_time(optimiser, goal, clock):
        answer = pursue(optimiser, goal, clock)
        return answer if next(searches) else Answer(None, math.inf, 0.0)

    monkeypatch.setattr(frontier_search, "pursue", first_has_no_time)
    frontier = maintopt.frontier(maintopt.Scenario.from_dict(stages(40)), points=3)
    assert frontier.points and frontier.complete is False
