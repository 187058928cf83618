"""Open-PSA constructs, against probabilities worked by hand."""

import math

import pytest

import maintopt

A, B = '<basic-event name="A"/>', '<event name="B" type="basic-event"/>'


def event(name, expression):
    return f'<define-basic-event name="{name}"><label>x</label>{expression}</define-basic-event>'


def number(value):
    return f'<float value="{value}"/>'


def gate(name, formula):
    return f'<define-gate name="{name}">{formula}</define-gate>'


EVENTS = f"<model-data>{event('A', number(0.1))}{event('B', number(0.2))}</model-data>"


@pytest.fixture
def tree(tmp_path):
    def write(body, data=EVENTS, name="t.xml"):
        path = tmp_path / name
        path.write_text(
            f'<opsa-mef>\n<define-fault-tree name="T">\n{body}</define-fault-tree>{data}</opsa-mef>'
        )
        return path

    return write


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
        (
            gate("top", A) + '<define-CCF-group name="pumps" model="MGL"/>',
            "<define-CCF-group> 'pumps'",
        ),
        (gate("top", f"<imply>{A}{B}</imply>"), "<imply>"),
        (
            gate("top", '<event name="C"/>') + event("C", "<lognormal-deviate/>"),
            "<lognormal-deviate>",
        ),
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
