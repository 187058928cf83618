"""Fleets against a list of every combination of every asset's plans."""

import json
import math
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maintopt
from maintopt.fleets import fronts, gathering, planning
from tests.oracles.scenarios import SEEDS, random_content
from tests.oracles.simulated import readings
from tests.oracles.structures import FORMS

STATIONS = Path(__file__).parents[2] / "scenarios/pumping-stations"


def write_fleet(folder, seed, size=3):
    """Returns the fleet's file, and each asset's weight and plans."""
    draw, entries, listed = random.Random(seed), [], []
    for number in range(size):
        content, files, listing = random_content(draw.choice(FORMS), seed + number, 5)
        (own := Path(folder, f"asset{number}")).mkdir()
        for name, text in (files | {"s.json": json.dumps(content)}).items():
            (own / name).write_text(text)
        entries.append(
            {"scenario": f"{own.name}/s.json", "name": own.name, "weight": draw.choice([1, 1, 2.5])}
        )
        listed.append((entries[-1]["weight"], listing.plans(budget=None)))
    budget = sum(draw.choice(plans).cost for _, plans in listed if plans) * draw.choice([0.5, 1, 1])
    path = Path(folder, "fleet.json")
    path.write_text(json.dumps({"format": 1, "limits": {"budget": budget}, "assets": entries}))
    return path, budget, listed


def best_by_enumeration(listed, budget, objective, target):
    """The fewest expected failures, the most assets negated, or the least cost; or None."""
    values = []
    for plans in product(*(plans for _, plans in listed)):
        cost, reached = (
            math.fsum(p.cost for p in plans),
            sum(p.works >= (target or 0) for p in plans),
        )
        if cost <= budget * (1 + 1e-14) and (objective == "count" or reached == len(plans)):
            failures = sum(
                weight * plan.fails for (weight, _), plan in zip(listed, plans, strict=True)
            )
            values.append({"reliability": failures, "count": -reached, "cost": cost}[objective])
    return min(values, default=None)


def value_of(fleet):
    failures = sum(asset.weight * asset.failure_probability for asset in fleet.assets)
    reached = fleet.assets_reaching_target or 0
    return {"reliability": failures, "count": -reached, "cost": fleet.cost}[fleet.objective]


@pytest.mark.parametrize("listed_whole", [True, False], ids=["whole fronts", "thinned fronts"])
@pytest.mark.parametrize("objective", ["reliability", "count", "cost"])
@given(
    seed=SEEDS,
    solver=st.sampled_from(["ortools", "pulp"]),
    target=st.sampled_from([0.3, 0.8, 0.97]),
)
def test_the_allocation_is_the_best_of_all(objective, listed_whole, seed, solver, target):
    target = None if objective == "reliability" and seed % 4 else target
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(fronts, "is_small", lambda _: listed_whole)
        path, budget, listed = write_fleet(folder, seed)
        fleet = maintopt.fleet(
            path, objective=objective, target=target, solver=solver, points=2, workers=1
        )
    best = best_by_enumeration(listed, budget, objective, target)
    if best is None:
        assert (fleet.status, fleet.assets) == ("infeasible", ()) and fleet.cause
        return
    assert fleet.status == "optimal" and fleet.cost <= budget * (1 + 1e-13)
    assert value_of(fleet) == pytest.approx(best, rel=1e-6, abs=0)
    for asset, (_, plans) in zip(fleet.assets, listed, strict=True):
        (twin,) = (
            p for p in plans if p.jobs == {job.component: job.action for job in asset.actions}
        )
        assert (asset.cost, asset.reliability) == pytest.approx((twin.cost, twin.works))


@given(seed=SEEDS)
def test_the_gap_counts_the_plans_that_were_not_tried(seed):
    with TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setattr(fronts, "is_small", lambda _: False)
        patch.setattr(planning, "_MOST_ROUNDS", 1)
        patch.setattr(
            gathering.Gatherer,
            "explore",
            lambda self, _, run=gathering.Gatherer.explore: run(self, {}),
        )
        path, budget, listed = write_fleet(folder, seed)
        fleet = maintopt.fleet(path, points=2, workers=1)
    if (best := best_by_enumeration(listed, budget, "reliability", None)) is not None:
        size = min(value_of(fleet), fleet.expected_successes)
        assert value_of(fleet) - best <= (fleet.gap + 1e-9) * size + 1e-15 or fleet.gap == 1
        assert (fleet.status == "optimal") == (fleet.gap <= 1e-6)


