"""Top-event probabilities of the Aralia fault trees, whole process, beside SCRAM if installed."""

import math
import shutil
from statistics import median

from benchmarks.measuring import (
    SHARED,
    has_reference_cases,
    header,
    maintopt,
    measure,
    reference_table,
    row,
)

_SCRAM_SECONDS = 120


def main():
    if not has_reference_cases():
        return
    header("Tree", "Result", "Time", "Memory", "SCRAM")
    agreeing, ours, theirs = 0, [], []
    for case in reference_table("aralia.answers.csv"):
        path, expected = SHARED / f"data/aralia/{case['tree']}.xml", case["top_event_probability"]
        run, verdict, scram = maintopt("assess", path, "--json"), "refused", "not installed"
        if run.status == 0:
            agrees = expected and math.isclose(
                run.json["failure_probability"], float(expected), rel_tol=1e-5
            )
            verdict = "agrees" if agrees else f"{run.json['failure_probability']:.6g}"
        agreeing += verdict == "agrees"
        ours.append(run.seconds)
        if shutil.which("scram"):
            other = measure(
                "scram",
                "--bdd",
                "--probability",
                "true",
                "-l",
                1,
                path,
                most_seconds=_SCRAM_SECONDS,
            )
            theirs.append(other.seconds)
            scram = (
                f"{other.seconds:.2f} s"
                if other.status == 0
                else f"no answer after {other.seconds:.0f} s"
            )
        row(case["tree"], verdict, *run.cost, scram)
    print(f"\n{agreeing} of {len(ours)} agree to 1e-5. Median time: {median(ours):.2f} s", end="")
    print(f"; SCRAM's, {median(theirs):.2f} s." if theirs else ".")
