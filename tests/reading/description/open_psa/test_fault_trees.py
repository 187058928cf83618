"""Open-PSA constructs, against probabilities worked by hand."""

import math

import pytest

import maintopt
from tests.reading.description.open_psa.pieces import (
    MISSION,
    event,
    events,
    gate,
    group,
    number,
    of,
    parameter,
    use,
    write_tree,
)

A, B = '<basic-event name="A"/>', '<event name="B" type="basic-event"/>'


EVENTS = f"<model-data>{event('A', number(0.1))}{event('B', number(0.2))}</model-data>"


@pytest.fixture
def tree(tmp_path):
    return lambda body, data=EVENTS, name="t.xml": write_tree(tmp_path / name, body, data)


def substitution(hypothesis):
    parts = of("hypothesis", hypothesis), of("target", '<constant value="false"/>')
    return of('define-substitution name="I"', *parts)


def failure(path, **flags):
    return maintopt.assess(path, **flags).failure_probability


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<or>{A}{B}</or>", 0.28),
        (f"<xor>{A}{B}</xor>", 0.26),
        (f"<nand>{A}{B}</nand>", 0.98),
        (f"<nor>{A}{B}</nor>", 0.72),
        (f"<and>{A}<not>{B}</not></and>", 0.08),
        (f"<or>{A}<not>{A}</not></or>", 1),
        (f'<atleast min="2">{A}{B}<constant value="true"/></atleast>', 0.28),
        (f'<and>{A}<house-event name="on"/></and>', 0.1),
        (f'<and>{A}<house-event name="unset"/></and>', 0),
        (A, 0.1),
        (of("imply", A, B), 0.92),
        (of("imply", B, A), 0.82),
        (of("iff", A, B), 0.74),
        (of("iff", A, B, '<constant value="false"/>'), 0.26),
        (of('cardinality min="1" max="1"', A, B), 0.26),
        (of('cardinality min="0" max="1"', A, B), 0.98),
        (of('cardinality min="1" max="2"', A, B), 0.28),
        (of('cardinality min="0" max="2"', A, B), 1),
    ],
)
def test_formulas(tree, formula, expected):
    houses = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    houses += '<define-house-event name="unset"/>'
    assert failure(tree(gate("top", formula) + houses)) == pytest.approx(expected)


def test_an_exponential_event_follows_the_mission(tree):
    product = f'<mul>{number(1e-5)}<int value="2"/></mul>'
    rate = f'<define-parameter name="rate">{product}</define-parameter>'
    law = '<exponential><parameter name="rate"/><system-mission-time/></exponential>'
    path = tree(gate("top", A) + rate, event("A", law))
    assert failure(path, duration=100) == pytest.approx(-math.expm1(-2e-3))
    assert "8760" in maintopt.assess(path).warnings[0]
    assert maintopt.assess(path, duration=100).warnings == ()


def test_private_names_do_not_clash(tree):
    parts = "".join(
        f'<define-component name="{name}" role="private">'
        f"{gate('g', A)}{event('A', number(q))}</define-component>"
        for name, q in (("x", 0.5), ("y", 0.3))
    )
    top = gate("top", '<and><gate name="T.x.g"/><gate name="T.y.g"/></and>')
    assert failure(tree(top + parts, "")) == pytest.approx(0.15)


def test_a_private_name_is_known_in_the_components_within_its_own(tree):
    inner = of('define-component name="y"', gate("top", A))
    outer = of('define-component name="x" role="private"', event("A", 0.3), inner)
    assert failure(tree(outer, "")) == 0.3


