"""Reports, inspections and draws, whole process; and what-ifs on a loaded scenario."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import ROOT, SHARED, has_reference_cases, header, maintopt, row
from maintopt import load, plan

VESSEL = ROOT / "scenarios/vessel"


def main():
    header("Case", "Time", "Memory", "File")
    plant = [(SHARED / "cases/plant-1000.json", limit) for limit in (60, 5)]
    for scenario, limit in [(VESSEL, 60), *plant * has_reference_cases()]:
        with TemporaryDirectory() as folder:
            page = Path(folder, "report.html")
            run = maintopt("report", scenario, "--time-limit", limit, "-o", page)
            size = f"{page.stat().st_size / 1e6:.2f} MB"
            row(f"report on {scenario.stem}, with a limit of {limit} s", *run.cost, size)
    for command, *flags in (["inspect"], ["plan", "--uncertainty", "200"], ["simulate"]):
        run = maintopt(command, VESSEL, *flags)
        assert run.status == 0
        row(" ".join([command, "vessel", *flags]), *run.cost, "")
    _what_ifs()


def _what_ifs():
    header("What-if on the vessel", "Time")
    vessel = load(VESSEL)
    first = plan(vessel, explain=False)
    for what_if in (
        {"budget": 60_000},
        {"budget": 130_000},
        {"window": 24},
        {"never": first.actions[0].component},
        {"must": first.left_out[0].component},
    ):
        started = time.perf_counter()
        assert plan(vessel, explain=False, **what_if).status == "optimal"
        row(*(f"{k} {v}" for k, v in what_if.items()), f"{time.perf_counter() - started:.2f} s")
