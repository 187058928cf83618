"""Breaks with resources, shifts and tasks: the shortest schedule, by trying every order.

Time goes in slots of three hours, one at a time. maintopt only loads the scenarios.
"""

import datetime
import math
import random
from dataclasses import replace
from functools import cache

from tests.oracles.behaviour import random_behaviour
from tests.oracles.enumeration import Enumeration
from tests.oracles.scenarios import loaded, random_content

SLOT = 3
ROSTERS = [[], [], [[6, 18]], [[18, 6]], [[6, 12], [15, 21]], [[9, 18]]]


def items(row, column):
    return [item for item in row.get(column, "").split(", ") if item not in ("", "none")]


class Turnaround(Enumeration):
    """Its `hours` are those in the scenario's time unit."""

    def __init__(self, content, plain):
        """`plain` knows the structure, and the chances after any jobs."""
        self.plain, self.chances = plain, plain.chances
        self.hours = 24 if content.get("time_unit") == "d" else 1
        self.tasks = {task["id"]: task for task in content["tasks"]}
        self.resources = content["resources"]
        self._shortest = cache(self._search)
        super().__init__(content, plain.works)

    def with_limit(self, name, value):
        """`name` is as in a plan's `limits`. None lifts it."""
        section, _, kind = name.partition(".")
        limits, resources = dict(self.limits), dict(self.resources)
        if section == "resources":
            resources[kind] = resources[kind] | {"count": value or 99}
        elif section == "shifts":
            resources[kind] = {"count": resources[kind]["count"]}
        else:
            value = 10**14 if value is None else value
            limits[section] = {kind: value} if kind else value
        return Turnaround(self.content | {"limits": limits, "resources": resources}, self.plain)

    def pieces(self, jobs):
        """By id, the rows of the jobs and of every task that is then done."""
        pieces = {name: self.actions[name][action] for name, action in jobs.items()}
        pieces |= {name: task for name, task in self.tasks.items() if task.get("rule") == "must"}
        while missing := {t for row in pieces.values() for t in items(row, "requires")} - {*pieces}:
            pieces |= {name: self.tasks[name] for name in missing}
        return pieces

    def outcome(self, jobs):
        plain, pieces = super().outcome(jobs), self.pieces(jobs)
        running = {
            n for n, row in self.rows.items() if n not in jobs and row.get("state") != "failed"
        }
        duration = self._shortest(frozenset(jobs.items())) * SLOT / self.hours
        stops, rate = bool(pieces) and not self.works(running), self.costs.get("downtime_rate", 0)
        cost = plain.cost - rate * plain.duration * plain.stops + rate * duration * stops
        cost += sum(row["cost"] for name, row in pieces.items() if name in self.tasks)
        return replace(plain, cost=cost, duration=duration, stops=stops)

    def check_schedule(self, jobs, times):
        """`times` has the start and end of each piece, in the time unit."""
        pieces, used = self.pieces(jobs), {}
        assert times.keys() == pieces.keys()
        slots = {n: [round(t * self.hours / SLOT, 9) for t in pair] for n, pair in times.items()}
        for name, (start, end) in slots.items():
            assert all(slots[other][1] <= start for other in self._waits(name, pieces))
            assert end == self._end(name, pieces[name], int(start), used)
            used = self._booked(name, pieces[name], int(start), int(end), used)

    def _waits(self, name, pieces):
        required = items(pieces[name], "requires")
        first = [task for task in required if name not in items(self.tasks[task], "after")]
        return [other for other in [*items(pieces[name], "after"), *first] if other in pieces]

    def _needs(self, name, row):
        needs = {need.split()[1]: int(need.split()[0]) for need in items(row, "needs")}
        return needs | ({"crews": 1} if name in self.rows else {})

    def _is_on_shift(self, resource, slot):
        hour = (self.limits["start"].hour + SLOT * slot) % 24
        shifts = self.resources.get(resource, {}).get("shifts")
        return not shifts or any(
            begin <= hour < end if begin < end else not end <= hour < begin for begin, end in shifts
        )

    def _end(self, name, row, start, used):
        """None if something that it holds is short on the way."""
        needs, slot = self._needs(name, row), start
        left = round(row["duration"] * self.hours / SLOT)
        counts = {kind: resource["count"] for kind, resource in self.resources.items()}
        counts["crews"] = self.limits.get("crews", math.inf)
        while left:
            if any(used.get((kind, slot), 0) + n > counts[kind] for kind, n in needs.items()):
                return None
            left -= all(self._is_on_shift(kind, slot) for kind in needs)
            slot += 1
        return slot

    def _booked(self, name, row, start, end, used):
        return used | {
            (kind, slot): used.get((kind, slot), 0) + count
            for kind, count in self._needs(name, row).items()
            for slot in range(start, end)
        }

    def _search(self, jobs):
        """Each piece starts as early as it can, in every order of rising starts."""
        pieces, best = self.pieces(dict(jobs)), math.inf

        def extend(ends, used, last):
            nonlocal best
            if len(ends) == len(pieces):
                best = max(ends.values(), default=0)
            for name, row in pieces.items():
                waits = self._waits(name, pieces)
                if name in ends or not all(other in ends for other in waits):
                    continue
                start = max((ends[other] for other in waits), default=0)
                while (end := self._end(name, row, start, used)) is None or (
                    end > start
                    and not all(self._is_on_shift(kind, start) for kind in self._needs(name, row))
                ):
                    start += 1
                if start >= last and max([end, *ends.values()]) < best:
                    extend(ends | {name: end}, self._booked(name, row, start, end, used), start)

        extend({}, {}, 0)
        return best


