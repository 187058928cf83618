"""Time and memory against size, on seeded redundant stages; whole process."""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import rival
from benchmarks.measuring import header, maintopt, measure, proof, row
from benchmarks.systems import stages
from maintopt import Scenario
from maintopt.selection.methods.greedy import gains

_RIVAL_SECONDS = 60


def main():
    with TemporaryDirectory() as folder:
        path = Path(folder, "stages.json")
        _beside_the_rival(path)
        _with_shared_costs(path)


def _beside_the_rival(path):
    """RePyability has no set-up or downtime, so here each job has only its own cost."""
    header("Components", "OR-Tools", "PuLP", "RePyability", "Greedy's extra risk")
    rival_finishes = rival.INSTALLED
    for size in (12, 16, 20, 24, 100, 1000, 10_000):
        content = stages(size, shared_costs=False)
        path.write_text(json.dumps(content))
        runs, theirs = _both_solvers(path), ""
        if rival_finishes:
            run = measure(
                sys.executable, "-m", "benchmarks.rival", path, most_seconds=_RIVAL_SECONDS
            )
            rival_finishes = run.status == 0
            assert not rival_finishes or np.isclose(
                run.json["reliability"], runs[0].json["reliability"]
            )
            theirs = (
                ", ".join(run.cost) if rival_finishes else f"no answer after {run.seconds:.0f} s"
            )
        extra = _greedy_risk(content) / runs[0].json["failure_probability"] - 1
        row(
            f"{len(content['components']):,}",
            *map(_summary, runs),
            theirs,
            f"{100 * max(extra, 0):.2f}%",
        )


def _with_shared_costs(path):
    header("Components, with set-up and downtime", "OR-Tools", "PuLP")
    for size in (100, 300, 1000, 3000, 10_000):
        path.write_text(json.dumps(stages(size)))
        row(f"{size:,}", *map(_summary, _both_solvers(path)))


def _both_solvers(path):
    return [maintopt("plan", path, "--solver", solver, "--json") for solver in ("ortools", "pulp")]


def _summary(run):
    return ", ".join((*run.cost, proof(run.json)))


def _greedy_risk(content):
    """The failure probability after taking, one at a time, the best gain per cost that fits."""
    system, left, done = Scenario.from_dict(content)._system(), content["limits"]["budget"], []
    cost, waiting = system.jobs.cost, np.arange(len(system.jobs))
    while len(waiting := waiting[cost[waiting] <= left]):
        best = (gains(system, tuple(done), waiting) / cost[waiting]).argmax()
        done.append(waiting[best])
        left, waiting = left - cost[waiting[best]], np.delete(waiting, best)
    return float(system.circuit.evaluate(system.chances_after(np.array([done], int))).fails[0])
