"""Blocks, resources, later stops and what-ifs, mixed at random, get an answer or a refusal."""

import json
import random
from contextlib import suppress

import pytest
from hypothesis import given, settings

import maintopt
from maintopt.reporting.terminal.plans import evaluation_lines, plan_lines
from tests.oracles.behaviour import random_behaviour
from tests.oracles.horizons import with_later_stops
from tests.oracles.scenarios import SEEDS, loaded
from tests.oracles.turnarounds import with_work
from tests.reporting.pages import Page


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=settings.default.max_examples // 3)
@given(seed=SEEDS)
def test_a_report_an_evaluation_and_a_plan_agree(seed):
    draw, content = random.Random(seed), random_behaviour(seed, size=4)[0]
    content = with_later_stops(with_work(content, seed), seed, 1, lengths=[1])
    scenario, ids = loaded(content, {}), [row["id"] for row in content["components"]]
    asked = {"set": {f"components.{draw.choice(ids)}.state": "failed"}}
    with suppress(maintopt.InputError):
        maintopt.plan(scenario, never=(barred := draw.choice(ids)), explain=False)
        asked["never"] = barred
    capped = asked | {"from_plan": [], "max_changes": draw.randint(0, 3)}

    plan, report = maintopt.plan(scenario, **capped), maintopt.report(scenario, points=2, **capped)
    assert report.status == plan.status
    said = [*plan_lines(plan), Page(report.to_html()).text]
    if not plan.cause:
        assert report.cases[0].plan.reliability == pytest.approx(plan.reliability, rel=2e-6)
        own = maintopt.evaluate(scenario, jobs=plan, **asked)
        assert own.within_limits and own.reliability == pytest.approx(plan.reliability)
        said += evaluation_lines(own)
    json.dumps(report.to_dict(), allow_nan=False)
    assert not {"nan", "nan%", "inf%"} & {*" ".join(said).split()}
