"""Reading, fitting and assessing simulated inspections of 20 types under auto; whole process."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measuring import header, maintopt, row

VISITS, TYPES = 100, 20


def write_scenario(folder, size):
    draw, ids = np.random.default_rng(1), [f"C{number}" for number in range(size)]
    intervals = draw.integers(50, 150, (size, VISITS))
    ages, levels = intervals.cumsum(axis=1), draw.gamma(0.05 * intervals, 0.1).cumsum(axis=1)
    table = {"component": np.repeat(ids, VISITS), "age": ages.ravel(), "level": levels.ravel()}
    shuffled = pd.DataFrame(table).round(4).sample(frac=1, random_state=1)
    shuffled.to_csv(folder / "inspections.csv", index=False)
    kinds = [f"type{number % TYPES}" for number in range(size)]
    register = pd.DataFrame({"id": ids, "type": kinds, "age": ages[:, -1] + 50, "threshold": 70})
    register.to_csv(folder / "components.csv", index=False)
    tables = {name: f"{name}.csv" for name in ("components", "inspections")}
    (folder / "s.json").write_text(json.dumps({"mission": {"duration": 500}, "tables": tables}))
    return folder / "s.json"


def main():
    header("Components", "Readings", "Time", "Memory")
    for size in (1_000, 10_000):
        with TemporaryDirectory() as folder:
            run = maintopt("assess", write_scenario(Path(folder), size), "--json")
        assert len(run.json["fits"]) == TYPES
        row(f"{size:,}", f"{size * VISITS:,}", *run.cost)
