"""Runs the benchmarks named on the command line, or all of them, and prints Markdown tables."""

import compileall
import os
import platform
import sys
from importlib import import_module

from benchmarks.measuring import ROOT

BENCHMARKS = (
    "startup",
    "groups",
    "aralia",
    "plans",
    "field",
    "hard_cases",
    "turnarounds",
    "scaling",
    "blocks",
    "horizons",
    "readings",
    "calibration",
    "ranking",
    "reports",
    "what_ifs",
    "fleets",
)

names = sys.argv[1:] or BENCHMARKS
if unknown := set(names) - set(BENCHMARKS):
    sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
# An installed package has its bytecode ready, so the checkout should too.
compileall.compile_dir(ROOT / "maintopt", quiet=1)
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in names:
    module = import_module(f"benchmarks.{name}")
    print(f"\n## {name}\n\n{module.__doc__}")
    module.main()
