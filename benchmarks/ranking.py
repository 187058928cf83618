"""PEG on simulated tables, and all importance measures. Times are after loading."""

import sys

from benchmarks.measuring import SHARED, has_reference_cases, header, measure, row

_RANK = """
import sys, time, maintopt, numpy as np, pandas as pd, scipy.spatial
rows, criteria, grades, literal = map(int, sys.argv[1:])
draw, size = np.random.default_rng(1), (rows, criteria)
table = pd.DataFrame(draw.integers(1, grades + 1, size)).add_prefix("c")
rank = maintopt.rank
started = time.perf_counter()
rank(table, row_numbers=True, literal=bool(literal))
print(time.perf_counter() - started)
"""
_IMPORTANCE = """
import sys, time, maintopt
scenario, importance = maintopt.load(sys.argv[1]), maintopt.importance
maintopt.check(scenario)
started = time.perf_counter()
importance(scenario)
print(time.perf_counter() - started)
"""
CASES = [
    (59, 5, 9, 1),
    (59, 5, 9, 0),
    (10_000, 5, 9, 0),
    (10_000, 5, 10**6, 0),
    (500, 12, 9, 0),
    (500, 12, 10**6, 0),
]


def timed(name, script, *arguments):
    run = measure(sys.executable, "-c", script, *arguments)
    row(name, f"{float(run.output):.3g} s", run.cost[1])


def main():
    header("Case", "Time", "Memory")
    for case in CASES:
        rows, criteria, grades, literal = case
        kind = "graded" if grades < 10 else "continuous"
        timed(f"{rows:,} rows of {criteria} {kind} criteria{', literal' * literal}", _RANK, *case)
    if has_reference_cases():
        timed("importance of plant-5000", _IMPORTANCE, SHARED / "cases/plant-5000.json")