def random_turnaround(form, seed, most_components=5):
    content, files, plain = random_content(form, seed, most_components)
    content = with_work(content, seed)
    return loaded(content, files), Turnaround(content, plain)


def random_blocks_turnaround(seed):
    """With standby, tests, capacity, parts and common causes."""
    content, plain = random_behaviour(seed, size=4)
    content = with_work(content, seed)
    return loaded(content, {}), Turnaround(content, plain)


def with_work(content, seed):
    """Gives a scenario's jobs their needs, order and tasks, and its break a calendar."""
    draw, ids = random.Random(seed), [row["id"] for row in content["components"]]
    unit = draw.choice(["h", "h", "d"])
    slot, money = SLOT / (24 if unit == "d" else 1), content["costs"]["mission_failure"] / 3000
    counts = {"fitter": draw.randint(2, 4), "crane": 1}
    rosters = {"fitter": draw.choice([[], [], [], [[6, 21]]]), "crane": draw.choice(ROSTERS)}

    def work(earlier, tasks=()):
        needs = [
            f"{draw.randint(1, n)} {kind}" for kind, n in counts.items() if draw.random() < 0.7
        ]
        listed = {
            "needs": needs,
            "after": [name for name in earlier if draw.random() < 0.2],
            "requires": [name for name in tasks if draw.random() < 0.4],
        }
        columns = {column: ", ".join(names) or "none" for column, names in listed.items()}
        return columns | {"duration": slot * draw.choice([0, 1, 1, 2, 2, 3, 3, 5])}

    def task(name, **columns):
        rule = {"rule": "must"} if draw.random() < 0.15 else {}
        return {"id": name, "cost": min(money, 1) * draw.choice([0, 5, 30])} | rule | columns

    tasks = [
        task("permit", **work([])),
        task("isolate", **work([], ["permit"])),
        task("restore", **work([]) | {"after": ", ".join(ids)}),
    ]

    def job(row, name):
        return row | work(["permit", *ids[: ids.index(name)]], ["isolate", "restore"])

    limits = {key: value for key, value in content["limits"].items() if key != "window"}
    limits["start"] = datetime.datetime(2027, 6, 14, draw.choice([0, 6, 9, 15]))
    if draw.random() < 0.7:
        limits["window"] = slot * draw.choice([3, 5, 6.5, 8, 10, 13])
    if "budget" in limits:
        limits["budget"] *= 3
    costs = dict(content["costs"])
    if "downtime_rate" in costs:
        costs["downtime_rate"] /= 2 * slot
    return content | {
        "time_unit": unit,
        "costs": costs,
        "limits": limits,
        "resources": {
            kind: {"count": count} | ({"shifts": rosters[kind]} if rosters[kind] else {})
            for kind, count in counts.items()
        },
        "components": [job(row, row["id"]) for row in content["components"]],
        "actions": [job(row, row["component"]) for row in content["actions"]],
        "tasks": tasks,
    }
