"""Random mixtures of standby, tests, common causes, capacity and parts, and their true chances.

Nothing here uses maintopt. It conditions on every shock and level of demand, which leaves a tree
of independent blocks, and integrates with Gauss's rule.
"""

import math
import random
from functools import cache
from itertools import count, pairwise, product
from typing import NamedTuple

import numpy as np

from tests.oracles.enumeration import Enumeration

MISSION = 100
# Of a numerical derivative. One is taken inside another, so a finer step would be lost in rounding.
STEP = 1e-3
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# On 0 to 1, crowded toward both ends.
_ANGLE = np.pi * (1 + _POINTS) / 4
SHARES, WEIGHTS = np.sin(_ANGLE) ** 2, _WEIGHTS * np.sin(2 * _ANGLE) * np.pi / 4


class Node(NamedTuple):
    kind: str
    members: tuple
    needed: int = 1


def leaves(node):
    return [node] if isinstance(node, str) else [x for m in node.members for x in leaves(m)]


class Behaviour(Enumeration):
    """For Weibull components. Each appears in `top` once, or is a part of one that does."""

    def __init__(self, content, top, capacity):
        self.top, self.capacity = top, capacity
        self._whole = {r["id"]: r["part_of"] for r in content["components"] if "part_of" in r}
        self._causes = content.get("common_causes", [])
        self._demand = content["mission"]["demand"]
        self._block = cache(self._block)
        super().__init__(content, self._runs)

    def chances(self, done):
        kept = {name: self._kept(name, done) for name in self.rows}
        at_the_end = {name: self._hazard(name, kept[name], 0, MISSION) for name in kept}
        tested = {x for node in self._tested(self.top) for x in self._under(node)}
        causes = [c for c in self._causes if c["members"][0] not in tested]
        own, shocks = _divided(at_the_end, causes)
        works = 0.0
        for (demand, share), (struck, chance) in product(self._demand, _strikes(causes, shocks)):

            def given(node, demand=demand, struck=struck):
                if isinstance(node, str):
                    return 0.0 if node in struck else math.exp(-own[node])
                return self._block(
                    node,
                    demand,
                    tuple(
                        (x, kept[x], math.inf if x in struck else _ratio(own[x], at_the_end[x]))
                        for x in self._under(node)
                    ),
                )

            works += share * chance * self._works(self.top, demand, given, ("standby", "on_demand"))
        return works, 1 - works

    def _runs(self, running):
        def given(name):
            return float(name in running)

        return self._works(self.top, min(level for level, _ in self._demand), given, ()) > 0.5

    def _works(self, node, demand, given, opaque):
        if isinstance(node, str):
            parts = (self._works(p, demand, given, opaque) for p in self._parts(node))
            return math.prod(parts, start=given(node))
        if node.kind in opaque:
            return given(node)
        members, total = [self._works(m, demand, given, opaque) for m in node.members], 0.0
        sizes, needed = [1] * len(members), node.needed
        if node.kind == "pooled":
            sizes, needed = [self.capacity[member] for member in node.members], demand
        for ups in product([0, 1], repeat=len(members)):
            if np.dot(ups, sizes) >= needed:
                total += math.prod(p if up else 1 - p for p, up in zip(members, ups, strict=True))
        return total

    def _block(self, node, demand, conditions):
        kept, scale = ({row[0]: row[column] for row in conditions} for column in (1, 2))
        if node.kind == "on_demand":
            return self._available(node, demand, kept)

        def life(member, time):
            def given(x):
                if not isinstance(x, str):
                    return lasts(x, time)
                if scale[x] == math.inf:
                    return 0 * time
                return np.exp(-scale[x] * self._hazard(x, kept[x], 0, time))

            return self._works(member, demand, given, ("standby",))

        def after(first, rest, time):
            """The chance that `first` fails, and that `rest` lasts the time that is left."""
            time = np.asarray(time)[..., None]
            drops = [
                life(first, time * SHARES * (1 - step)) - life(first, time * SHARES * (1 + step))
                for step in (STEP, 2 * STEP)
            ]
            density = (8 * drops[0] - drops[1]) / (12 * STEP * SHARES)
            at_once = (1 - life(first, 1e-30 * time)) * rest(time)
            return at_once[..., 0] + (density * rest(time * SHARES[::-1])) @ WEIGHTS

        def called(members, time):
            starts = math.prod(1 - self._start_failure(x) for x in self._starters(members[0]))
            if len(members) == 1:
                return starts * life(members[0], time)
            tried = life(members[0], time) + after(
                members[0], lambda t: called(members[1:], t), time
            )
            return starts * tried + (1 - starts) * called(members[1:], time)

        def lasts(block, time):
            running, waiting = block.members[: block.needed], block.members[block.needed :]
            lives = {member: life(member, time) for member in running}
            return math.prod(lives.values()) + sum(
                after(member, lambda t: called(waiting, t), time)
                * math.prod(p for other, p in lives.items() if other != member)
                for member in running
            )

        return float(lasts(node, np.array(float(MISSION))))

    def _available(self, node, demand, kept):
        interval = {name: self.rows[name].get("test_interval", MISSION) for name in kept}
        tests = {MISSION, *(t for step in interval.values() for t in range(0, MISSION, step))}
        # Where a member's own hazard is cut off at 0 there is a kink, so the panels are short.
        edges = np.unique([np.linspace(*pair, 9) for pair in pairwise(sorted(tests))])
        start, length = edges[:-1, None], np.diff(edges)[:, None]
        last = {name: start // step * step for name, step in interval.items()}
        time = start + length * SHARES
        causes = [cause for cause in self._causes if cause["members"][0] in kept]
        own, shocks = _divided({x: self._hazard(x, kept[x], last[x], time) for x in kept}, causes)
        works = 0.0
        for struck, chance in _strikes(causes, shocks):

            def given(x, struck=struck):
                return (x not in struck) * np.exp(-own[x]) * (1 - self._start_failure(x))

            works += chance * self._works(node, demand, given, ())
        return float((works * length * WEIGHTS).sum() / MISSION)

    def _kept(self, name, done):
        """The share of its age that is left, or None if no job touches it."""
        shares = []
        while name:
            shares += [done[name]["restores"]] if name in done else []
            name = self._whole.get(name)
        return 1 - max(shares) if shares else None

    def _hazard(self, name, kept, start, end):
        row = self.rows[name]
        if kept is None and row.get("state") == "failed":
            return math.inf + 0 * end
        age = row["age"] * (1 if kept is None else kept)
        return ((age + end) / row["scale"]) ** row["shape"] - ((age + start) / row["scale"]) ** row[
            "shape"
        ]

    def _start_failure(self, name):
        return self.rows[name].get("start_failure", 0)

    def _parts(self, name):
        return [part for part, whole in self._whole.items() if whole == name]

    def _under(self, node):
        return [x for leaf in leaves(node) for x in (leaf, *self._all_parts(leaf))]

    def _all_parts(self, name):
        return [x for part in self._parts(name) for x in self._under(part)]

    def _starters(self, node):
        if isinstance(node, str):
            return self._under(node)
        first = node.members[: node.needed] if node.kind == "standby" else node.members
        return [x for member in first for x in self._starters(member)]

    def _tested(self, node):
        if isinstance(node, str):
            return []
        return (
            [node]
            if node.kind == "on_demand"
            else [x for m in node.members for x in self._tested(m)]
        )


def _ratio(own, whole):
    return math.inf if whole == math.inf else own / whole


def _divided(hazards, causes):
    own, shocks = dict(hazards), []
    for cause in causes:
        taking_part = [name for name in cause["members"] if np.isfinite(hazards[name]).all()]
        mean = math.prod(hazards[name] for name in taking_part) ** (1 / max(len(taking_part), 1))
        shocks.append(cause["beta"] * mean * (len(taking_part) > 1))
        own |= {name: np.maximum(own[name] - shocks[-1], 0) for name in taking_part}
    return own, shocks


def _strikes(causes, shocks):
    """Each set of components that shocks could fail, with its chance."""
    for hits in product([False, True], repeat=len(causes)):
        struck = {
            x for cause, hit in zip(causes, hits, strict=True) if hit for x in cause["members"]
        }
        chances = (
            1 - np.exp(-h) if hit else np.exp(-h) for h, hit in zip(shocks, hits, strict=True)
        )
        yield struck, math.prod(chances)


def random_behaviour(seed, size=6):
    """A scenario's content, with about so many components, and its `Behaviour`."""
    draw, numbers = random.Random(seed), count()
    rows, blocks, capacity, places = {}, {}, {}, {}

    def component(place, is_waiting):
        name = f"C{next(numbers)}"
        places[name] = place
        rows[name] = {
            "id": name,
            "model": "weibull",
            "shape": draw.choice([1, 1.5, 2, 3]),
            "scale": draw.randint(200, 700),
            "age": draw.randint(50, 500),
            "cost": draw.randint(1, 20) * 5,
            "duration": draw.choice([1, 2, 3]),
            "setup_cost": draw.choice([0, 10, 25]),
            "setup_group": draw.choice("ab"),
        }
        if draw.random() < 0.1:
            rows[name]["state"] = "failed"
        if draw.random() < 0.12:
            rows[name]["rule"] = draw.choice(["must", "never"])
        if (is_waiting or place) and draw.random() < 0.5:
            rows[name]["start_failure"] = draw.choice([0.02, 0.2])
        if place and draw.random() < 0.8:
            rows[name]["test_interval"] = draw.choice([25, 40, 50])
        return name

    def grow(size, place=None, standbys=0, is_waiting=False):
        if size == 1 or (size == 2 and draw.random() < 0.2):
            names = [component(place, is_waiting) for _ in range(size)]
            for whole, part in pairwise(names):
                rows[part]["part_of"] = whole
            return names[0]
        kinds = ["series", "kofn", "pooled", *["standby"] * 2 * (standbys < 2)]
        kind = draw.choice(kinds + ["on_demand"] * (not place and not standbys))
        if kind == "on_demand":
            return Node(kind, (grow(size, place=next(numbers) + 1),))
        many = draw.randint(2, 2 if standbys else min(size, 3))
        cuts = [0, *sorted(draw.sample(range(1, size), many - 1)), size]
        needed = many if kind == "series" else draw.randint(1, many - 1)
        # Each spare that waits behind another is one more integral inside the first.
        standbys += (many - needed) * (kind == "standby")
        members = tuple(
            grow(end - start, place, standbys, is_waiting or (kind == "standby" and n >= needed))
            for n, (start, end) in enumerate(pairwise(cuts))
        )
        if kind == "pooled":
            capacity.update(
                zip(members, (draw.choice([50, 60, 100]) for _ in members), strict=True)
            )
        return Node(kind, members, needed)

    def written(node):
        if isinstance(node, str):
            return node
        members = [written(member) for member in node.members]
        needed = [str(node.needed)] * (node.kind in ("kofn", "standby"))
        blocks[name := f"B{next(numbers)}"] = f"{node.kind}({', '.join(needed + members)})"
        names[node] = name
        return name

    first, names = draw.randint(2, size - 1), {}
    top = Node("kofn", (grow(first), grow(size - first)), draw.choice([1, 2, 2]))
    rbd, causes = written(top), []
    for number in range(draw.choice([0, 1, 1, 2])):
        place = draw.choice([*places.values()])
        if len(alike := [name for name in rows if places[name] == place]) > 1:
            members = draw.sample(alike, draw.randint(2, min(len(alike), 3)))
            causes.append({"name": f"cause {number}", "members": members, "beta": 0.1 + number / 3})
    demand = draw.choice([[[100, 1]], [[50, 0.4], [100, 0.6]]][: 2 - (len(causes) > 1)])
    repaired = draw.choice([*rows])
    content = {
        "mission": {"duration": MISSION, "demand": demand},
        "structure": {
            "rbd": rbd,
            "blocks": blocks,
            "capacity": {names.get(member, member): size for member, size in capacity.items()},
        },
        "components": [*rows.values()],
        "actions": [{"component": repaired, "action": "repair", "restores": 0.5, "cost": 10}],
        "common_causes": causes,
        "costs": {"mission_failure": 1500, "downtime_rate": draw.choice([0, 0, 15])},
        "limits": {"budget": draw.randint(10, 50) * 5, "crews": draw.choice([1, 2, 6])},
    }
    return content, Behaviour(content, top, capacity)
