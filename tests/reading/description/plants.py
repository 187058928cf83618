"""Small scenarios as dictionaries, and what is read from them."""

import pytest

import maintopt

UNIT = {"model": "exponential", "rate": 1e-4, "cost": 10, "duration": 1}


def content(rows, **settings):
    """`rows` has each component's own columns, by its id."""
    rows = rows if isinstance(rows, dict) else {name: {} for name in rows}
    components = [{"id": name, **UNIT, **own} for name, own in rows.items()]
    return {"mission": {"duration": 100}, "components": components, **settings}


def read(rows, **settings):
    return maintopt.Scenario.from_dict(content(rows, **settings))._description


def refusal(rows, **settings):
    with pytest.raises(maintopt.InputError) as caught:
        read(rows, **settings)
    return str(caught.value)


def said(description):
    return "\n".join(description.warnings + description.work_warnings)


def formula(description):
    """The structure in the words of failure, without the gates that only pass one input on."""
    words = [component.id for component in description.components]
    for gate in description.logic.gates:
        inputs = [words[node] for node in gate.inputs]
        if gate.capacities:
            inputs = [f"{w}:{c:g}" for w, c in zip(inputs, gate.capacities, strict=True)]
        passes = len(inputs) == 1 and gate.operator in ("any", "all")
        text = f"{gate.operator}{gate.minimum or ''}({', '.join(inputs)})"
        words.append(inputs[0] if passes else text)
    return words[description.logic.top]
