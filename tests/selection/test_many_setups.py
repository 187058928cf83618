"""The recursion prices a set-up at a few rounded amounts. Its proof must count the real ones."""

import random
from itertools import product

import numpy as np
import pytest

import maintopt
from maintopt.selection.methods.local_search import LocalSearch
from maintopt.selection.options import economy
from maintopt.selection.planning import make_plan
from maintopt.solving.clock import Clock
from tests.selection.methods import forced


@pytest.mark.parametrize("seed", [1, 4])
def test_a_vote_with_more_set_up_amounts_than_rungs(seed, monkeypatch):
    monkeypatch.setattr(economy, "MOST_RUNGS", 3)
    # Local search would find the best plan by itself, and so hide a faulty proof.
    for step in ("consider", "mend", "start", "shake"):
        monkeypatch.setattr(LocalSearch, step, lambda *_: None)
    draw, size = random.Random(seed), 14
    fails = [draw.uniform(0.2, 0.3) for _ in range(size)]
    costs, setups = [draw.randint(20, 24) for _ in fails], draw.sample(range(1, 60), size)
    budget = draw.randint(110, 170)

    plans = np.array([*product([0, 1], repeat=size)])
    plans = plans[plans @ costs + (plans * setups).max(axis=1) <= budget]
    # Per plan, the chance that 0 to 3 have failed.
    counts = np.tile([1.0, 0, 0, 0], (len(plans), 1))
    for chance in np.where(plans, 0.01, fails).T[:, :, None]:
        counts = counts * (1 - chance) + np.pad(counts, ((0, 0), (1, 0)))[:, :-1] * chance

    rows = [
        {"id": f"C{n}", "model": "fixed", "failure_probability": fails[n], "cost": costs[n]}
        | {"new_failure_probability": 0.01, "setup_cost": setups[n]}
        for n in range(size)
    ]
    content = {
        "mission": {"duration": 1},
        "structure": {"rbd": f"kofn({size - 3}, {', '.join(row['id'] for row in rows)})"},
        "limits": {"budget": budget},
        "components": rows,
    }
    with forced("recursion"):
        plan = make_plan(
            maintopt.Scenario.from_dict(content)._system(),
            "reliability",
            None,
            "ortools",
            Clock(60),
            explained=False,
        )
    assert (plan.status, plan.reliability) == ("optimal", pytest.approx(counts.sum(axis=1).max()))