def test_several_files_and_rows_that_override_them(tree, tmp_path):
    tree(gate("both", f"<and>{A}{B}</and>") + gate("either", f"<or>{A}{B}</or>"), "", "gates.xml")
    (tmp_path / "data.xml").write_text(f"<opsa-mef>{EVENTS}</opsa-mef>")
    content = {
        "mission": {"duration": 1},
        "structure": {"fault_tree": ["gates.xml", "data.xml"], "top": "either"},
        "components": [{"id": "A", "model": "fixed", "failure_probability": 0.5, "cost": 1}],
    }
    scenario = maintopt.Scenario.from_dict(content, folder=tmp_path)
    assert failure(scenario) == pytest.approx(0.6)
    assert maintopt.plan(scenario).failure_probability == pytest.approx(0.2)
    assert [group.members for group in maintopt.groups(scenario).groups] == [("A",)]
    with pytest.raises(maintopt.InputError, match="several top gates: both, either"):
        failure(scenario, set={"structure.top": None})


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (gate("top", of("inhibit", A, B)), "<inhibit> is not supported"),
        (gate("top", of("imply", A)), "<imply> has 1 inputs"),
        (gate("top", of('cardinality min="2" max="1"', A, B)), "max='1'"),
        (gate("top", A) + '<define-alignment name="year"/>', "<define-alignment> 'year'"),
        (gate("top", A) + substitution(of("and", A, B)), "<define-substitution> 'I'"),
        (gate("top", A) + substitution(of("not", B)), "<define-substitution> 'I'"),
        (gate("top", '<event name="C"/>') + event("C", number(1.5)), "not from 0 to 1"),
        (gate("top", '<event name="C"/>') + event("C", number("nan")), "finite"),
        (gate("top", '<event name="C"/>'), "'C' has no probability"),
        (gate("top", '<gate name="tip"/>'), "gate 'tip' is not defined"),
        (gate("top", '<gate name="g"/>') + gate("g", '<gate name="top"/>'), "top > g > top"),
        (gate("top", A) + gate("top", B), "duplicate"),
        (gate("top", f'<atleast min="3">{A}{B}</atleast>'), "min='3'"),
        (gate("top", "<or>"), "not valid XML"),
        (
            gate("top", '<event name="C"/>')
            + event("C", '<parameter name="p"/>')
            + '<define-parameter name="p"><parameter name="p"/></define-parameter>',
            "cycle among the parameters p",
        ),
    ],
)
def test_what_is_wrong_or_unsupported_is_refused_by_name(tree, body, words):
    (problem,) = maintopt.check(tree(body)).problems
    assert words in problem.message and problem.row == 3 and problem.file.endswith("t.xml")


def test_entities_are_not_expanded(tmp_path):
    path = tmp_path / "t.xml"
    path.write_text('<!DOCTYPE x [<!ENTITY a "aaaa">]><opsa-mef>&a;</opsa-mef>')
    assert "entities" in maintopt.check(path).problems[0].message


def law(rate, time=MISSION):
    return f"<exponential>{rate}{time}</exponential>"


def timed(path, time_unit, duration):
    content = {"mission": {"duration": duration}, "structure": {"fault_tree": str(path)}}
    return maintopt.Scenario.from_dict({**content, "time_unit": time_unit})


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('<house-event name="on"/>', 1),
        ('<not><house-event name="on"/></not>', 0),
        ('<constant value="false"/>', 0),
    ],
)
def test_a_top_gate_with_no_basic_event_is_a_constant(tree, cli, formula, expected):
    house = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    path = tree(gate("top", formula) + house)
    result = maintopt.assess(path, set={"structure.top": "top"})
    assert result.failure_probability == expected and "always" in result.warnings[0]
    for command in ("importance", "plan", "simulate"):
        assert cli(command, path).exit_code == 0


@pytest.mark.parametrize("roles", [("private", "public"), ("public", "private")])
def test_a_private_and_a_public_name_clash_in_one_container(tree, roles):
    twins = "".join(event("A", number(0.5)).replace(">", f' role="{r}">', 1) for r in roles)
    (problem,) = maintopt.check(tree(gate("top", A) + twins, "")).problems
    assert "duplicate" in problem.message


