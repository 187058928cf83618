"""Random scenarios with later stops, and random jobs at each."""

import math
import random

from tests.oracles.behaviour import random_behaviour
from tests.oracles.scenarios import loaded, random_content
from tests.reporting.turnaround import turnaround

FORMS = ("nested", "network", "blocks", "turnaround")


def with_later_stops(form, seed):
    if form == "blocks":
        content, files = random_behaviour(seed, 4)[0], {}
    elif form == "turnaround":
        content, files = dict(turnaround()._document.content), {}
        content["components"] = [row | {"rule": None} for row in content["components"]]
    else:
        content, files, _ = random_content(form, seed, 4)
    duration = content["mission"]["duration"]
    costs = {"downtime_rate": 3, **content.get("costs", {}), "mission_failure": 500}
    later = [{"duration": 0.6 * duration, "budget": 40}, {"duration": 1.3 * duration, "window": 3}]
    return loaded(content | {"later_stops": later, "costs": costs | {"discount_rate": 0.3}}, files)


def random_jobs(system, seed):
    """A set for each stop, with at most one job on a component."""
    draw, own = random.Random(seed), {}
    for (name, _), job in system.job_named.items():
        if not math.isnan(system.jobs.cost[job]):
            own.setdefault(name, []).append(job)
    return [
        {draw.choice(jobs) for jobs in own.values() if draw.random() < 0.4}
        for _ in system.description.stop_names
    ]
