"""Turnarounds whose answers can be worked out by hand, and what is said of them."""

import csv
import datetime
import json
from dataclasses import replace

import pytest

import maintopt
from maintopt.economics.scheduling import shortest
from maintopt.reporting.terminal.plans import more_would_buy, plan_lines
from maintopt.selection.goals.objectives import Goal, pursue
from maintopt.selection.methods.joint import Joint
from maintopt.selection.optimiser import Optimiser
from maintopt.solving.clock import Clock

START = datetime.datetime(2027, 6, 14, 6)


def plant(jobs, resources, tasks=(), costs=(), **limits):
    """In series. Each job removes its component's whole risk, and the later ones are worth more."""
    rows = [
        {"id": name, "model": "fixed", "failure_probability": 0.01 + number / 1000, "cost": 1}
        | {"new_failure_probability": 0}
        | job
        for number, (name, job) in enumerate(jobs.items())
    ]
    return {
        "mission": {"duration": 1},
        "structure": {"rbd": f"series({', '.join(jobs)})"},
        "costs": dict(costs),
        "limits": {"start": START.isoformat(), **limits},
        "resources": resources,
        "components": rows,
        "tasks": list(tasks),
    }


def lifts(rule=None, **limits):
    """Three lifts of 5 h, for a crane that works from 07:00 to 15:00."""
    job = {"duration": 5, "needs": "crane, 2 fitter", "requires": "isolate", "rule": rule}
    return plant(
        dict.fromkeys("ABC", job),
        {"fitter": 6, "crane": {"count": 1, "shifts": [[7, 15]]}},
        [{"id": "isolate", "cost": 10, "duration": 2, "needs": "fitter"}],
        **limits,
    )


def planned(content, **options):
    return maintopt.plan(maintopt.Scenario.from_dict(content), **options)


def test_a_plan_says_what_holds_it_up_and_what_would_help():
    plan = planned(lifts(window=30))
    assert [job.component for job in plan.actions] in (["B", "C"], ["C", "B"])
    assert (plan.duration, plan.ends_at, plan.cost) == (28, "2027-06-15T10:00:00", 12)
    assert [step.waits_for for step in plan.critical_chain] == [None, None, "crane"]
    effects = {effect.limit: effect for effect in plan.limits}
    assert not effects["resources.fitter"].binds
    for limit, hours in (("resources.crane", 7), ("shifts.crane", 12)):
        effect = effects[limit]
        assert (effect.binds, effect.reliability, effect.duration) == (True, 1, hours)
    text = "\n".join(plan_lines(plan))
    for words in ("Tue 15 Jun 10:00", "= jobs 2 + tasks 10", "(waits for crane)", "work in 7 h"):
        assert words in text


def test_a_limit_that_binds_but_needs_a_larger_step_says_how_large():
    plan = planned(lifts(window=10))
    assert (plan.limits[0].binds, plan.limits[0].improvement) == (True, 0)
    assert "at 11: nothing, but 33 buys a better plan" in "\n".join(plan_lines(plan))


@pytest.mark.parametrize(
    ("window", "words"),
    [
        (6, "takes at least 7 h"),
        (20, "collide over crane (1, for 8 hours a day), so the break takes at least 28 h"),
        (20, "would do with crane on shift day and night"),
        (30, "with crane raised to 2, or with"),
    ],
)
def test_an_impossible_request_names_what_collides(window, words):
    plan = planned(lifts("must", window=window))
    assert plan.status == "infeasible" and words in plan.cause
    assert plan.nearest.duration == 33


def test_one_cut_rules_out_every_choice_among_like_jobs():
    """Two gangs have 46 h between them, but each has time for only two jobs of 8 h."""
    jobs = {f"P{number}": {"duration": 8, "needs": "gang"} for number in range(14)}
    system = maintopt.Scenario.from_dict(plant(jobs, {"gang": 2}, window=23))._system()
    optimiser = Optimiser(system, system.description.limits, "ortools")
    answer = pursue(optimiser, Goal("reliability", None), Clock(60, steps=3))
    assert (answer.best.jobs, answer.gap) == ((10, 11, 12, 13), pytest.approx(0, abs=1e-6))


