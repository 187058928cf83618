"""Five stops with the same limits, for the most reliability; whole process."""

import json
import math
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import SHARED, has_reference_cases, header, maintopt, proof, row
from benchmarks.systems import stages

_SECONDS = {100: 10, 1000: 60}


def main():
    header("Case", "Limit", "Time", "Memory", "Proof", "Hazard, beside each stop alone")
    with TemporaryDirectory() as folder:
        path = Path(folder, "stops.json")
        for name, content, seconds in _cases():
            later = [{"duration": content["mission"]["duration"]}] * 4
            path.write_text(json.dumps(content | {"later_stops": later}))
            run = maintopt("horizon", path, "--time-limit", seconds, "--json")
            ahead, alone = (
                math.log(x["reliability"]) for x in (run.json, run.json["each_stop_alone"])
            )
            row(name, f"{seconds} s", *run.cost, proof(run.json), f"{ahead / alone - 1:+.1%}")


def _cases():
    for size, seconds in _SECONDS.items():
        yield f"{size:,} in stages", stages(size, shared_costs=False), seconds
        yield "the same, with set-up and downtime", stages(size), seconds
        if has_reference_cases():
            content = json.loads((SHARED / f"cases/plant-{size}.json").read_text())
            bare = {
                table: [own | {"setup_cost": 0} for own in content[table]]
                for table in ("components", "actions")
            }
            yield (
                f"plant-{size}, without set-up or downtime",
                content | bare | {"costs": {}},
                seconds,
            )
            yield f"plant-{size}", content, seconds
