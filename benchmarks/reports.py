"""Reports, inspections and draws, whole process."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import ROOT, SHARED, has_reference_cases, header, maintopt, row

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
