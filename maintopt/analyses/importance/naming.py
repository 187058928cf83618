"""The components that the name of a group stands for."""

from maintopt.common.errors import did_you_mean, refusal
from maintopt.scenario.description import Description
from maintopt.scenario.logic import GateGraph
from maintopt.structure.formula import depth_first


def members_of(description: Description, names: list[str]) -> list[int]:
    """Each name is an id, a block or gate, a type or a set-up group, tried in that order."""
    components, index = description.components, description.position
    members: set[int] = set()
    for name in names:
        found = (
            ([index[name]] if name in index else _under_gate(description, name))
            or [number for number, c in enumerate(components) if c.type == name]
            or [number for number, c in enumerate(components) if c.setup_group == name]
        )
        if not found:
            remedy = "List ids, blocks, types or set-up groups, as in --group pumps=P1,P2."
            raise refusal(f"Nothing is named {name!r}.", did_you_mean(name, index, remedy))
        members.update(found)
    return sorted(members)


def _under_gate(description: Description, name: str) -> list[int]:
    graph = description.logic
    if not isinstance(graph, GateGraph):
        return []
    gates = dict(enumerate(graph.gates, start=graph.components))
    # The gates nested in a block share its name, and come before it.
    top = max((number for number, gate in gates.items() if gate.name == name), default=None)
    if top is None:
        return []
    below = depth_first(top, lambda node: gates[node].inputs if node in gates else ())
    return [node for node in below if node not in gates]
