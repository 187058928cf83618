"""Seeded, simulated systems of any size, as scenario dictionaries."""

import random
from itertools import pairwise


class _Builder:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.components = []

    def component(self):
        draw, name = self.random, f"C{len(self.components) + 1}"
        life = draw.randint(800, 2000)
        self.components.append(
            {
                "id": name,
                "model": "weibull",
                "shape": round(draw.uniform(1.5, 3.5), 2),
                "scale": life,
                "age": round(life * draw.uniform(0.1, 0.9)),
                "cost": draw.randint(10, 200),
            }
        )
        return name

    def train(self, longest, *supplies):
        members = [self.component() for _ in range(self.random.randint(1, longest))]
        return f"series({', '.join([*members, *supplies])})"

    def redundant(self, make_train):
        needed, trains = self.random.choice([(1, 2), (1, 2), (1, 3), (2, 3), (3, 4)])
        return f"kofn({needed}, {', '.join(make_train(number) for number in range(trains))})"

    def add_shared_costs(self):
        for row in self.components:
            row["setup_group"] = f"area{self.random.randrange(1 + len(self.components) // 25)}"
            row["setup_cost"] = self.random.choice([20, 40, 80])
            row["duration"] = self.random.choice([1, 2, 3, 4, 6, 8])

    def scenario(self, rbd, budget_share, downtime_rate=0):
        return {
            # A shorter mission keeps a large system's reliability in a range of interest.
            "mission": {"duration": min(100, 10_000 / len(self.components))},
            "structure": {"rbd": rbd},
            "costs": {
                "downtime_rate": downtime_rate,
                "mission_failure": 1000 * len(self.components),
            },
            "limits": {"budget": round(budget_share * sum(row["cost"] for row in self.components))},
            "components": self.components,
        }


def stages(size, seed=1, shared_costs=True):
    """Redundant stages in series, with set-up groups and downtime unless `shared_costs` is off."""
    builder, blocks = _Builder(seed), []
    while len(builder.components) < size:
        room = size - len(builder.components)
        longest = 2 if room >= 8 else 1
        alone = room < 4 or builder.random.random() < 0.15
        blocks.append(
            builder.component()
            if alone
            else builder.redundant(lambda _, n=longest: builder.train(n))
        )
    if shared_costs:
        builder.add_shared_costs()
    return builder.scenario(f"series({', '.join(blocks)})", 0.3, size if shared_costs else 0)


def behaving_plant(size, seed=1, shared_costs=True):
    """As `stages`, with a third of the components in blocks, common causes and wholes."""
    builder, blocks, causes, capacity = _Builder(seed), [], [], {}
    draw, rows = builder.random, builder.components

    def units(count, **own):
        names = [builder.component() for _ in range(count)]
        for row in rows[-count:]:
            row.update(own)
        return names

    def sharing_a_cause(names):
        causes.append({"name": f"cause {len(causes)}", "members": names, "beta": 0.1})
        return ", ".join(names)

    def standby():
        running, waiting = draw.choice([(1, 1), (1, 1), (1, 2), (2, 1), (3, 1)])
        members = [builder.train(2) for _ in range(running)] + units(waiting, start_failure=0.02)
        return f"standby({running}, {', '.join(members)})"

    def tested():
        names = units(draw.choice([2, 3]), test_interval=draw.choice([1, 2, 4]))
        return f"on_demand(kofn({len(names) - 1}, {sharing_a_cause(names)}))"

    def pooled():
        names = units(draw.choice([3, 4]))
        capacity.update({name: draw.choice([50, 60, 70]) for name in names})
        return f"pooled({', '.join(names)})"

    def far_apart():
        first, second = units(2), units(2)
        sharing_a_cause([*first, second[0]])
        return f"parallel({', '.join(first)}), parallel({', '.join(second)})"

    def with_parts():
        wholes = units(2)
        for whole in wholes:
            units(draw.randint(1, 2), part_of=whole)
        return f"parallel({', '.join(wholes)})"

    while len(rows) < size // 3:
        blocks.append(draw.choice([standby, standby, tested, pooled, far_apart, with_parts])())
    while len(rows) < size:
        alone = draw.random() < 0.15
        blocks.append(units(1)[0] if alone else builder.redundant(lambda _: builder.train(2)))
    if shared_costs:
        builder.add_shared_costs()
    scenario = builder.scenario(f"series({', '.join(blocks)})", 0.3, size if shared_costs else 0)
    scenario["mission"]["demand"] = [[50, 0.3], [100, 0.7]]
    scenario["structure"]["capacity"] = capacity
    return scenario | {"common_causes": causes}


