"""The same block diagrams in RePyability, the nearest open tool. It is used only here."""

import ast
import json
import sys
from importlib.util import find_spec
from itertools import count
from pathlib import Path

INSTALLED = find_spec("repyability") is not None


def diagram_of(content):
    """(RePyability's diagram, its junctions). The ids must be valid Python names."""
    from repyability import NonRepairableRBD, PerfectReliability
    from surpyval import FixedEventProbability

    blocks, numbers = content["structure"].get("blocks", {}), count()
    edges, models, needed = [], {}, {}

    def wire(expression, start):
        """Draws the expression after the node `start`, and returns the node at its end."""
        if isinstance(expression, ast.Name) and expression.id in blocks:
            return wire(ast.parse(blocks[expression.id], mode="eval").body, start)
        if isinstance(expression, ast.Name):
            name = expression.id
            node = f"{name}#{next(numbers)}" if name in models else name
            models[node] = name if name in models else FixedEventProbability.from_params(0.1)
            edges.append((start, node))
            return node
        if expression.func.id == "series":
            for member in expression.args:
                start = wire(member, start)
            return start
        junction, members = f"junction{next(numbers)}", expression.args
        if expression.func.id == "kofn":
            needed[junction], members = members[0].value, members[1:]
        edges.extend([(wire(member, start), junction) for member in members])
        models[junction] = PerfectReliability
        return junction

    edges.append((wire(ast.parse(content["structure"]["rbd"], mode="eval").body, "in"), "out"))
    junctions = [node for node, model in models.items() if model is PerfectReliability]
    return NonRepairableRBD(edges, models, k=needed), junctions


def best_reliability(content):
    """Keep-or-replace, posed as a choice between two types of component for each position."""
    from repyability import ComponentOption
    from surpyval import FixedEventProbability, Weibull

    options, mission = {}, content["mission"]["duration"]
    for row in content["components"]:
        life = Weibull.from_params([row["scale"], row["shape"]])
        kept, new = (1 - life.sf(age + mission) / life.sf(age) for age in (row["age"], 0))
        # An option must cost something, so each costs 1 more, and the budget rises to match.
        options[row["id"]] = [
            ComponentOption(
                name=name, reliability=FixedEventProbability.from_params(q), cost=1 + cost
            )
            for name, q, cost in (("kept", kept, 0), ("new", new, row["cost"]))
        ]
    budget = content["limits"]["budget"] + len(options)
    return (
        diagram_of(content)[0].allocate_redundancy(options, budget=budget, max_units=1).reliability
    )


if __name__ == "__main__":
    print(json.dumps({"reliability": best_reliability(json.loads(Path(sys.argv[1]).read_text()))}))
