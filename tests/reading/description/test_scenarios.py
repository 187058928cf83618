"""What a scenario means: defaults, ids, dates and overrides."""

import datetime
import math

import pandas as pd
import pytest

import maintopt

WEIBULL = {"model": "weibull", "shape": 2, "scale": 100}


def scenario(components, **more):
    return maintopt.Scenario.from_dict(
        {"mission": {"duration": 10}, "components": components, **more}
    )


def reliabilities(loaded):
    return {c.id: c.reliability for c in maintopt.assess(loaded).components}


def test_a_row_overrides_its_types_defaults():
    rows = [{"id": "A", "type": "t"}, {"id": "B", "type": "t", "scale": 50}]
    found = reliabilities(scenario(rows, types={"t": WEIBULL}))
    assert found == pytest.approx({"A": math.exp(-0.01), "B": math.exp(-0.04)})


def test_one_models_parameters_are_not_lent_to_another():
    row = {"id": "A", "type": "t", "model": "gamma_process", "threshold": 9}
    with pytest.raises(maintopt.InputError, match="has no shape"):
        scenario([row], types={"t": WEIBULL})


def test_a_components_own_action_replaces_its_types():
    rows = [{"id": name, "type": "t", "age": 50, **WEIBULL} for name in "AB"]
    actions = [
        {"type": "t", "action": "mend", "restores": 0.5, "cost": 3},
        {"component": "B", "action": "mend", "restores": 0.5, "cost": 4},
    ]
    plan = maintopt.plan(scenario(rows, actions=actions))
    assert [(job.component, job.cost) for job in plan.actions] == [("A", 3), ("B", 4)]


def test_ids_stay_text_and_may_hold_anything():
    ids = ["007", "12.3", "P-101A", "NA", "x+", "x-", "a, (b)", "насос 1", "series"]
    rbd = 'series(007, 12.3, P-101A, NA, x+, x-, "a, (b)", насос 1, series)'
    rows = [{"id": name, "age": 50, "cost": 1, **WEIBULL} for name in ids]
    plan = maintopt.plan(scenario(rows, structure={"rbd": rbd}), budget=8, solver="pulp")
    assert [job.component for job in plan.actions] == ids[:8]


def test_a_dataframe_is_a_table_in_which_nan_is_an_empty_cell():
    frame = pd.DataFrame([{"id": 7, **WEIBULL}, {"id": 8, "model": "exponential", "mtbf": 20}])
    expected = pytest.approx({"7": math.exp(-0.01), "8": math.exp(-0.5)})
    loaded = scenario(frame)
    assert reliabilities(loaded) == expected
    assert reliabilities(scenario(frame.set_index("id"))) == expected
    frame["scale"] = 1.0
    assert maintopt.assess(loaded, budget=1).components[0].reliability == pytest.approx(
        math.exp(-0.01)
    )


@pytest.mark.parametrize(
    ("unit", "age"), [("h", 14 * 24), ("days", 14), ("week", 2), ("year", 14 / 365.25)]
)
def test_an_installation_date_gives_the_age_in_the_scenarios_unit(unit, age):
    mission = {"duration": 10, "date": datetime.date(2027, 3, 1)}
    dated = scenario(
        [{"id": "A", "installed": "2027-02-15", **WEIBULL}], mission=mission, time_unit=unit
    )
    assert reliabilities(dated) == pytest.approx(
        reliabilities(scenario([{"id": "A", "age": age, **WEIBULL}]))
    )


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({}, "mission.date"),
        ({"mission": {"duration": 1, "date": "2027-03-01"}, "time_unit": "km"}, "'km'"),
        ({"mission": {"duration": 1, "date": "2020-03-01"}}, "after the mission"),
    ],
)
def test_a_date_that_gives_no_age_is_an_error(more, words):
    with pytest.raises(maintopt.InputError, match=words):
        scenario([{"id": "A", "installed": "2027-02-15", **WEIBULL}], **more)


def test_overrides_leave_the_scenario_as_it_was(five):
    loaded = maintopt.load(five)
    assert maintopt.plan(loaded, budget=60).cost == 58
    assert maintopt.plan(loaded, set={"costs.downtime_rate": 0}).cost == 285
    assert maintopt.plan(loaded).cost == 275


def test_a_new_duration_does_not_silently_skip_fixed_probabilities(five):
    result = maintopt.assess(five.with_name("double-bridge.toml"), duration=5)
    assert "fixed, whatever the duration" in result.warnings[0]
