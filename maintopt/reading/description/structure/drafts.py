"""Gates that refer to each other by name, put in order and checked for cycles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from maintopt.common import size_limits
from maintopt.common.errors import Findings, Place
from maintopt.scenario.logic import Gate, GateGraph, Operator


@dataclass(eq=False)
class Draft:
    """A gate whose inputs are other drafts, or component ids."""

    operator: Operator
    place: Place
    inputs: list["Draft | str"] = field(default_factory=list)
    minimum: int = 0
    name: str = ""
    # The name by which others refer to it. Only the outermost gate of a block has one.
    called: str = ""
    capacities: list[float] = field(default_factory=list)


def settle_count(draft: Draft, needed: int, findings: Findings) -> None:
    """For a block that needs, or runs, so many of its members."""
    members = len(draft.inputs)
    if needed > members:
        block = "kofn" if draft.operator == "atleast" else draft.operator
        message = f"{block}({needed}, ...) has k above n: it has only {members} members."
        findings.error(draft.place, message, f"k is how many must work: use 1 to {members}.")
    elif draft.operator == "standby" and needed == members:
        message = "No member of the standby block is left to wait, so all of them must work."
        findings.warn(draft.place, message, "Add the one that stands by.")
        draft.operator, needed = "any", 0
    draft.minimum = members - needed + 1 if draft.operator == "atleast" else needed


def in_order(roots: list[Draft], findings: Findings) -> list[Draft]:
    """Every draft under `roots`, each after its inputs."""
    depth: dict[Draft, int] = {}
    for root in roots:
        path: dict[Draft, Iterator[Draft | str]] = (
            {} if root in depth else {root: iter(root.inputs)}
        )
        while path:
            draft = next(reversed(path))
            child = next(path[draft], None)
            if child is None:
                path.popitem()
                below = (depth.get(c, 0) for c in draft.inputs if isinstance(c, Draft))
                depth[draft] = max(below, default=0) + (len(draft.inputs) > 1)
                if depth[draft] > size_limits.NESTING_DEPTH:
                    raise size_limits.too_deep(draft.place)
            elif isinstance(child, Draft) and child in path:
                _report_cycle([*list(path)[list(path).index(child) :]], findings)
            elif isinstance(child, Draft) and child not in depth:
                path[child] = iter(child.inputs)
    return list(depth)


def _report_cycle(loop: list[Draft], findings: Findings) -> None:
    names = list(dict.fromkeys(draft.name for draft in loop))
    shown = names if len(names) <= 12 else [*names[:6], "...", *names[-5:]]
    message = f"There is a cycle: {' > '.join([*shown, names[0]])}."
    findings.error(loop[0].place, message, "Nothing can contain itself: remove one of these uses.")


def ids_under(drafts: list[Draft]) -> list[str]:
    return list(dict.fromkeys(c for draft in drafts for c in draft.inputs if isinstance(c, str)))


def to_gate_graph(ordered: list[Draft], index: Mapping[str, int]) -> GateGraph:
    """The last draft is the top."""
    numbers = {draft: number for number, draft in enumerate(ordered, start=len(index))}
    gates = tuple(
        Gate(
            draft.operator,
            tuple(index[c] if isinstance(c, str) else numbers[c] for c in draft.inputs),
            draft.minimum,
            draft.name,
            tuple(draft.capacities),
        )
        for draft in ordered
    )
    return GateGraph(len(index), gates, numbers[ordered[-1]])