def one_block(formula, size, seed=1):
    """All the components as the members in `formula`."""
    builder = _Builder(seed)
    return builder.scenario(
        formula.format(", ".join(builder.component() for _ in range(size))), 0.3
    )


def shared_supplies(size, supplies=4, seed=1, shared_costs=False, longest_train=3):
    """Redundant stages in series, in which every train draws on one of a few supplies."""
    builder, blocks = _Builder(seed), []
    buses = [builder.component() for _ in range(supplies)]
    while len(builder.components) < size:
        first = builder.random.randrange(supplies)

        def train(number, first=first):
            return builder.train(longest_train, buses[(first + number) % supplies])

        blocks.append(builder.redundant(train))
    if shared_costs:
        builder.add_shared_costs()
    return builder.scenario(f"series({', '.join(blocks)})", 0.3, size if shared_costs else 0)


def _with_limits(builder, rbd, coupling):
    """`coupling` is "plain", "areas" for set-up and downtime, or "crews" for a window as well."""
    size = len(builder.components)
    if coupling != "plain":
        builder.add_shared_costs()
    scenario = builder.scenario(rbd, 0.25, 0 if coupling == "plain" else size // 10)
    if coupling == "crews":
        scenario["limits"] |= {"crews": 2 + size // 60, "window": 30}
    return scenario


def bank(size, coupling, seed=1):
    """A vote among many unlike units, of which a sixth may fail."""
    builder = _Builder(seed)
    units = ", ".join(builder.component() for _ in range(size))
    return _with_limits(builder, f"kofn({size - size // 6}, {units})", coupling)


def long_trains(size, coupling, seed=1, trains=3):
    """Trains in parallel, each a series of single and redundant units."""
    builder, listed = _Builder(seed), []
    for number in range(1, trains + 1):
        blocks = []
        while len(builder.components) < size * number // trains:
            alone = builder.random.random() < 0.3
            blocks.append(
                builder.component() if alone else builder.redundant(lambda _: builder.component())
            )
        listed.append(f"series({', '.join(blocks)})")
    return _with_limits(builder, f"parallel({', '.join(listed)})", coupling)


def switchboards(size, coupling, seed=1):
    """Duplicated trains, each on a local board that hangs on one of two buses."""
    builder, stages = _Builder(seed), []
    buses = [builder.component() for _ in range(2)]
    boards = [[builder.component() for _ in range(size // 22)] for _ in buses]
    while len(builder.components) < size:
        feeds = [
            own[len(stages)] if own[len(stages) :] else builder.random.choice(own) for own in boards
        ]
        sides = zip(buses, feeds, strict=True)
        trains = [builder.train(1, builder.component(), *supplies) for supplies in sides]
        stages.append(f"parallel({', '.join(trains)})")
    return _with_limits(builder, f"series({', '.join(stages)})", coupling)


def nest(size, coupling, seed=1):
    """Series, parallel and voting blocks, nested at random."""
    builder = _Builder(seed)

    def block(count, in_series):
        if count == 1:
            return builder.component()
        ends = builder.random.sample(range(1, count), min(count - 1, builder.random.randint(1, 3)))
        sizes = [end - start for start, end in pairwise([0, *sorted(ends), count])]
        members = ", ".join(block(part, not in_series) for part in sizes)
        return f"series({members})" if in_series else f"kofn({len(sizes) // 2}, {members})"

    return _with_limits(builder, block(size, False), coupling)
