"""Plans with a known optimum, and harder limits; whole process, explanations included."""

import json
import math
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
from benchmarks.systems import shared_supplies, stages


def main():
    header("Case", "Result", "Time", "Memory")
    with TemporaryDirectory() as folder:
        path = Path(folder, "supplies.json")
        for size, shared_costs in ((100, False), (100, True), (400, True)):
            path.write_text(json.dumps(shared_supplies(size, shared_costs=shared_costs)))
            run, extras = maintopt("plan", path, "--json"), ", set-up and downtime" * shared_costs
            row(f"{size} components on 4 shared supplies{extras}", proof(run.json), *run.cost)
        path.write_text(json.dumps(stages(20_000)))
        run = maintopt("plan", path, "--time-limit", 10, "--json")
        row("20,000 components with `--time-limit 10`", proof(run.json), *run.cost)
    if not has_reference_cases():
        return
    for case in reference_table("answers.csv"):
        if case["kind"] == "optimum" and int(case["components"]) >= 100:
            run = maintopt("plan", SHARED / f"cases/{case['case']}.json", "--json")
            assert math.isclose(
                run.json["failure_probability"], float(case["failure_probability"]), rel_tol=1e-6
            )
            row(case["case"], proof(run.json), *run.cost)

    plant = SHARED / "cases/plant-1000.json"
    for flags in (
        "--crews 4 --window 200",
        "--objective cost --target 0.95",
        "--objective total-cost --set costs.mission_failure=1e6",
        "--objective rim-c",
    ):
        run = maintopt("plan", plant, *flags.split(), "--json")
        row(f"plant-1000 `{flags}`", proof(run.json), *run.cost)
    run = maintopt("frontier", plant, "--points", 50, "--json")
    proven = sum(point["status"] == "optimal" for point in run.json["points"])
    row(
        "plant-1000 `frontier --points 50`",
        f"{proven} of {len(run.json['points'])} proven",
        *run.cost,
    )