def test_one_scenario_with_an_asset_column_is_fitted_once(tmp_path):
    history = readings("gamma_process", 4, 5, 1)
    history[["asset", "component"]] = [
        (f"S{int(unit[1]) // 2}", "AB"[int(unit[1]) % 2]) for unit in history.component
    ]
    history.to_csv(tmp_path / "readings.csv", index=False)
    rows = [
        {"Asset": ship, "id": name, "type": "t", "cost": 5}
        for ship in ("S0", "S1")
        for name in "AB"
    ]
    actions = [{"type": "t", "cost": 2}, {"asset": "S1", "component": "B", "cost": 0}]
    content = {
        "mission": {"duration": 200},
        "structure": {"rbd": "series(A, B)"},
        "types": {"t": {"model": "gamma_process", "threshold": 18}},
        "components": rows,
        "actions": [{"action": "mend", "restores": 0.5, **action} for action in actions],
        "tables": {"inspections": "readings.csv"},
    }
    (tmp_path / "s.json").write_text(json.dumps(content))
    fleet = maintopt.fleet({"scenario": str(tmp_path / "s.json"), "limits": {"budget": 0}})
    assert [[(job.component, job.action) for job in a.actions] for a in fleet.assets] == [
        [],
        [("B", "mend")],
    ]

    pooled = history.assign(component=history.asset + history.component)
    (fit,) = maintopt.fit(pooled, model="gamma_process").fits
    last = history[history.asset == "S0"].groupby("component")["level"].last()
    alone = [
        {"id": name, "model": fit.model, **fit.parameters, "threshold": 18, "level": x}
        for name, x in last.items()
    ]
    expected = maintopt.assess(
        maintopt.Scenario.from_dict({"mission": {"duration": 200}, "components": alone})
    )
    assert fleet.assets[0].reliability == pytest.approx(expected.reliability, rel=1e-6)
    with pytest.raises(maintopt.InputError, match="maintopt fleet"):
        maintopt.load(tmp_path / "s.json")


@pytest.fixture
def explored(monkeypatch):
    """The tasks that have been worked on."""
    tasks = []
    monkeypatch.setattr(
        gathering, "explore", lambda task: tasks.append(task) or fronts.explore(task)
    )
    return tasks


def test_every_bad_asset_is_named_before_any_work(cli, tmp_path, five, explored):
    (tmp_path / "bad.toml").write_text(five.read_text().replace("duration = 30", "duration = -1"))
    assets = [
        {"scenario": str(five)},
        {"scenario": "bad.toml", "name": "Ship 2"},
        {"scenario": "gone.toml"},
    ]
    (tmp_path / "f.json").write_text(json.dumps({"assets": assets}))
    run = cli("fleet", tmp_path / "f.json")
    assert run.exit_code == 2 and not explored
    assert (
        "Asset Ship 2: It is -1" in run.stderr and "Asset gone.toml: There is no file" in run.stderr
    )


def test_the_cache_is_reused_but_never_trusted(cli, tmp_path, explored):
    cli("init", tmp_path, "--example", "pumping-stations")

    def run(**options):
        explored.clear()
        fleet = maintopt.fleet(tmp_path, cache=tmp_path / "cache", workers=1, **options)
        return fleet.assets, sum(task.front is None for task in explored)

    assets, count = run()
    assert count == 8 and run(budget=50_000)[1] == 0 and run() == (assets, 0)
    first, second, third, *_ = sorted((tmp_path / "cache").iterdir())
    first.write_bytes(first.read_bytes().replace(b"0.0,", b"0.1,", 1))
    second.write_bytes(third.read_bytes())
    third.write_bytes(b"")
    assert run() == (assets, 3)
    register = pd.read_csv(tmp_path / "components.csv")
    register.loc[0, "age"] += 1000
    register.to_csv(tmp_path / "components.csv", index=False)
    assert run()[1] == 1


def test_processes_and_any_executor_give_the_same_result():
    alone = maintopt.fleet(STATIONS, workers=1)
    assert maintopt.fleet(STATIONS, workers=2) == alone
    with ThreadPoolExecutor(2) as threads:
        assert maintopt.fleet(STATIONS, scheduler=threads) == alone
    assert alone.even_split.expected_successes < alone.expected_successes


def test_outputs(cli, tmp_path):
    fleet = cli("fleet", STATIONS, "--json", "-o", tmp_path / "work.csv").json
    work = pd.read_csv(tmp_path / "work.csv")
    assert [*zip(work.asset, work.component, strict=True)] == [
        (asset["name"], job["component"]) for asset in fleet["assets"] for job in asset["actions"]
    ]
    cli("fleet", STATIONS, "-o", tmp_path / "fleet.xlsx")
    assert pd.read_excel(tmp_path / "fleet.xlsx", "assets").cost.sum() == fleet["cost"]
    run = cli(
        "fleet", STATIONS, "--objective", "cost", "--target", 0.9999, "-o", tmp_path / "f.html"
    )
    assert run.exit_code == 1 and "misses the target" in (tmp_path / "f.html").read_text("utf-8")


