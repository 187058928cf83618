"""Times a whole process, and prints tables."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str

    @property
    def json(self):
        return json.loads(self.output)

    @property
    def cost(self):
        return f"{self.seconds:.1f} s", f"{self.megabytes:,.0f} MB"


# A child's peak memory starts at its parent's, so commands are started from this small process.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
try:
    run = subprocess.run(sys.argv[2:], stderr=subprocess.DEVNULL, timeout=float(sys.argv[1]))
    status = run.returncode
except subprocess.TimeoutExpired:
    status = -1
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
print(time.perf_counter() - started, peak, status, file=sys.stderr)
"""


def measure(*command, most_seconds=600):
    arguments = [sys.executable, "-c", _LAUNCHER, *map(str, (most_seconds, *command))]
    launch = subprocess.run(arguments, capture_output=True, text=True, cwd=ROOT, check=True)
    seconds, megabytes, status = launch.stderr.split()
    return Run(float(seconds), float(megabytes), int(status), launch.stdout)


def maintopt(*arguments):
    return measure(sys.executable, "-m", "maintopt", *arguments)


def median_run(run, times=3):
    return sorted(run() for _ in range(times))[times // 2]


def has_reference_cases():
    if not (SHARED / "cases").is_dir():
        print("\nSkipped: the reference cases in ../shared are not present.")
    return (SHARED / "cases").is_dir()


def reference_table(name):
    with (SHARED / "cases" / name).open() as file:
        return list(csv.DictReader(file))


def header(*names):
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def proof(result):
    return "proven" if result["status"] == "optimal" else f"gap {100 * result['gap']:.3g}%"
