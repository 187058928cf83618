"""The best jobs at each of several stops, by trying every plan at every stop from every state.

Nothing here uses maintopt. A state is the register as a stop finds it.
"""

import math
import random
from functools import cache

HOURS = {"h": 1, "d": 24}


class Lookahead:
    def __init__(self, content, listing_of):
        """`listing_of` makes the enumeration of one stop from its content."""
        self.content, self._listing_of = content, listing_of
        self._stops = [{}, *content["later_stops"]]
        self._durations = [s.get("duration", content["mission"]["duration"]) for s in self._stops]
        self._rows = {row["id"]: row for row in content["components"]}
        self._today = tuple(_frozen(row) for row in content["components"])
        self._listing, self._plans, self._best = map(
            cache, (self._listing, self._plans, self._best)
        )

    def best(self, objective):
        """None if there is no plan."""
        return self._best(objective, 0, self._today)

    def follow(self, plans):
        """The outcome at each stop of the jobs in `plans`, and whether it keeps the limits."""
        state = self._today
        for stop, jobs in enumerate(plans):
            listing = self._listing(stop, state)
            outcome = listing.outcome(jobs)
            yield outcome, _fits(listing, outcome)
            state = self._after(stop, state, jobs)

    def worth(self, objective, stop, outcome):
        if objective == "reliability":
            return outcome.hazard
        costs, hours = self.content["costs"], HOURS[self.content.get("time_unit", "h")]
        years = sum(self._durations[:stop]) * hours / 8766
        total = outcome.cost + costs["mission_failure"] * outcome.fails
        return total / (1 + costs.get("discount_rate", 0)) ** years

    def _best(self, objective, stop, state):
        if stop == len(self._stops):
            return 0.0
        rests = (
            (plan, self._best(objective, stop + 1, self._after(stop, state, plan.jobs)))
            for plan in self._plans(stop, state)
        )
        totals = (self.worth(objective, stop, p) + rest for p, rest in rests if rest is not None)
        return min(totals, default=None)

    def _plans(self, stop, state):
        listing = self._listing(stop, state)
        return [p for p in listing.plans(listing.limits.get("budget")) if _fits(listing, p)]

    def _listing(self, stop, state):
        own = {key: value for key, value in self._stops[stop].items() if key != "duration"}
        return self._listing_of(
            self.content
            | {
                "components": [dict(row) for row in state],
                "limits": self.content["limits"] | own,
                "mission": self.content["mission"] | {"duration": self._durations[stop]},
            }
        )

    def _after(self, stop, state, jobs):
        actions, rows = self._listing(stop, state).actions, []
        for row in map(dict, state):
            shares, name = [], row["id"]
            while name:
                shares += [actions[name][jobs[name]]["restores"]] if name in jobs else []
                name = self._rows[name].get("part_of")
            if shares:
                row.pop("state", None)
            kept = 1 - max(shares, default=0)
            if row["model"] == "fixed":
                new = row["new_failure_probability"]
                row["failure_probability"] = kept * row["failure_probability"] + (1 - kept) * new
            elif row.get("state") != "failed":
                row["age"] = kept * row["age"] + self._durations[stop]
            if row.get("rule") == "must":
                del row["rule"]
            rows.append(_frozen(row))
        return tuple(rows)


def with_later_stops(content, seed, count, lengths=(0.5, 1, 3)):
    draw, limits = random.Random(seed), content["limits"]

    def stop():
        own = {"duration": content["mission"]["duration"] * draw.choice(lengths)}
        for key in ("budget", "window"):
            if key in limits and draw.random() < 0.6:
                own[key] = limits[key] * draw.choice([0.5, 2])
        if "spares" in limits and draw.random() < 0.5:
            own["spares"] = {"a": draw.randint(0, 2)}
        return own | ({"crews": draw.randint(1, 3)} if draw.random() < 0.2 else {})

    costs = content["costs"] | {"discount_rate": draw.choice([0, 0.07, 0.9])}
    return content | {"costs": costs, "later_stops": [stop() for _ in range(count)]}


def _fits(listing, plan):
    return plan.duration < math.inf and listing.keeps_limits(plan, listing.limits.get("budget"))


def _frozen(row):
    return tuple(row.items())
