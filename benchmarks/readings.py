"""Reading, fitting and assessing simulated inspections of 20 types; whole process."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measuring import header, maintopt, row

VISITS, TYPES = 100, 20
# The components, the truth's gauge_sd and speed_cv, and the model that is asked for.
CASES = (
    (10_000, 0.5, 0.2, "auto"),
    (10_000, 0.5, 0.2, "wiener_process"),
    (10_000, 0, 0, "gamma_process"),
)


def write_scenario(folder, size, gauge_sd, speed_cv, model):
    draw, ids = np.random.default_rng(1), [f"C{number}" for number in range(size)]
    intervals = draw.integers(50, 150, (size, VISITS))
    ages, levels = intervals.cumsum(axis=1), draw.gamma(0.05 * intervals, 0.1).cumsum(axis=1)
    if speed_cv:
        levels *= (1 + speed_cv**-2) / draw.gamma(2 + speed_cv**-2, size=(size, 1))
    levels += draw.normal(0, gauge_sd, levels.shape)
    table = {"component": np.repeat(ids, VISITS), "age": ages.ravel(), "level": levels.ravel()}
    shuffled = pd.DataFrame(table).round(4).sample(frac=1, random_state=1)
    shuffled.to_csv(folder / "inspections.csv", index=False)
    kinds = [f"type{number % TYPES}" for number in range(size)]
    register = pd.DataFrame({"id": ids, "type": kinds, "age": ages[:, -1] + 50, "threshold": 70})
    register.assign(model=model).to_csv(folder / "components.csv", index=False)
    tables = {name: f"{name}.csv" for name in ("components", "inspections")}
    (folder / "s.json").write_text(json.dumps({"mission": {"duration": 500}, "tables": tables}))
    return folder / "s.json"


def main():
    header("Components", "Readings", "Noise and speeds", "Model", "Time", "Memory")
    for size, gauge_sd, speed_cv, model in CASES:
        with TemporaryDirectory() as folder:
            scenario = write_scenario(Path(folder), size, gauge_sd, speed_cv, model)
            run = maintopt("assess", scenario, "--json")
        assert len(run.json["fits"]) == TYPES
        row(f"{size:,}", f"{size * VISITS:,}", "both" if gauge_sd else "neither", model, *run.cost)
