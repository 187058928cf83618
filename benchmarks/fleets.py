"""Fleets of simulated assets of 24 components, with set-up and downtime; whole process."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import header, maintopt, row
from benchmarks.systems import stages


def write_fleet(folder, size, **limits):
    budget = 0
    for number in range(size):
        scenario = stages(24, seed=number)
        budget += scenario["limits"]["budget"]
        scenario["limits"] |= limits
        (folder / f"asset{number}.json").write_text(json.dumps(scenario))
    assets = [{"scenario": f"asset{number}.json"} for number in range(size)]
    (folder / "fleet.json").write_text(json.dumps({"limits": {"budget": budget}, "assets": assets}))
    return folder / "fleet.json"


def main():
    header("Assets", "Run", "Time", "Memory of the largest process", "Gap")
    for size, limits in ((100, {}), (1000, {}), (100, {"crews": 2, "window": 30})):
        with TemporaryDirectory() as folder:
            fleet, cache = write_fleet(Path(folder), size, **limits), ["--cache", f"{folder}/cache"]
            runs = {
                "1 worker": ["--workers", 1],
                "2 workers": ["--workers", 2, *cache],
                "from the cache": cache,
            }
            for name, flags in runs.items():
                run = maintopt("fleet", fleet, *flags, "--json")
                crews = " with 2 crews and a window" * bool(limits)
                row(f"{size:,}{crews}", name, *run.cost, f"{run.json['gap']:.1e}")