def test_a_private_name_hides_a_public_one_from_elsewhere(tree):
    own = event("A", number(0.5)).replace(">", ' role="private">', 1)
    assert failure(tree(gate("top", A) + own)) == 0.5


@pytest.mark.parametrize(
    ("expression", "unit", "value", "time_unit", "duration", "hazard"),
    [
        (law(use("p")), "fit", 100, "h", 8760, 8.76e-4),
        (law(use("p")), "FIT", 100, "day", 365, 8.76e-4),
        (law(use("p")), "years-1", 0.1, "h", 8760, 0.1),
        (law(use("p")), "years-1", 0.1, "month", 6, 0.05),
        (law(use("p")), "hours-1", 1e-3, "week", 2, 0.336),
        (law('<parameter name="p" unit="fit"/>'), None, 100, "h", 1000, 1e-4),
        (law('<parameter name="p" unit="fit"/>'), "fit", 100, "h", 1000, 1e-4),
        (law(use("sum")), "fit", 100, "h", 1000, 1.5e-4),
        (law(f"<div>{number(1)}{use('p')}</div>"), "years", 5, "day", 365, 0.2),
        (law(use("p"), number(24)), "hours-1", 1e-3, "day", 5, 0.024),
        (law(use("p"), number(2)), "years-1", 0.1, "h", 5, 0.2),
        (law(use("p"), use("day")), "years-1", 36.5, "km", 5, 0.1),
        (law(use("p"), '<system-mission-time unit="years"/>'), None, 0.1, "h", 4380, 0.05),
    ],
)
def test_units_are_converted(tree, expression, unit, value, time_unit, duration, hazard):
    data = parameter("p", number(value), unit) + parameter("day", number(24), "hours")
    data += parameter("sum", f"<add>{use('p')}{number(50)}</add>", "fit")
    path = tree(gate("top", A), data + event("A", expression))
    result = maintopt.assess(timed(path, time_unit, duration))
    assert result.failure_probability == pytest.approx(-math.expm1(-hazard))
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("expression", "unit", "time_unit", "words"),
    [
        (law(use("p")), "fit", "km", "cannot be converted to km"),
        (law(use("p")), "days-1", "h", "no unit 'days-1'"),
        (law(f"<mul>{use('p')}{number(1e-9)}</mul>"), "fit", "h", "factor that converts"),
        (law(use("p"), f"<div>{MISSION}{number(8760)}</div>"), "years-1", "h", "factor that"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(tree, expression, unit, time_unit, words):
    path = tree(gate("top", A), parameter("p", number(3), unit) + event("A", expression))
    with pytest.raises(maintopt.InputError, match=words):
        timed(path, time_unit, 10)


@pytest.mark.parametrize(
    ("expression", "rate"),
    [
        (law(number(1e-5), use("t")), 1e-5),
        (use("whole"), 1e-5),
        (law(number(1e-5), f"<mul>{number(0.5)}{use('t')}</mul>"), 5e-6),
        (law(number(1e-5), f"<add>{number(5)}{use('t')}</add>"), None),
    ],
)
def test_the_mission_time_is_followed_through_parameters(tree, expression, rate):
    data = parameter("t", MISSION) + parameter("whole", law(number(1e-5)))
    path = tree(gate("top", A), data + event("A", expression))
    (found,) = maintopt.importance(path).to_dict()["components"]
    assert found["cii"] == (rate and pytest.approx(rate * math.exp(-rate * 8760)))


@pytest.mark.parametrize(
    "unused",
    [
        '<define-initiating-event name="I"/>',
        '<define-event-tree name="I"><initial-state/></define-event-tree>',
        group("MGL", "YZ", 0.1, 0.1, name="I"),
        substitution(of("and", events("BZ"))),
    ],
)
def test_what_cannot_change_the_top_gate_is_noted_and_left(tree, unused):
    result = maintopt.assess(tree(gate("top", A), EVENTS + unused))
    assert result.failure_probability == 0.1
    assert "not used" in result.warnings[0] and "'I'" in result.warnings[0]
