"""Random structures of every form, each with a direct test of whether it works.

Nothing here uses maintopt.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

FORMS = (
    "nested",
    "repeated",
    "supplies",
    "edges",
    "network",
    "cut_sets",
    "path_sets",
    "fault_tree",
)


@dataclass
class Structure:
    section: dict
    works: Callable[[set], bool]  # from the set of working ids
    files: dict = field(default_factory=dict)


def random_structure(form, ids, draw):
    return globals()[f"_{form}"](list(ids), draw)


def _tree(members, draw):
    """(how many must work, members), nested at random."""
    while len(members) > 1:
        draw.shuffle(members)
        size = draw.randint(2, min(4, len(members)))
        members = [(draw.choice([1, size, draw.randint(1, size)]), members[:size]), *members[size:]]
    return members[0]


def _tree_works(node, up):
    if isinstance(node, str):
        return node in up
    return sum(_tree_works(member, up) for member in node[1]) >= node[0]


def _as_rbd(node):
    if isinstance(node, str):
        return node
    members = ", ".join(map(_as_rbd, node[1]))
    name = {len(node[1]): "series(", 1: "parallel("}.get(node[0], f"kofn({node[0]}, ")
    return f"{name}{members})"


def _diagram(tree):
    return Structure({"rbd": _as_rbd(tree)}, lambda up: _tree_works(tree, up))


def _nested(ids, draw):
    return _diagram(_tree(ids, draw))


def _repeated(ids, draw):
    return _diagram(_tree(ids + draw.choices(ids, k=draw.randint(1, 4)), draw))


def _supplies(ids, draw):
    count = draw.randint(1, max(1, len(ids) // 3))
    supplies, rest, stages = ids[:count], ids[count:] or ids, []
    unused = list(supplies)
    for start in range(0, len(rest), 2):
        trains = [
            (2, [name, unused.pop() if unused else draw.choice(supplies)])
            for name in rest[start : start + 2]
        ]
        stages.append((1, trains + draw.sample(supplies, draw.random() < 0.1)))
    return _diagram((len(stages), stages))


def _reaches(arcs, start, goal):
    reached = {start}
    while fresh := {end for origin, end in arcs if origin in reached} - reached:
        reached |= fresh
    return goal in reached


def _edges(ids, draw):
    draw.shuffle(ids)
    edges = []
    for index, name in enumerate(ids):
        edges.append([draw.choice(["in", *ids[:index]]), name])
        edges.append([name, draw.choice(["out", *ids[index + 1 :]])])
    edges += [draw.choices(ids, k=2) for _ in range(draw.randint(0, 2))]  # may close a loop

    def works(up):
        return _reaches([e for e in edges if e[1] in up or e[1] == "out"], "in", "out")

    return Structure({"edges": edges}, works)


def _network(ids, draw):
    nodes = [f"n{number}" for number in range(draw.randint(2, min(6, len(ids) + 1)))]
    ends = [[node, draw.choice(nodes[:i])] for i, node in enumerate(nodes) if i]
    names = ids + draw.choices(ids, k=draw.randint(0, 1))
    ends += [draw.sample(nodes, 2) for _ in names[len(ends) :]]
    links = [[*pair, name] for pair, name in zip(ends, names, strict=True)]

    def works(up):
        arcs = [arc for a, b, name in links if name in up for arc in ((a, b), (b, a))]
        return _reaches(arcs, nodes[0], nodes[-1])

    return Structure({"network": {"source": nodes[0], "target": nodes[-1], "links": links}}, works)


def _sets(ids, draw):
    sets = [draw.sample(ids, draw.randint(1, min(3, len(ids)))) for _ in range(draw.randint(1, 5))]
    return sets + [[name, draw.choice(ids)] for name in ids if not any(name in s for s in sets)]


def _cut_sets(ids, draw):
    cuts = _sets(ids, draw)
    return Structure({"cut_sets": cuts}, lambda up: all(up.intersection(cut) for cut in cuts))


def _path_sets(ids, draw):
    paths = _sets(ids, draw)
    return Structure({"path_sets": paths}, lambda up: any(up.issuperset(path) for path in paths))


def _fault_tree(ids, draw, operators=("and", "or", "atleast")):
    gates, unused = {}, list(ids)
    while len(unused) > 1 or not gates:
        draw.shuffle(unused)
        size, operator = draw.randint(2, 3), draw.choice(operators)
        inputs = unused[:size] + draw.choices([*ids, *gates], k=draw.randint(0, 2))
        inputs = inputs[:1] if operator == "not" else list(dict.fromkeys(inputs))
        name = f"G{len(gates)}"
        gates[name] = operator, inputs, draw.randint(1, len(inputs))
        unused = [node for node in unused if node not in inputs] + [name]

    def works(up):
        failed = {name: name not in up for name in ids}
        for name, (operator, inputs, minimum) in gates.items():
            count = sum(failed[node] for node in inputs)
            failed[name] = {
                "and": count == len(inputs),
                "or": count > 0,
                "atleast": count >= minimum,
                "not": count == 0,
                "xor": count % 2 == 1,
            }[operator]
        return not failed[unused[0]]

    xml = ""
    for name, (operator, inputs, minimum) in gates.items():
        opening = f'atleast min="{minimum}"' if operator == "atleast" else operator
        events = "".join(f'<event name="{node}"/>' for node in inputs)
        xml += f'<define-gate name="{name}"><{opening}>{events}</{operator}></define-gate>'
    text = f'<opsa-mef><define-fault-tree name="T">{xml}</define-fault-tree></opsa-mef>'
    return Structure({"fault_tree": "tree.xml"}, works, {"tree.xml": text})


def _incoherent(ids, draw):
    return _fault_tree(ids, draw, ("and", "or", "atleast", "not", "xor"))
