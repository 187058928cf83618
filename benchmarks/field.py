"""Votes, long trains, switchboards, nests and trees, with set-up areas and crews; whole process.

The limit is 10 s. Risks are as multiples of the best failure probability known beforehand.
"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import (
    SHARED,
    has_reference_cases,
    header,
    maintopt,
    proof,
    reference_table,
    row,
)
from benchmarks.systems import bank, long_trains, nest, switchboards

GENERATED = ((bank, 80), (long_trains, 150), (switchboards, 134), (switchboards, 220), (nest, 200))


def planned(path):
    return maintopt("plan", path, "--time-limit", 10, "--json")


def main():
    header("Generated case", "Components", "Result", "Time", "Memory")
    with TemporaryDirectory() as folder:
        path = Path(folder, "case.json")
        for make, size in GENERATED:
            for coupling in ("areas", "crews"):
                path.write_text(json.dumps(make(size, coupling, seed=7)))
                run = planned(path)
                row(f"{make.__name__} with {coupling}", size, proof(run.json), *run.cost)
    if not has_reference_cases():
        return
    header("Case", "Components", "Risk", "Result", "Time", "Memory")
    for case in reference_table("field/answers.csv"):
        run = planned(SHARED / f"cases/field/{case['case']}.json")
        risk = run.json["failure_probability"] / float(case["best_known_failure_probability"])
        row(case["case"], case["components"], f"{risk:.4f}", proof(run.json), *run.cost)
    header("Allocation", "Reliability", "Published", "Result", "Time", "Memory")
    for case in reference_table("../data/allocation/answers.csv"):
        run = maintopt("plan", SHARED / f"data/allocation/{case['case']}.json", "--json")
        found = f"{run.json['reliability']:.6f}"
        row(case["case"], found, case["reliability"], proof(run.json), *run.cost)
