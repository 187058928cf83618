"""Plans with standby, proof tests, common causes, capacity and parts; whole process."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import header, maintopt, proof, row
from benchmarks.systems import behaving_plant, one_block

CASES = {
    "1,000 components, a third in blocks and groups": lambda: behaving_plant(1000, 1, False),
    "the same, with set-up and downtime": lambda: behaving_plant(1000),
    "20 in one standby, one of them waiting": lambda: one_block("standby(19, {})", 20),
    "20 in one standby, one of them running": lambda: (
        one_block("standby({})", 20) | {"mission": {"duration": 10_000}}
    ),
    "20 in one on-demand vote": lambda: one_block("on_demand(kofn(17, {}))", 20),
}


def main():
    header("Case", "Time", "Memory", "Proof")
    with TemporaryDirectory() as folder:
        path = Path(folder, "plant.json")
        for name, content in CASES.items():
            path.write_text(json.dumps(content()))
            run = maintopt("plan", path, "--time-limit", 20, "--json")
            row(name, *run.cost, proof(run.json))