def test_a_schedule_that_is_not_proven_shortest_leaves_the_plan_unproven(monkeypatch):
    monkeypatch.setattr(shortest.Timing, "_solve", lambda *_: None)
    monkeypatch.setattr(Joint, "suits", lambda *_: False)
    jobs = {f"P{n}": {"duration": 4 + n, "needs": "gang", "rule": "must"} for n in range(3)}
    content = plant(jobs, {"gang": 2}, costs={"downtime_rate": 100})
    plan = planned(content, objective="cost", target=0.5)
    assert (plan.status, plan.duration, plan.downtime_cost) == ("feasible", 9, 900)
    assert (plan.schedule_gap, plan.gap) == pytest.approx((1 / 9, 100 / 903))
    assert "not proven shortest" in "\n".join(plan_lines(plan))
    assert planned(plant(jobs, {"gang": 2}, window=8)).status == "unknown"


def test_a_fleet_keeps_to_each_assets_schedule(tmp_path):
    for name, window in (("short", 10), ("long", 30)):
        (tmp_path / f"{name}.json").write_text(json.dumps(lifts(window=window) | {"name": name}))
    assets = [{"scenario": f"{name}.json"} for name in ("short", "long")]
    (tmp_path / "fleet.json").write_text(json.dumps({"limits": {"budget": 100}, "assets": assets}))
    fleet = maintopt.fleet(tmp_path / "fleet.json", workers=1)
    assert fleet.status == "optimal"
    assert [(plan.cost, plan.duration) for plan in fleet.assets] == [(11, 7), (12, 28)]


def test_a_reading_changes_the_plan_only_in_ways_that_can_be_worked():
    content = lifts(window=10)
    worn = {"model": "gamma_process", "shape": 1, "scale": 1, "threshold": 12, "age": 5}
    row = content["components"][0]
    content["components"][0] = {key: row[key] for key in row if "probability" not in key} | worn
    (inspected,) = maintopt.inspect(maintopt.Scenario.from_dict(content), workers=1).components
    assert inspected.value > 0
    assert all(len(branch.add) == len(branch.drop) == 1 for branch in inspected.branches)


def test_the_reference_turnarounds_are_proven(shared):
    with (shared / "cases/turnarounds/answers.csv").open() as file:
        for case in csv.DictReader(file):
            plan = maintopt.plan(shared / f"cases/turnarounds/{case['case']}.json")
            assert plan.status == "optimal"
            assert plan.failure_probability == pytest.approx(float(case["failure_probability"]))


def test_what_is_unproven_is_never_called_nothing_and_saved_downtime_is_a_gain():
    plan = planned(lifts() | {"costs": {"downtime_rate": 100}})
    crane = next(effect for effect in plan.limits if effect.limit == "resources.crane")
    saved = 100 * (plan.duration - crane.duration)
    assert more_would_buy(plan, crane).startswith("at 2: no more reliability; the same work")
    assert f"saves {saved:,.0f} of downtime" in more_would_buy(plan, crane)
    cut_short = replace(crane, gap=0.2, binds=True, pays_at=3, duration=None)
    assert more_would_buy(plan, cut_short).startswith("at 2: not settled")
    unproven = replace(plan, status="feasible", gap=0.5, reliability=0.64)
    assert "a reliability of 0.800000 at most" in "\n".join(plan_lines(unproven))
    assert "crew" not in plan._table()[0]
    assert "crew" in planned(lifts(crews=2))._table()[0]


def test_a_request_that_cannot_be_met_does_not_end_as_proven_best():
    text = "\n".join(plan_lines(planned(lifts("must", window=12))))
    assert "does not meet the request" in text and "Proven best" not in text
