"""Times a whole process, and prints tables."""

import csv
import json
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from tempfile import TemporaryFile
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


def measure(*command, most_seconds=600):
    with TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL, cwd=ROOT
        )
        killer = threading.Timer(most_seconds, process.kill)
        killer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        killer.cancel()
        output.seek(0)
        return Run(
            seconds, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), output.read()
        )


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
    return "proven" if result["status"] == "optimal" else f"gap {100 * result['gap']:.2g}%"