def series(jobs):
    rows = [
        {"id": f"C{n}", "model": "fixed", "failure_probability": q, "cost": c}
        for n, (q, c) in enumerate(jobs)
    ]
    return maintopt.Scenario.from_dict({"mission": {"duration": 1}, "components": rows})


@pytest.mark.parametrize("solver", ["ortools", "pulp"])
@pytest.mark.parametrize(("kinds", "money"), [(1, 1), (3, 0.01), (40, 1e7 + 0.01)])
def test_many_assets_agree_with_dynamic_programming(solver, kinds, money):
    draw, budget = random.Random(kinds), 2000
    shapes = [
        [(draw.uniform(0.05, 0.3), draw.randint(20, 70)) for _ in range(3)] for _ in range(kinds)
    ]
    best = np.zeros(budget + 1)
    for jobs in (shapes * 40)[:40]:
        before, best = best, np.full(budget + 1, -np.inf)
        for done in product([0, 1], repeat=3):
            cost = sum(c for (_, c), d in zip(jobs, done, strict=True) if d)
            works = math.prod(1 - q for (q, _), d in zip(jobs, done, strict=True) if not d)
            best[cost:] = np.maximum(best[cost:], before[: budget + 1 - cost] + works)
    assets = [
        {"scenario": series([(q, c * money) for q, c in jobs])} for jobs in (shapes * 40)[:40]
    ]
    fleet = maintopt.fleet({"assets": assets}, budget=budget * money, solver=solver, workers=1)
    assert (fleet.status, fleet.expected_successes) == (
        "optimal",
        pytest.approx(best[-1], rel=1e-8),
    )


def test_successes_keep_their_digits_where_all_is_nearly_lost():
    doomed = series([(1 - 1e-9, 5), (1 - 1e-9, 5), (0.9, 1)])
    fleet = maintopt.fleet({"assets": [{"scenario": doomed}] * 2}, budget=1)
    assert (fleet.cost, fleet.expected_successes) == (1, pytest.approx(1.1e-18, rel=1e-5, abs=0))


def test_a_search_that_ran_out_of_time_is_repeated_with_more(tmp_path):
    draw = random.Random(1)
    large = series([(draw.uniform(0, 0.02), draw.randint(5, 60)) for _ in range(35)])
    request = {"objective": "cost", "target": 0.9, "cache": tmp_path}
    assert (
        maintopt.fleet({"assets": [{"scenario": large}]}, time_limit=0, **request).status
        != "optimal"
    )
    fleet = maintopt.fleet({"assets": [{"scenario": large}]}, **request)
    assert (fleet.status, fleet.cost) == (
        "optimal",
        maintopt.plan(large, objective="cost", target=0.9).cost,
    )


def test_an_asset_column_keeps_each_row_to_its_asset():
    wear = {"model": "gamma_process", "shape": 1, "scale": 1, "threshold": 10, "age": 2}
    content = {
        "mission": {"duration": 1},
        "types": {"pump": wear, "valve": wear},
        "components": [
            {"asset": "A", "id": 101, "type": "pump"},
            {"asset": "B", "id": 101, "type": "valve"},
        ],
        "inspections": [{"asset": "A", "component": "101.0", "type": "pump", "age": 2, "level": 9}],
        "actions": [{"asset": "B", "type": "pump", "action": "mend", "restores": 1, "cost": 1}],
    }
    fleet = maintopt.fleet(content)
    assert (fleet.cost, fleet.assets[0].reliability) == (0, pytest.approx(1 - math.exp(-1)))
    assert "B has no component of type 'pump'" in " ".join(fleet.warnings)
    assert "'101.0' for '101'" in " ".join(fleet.warnings)


def test_a_fleet_can_be_checked_and_fitted_but_not_planned_as_one_system(cli, tmp_path):
    assert "72 components" in cli("check", STATIONS).stdout
    assert "pump: wiener_process" in cli("fit", STATIONS / "stations.toml").stdout
    assert "Plan it with maintopt fleet" in cli("plan", STATIONS).stderr
    (tmp_path / "f.toml").write_text('[[assets]]\nscenario = "a.toml"\nwieght = 2')
    assert "Did you mean 'weight'" in cli("fleet", tmp_path / "f.toml").stderr


@pytest.mark.parametrize("name", ["components.csv", "inspections.csv", "stations.toml"])
def test_fitting_a_fleet_never_overwrites_its_inputs(cli, tmp_path, name):
    folder = shutil.copytree(STATIONS, tmp_path / "fleet")
    assert "never overwritten" in cli("fit", folder, "-o", folder / name).stderr
    assert (folder / name).read_bytes() == (STATIONS / name).read_bytes()
