"""Scoring every group, timed after loading; the median of 3. Memory is of the whole command."""

import json
import time
from statistics import median

import numpy as np

import maintopt
from benchmarks import measuring, rival
from benchmarks.measuring import SHARED, has_reference_cases, header, row


def main():
    if not has_reference_cases():
        return
    header("Case", "Groups", "Time", "Memory", "RePyability, RIM only")
    for case, size in (("nested-200", 2), ("plant-1000", 2), ("nested-200", 3)):
        path = SHARED / f"cases/{case}.json"
        scenario, times = maintopt.load(path), []
        maintopt.assess(scenario)
        for _ in range(3):
            started = time.perf_counter()
            result = maintopt.groups(scenario, max_size=size)
            times.append(time.perf_counter() - started)
        theirs = ""
        if size == 2 and rival.INSTALLED:
            seconds, best = _their_pairs(json.loads(path.read_text()), scenario)
            assert np.isclose(best, result.groups[0].rim, rtol=1e-6)
            theirs = f"{seconds:.2f} s ({seconds / median(times):.0f} times as long)"
        memory = measuring.maintopt("groups", path, "--max-size", size).cost[1]
        row(f"{case}, up to {size}", f"{result.scored:,}", f"{median(times):.2f} s", memory, theirs)


def _their_pairs(content, scenario, batch=20_000):
    """The time that `system_probability` takes over all pairs, and the best RIM that it finds."""
    diagram, junctions = rival.diagram_of(content)
    renewed = content | {"components": [c | {"state": "new"} for c in content["components"]]}
    now, new = (maintopt.assess(s) for s in (scenario, maintopt.Scenario.from_dict(renewed)))
    firsts, seconds = np.triu_indices(len(now.components), k=1)
    elapsed, best = 0.0, 0.0
    for start in range(0, len(firsts), batch):
        first, second = firsts[start : start + batch], seconds[start : start + batch]
        chances = dict.fromkeys(junctions, np.ones(len(first)))
        for index, (old, fresh) in enumerate(zip(now.components, new.components, strict=True)):
            replaced = (first == index) | (second == index)
            chances[old.id] = np.where(replaced, fresh.reliability, old.reliability)
        started = time.perf_counter()
        best = max(best, diagram.system_probability(chances).max())
        elapsed += time.perf_counter() - started
    return elapsed, best - now.reliability
