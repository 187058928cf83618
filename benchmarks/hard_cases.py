"""Meshes and fault trees that do not decompose, with --time-limit 10; whole process.

Risks are as multiples of the best failure probability known beforehand.
"""

from benchmarks.measuring import (
    SHARED,
    has_reference_cases,
    header,
    maintopt,
    proof,
    reference_table,
    row,
)


def main():
    if not has_reference_cases():
        return
    header("Case", "Components", "Risk", "Greedy's risk", "Result", "Time", "Memory")
    for case in reference_table("answers.csv"):
        if case["kind"] == "best known":
            run = maintopt(
                "plan", SHARED / f"cases/{case['case']}.json", "--time-limit", 10, "--json"
            )
            risks = (run.json["failure_probability"], float(case["greedy"]))
            ratios = (f"{risk / float(case['failure_probability']):.4f}" for risk in risks)
            row(case["case"], case["components"], *ratios, proof(run.json), *run.cost)
